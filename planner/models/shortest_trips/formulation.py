"""The rules of max-cover, a target, and the least people × travel."""

import math
import threading
from functools import partial

import numpy as np

from planner.core.layout import Layout, Score
from planner.language import Message, cure, msg, percentage
from planner.models import rules, tables
from planner.models.covering import diagnosis
from planner.models.covering import formulation as covering
from planner.models.covering.cures import reason_and_cure
from planner.models.problem import Problem
from planner.scenario.models import ShortestTrips
from planner.solvers import loop
from planner.solvers.median.method import LeastTravel
from planner.solvers.median.question import Median, packing_of
from planner.solvers.packing.method import solve_packing
from planner.solvers.run import Run
from planner.solvers.siting.bounds import trips_of
from planner.travel.reach import MANY_PAIRS

# The search for any valid plan gets this share of the time, and looks at so many pairs.
_SHARE_FOR_ANY_PLAN, _PAIRS_FOR_ANY_PLAN = 0.7, 300_000


def _target(problem: Problem) -> float:
    return problem.settings(ShortestTrips).target * float(problem.people.sum())


def total_travel(problem: Problem, layout: Layout) -> float:
    travel = np.nan_to_num(tables.trips(problem, layout))
    return float(problem.people[layout.point] * layout.share @ travel)


def evaluate(problem: Problem, layout: Layout) -> Score:
    served, broken = covering.check(problem, layout)
    broken += rules.broken_target(problem, served, problem.settings(ShortestTrips).target)
    return Score(total_travel(problem, layout), tuple(broken))


def obstacle(problem: Problem) -> Message | None:
    few = len(problem.reach) <= MANY_PAIRS
    return diagnosis.obstacle(problem, _target(problem)) if few else None


def median_of(problem: Problem) -> Median:
    model, reach, allowed = (
        problem.settings(ShortestTrips),
        problem.reach,
        covering.allowance_of(problem),
    )
    load = float(problem.rates.sum())
    return Median(
        trips_of(reach.start, reach.site, reach.travel, problem.people, problem.rates),
        np.minimum(covering.capacity_table(problem, allowed, load), 2 * load + 1),
        _target(problem),
        *rules.district_floors(problem, model.common.district_floor),
        split=model.split,
        nearest=model.nearest,
        **vars(allowed),
    )


def solve(problem: Problem, run: Run) -> None:
    q = median_of(problem)
    if q.lacks_room or not loop.solve(LeastTravel(run, q, partial(_any_plan, problem, q, run))):
        run.impossible(reason_and_cure(problem, run))


class _Enough(threading.Event):
    """Set once the target is reached or proved out of reach, and with the solve's own Stop."""

    def __init__(self, stop: threading.Event) -> None:
        super().__init__()
        self.stop = stop

    def is_set(self) -> bool:
        return super().is_set() or self.stop.is_set()


def _advice(thousandths_served: int) -> Message:
    if not thousandths_served:
        return msg("Allow more centres or staff, or ease a standard.")
    return msg(
        "Allow more centres or staff, or ease a standard, or {lower}: {share} can be served.",
        lower=cure(msg("lower the target"), {"model.target": thousandths_served / 1000}),
        share=percentage(thousandths_served / 10),
    )


def _any_plan(problem: Problem, q: Median, run: Run, start: Layout) -> Layout | None:
    """Serve the most people until that is the target. A large region keeps near pairs only."""

    enough: list[Layout] = []

    def served(layout: Layout) -> Score:
        people, broken = covering.check(problem, layout)
        return Score(people, tuple(broken))

    def heed() -> None:
        if most.best and (most.objective or 0) >= target:
            enough.append(most.best)
        if enough or (complete and most.bound < target):
            most.stop.set()

    t, target = q.trips, q.target * (1 - rules.LOAD_TOLERANCE)
    complete, each = len(t.site) <= _PAIRS_FOR_ANY_PLAN, _PAIRS_FOR_ANY_PLAN // len(t.people) + 1
    complete |= bool(np.diff(t.start).max() <= 2 * each) or (
        q.nearest and len(t.site) <= MANY_PAIRS
    )
    pairs = np.arange(len(t.site) * complete)
    if not complete:
        near = q.nearest_pairs(q.most > 0, each), q.nearest_pairs(start.servers > 0, min(each, 20))
        pairs = np.setdiff1d(np.hstack(near), -1)
    seconds = _SHARE_FOR_ANY_PLAN * min(run.remaining, run.seconds)
    limits = run.method, run.seed, run.iterations and max(run.iterations, 100_000)
    most = Run(served, True, seconds, *limits, start, on_change=heed, stop=_Enough(run.stop))
    possible = solve_packing(packing_of(q, pairs), most)
    if enough:
        return enough[0]
    run.advice = _advice(math.floor(10 * tables.percent(most.objective or 0, t.people.sum())))
    if complete and (not possible or most.bound < target):
        run.impossible(reason_and_cure(problem, run))
    return None
