"""Covering with no queue standard, beside spopt's MCLP. We get a tenth of its time."""

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.harness import (
    QUICK,
    census_case,
    has_outside_data,
    once,
    print_table,
    timed,
    timed_solve,
)
from planner.models.problem import Problem
from planner.planning.preparing import prepare


def _spopt(problem: Problem) -> float:
    """With PuLP's CBC, stopped after two minutes."""
    import pulp
    from spopt.locate import MCLP

    reach, limit = problem.reach, problem.scenario.travel.limit or 0
    costs = np.full((len(problem.points), len(problem.sites)), 2 * limit)
    costs[reach.point, reach.site] = np.minimum(reach.travel, limit)
    model = MCLP.from_cost_matrix(
        costs, problem.people, limit, problem.scenario.value("model.centres")
    )
    model.solve(pulp.PULP_CBC_CMD(msg=False, timeLimit=120), results=False)
    return float(round(model.problem.objective.value()))


def _rows() -> Iterator[tuple[object, ...]]:
    for name in ("travis", "cook")[: 1 if QUICK else None]:
        scenario = census_case(name).changed({"standard": None})
        with warnings.catch_warnings(action="ignore"):
            theirs, their_seconds = once(name, timed, partial(_spopt, prepare(scenario)))
        plan, seconds = timed_solve(scenario, seconds=their_seconds / 10)
        yield name, theirs, their_seconds, plan.objective, seconds, f"{plan.gap:.2%}"


def run() -> None:
    if has_outside_data():
        import spopt.locate  # noqa: F401  (its import time is not held against it)

        print_table(
            (
                "Case",
                "spopt: served",
                "Its time (s)",
                "QueueMap: served",
                "Our time (s)",
                "Proved gap",
            ),
            _rows(),
        )
