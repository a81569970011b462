"""Regions at or past their capacity: no plan is far worse than a simple one, or missing."""

import numpy as np
import pytest

from planner import evaluate, load_scenario, solve
from planner.planning.solving import solve_problem
from tests.support import OUTSIDE_DATA, needs_outside_data, planar_problem, read_rows

CLINICS = {
    "demand": {"visits_per_person": 1},
    "service": {"minutes": 15, "hours_per_day": 8},
    "standard": {"kind": "wait", "minutes": 15, "probability": 0.9},
}
# The visits a day that 4 staff can take under that standard.
ROOM = 85.37


def cities(seed, visits):
    """A city with half of 400 places, two towns and the countryside, and a site at every other."""
    random = np.random.default_rng(seed)
    middles = [(20, 20)] * 200 + [(150, 40)] * 70 + [(80, 160)] * 70 + [(100, 100)] * 60
    spots = (
        middles
        + random.normal(size=(400, 2)) * np.repeat([3, 3, 3, 50], [200, 70, 70, 60])[:, None]
    )
    people = random.uniform(0.5, 1.5, 400)
    rows = [{"id": n, "x": x, "y": y} for n, (x, y) in enumerate(spots.tolist())]
    sizes = (people * visits / people.sum()).tolist()
    return [row | {"population": n} for row, n in zip(rows, sizes, strict=True)], rows[::2]


def solved(folder, places, model, moves, **travel):
    limits = {"method": "fast", "iterations": moves}
    model |= {"servers_per_centre": 4}
    problem = planar_problem(folder, *places, **CLINICS, model=model, travel=travel, solve=limits)
    return problem, solve_problem(problem)


@pytest.mark.parametrize("seed", range(2))
def test_too_few_walk_in_clinics_serve_one_town_well_and_not_everyone_badly(tmp_path, seed):
    model = {"kind": "walk-in", "centres": 12}
    problem, plan = solved(tmp_path, cities(seed, 60 * ROOM), model, 100, limit=20, speed=40)
    in_one_town = evaluate(problem.scenario, {str(n): 4 for n in range(200, 224, 2)})
    assert plan.objective >= 0.95 * in_one_town.objective > 8 * ROOM


@pytest.mark.parametrize("split", [True, False])
def test_full_centres_go_where_the_people_are_from_the_first_plan(tmp_path, split):
    places, model = cities(0, 36 * ROOM), {"kind": "shortest-trips", "centres": 42, "split": split}
    first, later = (solved(tmp_path, places, model, moves)[1].objective for moves in (1, 20_000))
    assert later <= first < 1.5 * later


def test_the_nearest_rule_with_a_target_has_a_plan_where_opening_every_site_does(tmp_path):
    model = {"kind": "fewest-centres", "nearest": True, "target": 0.9}
    assert solved(tmp_path, cities(0, 30 * ROOM), model, 1, limit=30)[1].status == "feasible"


def test_a_place_with_no_district_is_under_no_floor(tmp_path):
    places = [
        {"id": n, "x": x, "y": 0, "population": 10, "district": name}
        for n, (x, name) in enumerate([(0, "Coast"), (1, "Hills"), (500, "")])
    ]
    model = {"kind": "max-cover", "centres": 1, "district_floor": 0.5}
    problem = planar_problem(tmp_path, places, places[:2], travel={"limit": 5}, model=model)
    assert solve_problem(problem).objective == 20


@needs_outside_data
def test_least_cost_has_a_first_plan_at_nine_tenths_full():
    folder = OUTSIDE_DATA / "crowded"
    best = {row["case"]: row["best_known"] for row in read_rows(folder / "reference.csv")}
    scenario = load_scenario(folder / "least-cost-connecticut.toml")
    plan = solve(scenario.changed({"solve.method": "fast", "solve.iterations": 1}))
    assert plan.objective < 1.5 * float(best["least-cost-connecticut"])


@pytest.mark.parametrize("split", [True, False])
@pytest.mark.parametrize("rules", [{}, {"target": 0.8}, {"target": 0.8, "district_floor": 0.7}])
def test_the_search_among_full_centres_comes_near_the_proved_least_travel(tmp_path, split, rules):
    places, sites = (rows[::12] for rows in cities(3, 12 * 5 * ROOM))
    places = [row | {"district": "East" if row["x"] > 60 else "West"} for row in places]
    model = {"kind": "shortest-trips", "centres": 6, "split": split} | rules
    problem, found = solved(tmp_path, (places, sites), model, 20_000)
    exactly = problem.scenario.changed({"solve.method": "exact", "solve.iterations": 10**6})
    least = solve(exactly)
    assert least.status == "optimal"
    assert found.bound <= least.objective * (1 + 1e-9)
    assert found.objective <= 1.02 * least.objective
