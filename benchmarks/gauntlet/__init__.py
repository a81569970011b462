"""Every question on made-up regions: each 5 s plan beside a simple rival and a long run."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.gauntlet.cases import LOADS, case
from benchmarks.gauntlet.rivals import best_rival
from benchmarks.harness import QUICK, once, print_table, timed
from planner.core.plan import Plan
from planner.models import model_of
from planner.models.problem import Problem
from planner.planning.solving import solve_problem, warm_up
from planner.scenario.models import KINDS

_SECONDS, _LONG_RUN = 5, 20
# A plan that is proved this near the best is held against its bound, and needs no long run.
_NEAR_ENOUGH = 0.015
# The questions with the most options, or with cliffs, go through the loads twice.
_TWICE = ("max-cover", "fewest-centres", "shortest-trips", "walk-in", "least-cost")


@dataclass(frozen=True)
class Result:
    """`shortfall` is a share of the best known: 1 with no plan, and None if none is known."""

    name: str
    shortfall: float | None
    seconds: float


def solved(problem: Problem, **limits: object) -> Plan:
    changes = {f"solve.{key}": value for key, value in limits.items()}
    return solve_problem(replace(problem, scenario=problem.scenario.changed(changes)))


def shortfall(kind: str, objective: float | None, *others: float | None) -> float | None:
    known = [each for each in (objective, *others) if each is not None]
    if objective is None:
        return 1.0 if known else None
    best = (max if model_of(kind).maximise else min)(known)
    return abs(objective - best) / (best or 1)


def _long_run(problem: Problem) -> float | None:
    return solved(problem, seconds=_LONG_RUN, seed=1).objective


def _result(kind: str, number: int, folder: Path) -> Result:
    drawn = case(kind, number, folder)
    plan, seconds = timed(lambda: solved(drawn.problem, seconds=_SECONDS))
    proved = plan.gap is not None and plan.gap <= _NEAR_ENOUGH
    long = plan.bound if proved else once(f"gauntlet-{kind}-{number}", _long_run, drawn.problem)
    return Result(
        drawn.name, shortfall(kind, plan.objective, long, best_rival(drawn.problem)), seconds
    )


def _rows(folder: Path) -> Iterator[tuple[object, ...]]:
    for kind in KINDS:
        warm_up(kind)
        count = 1 if QUICK else len(LOADS) * (1 + (kind in _TWICE))
        results = [_result(kind, number, folder) for number in range(count)]
        known = [each for each in results if each.shortfall is not None]
        worst = max(known, key=lambda each: each.shortfall or 0)
        near = sum((each.shortfall or 0) <= 0.03 for each in known)
        overrun = max(max(each.seconds for each in results) - _SECONDS, 0.0)
        yield kind, len(results), len(known), near, f"{worst.shortfall:.1%}", worst.name, overrun


def run() -> None:
    counts = ("Cases", "With a known plan", "Within 3%")
    headings = ("Question", *counts, "Worst shortfall", "Its case", "Worst overrun (s)")
    with tempfile.TemporaryDirectory() as folder:
        print_table(headings, _rows(Path(folder)))
