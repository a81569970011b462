"""Availability, elastic and least-cost: at scale, and against their papers' methods."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.harness import OUTSIDE_DATA, QUICK, gap_text, measure, once, print_titled
from benchmarks.model_cases import (
    Tables,
    cook_ambulances,
    cook_county,
    county_questions,
    objective_text,
    random_region,
    solve,
    twelve_points,
)
from planner.scenario import Scenario

SECONDS = 3 if QUICK else 10
# The baselines get ten times as long, except in a quick run.
BASELINE_SECONDS = 5 if QUICK else 10 * SECONDS
# Every Cook County block group has a site within this many km.
COOK_LIMIT = 20


def _cells(tables: Tables, method: str, seconds: float) -> list[object]:
    solve = {"solve": {"method": method, "seconds": seconds}}
    found = measure(Scenario.from_dict(tables | solve))
    effort = found.first_plan_seconds, found.seconds, found.megabytes
    return [found.pairs, objective_text(found.plan), gap_text(found.plan), *effort]


def _twelve_points(folder: Path) -> None:
    def row(seed: int, as_published: bool) -> list[object]:
        case = twelve_points(folder, seed, 15, as_published)
        plans = solve(case, "auto", 5), solve(case, "paper", 1 if QUICK else 5)
        cells = [(objective_text(plan, 3), gap_text(plan), f"{plan.seconds:.2f}") for plan in plans]
        return [seed, "as published" if as_published else "exact", *cells[0], *cells[1]]

    print_titled(
        "elastic, 12 random points and 15 servers: visits served per hour",
        ["Seed", "Queue", "Ours", "Gap", "Seconds", "Paper's method", "Gap", "Seconds"],
        (row(seed, flag) for seed in range(1 if QUICK else 3) for flag in (False, True)),
    )


def run() -> None:
    header = ["Pairs", "Objective", "Gap", "First plan (s)", "Seconds", "Peak memory (MB)"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _twelve_points(folder)
        with ThreadPoolExecutor(1) as pool:
            questions = county_questions(random_region(folder), folder, None)
            print_titled(
                f"5,000 points and 500 sites in {SECONDS} s, with no travel limit for patients",
                ["Model", *header],
                (
                    [kind, *pool.submit(_cells, case, "auto", SECONDS).result()]
                    for kind, case in questions.items()
                ),
            )
        if not OUTSIDE_DATA.is_dir():
            print("\nCook County is skipped: put the third-party data in ../shared/data.")
            return
        questions = county_questions(cook_county(), folder, COOK_LIMIT)
        questions["availability, 110 vehicles"] = cook_ambulances()
        with ThreadPoolExecutor(1) as pool:
            ours = [
                pool.submit(_cells, case, "auto", SECONDS).result() for case in questions.values()
            ]
        # Each baseline uses one core, so two run side by side.
        with ThreadPoolExecutor(2) as pool:
            theirs = [
                pool.submit(once, kind, _cells, case, "paper", BASELINE_SECONDS)
                for kind, case in questions.items()
            ]
        print_titled(
            f"Cook County (US Census Bureau), 4,002 points and 501 sites: ours in {SECONDS} s, the "
            f"paper's method in {BASELINE_SECONDS} s. Less is better for least-cost",
            ["Model", "Method", *header],
            (
                row
                for kind, own, other in zip(questions, ours, theirs, strict=True)
                for row in ([kind, "ours", *own], [kind, "paper's", *other.result()])
            ),
        )
