"""How time and memory grow: ever larger western parts of the USA, with equal effort per centre."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.harness import (
    OUTSIDE_DATA,
    QUICK,
    census_case,
    has_outside_data,
    measure,
    print_table,
)

_SIZES = (1_000, 3_000, 10_000, 30_000, 85_395)
_MOVES_FOR_EACH_CENTRE = 100


def _rows(folder: Path) -> Iterator[tuple[object, ...]]:
    whole = census_case("usa")
    points, sites = (
        pd.read_csv(OUTSIDE_DATA / "us-census" / name, dtype={"id": str})
        for name in ("usa.csv", "usa-sites.csv")
    )
    for size in _SIZES[: 3 if QUICK else None]:
        part = points.nsmallest(size, "lon")
        files = {"demand.file": folder / f"{size}.csv", "sites.file": folder / f"{size}-sites.csv"}
        part.to_csv(files["demand.file"], index=False)
        sites[sites["lon"] <= part["lon"].max()].to_csv(files["sites.file"], index=False)
        centres = size // 50
        effort = {"solve.iterations": _MOVES_FOR_EACH_CENTRE * centres, "solve.method": "fast"}
        found = measure(whole.changed(files | effort | {"model.centres": centres}))
        yield (
            size,
            found.pairs,
            centres,
            found.first_plan_seconds,
            found.seconds,
            f"{found.plan.gap:.2%}",
            found.megabytes,
        )


def run() -> None:
    if has_outside_data():
        with tempfile.TemporaryDirectory() as folder:
            headings = (
                "Points",
                "Pairs in reach",
                "Centres",
                "First plan (s)",
                "In all (s)",
                "Proved gap",
                "Memory (MB)",
            )
            print_table(headings, _rows(Path(folder)))
