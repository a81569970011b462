"""After a search has proved a covering question impossible, try eased questions to find a cure."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from planner.core.layout import Layout, Score
from planner.language import Message, cure, msg, percentage, some, together
from planner.models.budgets import ceiling_texts, in_words, unlimited, usage
from planner.models.covering import formulation as covering
from planner.models.covering.questions import ALLOW_SPLITTING, ANY_CENTRE
from planner.models.covering.swamped import beyond_the_budget
from planner.models.problem import Problem, asking
from planner.models.rules import broken_target
from planner.models.tables import percent
from planner.scenario.models import Ceiling, Covering
from planner.solvers.packing.method import solve_packing
from planner.solvers.run import Run


def reason_and_cure(problem: Problem, run: Run) -> Message:
    """Every cure that is named has been tried and gave a valid plan."""
    model, total = problem.settings(Covering), float(problem.people.sum())
    target = (model.common.target or 0) * total
    if not (target or model.common.district_floor):
        return beyond_the_budget(problem)
    if problem.aside:
        return _cause(problem)
    attempt, cures = partial(_try, problem, run), []
    for key in model.common.ceilings:
        counted = "centres" if key in ("centres", "new_centres") else "servers"
        if (found := attempt(unlimited([key]), target, counted)) and found.best:
            cures.append(_allow(problem, key, math.ceil(usage(problem, found.best.servers)[key])))
    if target and (found := attempt({})) and (found.objective or 0) >= total / 1000:
        tenths = math.floor(10 * percent(found.objective or 0, total))
        lower = msg("lower the target to {share}", share=percentage(tenths / 10))
        cures.append(cure(lower, {"model.target": tenths / 1000}))
    no_floor = cure(msg("lower the floor for districts"), {"model.district_floor": 0})
    eased = (
        (no_floor, model.common.district_floor),
        (ANY_CENTRE, model.nearest),
        (ALLOW_SPLITTING, not model.split),
    )
    for easing, applies in eased:
        if applies and attempt(dict(easing.changes or {}), target, "centres" if target else None):
            cures.append(easing)
    advice = (
        msg("Any one of these works: {cures}.", cures=together(cures, "; "))
        if cures
        else msg("Allow more staff at a centre, add sites, or ease the queue standard.")
    )
    return together([_cause(problem), advice])


def _allow(problem: Problem, key: Ceiling, amount: int) -> Message:
    words = msg("allow {amount}", amount=in_words(problem, key, amount))
    return cure(words, {f"model.{key}": amount})


def most_served(problem: Problem) -> float:
    """The people whom a short search serves within the budget, whatever the target."""
    found = _try(problem, Run(lambda _: Score(0), True, seconds=2), {})
    return (found.objective or 0) if found else 0


def _cause(problem: Problem) -> Message:
    given, goals = problem.scenario.model.common, []
    if given.target:
        goals.append(msg("serve {share} of the population", share=percentage(100 * given.target)))
    if given.district_floor:
        share = percentage(100 * given.district_floor)
        goals.append(msg("serve {share} of every district", share=share))
    budget = some(list(ceiling_texts(problem).values())) or msg("these sites")
    return msg(
        "No plan with {budget} can {goals} within the standards.", budget=budget, goals=some(goals)
    )


def _try(
    problem: Problem,
    within: Run,
    changes: dict[str, Any],
    target: float = 0.0,
    minimise: Any = None,
) -> Run | None:
    """A short solve of an eased question; None unless it finds a plan."""
    eased = asking(problem, changes)

    def evaluate(layout: Layout) -> Score:
        served, broken = covering.check(eased, layout)
        broken += broken_target(eased, served, target / (float(eased.people.sum()) or 1))
        used = np.count_nonzero(layout.servers) if minimise == "centres" else layout.servers.sum()
        return Score(float(used) if minimise else served, tuple(broken))

    run = Run(evaluate, not minimise, min(max(within.remaining / 4, 0.05), 1), stop=within.stop)
    solve_packing(replace(covering.packing_of(eased), minimise=minimise, target=target), run)
    return run if run.best is not None else None
