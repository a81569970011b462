"""After a search has proved a covering question impossible, try eased questions to find a cure."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from planner.models import covering
from planner.models.tables import percent
from planner.plan import Layout, Score
from planner.problem import Problem
from planner.solvers.packing.campaign import solve_packing
from planner.solvers.run import Run
from planner.wording import count


def reason_and_cure(problem: Problem, run: Run) -> str:
    """Every cure that is named has been tried and gave a valid plan."""
    model, total = covering.settings(problem), float(problem.people.sum())
    target = getattr(model, "target", 0.0) * total
    attempt = partial(_try, problem, run)
    cures = []
    for budget, word in (("centres", "centres"), ("servers", "staff")):
        if getattr(model, budget) is not None and (target or model.district_floor):
            lifted = {f"model.{budget}": 1_000_000}
            if found := attempt(lifted, target, budget):
                cures.append(f"allow {found.objective:,.0f} {word}")
    if target and (found := attempt({})) and (found.objective or 0) >= total / 1000:
        cures.append(
            f"lower the target to {math.floor(10 * percent(found.objective or 0, total)) / 10:g}%"
        )
    eased: dict[str, dict[str, Any]] = {
        "lower the floor for districts": {"model.district_floor": 0},
        "let people go to any centre in reach": {"model.nearest": False},
        "allow splitting": {"model.split": True},
    }
    for cure, change in eased.items():
        differs = all(problem.scenario.value(key) != value for key, value in change.items())
        if differs and attempt(change, target, "centres" if target else None):
            cures.append(cure)
    return f"{_cause(problem, target)} " + (
        f"Any one of these works: {'; '.join(cures)}."
        if cures
        else "Allow more staff at a centre, add sites, or ease the queue standard."
    )


def _cause(problem: Problem, target: float) -> str:
    model = covering.settings(problem)
    goals = [f"serve {100 * getattr(model, 'target', 0):g}% of the population"] if target else []
    if model.district_floor:
        goals.append(f"serve {100 * model.district_floor:g}% of every district")
    if not goals:
        return "A kept centre is swamped by the people nearest to it, whatever else opens."
    budget = "these sites"
    if model.centres is not None or model.servers is not None:
        limits = [count(model.centres, "centre")] if model.centres is not None else []
        limits += [f"{model.servers:,} staff"] if model.servers is not None else []
        budget = " and ".join(limits)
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
