import numpy as np
import pytest

from planner.core.layout import Layout
from planner.models.availability import MODEL
from planner.models.tables import Why
from planner.planning.results import score_layout
from planner.planning.solving import solve_problem
from tests.models.random_questions import changed, on_a_line, open_ids, sites_at, town
from tests.support import planar_problem


def question(folder, points, sites, limit=2, **model):
    model = {"kind": "availability", "servers": 2, "reliability": 0.9} | model
    tables = {"travel": {"limit": limit}, "service": {"minutes": 60}, "model": model}
    return planar_problem(folder, points, sites, **tables)


def test_points_show_their_need_their_vehicles_and_their_availability(tmp_path):
    # 1, 0.1 and 0.1 erlangs. Erlang B at 1 erlang is 1/2, 1/5 and 1/16; at 0.1 it is 1/11.
    problem = question(tmp_path, on_a_line(24, 2.4, 2.4, gap=10), sites_at(A=0, B=10), servers=3)
    plan = score_layout(problem, MODEL.as_it_stands(problem, Layout.unallocated(np.array([2, 1]))))
    points = plan.details.points
    assert list(points["vehicles_needed"]) == [3, 1, 1]
    assert list(points["vehicles_in_reach"]) == [2, 1, 0]
    assert list(points["availability"]) == pytest.approx([80, 1000 / 11, 0])
    assert list(points["why"]) == [Why.TOO_FEW, "", "Too far"]
    assert [row["site"] for row in plan.allocation] == [None, "B", None]
    assert list(plan.details.centres["state"]) == ["Idle", "Open"]


def test_ties_go_to_the_previous_plan_and_then_to_less_travel(tmp_path):
    problem = question(tmp_path, on_a_line(1), sites_at(A=1.5, B=0.2, C=1), servers=1)
    assert open_ids(solve_problem(problem)) == ["B"]
    start = MODEL.as_it_stands(problem, Layout.unallocated(np.array([0, 0, 1])))
    assert open_ids(solve_problem(problem, start=start)) == ["C"]


def test_a_place_beyond_every_site_is_named_with_the_limit_that_works(tmp_path):
    problem = question(tmp_path, on_a_line(1, 1, gap=7.25), sites_at(A=0), min_reliability=0.5)
    reason = solve_problem(problem).reason
    assert "p1" in reason
    assert "7.25 km" in reason
    assert solve_problem(changed(problem, {"travel.limit": 7.25})).status == "optimal"


def test_too_small_a_fleet_for_the_floors_names_the_fleet_that_works(tmp_path):
    points, sites = on_a_line(24, 24, gap=10), sites_at(A=0, B=10)
    problem = question(tmp_path, points, sites, servers=3, max_workload=0.25)
    assert "Allow 4," in solve_problem(problem).reason
    assert solve_problem(changed(problem, {"model.servers": 4})).status == "optimal"


def test_a_column_that_cannot_be_used_gets_a_note(tmp_path):
    sites = [{"id": "A", "x": 0, "y": 0, "service_minutes": 5}]
    notes = solve_problem(question(tmp_path, on_a_line(1), sites)).notes
    assert any("service_minutes given for A is not used" in note for note in notes)


@pytest.mark.parametrize("seed", range(3))
def test_a_town_agrees_with_the_papers_formulation(tmp_path, seed):
    problem = town(tmp_path, "availability", 70, 16, seed)
    ours, theirs = (
        solve_problem(problem),
        solve_problem(changed(problem, {"solve.method": "paper"})),
    )
    assert ours.status == theirs.status == "optimal"
    assert ours.objective == pytest.approx(theirs.objective)


def test_vehicles_that_add_no_cover_are_flagged(tmp_path):
    sites = sites_at(A=0, B=10, C=1)
    problem = question(
        tmp_path, on_a_line(1, 1, gap=10), sites, servers=5, max_servers_per_centre=1
    )
    plan = solve_problem(problem)
    assert list(plan.details.centres["state"]) == ["Open", "Open", "Idle"]
    assert "The same calls would be covered with 1 vehicle fewer." in plan.notes


def test_the_search_staffs_a_lone_station(tmp_path):
    problem = question(tmp_path, on_a_line(24), sites_at(A=0), servers=3)
    plan = solve_problem(changed(problem, {"solve.method": "fast"}))
    assert (plan.objective, plan.sites) == (24, [{"id": "A", "servers": 3}])
