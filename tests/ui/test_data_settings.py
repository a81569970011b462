"""What the Data page does to a scenario, without a browser."""

from types import SimpleNamespace

import pytest

from planner.core.errors import InputError
from planner.scenario import load_scenario
from planner.scenario.shelf import Shelf
from planner.store.database import Database
from planner.ui.data.travel_settings import with_file_unit, with_unit, with_way
from planner.ui.data.uploads import keep_from_path
from tests.data_support import towns
from tests.support import CASES, ROOT


def test_a_guest_cannot_name_a_path_on_the_host(tmp_path):
    (tmp_path / "home").mkdir()

    def workspace(guest):
        return SimpleNamespace(guest=guest, database=Database(tmp_path / "home"))

    kept = keep_from_path(workspace(False), f'"{towns(tmp_path)}"')
    assert (
        kept.is_relative_to(tmp_path / "home") and kept.read_bytes() == towns(tmp_path).read_bytes()
    )
    with pytest.raises(InputError, match="Only the host"):
        keep_from_path(workspace(True), str(towns(tmp_path)))


@pytest.mark.parametrize(
    "name", ["max-cover-wait", "mobile-unit", "least-cost", "elastic", "availability-random-travel"]
)
def test_every_way_and_unit_of_travel_can_follow_every_other(name):
    scenario, shelf = load_scenario(CASES / "small" / f"{name}.toml"), Shelf()
    for way in ("roads", "matrix", "straight-line", "matrix", "roads", "straight-line"):
        file = None if way == "straight-line" else CASES / "any"
        shelf = shelf.holding(scenario)
        scenario = scenario.changed(with_way(scenario, shelf, way, file))
        for unit in ("miles", "minutes", "m"):
            shelf = shelf.holding(scenario)
            scenario = scenario.changed(
                (with_file_unit if way == "matrix" else with_unit)(scenario, shelf, unit)
            )
            assert (scenario.travel.by, scenario.travel.unit) == (way, unit)


def test_another_unit_keeps_the_meaning_of_the_settings():
    costs = load_scenario(ROOT / "data" / "san-francisco" / "least-cost.toml")
    assert costs.changed(
        with_unit(costs, Shelf().holding(costs), "km")
    ).model.travel_cost == pytest.approx(costs.model.travel_cost * 1000)
    turnout = load_scenario(ROOT / "data" / "yucatan" / "elastic.toml")
    in_metres = turnout.changed(with_unit(turnout, Shelf().holding(turnout), "m"))
    assert in_metres.travel.limit == turnout.travel.limit * 1000
    assert in_metres.model.travel_decay == tuple(
        (km * 1000, share) for km, share in turnout.model.travel_decay
    )
