"""Four census regions (US Census Bureau, 2020), beside a reference plan and the paper's method."""

from collections.abc import Iterator

from benchmarks.harness import (
    QUICK,
    census_case,
    has_outside_data,
    measure,
    once,
    print_table,
    timed_solve,
)

# Seconds allowed, and the people served by a plain simulated annealing given 18 to 38 s.
_CASES = {
    "travis": (5, 1_076_774),
    "cook": (10, 4_558_559),
    "california": (30, 35_584_986),
    "usa": (90, 288_196_172),
}


def _papers_heuristic(name: str, seconds: float) -> float | None:
    return timed_solve(census_case(name), seconds=seconds, method="paper")[0].objective


def _rows() -> Iterator[tuple[object, ...]]:
    for name, (seconds, reference) in list(_CASES.items())[: 2 if QUICK else None]:
        ours = measure(census_case(name).changed({"solve.seconds": seconds}))
        paper = once(name, _papers_heuristic, name, min(seconds, 30))
        ahead = f"{ours.plan.objective / reference - 1:+.2%}"
        effort = (ours.first_plan_seconds, ours.seconds, ours.megabytes)
        yield (
            name,
            ours.points,
            seconds,
            ours.plan.objective,
            ahead,
            f"{ours.plan.gap:.2%}",
            *effort,
            paper,
        )


def run() -> None:
    if has_outside_data():
        result = ("Served", "Against the reference", "Proved gap")
        effort = ("First plan (s)", "In all (s)", "Memory (MB)")
        print_table(
            ("Case", "Points", "Limit (s)", *result, *effort, "The paper's heuristic"), _rows()
        )
