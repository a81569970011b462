"""Reading tables and matrices of growing size, beside pandas, which checks nothing."""

import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import QUICK, print_table, timed
from planner.inputs import read_region
from planner.planning.preparing import prepare
from planner.scenario import Scenario

_MATRIX_SITES = 200


def run() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        headings = ("Rows", "Seconds", "pandas, seconds", "Peak MB", "After a what-if, ms")
        print_table(("Demand file", *headings), _tables(Path(scratch)))
        print_table(("Matrix", "Entries", *headings[1:]), _matrices(Path(scratch)))


def _places(rows: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    lon, lat = rng.uniform((20, -10), (40, 10), (rows, 2)).round(6).T
    ids = [f"{n:07}" for n in range(rows)]
    return pd.DataFrame(
        {"id": ids, "lon": lon, "lat": lat, "population": rng.integers(1, 9000, rows)}
    )


def _scenario(demand: Path) -> Scenario:
    return Scenario.from_dict(
        {
            "demand": {"file": demand, "per": "day"},
            "sites": {"candidates": "largest", "count": _MATRIX_SITES},
            "travel": {"unit": "km", "limit": 30},
            "model": {"kind": "max-cover", "centres": 1},
        }
    )


def _measured(
    read: Callable[[Scenario], object],
    scenario: Scenario,
    file: Path,
    baseline: Callable[[], object],
) -> tuple[float, ...]:
    seconds = timed(lambda: read(scenario))[1]
    # Tracing slows the reading, so memory is measured on a second one, of a file that looks new.
    file.touch()
    tracemalloc.start()
    read(scenario)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    site = prepare(scenario).sites.ids[0]
    what_if = scenario.changed({"sites.changes": [{"id": site, "status": "closed"}]})
    return seconds, timed(baseline)[1], round(peak), 1000 * timed(lambda: prepare(what_if))[1]


def _tables(folder: Path) -> Iterator[tuple[object, ...]]:
    for rows in (8_500, 85_000) if QUICK else (8_500, 85_000, 850_000):
        _places(rows).to_csv(file := folder / f"{rows}.csv", index=False)
        yield (
            "CSV",
            rows,
            *_measured(read_region, _scenario(file), file, partial(pd.read_csv, file)),
        )
    rows = 8_500 if QUICK else 85_000
    _places(rows).to_csv(file := folder / "commas.csv", index=False, sep=";", decimal=",")
    baseline: Callable[[], object] = partial(pd.read_csv, file, sep=";", decimal=",")
    yield "CSV, decimal commas", rows, *_measured(read_region, _scenario(file), file, baseline)
    _places(rows).to_excel(file := folder / "book.xlsx", index=False)
    baseline = partial(pd.read_excel, file, engine="calamine")
    yield "XLSX", rows, *_measured(read_region, _scenario(file), file, baseline)


def _matrices(folder: Path) -> Iterator[tuple[object, ...]]:
    for rows in (500,) if QUICK else (500, 5_000):
        _places(rows).to_csv(demand := folder / f"points-{rows}.csv", index=False)
        region = read_region(_scenario(demand))
        km = np.random.default_rng(0).uniform(0, 300, (rows, _MATRIX_SITES)).round(2)
        wide = pd.DataFrame(km, pd.Index(region.points.ids, name="point"), list(region.sites.ids))
        long = wide.reset_index().melt("point", var_name="site", value_name="travel")
        for shape, table in (("Wide", wide), ("Long", long)):
            table.to_csv(file := folder / f"{shape}-{rows}.csv", index=shape == "Wide")
            scenario = _scenario(demand).changed({"travel.by": "matrix", "travel.file": file})
            yield shape, km.size, *_measured(prepare, scenario, file, partial(pd.read_csv, file))
