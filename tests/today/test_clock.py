"""What is done, and what is said, when the time runs out inside a solve."""

from dataclasses import replace

import numpy as np
import pytest

from planner.language import doubts, say
from planner.models.covering.formulation import packing_of
from planner.planning.solving import solve_problem
from planner.planning.today.changes import with_changes
from planner.solvers.packing import shares
from planner.views.actions import how_to_read
from tests.models.test_crowded import CLINICS, ROOM, cities
from tests.support import planar_problem


@pytest.fixture
def problem(tmp_path):
    places, sites = cities(0, 60 * ROOM)
    sites = [row | {"status": "candidate" if row["id"] % 20 else "keep"} for row in sites]
    model = {"kind": "max-cover", "new_centres": 15, "servers_per_centre": 4, "split": True}
    limits = {"method": "fast", "iterations": 200}
    return planar_problem(
        tmp_path, places, sites, **CLINICS, model=model, travel={"limit": 30}, solve=limits
    )


def after(calls):
    """A clock that runs out when it has been asked so often."""
    asked = iter(range(10**6))
    return lambda extra=0: next(asked) >= calls


def test_a_flow_that_is_cut_short_claims_nothing(problem):
    packing = packing_of(problem)
    hurried = replace(packing, may_go_on=lambda seconds: False)
    assert shares.best_flow(packing, packing.most, by_travel=True) is not None
    assert shares.best_flow(hurried, packing.most, by_travel=True) is None


def test_a_plan_says_so_if_its_trips_were_not_shortened(problem, monkeypatch):
    whole = solve_problem(problem)

    def without_time(packing, staff, *, by_travel=False):
        return None if by_travel else shares.best_flow(packing, staff)

    monkeypatch.setattr("planner.solvers.packing.ties.best_flow", without_time)
    hurried = solve_problem(problem)
    assert hurried.objective == pytest.approx(whole.objective)
    assert [
        any("further than they need" in note for note in plan.notes) for plan in (whole, hurried)
    ] == [False, True]


def test_actions_that_were_weighed_once_have_estimates_that_make_the_total(problem):
    plan = solve_problem(problem)
    changes = with_changes(problem, plan, plan.changes.today, after(17)).changes
    assert len(changes.actions) == 15
    assert changes.ranked
    assert changes.estimated
    assert np.sum([each.gain for each in changes.actions]) == pytest.approx(changes.gain.value)


@pytest.mark.parametrize("calls", [0, 5])
def test_actions_that_were_never_weighed_have_no_gains_and_say_so(problem, calls):
    plan = solve_problem(problem)
    hurried = with_changes(problem, plan, plan.changes.today, after(calls))
    changes = hurried.changes
    assert {each.site for each in changes.actions} == {each.site for each in plan.changes.actions}
    assert {each.gain for each in changes.actions} == {None}
    assert changes.gain.value == plan.changes.gain.value
    assert "time ran out" in say(how_to_read(plan, changes))
    assert "time ran out" not in say(how_to_read(plan, plan.changes))
    assert "do not say which is best" in doubts(hurried.notes)[-1]
    assert with_changes(problem, hurried, plan.changes.today).notes == plan.notes


def test_a_late_search_still_leaves_time_for_a_first_order(problem):
    plan = solve_problem(problem)
    changes = with_changes(problem, plan, plan.changes.today, lambda extra=0: not extra).changes
    assert changes.ranked and changes.actions[0].site == plan.changes.actions[0].site
