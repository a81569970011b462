"""Where a raster's cells lie, or those of several tiles together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from affine import Affine

from planner.core.arrays import Bools, Floats
from planner.core.errors import InputError
from planner.inputs.crs import WGS84, in_degrees, reprojected
from planner.inputs.formats.raster_file import RasterFile
from planner.language import msg


@dataclass(frozen=True)
class Lattice:
    """`system` is the raster's own. Where places are not `geographic`, they are in it too."""

    transform: Affine
    system: str
    geographic: bool
    height: int
    width: int

    @classmethod
    def covering(cls, files: Sequence[RasterFile], geographic: bool = True) -> Self:
        """The first raster's cells, carried on over the others."""
        first = files[0]
        if len(files) == 1:
            return cls(first.transform, first.system, geographic, *first.raster.shape)
        if any(file.system != first.system for file in files):
            raise InputError(
                msg(
                    "The rasters in {file} have different coordinate systems. Export them in one.",
                    file=first.name,
                )
            )
        corners = [
            ~first.transform @ file.transform @ corner
            for file in files
            for corner in ((0, 0), file.raster.shape[::-1])
        ]
        left, top = (math.floor(at + 0.01) for at in np.min(corners, axis=0))
        right, bottom = (math.ceil(at - 0.01) for at in np.max(corners, axis=0))
        moved = first.transform @ Affine.translation(left, top)
        return cls(moved, first.system, geographic, bottom - top, right - left)

    def place(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        a, b, c, d, e, f = self.transform[:6]
        return reprojected(a * column + b * row + c, d * column + e * row + f, self.system)

    @cached_property
    def in_degrees(self) -> bool:
        return in_degrees(self.system)

    @property
    def circles_the_globe(self) -> bool:
        step = abs(self.transform.a)
        return self.in_degrees and abs(step * self.width - 360) < step / 2

    def cells(self, x: Floats, y: Floats, geographic: bool | None = None) -> tuple[Floats, Floats]:
        """The row and column of each place, with their fractions."""
        if self.geographic if geographic is None else geographic:
            x, y = reprojected(x, y, WGS84, self.system)
        if self.in_degrees:
            middle = self.transform.c + self.transform.a * self.width / 2
            x = x - 360 * np.round((x - middle) / 360)
        a, b, c, d, e, f = (~self.transform)[:6]
        with np.errstate(invalid="ignore"):
            # The nudge keeps a place on a cell's edge in that cell, whatever the rounding.
            found = np.array([d * x + e * y + f, a * x + b * y + c]) + 1e-6
        row, column = np.clip(np.nan_to_num(found, nan=-1e9), -1e9, 1e9)
        return row, column

    def holds(self, row: Floats, column: Floats) -> Bools:
        """Its outer edges count as inside."""
        across = self.circles_the_globe | ((column >= 0) & (column <= self.width + 2e-6))
        return np.asarray(across & (row >= 0) & (row <= self.height + 2e-6))
