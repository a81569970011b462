"""Made-up rasters, and their least times by SciPy's Dijkstra on a graph built step by step."""

import math

import numpy as np
import rasterio
from affine import Affine
from pyproj import Geod, Transformer
from scipy.sparse import dok_array
from scipy.sparse.csgraph import dijkstra

from planner.scenario import Scenario
from tests.support import write_rows

UTM, NO_DATA = "EPSG:32636", -9999
KM_CELLS = Affine(1000, 0, 500_000, 0, -1000, 1_000_000)
_SPHERE = Geod(a=6371008.8, f=0)
_TO_DEGREES = Transformer.from_crs(UTM, 4326, always_xy=True)


def raster(path, values, transform=KM_CELLS, crs=UTM, dtype="float32", nodata=NO_DATA, **options):
    values = np.array(values, dtype=dtype)
    shape = {"height": values.shape[0], "width": values.shape[1], "count": 1, "dtype": dtype}
    with rasterio.open(
        path, "w", driver="GTiff", crs=crs, transform=transform, nodata=nodata, **shape, **options
    ) as file:
        file.write(values, 1)
    return path


def centre(cell, transform=KM_CELLS):
    return transform @ (cell[1] + 0.5, cell[0] + 0.5)


def in_degrees(*cells):
    return [_TO_DEGREES.transform(*centre(cell)) for cell in cells]


def places(path, cells, transform=KM_CELLS):
    """Each is named after its row and column."""
    rows = [
        {"id": f"{cell[0]}/{cell[1]}", "x": x, "y": y, "population": 100}
        for cell in cells
        for x, y in [centre(cell, transform)]
    ]
    return write_rows(path, rows)


def over(file, cells, sites=None, transform=KM_CELLS, crs=UTM, model=None, **travel):
    demand = {"file": places(file.with_name("people.csv"), cells, transform), "crs": crs}
    listed = sites and {"file": places(file.with_name("sites.csv"), sites, transform)}
    return Scenario.from_dict(
        {
            "demand": demand | {"per": "day", "visits_per_person": 0.01},
            "sites": listed or {},
            "travel": {"by": "terrain", "file": file, "unit": "minutes", **travel},
            "service": {"minutes": 10},
            "model": model or {"kind": "max-cover", "centres": 1},
        }
    )


def least_minutes(pace, neighbours, transform=KM_CELLS, degrees=False, heights=None, ridden=None):
    """From every cell to every other, as a matrix. A pace of NaN is impassable."""
    graph = dok_array((pace.size, pace.size))
    for here in np.ndindex(pace.shape):
        for down, across in np.ndindex(5, 5):
            step = np.array([down - 2, across - 2])
            there = tuple(here + step)
            inside = all(0 <= at < size for at, size in zip(there, pace.shape, strict=True))
            if step @ step not in ((1, 2) if neighbours == 8 else (1, 2, 5)) or not inside:
                continue
            # The cells under four evenly spaced spots of the line.
            crossed = {tuple(np.rint(here + step * t / 8).astype(int)) for t in (1, 3, 5, 7)}
            ends = *centre(here, transform), *centre(there, transform)
            metres = _SPHERE.inv(*ends)[2] if degrees else math.dist(ends[:2], ends[2:])
            tobler = 1
            if heights is not None:
                slope = (heights[there] - heights[here]) / metres
                tobler = math.exp(0.175 - 3.5 * abs(slope + 0.05))
            paces = [pace[c] / (1 if ridden is not None and ridden[c] else tobler) for c in crossed]
            if np.isfinite(paces).all():
                pair = (np.ravel_multi_index(cell, pace.shape) for cell in (here, there))
                graph[*pair] = metres * np.mean(paces)
    return dijkstra(graph.tocsr())
