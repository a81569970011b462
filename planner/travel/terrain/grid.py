"""A raster's cells as ground to cross: windows on it, and how far apart they truly are."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from affine import Affine
from pyproj import CRS

from planner.core.arrays import Floats
from planner.inputs.crs import PLANAR, reprojected
from planner.inputs.formats.lattice import Lattice
from planner.inputs.globe import arc_km, vectors
from planner.travel.terrain.search import STEPS

# A projection's own metres are used where they are this close to true ones.
TRUE_ENOUGH = 0.02


@dataclass(frozen=True)
class Grid(Lattice):
    def window(self, row: Floats, column: Floats, margin: int) -> tuple[int, int, Self]:
        """The part that lies round these cells, after its top row and its left column.

        On a raster of the globe it runs on across the antimeridian.
        """
        top, bottom = max(int(row.min()) - margin, 0), min(int(row.max()) + 1 + margin, self.height)
        turned = np.where(column < self.width / 2, column + self.width, column)
        if self.circles_the_globe and np.ptp(turned) < np.ptp(column) - 1:
            column = turned
        left, right = int(column.min()) - margin, int(column.max()) + 1 + margin
        if not self.circles_the_globe or right - left >= self.width:
            whole = self.circles_the_globe
            left, right = (0, self.width) if whole else (max(left, 0), min(right, self.width))
        moved = self.transform @ Affine.translation(left, top)
        return top, left, replace(self, transform=moved, height=bottom - top, width=right - left)

    def coarsened(self, metres: float) -> Self:
        """The same ground, in cells about so wide."""
        factor = max(round(metres / self.cell_metres), 1)
        height, width = math.ceil(self.height / factor), math.ceil(self.width / factor)
        scaled = self.transform @ Affine.scale(self.width / width, self.height / height)
        return replace(self, transform=scaled, height=height, width=width)

    @cached_property
    def cell_metres(self) -> float:
        """From one row to the next."""
        middle = replace(self, transform=self.transform @ Affine.translation(0, self.height // 2))
        return float(replace(middle, height=1).steps[0][0, 2])

    @cached_property
    def steps(self) -> tuple[Floats, float]:
        """For each row, the metres of each step; and the share by which any may be wrong."""
        a, b, _, d, e, _ = self.transform[:6]
        down, across = STEPS.T
        flat = np.tile(np.hypot(a * across + b * down, d * across + e * down), (self.height, 1))
        if self.system == PLANAR:
            return flat, 0.0
        if not self.in_degrees:
            flat *= CRS.from_user_input(self.system).axis_info[0].unit_conversion_factor
        true = np.array([self._great_circles(at) for at in (self.width / 2, 0, self.width)])
        # A corner may lie off the edge of a projection's world.
        true = np.where(np.isfinite(true), true, flat)
        if not self.in_degrees and np.abs(flat / true - 1).max() < TRUE_ENOUGH:
            return flat, 0.0
        return true[0], float(np.abs(true[0] / true - 1).max())

    def _great_circles(self, column: float) -> Floats:
        down, across = np.vstack([[0, 0], STEPS]).T
        row = np.arange(self.height)[:, None] + 0.5 + down
        x, y = self.transform @ (column + across, row)
        with np.errstate(invalid="ignore"):
            spots = vectors(*reprojected(x.ravel(), y.ravel(), self.system)).reshape(*x.shape, 3)
        return 1000 * arc_km(np.linalg.norm(spots[:, 1:] - spots[:, :1], axis=2))
