from dataclasses import replace

import pytest

from planner import InputError, load_scenario, solve
from planner.analysis.grid import Outcome, check_grid, grid, numeric_settings, parse_values
from planner.analysis.tradeoffs import curve_of, trade_offs
from planner.preparing import prepare
from tests.support import CASES, read_rows, write_rows

FILES = sorted((CASES / "small").glob("*.toml"))


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_every_point_of_every_curve_and_sweep_is_a_valid_question(file):
    problem = prepare(load_scenario(file))
    for trade_off in trade_offs(problem).values():
        asked = [problem.scenario.changed(point.changes) for point in trade_off.questions()]
        assert {each.value(trade_off.setting) for each in asked} == set(trade_off.values)
    for path in numeric_settings(problem):
        value = problem.scenario.value(path)
        assert problem.scenario.changed({path: value}).asks_the_same_as(problem.scenario)


def test_a_curve_passes_through_the_scenarios_own_plan_when_the_sites_set_the_staff(tmp_path):
    sites = [row | {"max_servers": 3} for row in read_rows(CASES / "small" / "sites.csv")]
    changes = {
        "sites.file": write_rows(tmp_path / "sites.csv", sites),
        "model.servers_per_centre": None,
        "model.servers": 6,
    }
    scenario = load_scenario(CASES / "small" / "max-cover-wait.toml").changed(changes)
    own = next(p for p in trade_offs(prepare(scenario))["centres"].questions() if p.x == 2)
    assert solve(scenario.changed(own.changes)).objective == solve(scenario).objective


def test_a_curve_never_falls_and_gives_the_gain_of_each_unit():
    by_centres = trade_offs(prepare(load_scenario(CASES / "small" / "max-cover-wait.toml")))[
        "centres"
    ]
    trade_off = replace(by_centres, values=(1, 2, 3, 5), lines={"one": {}, "other": {}})
    found = [
        ("optimal", 40, 40),
        ("feasible", 70, 80),
        ("feasible", 60, 90),
        ("feasible", 80, 99),
        ("optimal", 10, 10),
    ]
    curve = curve_of(
        trade_off, {n: Outcome(s, y, b, {"coverage": y}) for n, (s, y, b) in enumerate(found)}
    )
    assert [(p.y, p.gain) for p in curve.points[:6]] == [
        (40, None),
        (70, 30),
        (70, 0),
        (80, 5),
        (10, None),
        (None, None),
    ]
    assert curve.points[2].gap == pytest.approx(20 / 90)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("2:5", [2, 3, 4, 5]),
        ("0.8:0.9:0.05", [0.8, 0.85, 0.9]),
        ("1, 2.5,1", [1, 2.5]),
        ("true,wait", [True, "wait"]),
    ],
)
def test_values_are_lists_or_ranges(text, values):
    assert parse_values(text) == values


@pytest.mark.parametrize("text", ["5:2", "1:2:0", "a:b", "1:1e9", "1:inf"])
def test_bad_ranges_are_refused(text):
    with pytest.raises(InputError):
        parse_values(text)


def test_a_misspelt_setting_is_refused_before_any_solve():
    with pytest.raises(InputError, match="nearest valid key is centres"):
        check_grid(load_scenario(FILES[-1]), grid({"model.centers": [1, 2]}))
