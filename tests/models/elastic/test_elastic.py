import numpy as np
import pytest

from planner.core.layout import Layout
from planner.models.elastic import MODEL
from planner.planning.results import score_layout
from planner.planning.solving import solve_problem
from tests.models.random_questions import changed, on_a_line, open_ids, sites_at, town
from tests.support import planar_problem


def question(folder, points, sites, **model):
    model = {"kind": "elastic", "servers": 1, "waiting_room": 0} | model
    return planar_problem(folder, points, sites, service={"minutes": 60}, model=model)


def figures_of(plan):
    return {figure.key: figure.value for figure in plan.details.figures}


def test_losses_are_split_between_distance_and_queues(tmp_path):
    # 16 + 8 visits a day arrive: 1 erlang at one server with no waiting room, so half are lost.
    points = on_a_line(16, 16, 8, gap=5)
    plan = solve_problem(question(tmp_path, points, sites_at(A=0), travel_decay=[[0, 1], [10, 0]]))
    figures, table = figures_of(plan), plan.details.points
    assert figures["visits"] == pytest.approx(12)
    assert figures["lost_to_distance"] == pytest.approx(16)
    assert figures["lost_to_queues"] == pytest.approx(12)
    assert list(table["served"]) == pytest.approx([50, 25, 0])
    assert list(table["lost_to_distance"]) == pytest.approx([0, 8, 8])
    assert list(table["lost_to_queues"]) == pytest.approx([8, 4, 0])
    assert list(table["why"]) == ["Centres full", "Too far", "Too far"]


def test_a_published_plan_says_what_it_would_really_serve(tmp_path):
    plan = solve_problem(question(tmp_path, on_a_line(72), sites_at(A=0), as_published=True))
    assert plan.objective == pytest.approx(72)
    assert figures_of(plan)["really_served"] == pytest.approx(18)
    assert any("really serve 18 visits per day, not 72" in note for note in plan.notes)


def test_ties_go_to_the_previous_plan_and_then_to_less_travel(tmp_path):
    problem = question(tmp_path, on_a_line(5, 5, 5), sites_at(A=9, B=1, C=4, D=-3))
    assert open_ids(solve_problem(problem)) == ["B"]
    start = MODEL.as_it_stands(problem, Layout.unallocated(np.array([0, 0, 1, 0])))
    assert open_ids(solve_problem(problem, start=start)) == ["C"]


@pytest.mark.parametrize("changes", [{"servers": 0}, {"queue_decay": [[0, 0]]}])
def test_when_nobody_can_be_served_that_is_the_answer(tmp_path, changes):
    plan = solve_problem(question(tmp_path, on_a_line(5), sites_at(A=0), **changes))
    assert (plan.status, plan.objective) == ("optimal", 0)


def test_hundreds_of_staff_at_one_centre(tmp_path):
    problem = question(tmp_path, on_a_line(24 * 5000), sites_at(A=0), servers=300, waiting_room=40)
    plan = solve_problem(problem)
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(24 * 300, rel=1e-5)


def test_staff_beyond_the_budget_are_a_broken_rule(tmp_path):
    problem = question(tmp_path, on_a_line(5), sites_at(A=0))
    plan = score_layout(problem, MODEL.as_it_stands(problem, Layout.unallocated(np.array([2]))))
    assert plan.violations == ("The plan uses 2 staff; the budget is 1 staff member.",)


@pytest.mark.parametrize("as_published", [False, True])
def test_twelve_points_and_fifteen_staff_are_proved_and_not_behind_the_paper(
    tmp_path, as_published
):
    changes = {"model.servers": 15, "model.as_published": as_published, "service.minutes": 40}
    problem = changed(town(tmp_path, "elastic", 12, 12), changes)
    ours = solve_problem(problem)
    theirs = solve_problem(changed(problem, {"solve.method": "paper", "solve.seconds": 1}))
    assert ours.status == "optimal"
    assert 0.9 * ours.objective < theirs.objective <= ours.bound
