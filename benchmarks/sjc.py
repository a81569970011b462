"""The 48 São José dos Campos cases (data: L. Lorena, INPE), beside Pereira et al.'s ALNS."""

from statistics import median

from benchmarks.harness import (
    CASES,
    OUTSIDE_DATA,
    QUICK,
    has_outside_data,
    print_table,
    read_rows,
    timed_solve,
)
from tests.literature import literature_case

SECONDS = 5.0


def run() -> None:
    if not has_outside_data():
        return
    rows = read_rows(CASES / "sjc.csv")[:: 6 if QUICK else 1]
    bounds, alns = ([float(row[key]) for row in rows] for key in ("bound", "published_alns"))
    table: list[tuple[object, ...]] = []
    for name, method in (("QueueMap", "auto"), ("The paper's heuristic", "paper")):
        cases = [
            literature_case(row, OUTSIDE_DATA / "sjc" / f"{row['points']}.csv") for row in rows
        ]
        plans, seconds = zip(
            *(timed_solve(case, seconds=SECONDS, method=method) for case in cases), strict=True
        )
        found = [plan.objective or 0 for plan in plans]
        at_bound = sum(ours == bound for ours, bound in zip(found, bounds, strict=True))
        behind = sum(ours < theirs for ours, theirs in zip(found, alns, strict=True))
        table.append((name, at_bound, behind, median(seconds), max(seconds)))
    table.append(
        ("ALNS, as published", sum(a == b for a, b in zip(alns, bounds, strict=True)), "", "", "")
    )
    print_table(
        (
            f"{len(rows)} cases, {SECONDS:g} s each",
            "At the bound",
            "Behind the ALNS",
            "Median (s)",
            "Slowest (s)",
        ),
        table,
    )
