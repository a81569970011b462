"""What the benchmarks share: where the cases are, timed solves, and Markdown tables."""

import csv
import multiprocessing
import os
import pickle
import re
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from planner.core.plan import Plan
from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem, warm_up
from planner.scenario import Scenario

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
OUTSIDE_DATA = Path(os.environ.get("QUEUEMAP_TEST_DATA", ROOT.parent / "shared" / "data"))
QUICK = bool(os.environ.get("QUEUEMAP_BENCH_QUICK"))
BASELINES_VARIABLE = "QUEUEMAP_BENCH_BASELINES"

Result = TypeVar("Result")

# Travel limit (km), centres and staff at each, on 2020 US census block groups or tracts.
_CENSUS = {
    "travis": (4, 35, 8),
    "cook": (3, 95, 12),
    "california": (8, 420, 20),
    "usa": (25, 1700, 40),
}


def has_outside_data() -> bool:
    if not OUTSIDE_DATA.is_dir():
        print(f"Skipped: no third-party data in {OUTSIDE_DATA}. Set QUEUEMAP_TEST_DATA.")
    return OUTSIDE_DATA.is_dir()


def census_case(name: str) -> Scenario:
    limit, centres, staff = _CENSUS[name]
    demand, sites = (OUTSIDE_DATA / "us-census" / f"{name}{end}.csv" for end in ("", "-sites"))
    return Scenario.from_dict(
        {
            "demand": {"file": demand, "visits_per_person": 2.5, "per": "year"},
            "sites": {"file": sites} if sites.exists() else {},
            "travel": {"unit": "km", "limit": limit},
            "service": {"minutes": 15, "hours_per_day": 10, "days_per_year": 300},
            "standard": {"kind": "wait", "minutes": 15, "probability": 0.9},
            "model": {"kind": "max-cover", "centres": centres, "servers_per_centre": staff},
        }
    )


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def once(name: str, baseline: Callable[..., Result], *arguments: Any) -> Result:
    """A baseline that takes minutes is measured in the first of several runs only."""
    if not (folder := os.environ.get(BASELINES_VARIABLE)):
        return baseline(*arguments)
    if not (file := Path(folder) / name).exists():
        file.write_bytes(pickle.dumps(baseline(*arguments)))
    return pickle.loads(file.read_bytes())


def timed_solve(scenario: Scenario, **limits: Any) -> tuple[Plan, float]:
    """The plan and the seconds from the files to it. Compiling is left out."""
    scenario = scenario.changed({f"solve.{key}": value for key, value in limits.items()})
    warm_up(scenario.model.kind)
    return timed(lambda: solve_problem(prepare(scenario)))


@dataclass(frozen=True)
class Measured:
    """Times run from before the files are read."""

    points: int
    pairs: int
    plan: Plan
    first_plan_seconds: float | None
    seconds: float
    megabytes: str


def _measured(scenario: Scenario) -> Measured:
    if scenario.solve.method != "paper":
        warm_up(scenario.model.kind)
    began, moments = time.perf_counter(), []
    problem = prepare(scenario)
    plan = solve_problem(
        problem, watch=lambda run: run.objective and moments.append(time.perf_counter() - began)
    )
    effort = next(iter(moments), None), time.perf_counter() - began, peak_megabytes()
    return Measured(len(problem.points), len(problem.reach), plan, *effort)


def measure(scenario: Scenario) -> Measured:
    """In a fresh process, so that its peak memory is this solve's alone."""
    with multiprocessing.get_context("spawn").Pool(1) as process:
        return process.apply(_measured, (scenario,))


def peak_megabytes() -> str:
    """On Linux only. getrusage would count the parent process's peak too."""
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return f"{int(peak[1]) / 1024:,.0f}" if peak else "-"


def gap_text(plan: Plan) -> str:
    return (
        "no plan"
        if plan.gap is None
        else "proved"
        if plan.status == "optimal"
        else f"{plan.gap:.2%}"
    )


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Rows are printed as they come, so a generator shows its progress."""
    print(f"| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for row in rows:
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)
    print()


def print_titled(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"### {title}\n")
    print_table(headings, rows)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 or value.is_integer() else f"{value:.2f}"
    return "none" if value is None else f"{value:,}" if isinstance(value, int) else str(value)
