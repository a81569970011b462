"""The time to care as a picture that lies under a map's places."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planner.analysis.compare.cases import Case
from planner.core.arrays import Floats, Ints
from planner.core.region import Places
from planner.inputs.memo import Memo
from planner.travel.terrain.remembered import Surface, time_to_care
from planner.views.map.frame import Frame

_MOST_PIXELS_ACROSS = 1800
# Round the frame, in spans.
_MARGIN = 0.08
# The picture's cells are placed exactly at every so many, and evenly between.
_EXACT_EVERY = 16

_pictures: Memo["Picture"] = Memo(4)


@dataclass(frozen=True, eq=False)
class Picture:
    """Red, green, blue and opacity, in rows from north to south."""

    pixels: NDArray[np.uint8]
    # West, south, east and north.
    box: tuple[float, float, float, float]
    # The number of each demand point's colour.
    bands: Ints


def surface_of(case: Case, longest: float) -> Surface:
    problem, rows = case.problem, case.layout.open_sites
    centres = Places((), (), problem.sites.x[rows], problem.sites.y[rows])
    scenario = problem.scenario
    return time_to_care(
        problem.region, centres, scenario.travel, scenario.model.team_travels, longest
    )


def banded(case: Case, frame: Frame, edges: list[float], colours: list[str]) -> Picture:
    """There is a colour for the times up to each edge, and one for all the other land."""

    def paint() -> Picture:
        # Times are held to seven digits, and one that is on an edge belongs below it.
        tops, box = np.multiply(edges, 1 + 2e-7), frame.box(_MARGIN)
        surface = surface_of(case, tops[-1])
        minutes = _on_the_map(surface, box)
        palette = [[*bytes.fromhex(colour[1:]), 255] for colour in colours]
        band = np.where(np.isnan(minutes), len(colours), np.searchsorted(tops, minutes))
        pixels = np.array([*palette, [0, 0, 0, 0]], dtype=np.uint8)[band]
        return Picture(pixels, box, np.searchsorted(tops, surface.at_points))

    key = case.problem.reach, case.layout.open_sites.tobytes(), frame, tuple(edges)
    return _pictures.get(key, paint)


def _on_the_map(surface: Surface, box: tuple[float, ...]) -> Floats:
    from scipy.ndimage import zoom

    grid, (west, south, east, north) = surface.grid, box
    cells = np.array(grid.cells(np.array([west, east]), np.array([north, south])))
    across = min(8 * np.ptp(cells, axis=1).max(), _MOST_PIXELS_ACROSS)
    sides = np.array([north - south, east - west])
    shape = np.maximum(sides / sides.max() * across, 2).astype(np.int64)
    knots = shape // _EXACT_EVERY + 2
    half = sides / shape / 2
    y, x = np.meshgrid(
        np.linspace(north - half[0], south + half[0], knots[0]),
        np.linspace(west + half[1], east - half[1], knots[1]),
        indexing="ij",
    )
    row, column = (
        zoom(each.reshape(x.shape), shape / knots, order=1, mode="nearest")
        for each in grid.cells(x.ravel(), y.ravel())
    )
    inside = (row >= 0) & (row < grid.height) & (column >= 0) & (column < grid.width)
    minutes = np.full(row.shape, np.nan)
    minutes[inside] = surface.minutes[row[inside].astype(int), column[inside].astype(int)]
    return minutes
