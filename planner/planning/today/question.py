"""The question that a plan is measured against."""

from dataclasses import replace

from planner.core.arrays import Ints
from planner.core.layout import Layout
from planner.core.plan import Plan
from planner.models import model_of
from planner.models.budgets import staff_today, totals
from planner.models.problem import Problem, asking


def todays_question(problem: Problem, *, floor: bool = False) -> Problem:
    """The same scenario with nothing added, and without the what-ifs or the districts' floor."""
    return given_centres(problem, staff_today(problem), floor=floor)


def given_centres(problem: Problem, staff: Ints, *, floor: bool = False) -> Problem:
    """The most that these staff can do, with no other site open."""
    sites, is_open = problem.region.sites_today, staff > 0
    sites = replace(sites, keep=is_open, closed=~is_open, servers=staff, max_servers=staff)
    changes = totals(problem, int(is_open.sum()), int(staff.sum())) | {"solve.start": None}
    if not floor:
        changes["model.district_floor"] = None
    if problem.scenario.solve.method != "fast":
        changes["solve.method"] = "auto"
    region = replace(problem.region, sites=sites, unchanged_sites=None)
    scenario = problem.scenario.changed(changes)
    return replace(problem, scenario=scenario, region=region, aside=True, centres_given=True)


def todays_centres(problem: Problem, today: Plan) -> Layout:
    """Today's layout or, if it cannot keep the rules, its centres alone."""
    return today.layout or Layout.unallocated(staff_today(problem))


def without_target(question: Problem) -> Problem:
    """The question of the most people that given centres can serve."""
    return asking(question, question.scenario.model.without_target)


def answered_by(question: Problem, model: str) -> Problem:
    """The question or, if the answer is of another model, the one that it has yielded to."""
    return question if model == question.scenario.model.kind else without_target(question)


def todays_objective(problem: Problem, today: Plan) -> float | None:
    """In the question's own terms; None if today falls short of its target or its floor."""
    return own_objective(problem, todays_question(problem, floor=True), today)


def own_objective(problem: Problem, question: Problem, answer: Plan) -> float | None:
    """Of the answer to a question about given centres, in the terms of the problem itself."""
    if answer.layout is None:
        return None
    asked = problem.scenario
    own = asking(question, {key: asked.value(key) for key in asked.model.as_budget_question})
    score = model_of(own.scenario.model.kind).evaluate(own, answer.layout)
    return None if score.violations else score.objective
