import pytest

from planner import InputError, load_scenario
from planner.scenario.files import parse_scenario, scenario_text
from tests.support import CASES

SMALL = CASES / "small"


@pytest.mark.parametrize("file", sorted(SMALL.glob("*.toml")), ids=lambda file: file.stem)
def test_a_scenario_survives_being_written_and_read(file):
    scenario = load_scenario(file)
    assert scenario.demand.file == SMALL / "demand.csv"
    assert parse_scenario(scenario_text(scenario)) == scenario


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        (
            "max-cover-wait",
            {"model.centers": 3},
            "model.centers is not a known key. The nearest valid key is centres",
        ),
        ("max-cover-wait", {"travel.limt": 3}, "nearest valid key is limit"),
        ("max-cover-wait", {"standrd.kind": "wait"}, "nearest valid key is standard"),
        (
            "max-cover-wait",
            {"model.reliability": 0.9},
            "model.reliability would be ignored by max-cover",
        ),
        ("max-cover-wait", {"standard.people": 2}, "standard.people would be ignored"),
        ("max-cover-wait", {"travel.speed": 30}, "travel.speed would be ignored"),
        ("max-cover-wait", {"standard.probability": 90}, "write 0.9 for 90%"),
        ("max-cover-wait", {"standard.probability": 1}, "no centre can promise 100%"),
        ("max-cover-wait", {"standard.minutes": None}, "standard.minutes is missing"),
        ("max-cover-wait", {"demand.per": None}, "demand.per is missing"),
        ("max-cover-wait", {"service.minutes": None}, "service.minutes is missing"),
        ("max-cover-wait", {"model.centres": None}, "needs a budget"),
        ("max-cover-wait", {"model.centres": 2.5}, "model.centres is 2.5"),
        ("max-cover-wait", {"model.max_servers_per_centre": 3}, "keep one of them"),
        ("max-cover-wait", {"model.kind": "p-median"}, "choose one of max-cover"),
        ("max-cover-wait", {"travel.limit": float("nan")}, "travel.limit is nan"),
        ("max-cover-wait", {"format": 2}, "reads format 1"),
        (
            "least-cost",
            {"service.minutes": 12},
            "service.minutes would be ignored by the least-cost",
        ),
        (
            "elastic",
            {"standard": {"kind": "mean-wait", "minutes": 5}},
            "would be ignored by the elastic",
        ),
        ("elastic", {"model.travel_decay": [[0, 0.5], [3, 0.9]]}, "shares must not"),
        ("mobile-unit", {"travel.speed": None}, "travel.speed is missing"),
        ("mobile-unit", {"standard": None}, "mean-wait"),
    ],
)
def test_a_bad_setting_is_named(name, changes, message):
    with pytest.raises(InputError, match=message):
        load_scenario(SMALL / f"{name}.toml").changed(changes)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_notepad_is_read(tmp_path, encoding):
    text = 'name = "Mérida"\n' + (SMALL / "max-cover-wait.toml").read_text()
    (tmp_path / "a.toml").write_text(text, encoding, newline="\r\n")
    assert load_scenario(tmp_path / "a.toml").name == "Mérida"


def test_broken_and_absent_files_say_so(tmp_path):
    (tmp_path / "a.toml").write_text("format = 1\n[demand\n")
    with pytest.raises(InputError, match=r"a\.toml.*line 2"):
        load_scenario(tmp_path / "a.toml")
    with pytest.raises(InputError, match="Check the path"):
        load_scenario(tmp_path / "b.toml")
