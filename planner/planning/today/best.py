"""The most that today's network can do."""

import threading

from planner.core.layout import Layout
from planner.core.plan import Plan
from planner.models import model_of
from planner.models.problem import Problem
from planner.planning.results import checked_plan
from planner.planning.searching import solved_aside
from planner.planning.today.question import (
    answered_by,
    todays_objective,
    todays_question,
)


def todays_best(problem: Problem, seconds: float, stop: threading.Event) -> tuple[Problem, Plan]:
    """Today's question and its answer. A floor that today cannot keep is left out of both."""
    if problem.scenario.model.common.district_floor:
        question, seconds = todays_question(problem, floor=True), seconds / 2
        today = solved_aside(question, seconds, None, stop)
        if todays_objective(problem, today) is not None:
            return question, today
    question = todays_question(problem)
    return question, solved_aside(question, seconds, None, stop)


def improved(
    question: Problem, today: Plan, found: Layout, seconds: float, stop: threading.Event
) -> Plan:
    """What a plan's search has found for today's centres is today's too, and so no gain."""
    question = answered_by(question, today.model)
    again = solved_aside(question, seconds, found, stop)
    if again.model == today.model:
        return _better(question, today, again)
    return today if today.layout else again


def _better(problem: Problem, first: Plan, second: Plan) -> Plan:
    """The better plan of two solves of one problem, with the tighter bound."""
    sign = 1 if model_of(first.model).maximise else -1
    found = [plan for plan in (first, second) if plan.layout]
    best = max(found, key=lambda plan: sign * (plan.objective or 0), default=second)
    if best.layout is None:
        return best
    bound = sign * min(sign * (plan.bound or 0) for plan in found)
    return checked_plan(problem, best.layout, bound, first.seconds + second.seconds)
