"""Four census regions (US Census Bureau, 2020), beside a reference plan and the paper's method."""

import multiprocessing
import time
from collections.abc import Iterator
from dataclasses import dataclass

from benchmarks.harness import (
    QUICK,
    census_case,
    has_outside_data,
    peak_megabytes,
    print_table,
    timed_solve,
)
from planner.problem import prepare
from planner.scenario import Scenario
from planner.solvers.run import Run
from planner.solving import solve_problem, warm_up

# Seconds allowed, and the people served by a plain simulated annealing given 18 to 38 s.
_CASES = {
    "travis": (5, 1_076_774),
    "cook": (10, 4_558_559),
    "california": (30, 35_584_986),
    "usa": (90, 288_196_172),
}


@dataclass(frozen=True)
class Measured:
    """Times run from before the files are read."""

    points: int
    pairs: int
    objective: float
    gap: float
    first_plan_seconds: float
    seconds: float
    megabytes: str


def _measure(scenario: Scenario) -> Measured:
    warm_up(scenario.model.kind)
    began, moments = time.perf_counter(), []

    def watch(run: Run) -> None:
        if run.best is not None:
            moments.append(time.perf_counter() - began)

    problem = prepare(scenario)
    plan = solve_problem(problem, watch=watch)
    seconds = time.perf_counter() - began
    sizes = len(problem.points), len(problem.reach)
    return Measured(
        *sizes, plan.objective or 0, plan.gap or 0, moments[0], seconds, peak_megabytes()
    )


def measure(scenario: Scenario) -> Measured:
    """In a fresh process, so that its peak memory is this solve's alone."""
    with multiprocessing.get_context("spawn").Pool(1) as process:
        return process.apply(_measure, (scenario,))


def _rows() -> Iterator[tuple[object, ...]]:
    for name, (seconds, reference) in list(_CASES.items())[: 2 if QUICK else None]:
        ours = measure(census_case(name).changed({"solve.seconds": seconds}))
        paper, _ = timed_solve(census_case(name), seconds=min(seconds, 30), method="paper")
        ahead = f"{ours.objective / reference - 1:+.2%}"
        effort = (ours.first_plan_seconds, ours.seconds, ours.megabytes)
        yield (
            name,
            ours.points,
            seconds,
            ours.objective,
            ahead,
            f"{ours.gap:.2%}",
            *effort,
            paper.objective,
        )


def run() -> None:
    if has_outside_data():
        result = ("Served", "Against the reference", "Proved gap")
        effort = ("First plan (s)", "In all (s)", "Memory (MB)")
        print_table(
            ("Case", "Points", "Limit (s)", *result, *effort, "The paper's heuristic"), _rows()
        )
