"""The 48 São José dos Campos cases (data: L. Lorena, INPE), beside Pereira et al.'s ALNS."""

import math
from statistics import median

import numpy as np

from benchmarks.harness import (
    CASES,
    OUTSIDE_DATA,
    QUICK,
    has_outside_data,
    print_table,
    read_rows,
    timed_solve,
)
from planner.models.covering.formulation import packing_of
from planner.planning.preparing import prepare
from planner.scenario import Scenario
from planner.solvers.highs import Milp
from planner.solvers.packing.exact_fills import exact_fills
from planner.solvers.packing.packing import simplified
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
        if method == "auto":
            short = {
                f"case {n}": (case, ours, bound)
                for n, (case, ours, bound) in enumerate(zip(cases, found, bounds, strict=True), 1)
                if ours < bound
            }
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
    print_table(
        ("Short of the bound", "Served", "Bound", "Centres", "Most that can be full"),
        [_most_full(name, *case) for name, case in short.items()],
    )


def _most_full(name: str, case: Scenario, served: float, bound: float) -> tuple[object, ...]:
    """The bound needs every centre full to the last person. HiGHS picks among all such fills."""
    packing = simplified(packing_of(prepare(case)))
    fills = list(exact_fills(packing))
    milp, sizes = Milp(maximise=True), [len(fill) for fill in fills]
    chosen = milp.variables(len(fills), cost=1, integer=True)
    members = np.concatenate(fills), np.repeat(chosen, sizes), 1
    milp.rows(packing.point_count + packing.site_count, members, upper=1)
    enough = packing.centres
    found: list[float] = []
    outcome = milp.solve(
        120, on_bound=found.append, should_stop=lambda: min(found, default=enough) < enough - 1e-6
    )
    return name, served, bound, enough, math.floor(min([outcome.bound, *found]) + 1e-6)
