"""Marianov and Serra's 151 thirty-node cases, and a ten-point curve."""

from statistics import median

from benchmarks.harness import CASES, QUICK, once, print_table, read_rows, timed, timed_solve
from benchmarks.plain_highs import plain_highs
from planner.cli.batches import solved_curve
from planner.planning.preparing import prepare
from tests.literature import literature_case

SECONDS = 1.0


def run() -> None:
    rows = read_rows(CASES / "thirty-nodes.csv")[:: 10 if QUICK else 1]
    cases = [(literature_case(row), float(row["optimum"])) for row in rows]
    results: dict[str, list[tuple[bool, bool, float]]] = {}
    for number, (scenario, optimum) in enumerate(cases):
        for name, method in (("QueueMap", "auto"), ("The paper's heuristic", "paper")):
            plan, seconds = timed_solve(scenario, seconds=SECONDS, method=method)
            assert plan.bound is not None and plan.bound >= optimum, "a bound below the optimum"
            results.setdefault(name, []).append(
                (plan.objective == optimum, plan.status == "optimal", seconds)
            )
        (found, proved), seconds = once(
            str(number), timed, lambda s=scenario: plain_highs(prepare(s), SECONDS)
        )
        results.setdefault("The paper's formulation on HiGHS", []).append(
            (round(found or 0) == optimum, proved, seconds)
        )
    print_table(
        (
            f"{len(cases)} cases, {SECONDS:g} s each",
            "Optimal",
            "Proved",
            "Median (s)",
            "Slowest (s)",
        ),
        [
            (name, sum(optimal), sum(proved), median(seconds), max(seconds))
            for name, each in results.items()
            for optimal, proved, seconds in [zip(*each, strict=True)]
        ],
    )
    # One curve for each of the paper's standards.
    standards = {scenario.standard: scenario for scenario, _ in reversed(cases)}
    seconds = [
        timed(lambda s=scenario: solved_curve(prepare(s), "centres", "1:10", one_line=True))[1]
        for scenario in standards.values()
    ]
    print_table(
        ("Ten-point curves", "Median (s)", "Slowest (s)"),
        [(len(seconds), median(seconds), max(seconds))],
    )
