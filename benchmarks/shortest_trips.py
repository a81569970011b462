"""The p-median: beside published values, beside spopt's PMedian, and with 50 million pairs."""

import csv
import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks.harness import (
    OUTSIDE_DATA,
    QUICK,
    gap_text,
    has_outside_data,
    measure,
    once,
    print_titled,
    timed,
    timed_solve,
)
from planner.models.problem import Problem
from planner.planning.preparing import prepare
from planner.scenario import Scenario

# Points, centres, capacity, the published value and our seconds. The values are from
# Duran-Mateluna, Ales and Elloumi (2023) and, with capacities, Stefanello et al. (2015).
_PUBLISHED = (
    ("rl1304", 10, 0, 2134295, 3),
    ("rl1304", 50, 0, 795012, 3),
    ("rl1304", 200, 0, 268573, 3),
    ("pcb3038", 10, 0, 1211704, 10),
    ("pcb3038", 100, 0, 351500, 10),
    ("pcb3038", 500, 0, 134798, 10),
    ("sjc1", 10, 720, 17288.99, 2),
    ("sjc2", 15, 840, 33270.94, 3),
    ("sjc4a", 30, 840, 61925.51, 10),
    ("p3038", 600, 321, 122710.58, 60),
)


def _scenario(file: Path, centres: int, capacity: int = 0, **more: Any) -> Scenario:
    if capacity:
        # One server under this standard can take exactly so many an hour.
        minutes = 30 / (capacity + 0.5)
        more |= {
            "service": {"minutes": minutes},
            "standard": {"kind": "mean-wait", "minutes": minutes},
        }
    demand, model = (
        {"file": file, "crs": "planar", "per": "hour"},
        {"kind": "shortest-trips", "centres": centres},
    )
    return Scenario.from_dict({"demand": demand, "travel": {"unit": "km"}, "model": model} | more)


def _distances(problem: Problem) -> Any:
    return cdist(*(np.column_stack([each.x, each.y]) for each in (problem.points, problem.sites)))


def _published() -> Iterator[tuple[object, ...]]:
    for name, centres, capacity, published, seconds in _PUBLISHED[: 1 if QUICK else None]:
        scenario = _scenario(OUTSIDE_DATA / "p-median" / f"{name}.csv", centres, capacity)
        plan, taken = timed_solve(scenario, seconds=seconds)
        value = plan.objective or np.nan
        if plan.layout and not capacity:
            # Those values round each distance down.
            value = (
                np.floor(_distances(prepare(scenario))[:, plan.layout.open_sites]).min(axis=1).sum()
            )
        yield name, centres, published, value, f"{value / published - 1:.3%}", taken, gap_text(plan)


def _spopt(problem: Problem, centres: int) -> float:
    import pulp
    from spopt.locate import PMedian

    model = PMedian.from_cost_matrix(_distances(problem), problem.people, centres)
    model.solve(pulp.PULP_CBC_CMD(msg=False, timeLimit=120), results=False)
    return float(model.problem.objective.value())


def _beside_spopt() -> Iterator[tuple[object, ...]]:
    import spopt.locate  # noqa: F401  (its import time is not held against it)

    for name, centres in (("sjc2", 15), ("sjc4a", 30))[: 1 if QUICK else None]:
        scenario = _scenario(OUTSIDE_DATA / "p-median" / f"{name}.csv", centres)
        with warnings.catch_warnings(action="ignore"):
            theirs = once(name, timed, partial(_spopt, prepare(scenario), centres))
        plan, seconds = timed_solve(scenario, seconds=theirs[1])
        yield name, centres, *theirs, plan.objective, seconds, gap_text(plan)


def _every_pair(folder: Path) -> Iterator[tuple[object, ...]]:
    random = np.random.default_rng(0)
    for name, count in (("points", 25_000), ("sites", 2_000)):
        columns = [range(count), *random.normal(0, 30, (2, count)), random.integers(1, 999, count)]
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(
                [("id", "x", "y", "population"), *zip(*columns, strict=True)]
            )
    for centres in (100, 5)[: 0 if QUICK else None]:
        found = measure(
            _scenario(folder / "points.csv", centres, sites={"file": folder / "sites.csv"})
        )
        yield (
            centres,
            found.first_plan_seconds,
            found.seconds,
            found.megabytes,
            gap_text(found.plan),
        )


def run() -> None:
    if has_outside_data():
        case, ours = ("Points", "Centres"), ("Our time (s)", "Gap")
        print_titled("Published", (*case, "Published", "QueueMap", "Above it", *ours), _published())
        print_titled("spopt", (*case, "spopt", "Its time (s)", "QueueMap", *ours), _beside_spopt())
    with tempfile.TemporaryDirectory() as folder:
        headings = "Centres", "First plan (s)", "In all (s)", "Memory (MB)", "Gap"
        print_titled("25,000 points and 2,000 sites", headings, _every_pair(Path(folder)))
