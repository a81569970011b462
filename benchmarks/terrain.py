"""Travel over Madagascar's friction surface beside SciPy, and on one with ten times the cells."""

import math
import multiprocessing
import tempfile
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from pyproj import Geod
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.harness import (
    OUTSIDE_DATA,
    QUICK,
    has_outside_data,
    peak_megabytes,
    print_table,
    timed,
)
from planner.planning.preparing import prepare
from planner.scenario import Scenario

_FOLDER = OUTSIDE_DATA / "madagascar"
_SPHERE = Geod(a=6371008.8, f=0)
_SAMPLE, _LIMIT = 200, 60


def run() -> None:
    if not has_outside_data():
        return
    surface = _FOLDER / "friction.tif"
    with tempfile.TemporaryDirectory() as scratch:
        cases = [(surface, 8), (surface, 16), *([] if QUICK else [(_finer(Path(scratch)), 16)])]
        spawn = multiprocessing.get_context("spawn")
        with spawn.Pool(1, maxtasksperchild=1) as process:
            rows = [process.apply(_ours, case) for case in cases]
            theirs, difference = process.apply(_scipy, (surface,))
    print_table(
        (
            "Method",
            "Cells",
            "Neighbours",
            "Pairs",
            "From the files (s)",
            "One more site (s)",
            "Memory (MB)",
        ),
        [*rows, theirs],
    )
    print(f"On {_SAMPLE} sites, the largest difference from SciPy is {difference:.1e} minutes.")


def _scenario(surface: Path, neighbours: int) -> Scenario:
    travel = {"by": "terrain", "file": surface, "neighbours": neighbours}
    return Scenario.from_dict(
        {
            "demand": {"file": _FOLDER / "cells.csv", "per": "year"},
            "sites": {"file": _FOLDER / "sites.csv"},
            "travel": travel | {"unit": "minutes", "limit": _LIMIT},
            "model": {"kind": "max-cover", "new_centres": 0},
        }
    )


def _ours(surface: Path, neighbours: int) -> tuple[object, ...]:
    scenario = _scenario(surface, neighbours)
    problem, seconds = timed(lambda: prepare(scenario))
    one_more = scenario.changed({"sites.added": [{"id": "New", "x": 46.5, "y": -19.5}]})
    _, added = timed(lambda: prepare(one_more))
    with rasterio.open(surface) as file:
        cells = file.width * file.height
    return "QueueMap", cells, neighbours, len(problem.reach), seconds, added, peak_megabytes()


def _finer(folder: Path) -> Path:
    with rasterio.open(_FOLDER / "friction.tif") as file:
        height, width = (math.ceil(side * math.sqrt(10)) for side in file.shape)
        transform = file.transform @ Affine.scale(file.width / width, file.height / height)
        profile = file.profile | {"height": height, "width": width, "transform": transform}
        with rasterio.open(folder / "finer.tif", "w", **profile) as finer:
            finer.write(file.read(1, out_shape=(height, width)), 1)
    return folder / "finer.tif"


def _graph(pace: np.ndarray, transform: Affine) -> csr_array:
    """Four of the eight steps, since each can be taken both ways."""
    row, column = np.nonzero(np.isfinite(pace))
    padded, tails, heads, minutes = np.pad(pace, 1, constant_values=np.nan), [], [], []
    for down, across in ((0, 1), (1, 0), (1, 1), (1, -1)):
        ends = [transform @ (column + 0.5 + k * across, row + 0.5 + k * down) for k in (0, 1)]
        mean = (pace[row, column] + padded[row + 1 + down, column + 1 + across]) / 2
        cost, cell = _SPHERE.inv(*ends[0], *ends[1])[2] * mean, row * pace.shape[1] + column
        tails.append(cell[np.isfinite(cost)])
        heads.append(tails[-1] + down * pace.shape[1] + across)
        minutes.append(cost[np.isfinite(cost)])
    edges = np.concatenate(minutes), (np.concatenate(tails), np.concatenate(heads))
    one_way = csr_array(edges, shape=(pace.size, pace.size))
    return csr_array(one_way + one_way.T)


def _scipy(surface: Path) -> tuple[tuple[object, ...], float]:
    problem = prepare(_scenario(surface, 8))
    with rasterio.open(surface) as file:
        pace, transform = file.read(1, masked=True).filled(np.nan).astype(float), file.transform
    graph, building = timed(lambda: _graph(pace, transform))
    points, sites = (
        np.ravel_multi_index(
            (np.array(~transform @ (p.x, p.y))[::-1] + 1e-6).astype(int), pace.shape
        )
        for p in (problem.points, problem.sites)
    )
    on_land, reach = np.isfinite(pace).ravel(), problem.reach
    sample = np.random.default_rng(0).choice(np.flatnonzero(on_land[sites]), _SAMPLE, replace=False)
    theirs, searching = timed(
        lambda: [dijkstra(graph, indices=sites[j], limit=_LIMIT)[points] for j in sample]
    )
    difference = 0.0
    for j, expected in zip(sample, theirs, strict=True):
        ours = np.full(len(points), np.inf)
        ours[reach.point[reach.site == j]] = reach.travel[reach.site == j]
        either = on_land[points] & (np.isfinite(ours) | np.isfinite(expected))
        difference = np.abs(ours[either] - expected[either]).max(initial=difference)
    seconds = building + searching / _SAMPLE * len(sites)
    name = f"SciPy, scaled from {_SAMPLE} searches"
    return (name, pace.size, 8, "", seconds, searching / _SAMPLE, peak_megabytes()), difference
