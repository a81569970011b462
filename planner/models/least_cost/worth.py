"""The total cost with part of a plan done, for ranking its actions."""

import math
from dataclasses import replace
from functools import cache, partial

import numpy as np

from planner.core.arrays import Ints
from planner.core.layout import Layout
from planner.models.least_cost.formulation import evaluate, hourly_cost, quick_bound, solve
from planner.models.least_cost.levels import levels_where, travel_weights, why_impossible
from planner.models.model import Worth, nearest_layout
from planner.models.problem import Problem, with_sites
from planner.queues.single_server import mean_waiting
from planner.solvers.run import Run

# Points times solves, beyond which the solves give way to an estimate.
_SOLVED_UP_TO = 60_000
_MOVES_FOR_A_STEP = 300
# In an estimate, the cost of waiting goes on rising from here at the slope that it has here.
_BUSIEST = 0.9


def worth(problem: Problem, before: Layout, after: Layout) -> Worth:
    """Each step is solved for who goes where. A large plan's steps are estimated."""
    in_play = before.servers + after.servers > 0
    problem = replace(problem, reach=problem.reach.to_sites(in_play))
    rows: list[int] = np.flatnonzero(in_play).tolist()
    changing = [j for j in rows if before.levels.get(j) != after.levels.get(j)]

    def levels_at(changed: Ints) -> dict[int, str]:
        given = ((j, (after if changed[j] else before).levels.get(j)) for j in rows)
        return {j: level for j, level in given if level}

    def estimated(changed: Ints) -> float:
        return _estimate(problem, levels_at(changed))

    # Where today's centres cannot serve everyone, there is no cost to start from.
    size = len(problem.points) * len(changing)
    if not before.levels or size > _SOLVED_UP_TO:
        today = {j: after.levels.get(j, "") for j in before.open_sites.tolist()}
        before = replace(before, levels=before.levels or today)
        return Worth(estimated, exact=False, by_change=True)

    @cache
    def solved(levels: tuple[tuple[int, str], ...]) -> float:
        question = _held_at(problem, dict(levels))
        # The two ends are the figures that the whole saving is worked out from.
        for end in (before, after):
            if end.levels == dict(levels):
                return evaluate(question, end).objective
        if why_impossible(question):
            return math.inf
        run = Run(partial(evaluate, question), False, 1.0, iterations=_MOVES_FOR_A_STEP)
        run.tighten(quick_bound(question))
        solve(question, run)
        found.exact &= run.proved or run.reason is not None
        return math.inf if run.objective is None else run.objective

    def truly(changed: Ints) -> float:
        return solved(tuple(levels_at(changed).items()))

    ranks_by = truly if size * len(changing) <= _SOLVED_UP_TO else estimated
    found = Worth(ranks_by, exact=True, by_change=True, truly=truly)
    return found


def _held_at(problem: Problem, levels: dict[int, str]) -> Problem:
    names = tuple(levels.get(j, "") for j in range(len(problem.sites)))
    is_open = np.isin(np.arange(len(names)), list(levels))
    return with_sites(problem, keep=is_open, closed=~is_open, levels=names)


def _estimate(problem: Problem, chosen: dict[int, str]) -> float:
    """Everyone goes to the nearest, and those with none in reach count twice the longest trip."""
    reach, weights = problem.reach, travel_weights(problem)
    levels = levels_where(problem, {j: name for j, name in chosen.items() if name})
    is_open = np.bincount(list(chosen), minlength=len(problem.sites))
    trips = np.full(len(weights), 2 * reach.travel.max(initial=0))
    pairs = reach.nearest_open(is_open)
    trips[reach.point[pairs]] = reach.travel[pairs]
    load = (
        nearest_layout(problem, Layout.unallocated(is_open)).by_site(problem.visits)[levels.site]
        / levels.capacity
    )
    busy = np.minimum(load, _BUSIEST)
    slope = 1 + (1 + levels.cv**2) / 2 * busy * (2 - busy) / (1 - busy) ** 2
    present = busy + mean_waiting(busy, levels.cv) + slope * (load - busy)
    return float(levels.cost.sum() + trips @ weights + hourly_cost(problem) * present.sum())
