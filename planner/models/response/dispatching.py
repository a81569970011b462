"""The calls that a fleet reaches in time, when each takes the nearest free vehicle."""

from dataclasses import replace
from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np

from planner.core.arrays import Ints
from planner.core.layout import Layout
from planner.inputs.globe import vectors
from planner.language import length, msg, percentage
from planner.models.model import InPractice
from planner.models.problem import Problem
from planner.scenario.models import Vehicles
from planner.solvers.dispatch.system import Dispatch, Outcome, outcome_of
from planner.travel import reach_of
from planner.travel.reach import Reach

# By reach, which a plan shares with today's network, so that no fleet is simulated twice.
_systems: WeakKeyDictionary[Reach, Dispatch] = WeakKeyDictionary()


def with_unlimited_trips(problem: Problem) -> Problem:
    """A matrix knows which station is nearest beyond the limit too."""
    if problem.scenario.travel.by != "matrix":
        return problem
    no_limit = {"limit": None, "cv": 0}
    travel = problem.scenario.travel.model_copy(update=no_limit)
    scenario = problem.scenario.model_copy(update={"travel": travel})
    return replace(problem, unlimited=reach_of(scenario, problem.region))


def dispatch_of(problem: Problem) -> Dispatch:
    known = problem.reach if problem.unlimited is None else problem.unlimited
    last = _systems.get(problem.reach)
    load = float(problem.rates.sum() * (problem.scenario.service.minutes or 0) / 60)
    same = last and (last.load, len(last.point)) == (load, len(known))
    if last is None or not (same and np.array_equal(last.calls, problem.visits)):
        rank = np.arange(len(known)) - known.start[known.point]
        _systems[problem.reach] = last = Dispatch(
            known.point,
            known.site,
            rank < np.diff(problem.reach.start)[known.point],
            vectors(problem.points.x, problem.points.y, problem.region.geographic),
            vectors(problem.sites.x, problem.sites.y, problem.region.geographic),
            problem.visits,
            load,
        )
    return last


def outcome(problem: Problem, vehicles: Ints) -> Outcome:
    return _outcome(dispatch_of(problem), np.maximum(vehicles, 0).astype(np.int64).tobytes())


@lru_cache(maxsize=4)
def _outcome(dispatch: Dispatch, vehicles: bytes) -> Outcome:
    return outcome_of(dispatch, np.frombuffer(vehicles, np.int64))


def in_practice(problem: Problem, layout: Layout) -> InPractice | None:
    scenario, total = problem.scenario, float(problem.visits.sum())
    if not total:
        return None
    calls = float(problem.visits @ outcome(problem, layout.servers).in_time)
    text = msg(
        "When each call takes the nearest free vehicle, {share} of all calls ({calls} {per}) are "
        "reached from within {limit}.",
        share=percentage(100 * calls / total, 1),
        calls=calls,
        per=problem.per,
        limit=length(scenario.travel.limit or 0, scenario.travel.unit),
    )
    model = scenario.model.model_dump(exclude_defaults=True, include=set(Vehicles.model_fields))
    method = scenario.solve.method_for_another_model
    changes = {"model": {"kind": "response"} | model, "solve.method": method}
    return InPractice(calls, text, scenario.changed(changes))
