"""The papers' result tables, where their data survives: printed, the paper's method, and ours."""

import tempfile
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import mean

from benchmarks.harness import CASES, QUICK, gap_text, print_titled, read_rows
from benchmarks.model_cases import Tables, solve
from planner.models import model_of, papers_method
from planner.models.mobile_unit import paper as grasp
from planner.models.problem import Problem
from planner.planning.preparing import prepare
from planner.scenario import Scenario
from planner.solvers.run import Run
from tests.literature import literature_case

NODES = CASES / "thirty-nodes-demand.csv"

# Marianov and Serra's Table 7: by probability and queue length, people with 2, 3, ... centres.
HEURISTIC = {
    (0.95, 0): (2120, 3180, 4240, 5210, 5390, 5470),
    (0.95, 1): (3510, 5080, 5260, 5340, 5410, 5470),
    (0.95, 2): (4470, 5230, 5400, 5470),
    (0.90, 0): (3000, 4360, 5040, 5390, 5470),
    (0.90, 1): (4380, 5060, 5390, 5470),
    (0.90, 2): (5210, 5390, 5470),
    (0.85, 0): (3700, 5210, 5390, 5470),
    (0.85, 1): (4630, 5210, 5390, 5470),
}

# Moghadas and Kakhki's Tables 1 to 3: nodes, bases, and % covered by decomposition and by GRASP.
MOBILE = (
    (5, 1, 100, 100),
    (10, 1, 90.47, 90.47),
    (10, 2, 100, 100),
    (20, 1, 77.05, 77.05),
    (20, 3, 98.10, 100),
    (30, 1, 70.74, 70.74),
    (30, 3, 95.24, 98.09),
    (30, 5, 100, 100),
)


def mobile_case(folder: Path, nodes: int, bases: int, as_published: bool) -> Tables:
    file = folder / f"first-{nodes}.csv"
    file.write_text("\n".join(NODES.read_text("utf-8").splitlines()[: nodes + 1]), "utf-8")
    return {
        "demand": {"file": file, "crs": "planar", "per": "day", "visits_per_person": 0.005},
        "travel": {"unit": "miles", "limit": 1.5, "speed": 5},
        "service": {"minutes": 30, "cv": 0},
        "standard": {"kind": "mean-wait", "minutes": 12.75},
        "model": {"kind": "mobile-unit", "centres": bases, "as_published": as_published},
    }


def _covering_tables() -> None:
    cells = []
    for row in read_rows(CASES / "thirty-nodes.csv")[:: 10 if QUICK else 1]:
        case = literature_case(row).to_dict()
        cells.append((row, solve(case, "paper", 5).objective or 0, solve(case, "auto", 1)))
    by_table = defaultdict(list)
    for row, theirs, ours in cells:
        printed, value = float(row["printed"]), ours.objective or 0
        proved = ours.status == "optimal"
        by_table[row["table"]].append(
            (printed, theirs, value, value > printed, value < printed, proved)
        )
    print_titled(
        "Marianov and Serra (1998), Tables 3 to 5: mean people served; ours has 1 s a case",
        [
            "Table",
            "Cases",
            "Printed (CPLEX)",
            "Paper's heuristic",
            "Ours",
            "Above printed",
            "Below printed",
            "Proved",
        ],
        (
            [table, len(rows), *(f"{mean(c):,.0f}" for c in columns[:3]), *map(sum, columns[3:])]
            for table, rows in by_table.items()
            for columns in [list(zip(*rows, strict=True))]
        ),
    )
    print("\nA printed value above a proved optimum is a misprint.")

    def line(row: dict[str, str], theirs: float, ours: float | None) -> list[object]:
        printed: object = "-"
        if row["table"] == "4":
            values = HEURISTIC.get(
                (float(row["probability"]), int(float(row["standard_value"]))), ()
            )
            printed = dict(enumerate(values, 2)).get(int(row["centres"]), "-")
        keys = (
            "table",
            "standard",
            "standard_value",
            "probability",
            "servers_per_centre",
            "centres",
        )
        return [
            *(row[key] for key in keys),
            row["printed"],
            printed,
            f"{theirs:.0f}",
            f"{ours:.0f}",
        ]

    print_titled(
        "Marianov and Serra (1998), cell by cell: people served",
        [
            "Table",
            "Standard",
            "Value",
            "Probability",
            "Staff",
            "Centres",
            "Printed (CPLEX)",
            "Printed (heuristic, Table 7)",
            "Paper's heuristic",
            "Ours",
        ],
        (line(row, theirs, ours.objective) for row, theirs, ours in cells),
    )


def _mean_coverage(problem: Problem, method: Callable[[Problem, Run], None]) -> str:
    """Over five runs, as in the paper."""
    papers_method(problem)  # Compiles it.
    evaluate = partial(model_of("mobile-unit").evaluate, problem)
    runs = [Run(evaluate, True, 30, seed=seed) for seed in range(5)]
    for each in runs:
        method(problem, each)
    return f"{100 * mean(each.objective or 0 for each in runs) / problem.people.sum():.2f}"


def _mobile_row(folder: Path, nodes: int, bases: int, *printed: float) -> list[object]:
    problem = prepare(Scenario.from_dict(mobile_case(folder, nodes, bases, True)))
    row: list[object] = [nodes, bases]
    for value, method in zip(printed, (grasp.decomposition, grasp.whole_grasp), strict=True):
        row += [f"{value:.2f}", _mean_coverage(problem, method)]
    for as_published in (True, False):
        plan = solve(mobile_case(folder, nodes, bases, as_published), "auto", 1 if QUICK else 3)
        row.append(f"{100 * (plan.objective or 0) / problem.people.sum():.2f} ({gap_text(plan)})")
    return row


def run() -> None:
    _covering_tables()
    with tempfile.TemporaryDirectory() as folder:
        print_titled(
            "Moghadas and Kakhki (2011), Tables 1 to 3: people covered (%)",
            [
                "Nodes",
                "Bases",
                "Decomposition, printed",
                "rerun",
                "GRASP, printed",
                "rerun",
                "Ours, as published",
                "Ours, true waits",
            ],
            (_mobile_row(Path(folder), *case) for case in MOBILE),
        )
    print(
        "\nThe other papers' tables cannot be rebuilt: the 55-node ambulance network is not "
        "printed, the inoculation networks exist only as figures, and the least-cost cases were "
        "random. The least_cost and other_models benchmarks use cases made to their recipes."
    )
