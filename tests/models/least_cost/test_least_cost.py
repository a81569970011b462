import math

import numpy as np
import pytest

from benchmarks.model_cases import least_cost_case, solve
from planner.core.errors import InputError
from planner.core.layout import Layout
from planner.models.least_cost import MODEL
from planner.planning.results import score_layout
from planner.planning.solving import solve_problem
from tests.models.random_questions import changed, on_a_line, open_ids, sites_at, town
from tests.support import CASES, planar_problem, read_rows, write_rows


def question(folder, points, sites, limit=None, **model):
    levels = [
        {"site": site["id"], "level": name, "capacity": capacity, "cost": cost}
        for site in sites
        for name, capacity, cost in (("small", 48, 100), ("large", 96, 150))
    ]
    costs = {
        "levels": write_rows(folder / "levels.csv", levels),
        "travel_cost": 2,
        "waiting_cost": 1,
    }
    model = {"kind": "least-cost"} | costs | model
    return planar_problem(folder, points, sites, travel={"limit": limit}, model=model)


@pytest.mark.parametrize(
    "row",
    read_rows(CASES / "least-cost" / "reference.csv")[:6],
    ids=lambda row: f"{row['instance']}-{row['waiting_cost']}",
)
def test_reference_cases_are_proved(row):
    plan = solve(least_cost_case(row), "auto", 120)
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(float(row["best"]), rel=1.1e-5)
    assert plan.bound <= float(row["best"]) + 0.01


def test_the_costs_of_a_plan_worked_by_hand(tmp_path):
    # Half used, an M/M/1 centre holds one person on average, and its wait is one service time.
    plan = solve_problem(question(tmp_path, on_a_line(14, 10, gap=3), sites_at(A=0)))
    figures = {figure.key: figure.value for figure in plan.details.figures}
    assert plan.sites == [{"id": "A", "servers": 1, "level": "small"}]
    costs = [figures[key] for key in ("cost", "building", "travel_cost", "waiting")]
    assert costs == pytest.approx([184, 100, 60, 24])
    assert (figures["utilisation"], figures["wait"]) == pytest.approx((50, 30))


def test_an_overloaded_centre_is_shown_as_such(tmp_path):
    problem = question(tmp_path, on_a_line(48), sites_at(A=0))
    plan = score_layout(
        problem, MODEL.as_it_stands(problem, Layout.unallocated(np.array([4]), {0: "small"}))
    )
    assert plan.objective == math.inf
    assert plan.violations == ("A is overloaded.",)
    assert list(plan.details.centres["state"]) == ["Overloaded"]
    assert MODEL.as_it_stands(problem, Layout.unallocated(np.array([4]))).levels == {0: "large"}


def test_ties_go_to_the_previous_plan_and_then_to_less_travel(tmp_path):
    problem = question(tmp_path, on_a_line(5, 5, 5), sites_at(A=9, B=1, C=4), travel_cost=0)
    assert open_ids(solve_problem(problem)) == ["B"]
    start = MODEL.as_it_stands(problem, Layout.unallocated(np.array([0, 0, 1])))
    assert open_ids(solve_problem(problem, start=start)) == ["C"]


@pytest.mark.parametrize(
    ("visits", "options", "words"),
    [
        ((1, 1, 1, 1, 1), {"limit": 2}, ("p4", "at least 3 km")),
        ((1, 100), {}, ("p1", "above 100 visits")),
        ((70, 70, 70), {}, ("192", "210", "more than 18")),
        ((60, 60, 60), {}, ("however people are allocated", "26% larger")),
        ((5, 60, 60), {"nearest": True}, ("nearest", "26% larger")),
    ],
)
def test_an_impossible_question_says_why_and_what_would_work(tmp_path, visits, options, words):
    plan = solve_problem(question(tmp_path, on_a_line(*visits), sites_at(A=0, B=1), **options))
    assert plan.status == "infeasible"
    assert [word for word in words if word not in plan.reason] == []


def test_a_level_that_the_table_lacks_is_refused(tmp_path):
    problem = question(tmp_path, on_a_line(5), sites_at(A=0))
    with pytest.raises(InputError, match=r"huge.*small and large"):
        solve_problem(changed(problem, {"sites.changes": [{"id": "A", "level": "huge"}]}))


@pytest.mark.parametrize("nearest", [False, True])
def test_a_town_agrees_with_constraint_generation(tmp_path, nearest):
    problem = changed(town(tmp_path, "least-cost", 25, 6), {"model.nearest": nearest})
    theirs = solve_problem(changed(problem, {"solve.method": "paper", "solve.seconds": 120}))
    ours = solve_problem(problem)
    assert ours.status == theirs.status == "optimal"
    assert ours.objective == pytest.approx(theirs.objective, rel=2e-5)


def test_the_first_plan_gives_an_island_enough_centres_and_not_every_site(tmp_path):
    """The mainland's kept centres could take everyone, were the island in their reach."""
    places = [
        {"id": f"{shore}-{n}", "x": shore + n / 100, "y": 0, "visits": visits}
        for shore, count, visits in ((0, 10, 1), (50, 40, 6))
        for n in range(count)
    ]
    sites = [
        {"id": p["id"], "x": p["x"], "y": 0, "status": "keep" if p["x"] < 50 else "candidate"}
        for p in places
    ]
    opened = []
    problem = changed(question(tmp_path, places, sites, limit=5), {"solve.seconds": 0.3})
    solve_problem(problem, watch=lambda run: run.best and opened.append(len(run.best.open_sites)))
    assert 13 <= opened[0] <= 25
