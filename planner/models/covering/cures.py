"""After a search has proved a covering question impossible, try eased questions to find a cure."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from planner.core.layout import Layout, Score
from planner.language import money
from planner.models.budgets import budgets_of, ceiling_texts, staff_today
from planner.models.covering import formulation as covering
from planner.models.covering.questions import ALLOW_SPLITTING
from planner.models.covering.swamped import beyond_the_budget
from planner.models.problem import Problem
from planner.models.tables import percent
from planner.scenario.models import Covering
from planner.solvers.packing.method import solve_packing
from planner.solvers.run import Run


def reason_and_cure(problem: Problem, run: Run) -> str:
    """Every cure that is named has been tried and gave a valid plan."""
    model, total = problem.settings(Covering), float(problem.people.sum())
    target = getattr(model, "target", 0.0) * total
    attempt = partial(_try, problem, run)
    cures = []
    today = staff_today(problem)
    ceilings = {
        "centres": ("centres", "centres", 0),
        "servers": ("servers", "staff", 0),
        "new_centres": ("centres", "new centres", np.count_nonzero(today[problem.sites.keep])),
        "extra_servers": ("servers", "extra staff", today.sum()),
    }
    if not (target or model.district_floor):
        return beyond_the_budget(problem)
    for key, (counted, word, there) in ceilings.items():
        lifted = {f"model.{key}": 1_000_000}
        if getattr(model, key) is not None and (found := attempt(lifted, target, counted)):
            cures.append(f"allow {(found.objective or 0) - there:,.0f} {word}")
    if model.budget is not None and (found := attempt({"model.budget": 1e18}, target, "servers")):
        cost = float(budgets_of(problem).costs(found.best.servers).sum()) if found.best else 0
        cures.append(f"allow {money(math.ceil(cost), model.currency)}")
    if target and (found := attempt({})) and (found.objective or 0) >= total / 1000:
        cures.append(
            f"lower the target to {math.floor(10 * percent(found.objective or 0, total)) / 10:g}%"
        )
    eased: dict[str, dict[str, Any]] = {
        "lower the floor for districts": {"model.district_floor": 0},
        "let people go to any centre in reach": {"model.nearest": False},
        ALLOW_SPLITTING: {"model.split": True},
    }
    for easing, change in eased.items():
        differs = all(problem.scenario.value(key) != value for key, value in change.items())
        if differs and attempt(change, target, "centres" if target else None):
            cures.append(easing)
    return f"{_cause(problem, target)} " + (
        f"Any one of these works: {'; '.join(cures)}."
        if cures
        else "Allow more staff at a centre, add sites, or ease the queue standard."
    )


def most_served(problem: Problem) -> float:
    """The people whom a short search serves within the budget, whatever the target."""
    found = _try(problem, Run(lambda _: Score(0), True, seconds=2), {})
    return (found.objective or 0) if found else 0


def _cause(problem: Problem, target: float) -> str:
    model = problem.settings(Covering)
    goals = [f"serve {100 * getattr(model, 'target', 0):g}% of the population"] if target else []
    if model.district_floor:
        goals.append(f"serve {100 * model.district_floor:g}% of every district")
    budget = " and ".join(ceiling_texts(problem).values()) or "these sites"
    return f"No plan with {budget} can {' and '.join(goals)} within the standards."


def _try(
    problem: Problem,
    within: Run,
    changes: dict[str, Any],
    target: float = 0.0,
    minimise: Any = None,
) -> Run | None:
    """A short solve of an eased question; None unless it finds a plan."""
    eased = replace(problem, scenario=problem.scenario.changed(changes))

    def evaluate(layout: Layout) -> Score:
        served, broken = covering.check(eased, layout)
        broken += ["Too few are served."] if served < target * (1 - 1e-9) else []
        used = np.count_nonzero(layout.servers) if minimise == "centres" else layout.servers.sum()
        return Score(float(used) if minimise else served, tuple(broken))

    run = Run(evaluate, not minimise, min(max(within.remaining / 4, 0.05), 1), stop=within.stop)
    solve_packing(replace(covering.packing_of(eased), minimise=minimise, target=target), run)
    return run if run.best is not None else None
