"""Staff by workload for 20,000 made-up facilities, and Madagascar with uneven recorded rates."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import (
    gap_text,
    has_outside_data,
    measure,
    print_table,
    timed_solve,
)
from benchmarks.today import madagascar
from planner.planning.preparing import prepare
from planner.scenario import Scenario

FACILITIES, MONTHS = 20_000, 36


def made_up(folder: Path) -> dict[str, Path]:
    """The list of facilities, and their records in two of DHIS2's layouts."""
    random, ids = np.random.default_rng(0), [f"u{n:010}" for n in range(FACILITIES)]
    lon, lat = random.uniform(4, 13, FACILITIES), random.uniform(7, 12, FACILITIES)
    sites = {
        "id": ids,
        "lon": lon.round(5),
        "lat": lat.round(5),
        "servers": random.integers(1, 8, FACILITIES),
    }
    sites["district"] = [f"D{x:.0f}-{y:.0f}" for x, y in zip(2 * lon, 2 * lat, strict=True)]
    months = [f"{2021 + m // 12}{m % 12 + 1:02}" for m in range(MONTHS)]
    visits = random.poisson(random.lognormal(7, 0.7, (FACILITIES, 1)), (FACILITIES, MONTHS))
    across = pd.DataFrame(visits, columns=months).assign(organisationunitid=ids, dataname="OPD")
    long = across.melt(["organisationunitid", "dataname"], var_name="periodid", value_name="value")
    for name, table in (("sites", pd.DataFrame(sites)), ("across", across), ("long", long)):
        table.to_csv(folder / f"{name}.csv", index=False)
    return {name: folder / f"{name}.csv" for name in ("sites", "across", "long")}


def _many(folder: Path) -> Iterator[tuple[object, ...]]:
    files = made_up(folder)
    for layout, moves, within in (
        ("across", 2000, "district"),
        ("long", 2000, "region"),
        ("across", 20_000, "region"),
    ):
        scenario = Scenario.from_dict(
            {
                "sites": {"file": files["sites"], "status": "keep"},
                "records": {"file": files[layout]},
                "service": {
                    "minutes": 10,
                    "hours_per_day": 8,
                    "days_per_year": 250,
                    "arrivals": "morning",
                },
                "standard": {"kind": "wait", "minutes": 60, "probability": 0.8},
                "model": {
                    "kind": "staffing",
                    "moved_servers": moves,
                    "extra_servers": 500,
                    "move_within": within,
                },
            }
        )
        found = measure(scenario)
        moved = sum(move["servers"] for move in found.plan.moves or ())
        yield layout, moved, within, gap_text(found.plan), found.seconds, found.megabytes


def _uneven(folder: Path) -> Iterator[tuple[object, ...]]:
    budgets = {
        "200 new centres": {"new_centres": 200, "servers_per_centre": 2},
        "100 extra staff": {"new_centres": 0, "extra_servers": 100, "max_servers_per_centre": 12},
    }
    problem = prepare(madagascar({"new_centres": 0}))
    reach, kept = problem.reach, np.flatnonzero(problem.existing)
    pairs = reach.nearest_open(problem.existing.astype(np.int64))
    visits = np.bincount(reach.site[pairs], problem.visits[reach.point[pairs]], len(problem.sites))
    visits = visits[kept] * 3 ** np.random.default_rng(0).uniform(-0.5, 0.5, len(kept))
    records = pd.DataFrame({"id": [problem.sites.ids[j] for j in kept], "visits": visits.round()})
    records.to_csv(folder / "records.csv", index=False)
    for name, model in budgets.items():
        for rates, changes in (
            ("one", {}),
            ("threefold", {"records.file": folder / "records.csv"}),
        ):
            plan, seconds = timed_solve(madagascar(model).changed(changes), seconds=10)
            yield name, rates, plan.objective, gap_text(plan), seconds


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            ("Layout", "Staff moved", "Within", "Status", "Time (s)", "Memory (MB)"),
            _many(Path(folder)),
        )
        if has_outside_data():
            print_table(
                ("Budget", "Rates", "Served", "Proved gap", "Time (s)"), _uneven(Path(folder))
            )
