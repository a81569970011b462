"""The question that a plan is measured against."""

from dataclasses import replace

from planner.core.layout import Layout
from planner.core.plan import Plan
from planner.models import model_of
from planner.models.budgets import staff_today, totals
from planner.models.problem import Problem


def todays_question(problem: Problem, *, floor: bool = False) -> Problem:
    """The same scenario with nothing added, and without the what-ifs or the districts' floor."""
    staff, sites = staff_today(problem), problem.region.sites_today
    sites = replace(sites, closed=~sites.keep, servers=staff, max_servers=staff)
    changes = totals(problem, int(sites.keep.sum()), int(staff.sum())) | {"solve.start": None}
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
    scenario = question.scenario
    return replace(question, scenario=scenario.changed(scenario.model.without_target))


def answered_by(question: Problem, model: str) -> Problem:
    """The question or, if the answer is of another model, the one that it has yielded to."""
    return question if model == question.scenario.model.kind else without_target(question)


def todays_objective(problem: Problem, today: Plan) -> float | None:
    """In the question's own terms; None if today falls short of its target or its floor."""
    if today.layout is None:
        return None
    asked, question = problem.scenario, todays_question(problem, floor=True)
    own = question.scenario.changed(
        {key: asked.value(key) for key in asked.model.as_budget_question}
    )
    score = model_of(own.model.kind).evaluate(replace(question, scenario=own), today.layout)
    return None if score.violations else score.objective
