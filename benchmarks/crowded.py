"""Single states at or past their capacity, in 5 s, beside the best plans known."""

from collections.abc import Iterator

from benchmarks.harness import (
    OUTSIDE_DATA,
    gap_text,
    has_outside_data,
    print_table,
    read_rows,
    timed_solve,
)
from planner.scenario import load_scenario


def _rows() -> Iterator[tuple[object, ...]]:
    folder = OUTSIDE_DATA / "crowded"
    for row in read_rows(folder / "reference.csv"):
        plan, seconds = timed_solve(load_scenario(folder / f"{row['case']}.toml"))
        share = f"{(plan.objective or 0) / float(row['best_known']):.1%}"
        yield row["case"], share, gap_text(plan), seconds


def run() -> None:
    if has_outside_data():
        print_table(("Case", "Of the best known", "Proved gap", "Time (s)"), _rows())
