"""A stress test is judged against the promise, and its figures agree with its verdicts."""

from functools import cache

import pytest

from planner import load_scenario
from planner.analysis.simulation import Stress, simulate
from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem
from tests.support import ROOT


@cache
def example(name):
    quick = {"solve.method": "fast", "solve.iterations": 2000}
    problem = prepare(load_scenario(ROOT / "data" / f"{name}.toml").changed(quick))
    return problem, solve_problem(problem)


def figures_of(result):
    return {figure.key: figure.value for figure in result.figures}


def closures(name):
    """For each centre: the result of closing it, and the places that it alone has in reach."""
    problem, plan = example(name)
    reach, is_open = problem.reach, plan.layout.servers > 0
    in_reach = {}
    for i, j in zip(reach.point.tolist(), reach.site.tolist(), strict=True):
        in_reach.setdefault(i, set()).update([j] * bool(is_open[j]))
    for j in plan.layout.open_sites.tolist():
        if alone := [i for i in set(plan.layout.point.tolist()) if in_reach[i] == {j}]:
            stress = Stress(closed=(problem.sites.ids[j],), precision=0.03)
            yield j, alone, simulate(problem, plan, stress)


def test_a_covered_place_that_loses_its_only_station_falls_short():
    problem, plan = example("san-francisco/availability")
    tried = 0
    for _, alone, result in closures("san-francisco/availability"):
        points, figures, tried = result.points, figures_of(result), tried + 1
        assert set(points.loc[alone, "verdict"]) == {"Fails"}
        assert (points["verdict"] != "Not covered").sum() == len(plan.layout.point)
        assert figures["let_down"] == points.loc[points["verdict"] == "Fails", "people"].sum()
        assert figures["let_down"] >= problem.people[alone].sum()
        assert not result.summary.startswith("No ") and figures.get("growth", -1) < 0
    assert tried


def test_a_closed_centre_whose_people_have_nowhere_to_go_falls_short():
    problem, plan = example("yucatan/max-cover")
    served, tried = plan.layout.served_share(len(problem.points)) * problem.people, 0
    for j, alone, result in closures("yucatan/max-cover"):
        figures, tried = figures_of(result), tried + 1
        assert not result.summary.startswith("No ") and problem.sites.names[j] in result.summary
        assert figures["failing"] >= 1 and figures["let_down"] >= served[alone].sum() - 1
        assert figures["level"] <= 100 * (1 - served[alone].sum() / served.sum())
        assert figures.get("growth", -1) < 0
    assert tried


def test_places_that_get_less_than_they_were_promised_are_let_down():
    result = simulate(*example("san-francisco/response"), Stress(surge=1.5, precision=0.02))
    short = result.points[result.points["verdict"] == "Worse than promised"]
    assert len(short) == figures_of(result)["failing"] > 100
    assert figures_of(result)["let_down"] == short["people"].sum()


@pytest.mark.parametrize("name", ["san-francisco/availability", "san-francisco/max-cover"])
@pytest.mark.parametrize("stress", [Stress(), Stress(surge=1.3), Stress(surge=0.7), Stress(peak=2)])
def test_a_centre_has_room_to_grow_only_if_it_does_not_fail(name, stress):
    centres = simulate(*example(name), stress).centres
    growth = centres.set_index("verdict")["growth"]
    assert not (growth[growth.index.isin(["Fails", "Overloaded"])] >= 0).any()
    assert not (growth[growth.index == "Holds"] < 0).any()
    assert growth.notna().any() or stress.peak > 1


def test_a_station_grown_by_its_room_is_near_its_standard():
    problem, plan = example("san-francisco/availability")
    first = simulate(problem, plan, Stress(surge=1.3)).centres.dropna(subset="growth")
    for j, growth in first["growth"].items():
        grown = simulate(problem, plan, Stress(surge=1.3 * (1 + growth / 100)))
        assert grown.centres.loc[j, "simulated"] == pytest.approx(grown.measure.target, abs=1.5)
