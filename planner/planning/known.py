"""Plans that gain from the layouts found for other questions."""

import threading
from collections.abc import Iterable, Sequence

from planner.core.layout import Layout
from planner.core.plan import Plan
from planner.models.budgets import broken_budgets
from planner.models.problem import Problem
from planner.planning.restoring import restored_plan
from planner.planning.results import checked_plan
from planner.planning.searching import new_run
from planner.planning.today.changes import with_changes
from planner.planning.today.question import (
    answered_by,
    todays_question,
)
from planner.planning.today.years import with_years


def against_the_same_today(problem: Problem, plan: Plan, other: Plan) -> Plan:
    """The plan with its changes, where `other` has worked today's network out for this problem."""
    if other.changes is None:
        return plan
    return with_years(problem, with_changes(problem, plan, other.changes.today))


def best_of(problem: Problem, layouts: Iterable[Layout], to_beat: float | None) -> Layout | None:
    """The best of these layouts that keeps the rules, if it beats this objective."""
    if problem.scenario.model.common.highest_floor:
        return None  # To serve more is no gain there, if it is less fair.
    run = new_run(problem, 0, None, threading.Event())
    run.objective = to_beat
    for layout in layouts:
        # The budget is by far the quickest rule to check.
        if not broken_budgets(problem, layout.servers):
            run.offer(layout)
    return run.best


def with_better(problem: Problem, plan: Plan, known: Sequence[Layout]) -> Plan:
    """The plan or a known layout that keeps the rules and beats it; and the same for its today."""

    def best(question: Problem, found: Plan) -> Plan:
        if found.bound is None or found.status == "optimal":
            return found
        layout = best_of(question, known, found.objective)
        return checked_plan(question, layout, found.bound, found.seconds) if layout else found

    better = best(problem, plan)
    if plan.changes is None:
        return better
    today = plan.changes.today
    better_today = best(answered_by(todays_question(problem), today.model), today)
    if better is plan and better_today is today:
        return plan
    afresh = better if better is not plan else restored_plan(problem, plan.to_store())
    return with_years(problem, with_changes(problem, afresh, better_today))
