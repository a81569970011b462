"""Where a scene lies on paper. All lengths are in points."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.core.arrays import Floats
from planner.views.map.scene import Scene


@dataclass(frozen=True, eq=False)
class Page:
    """Fits the scene into a box. Longitudes shrink by the cosine of the middle latitude."""

    scene: Scene
    width: float
    height: float
    text: float

    @cached_property
    def _box(self) -> tuple[Floats, Floats]:
        """It holds the open centres of every plan on this scale."""
        frame = self.scene.scale.frame
        for case in self.scene.scale.cases:
            sites, rows = case.problem.sites, case.layout.open_sites
            frame = frame.including(sites.x[rows], sites.y[rows])
        return np.array([frame.west, frame.south]), np.array([frame.east, frame.north])

    @cached_property
    def stretch(self) -> Floats:
        """Points on the page for one unit of x and one of y."""
        low, high = self._box
        shape, sides = (
            np.array([self.scene.scale.frame.squeeze, 1]),
            np.array([self.width, self.height]),
        )
        # The margin holds the largest point, wherever it lies.
        room = sides - max(3 * self.text, sides.min() / 13)
        return np.asarray(shape / ((high - low) * shape / room).max())

    def place(self, xy: Floats) -> Floats:
        low, high = self._box
        return np.asarray(
            (xy - (low + high) / 2) * self.stretch + (self.width / 2, self.height / 2)
        )

    @cached_property
    def points(self) -> Floats:
        return self.place(self.scene.scale.frame.places(self.scene.region.points))

    @cached_property
    def sites(self) -> Floats:
        return self.place(self.scene.scale.frame.places(self.scene.region.sites))

    @property
    def spacing(self) -> float:
        return float(self.scene.spacing * self.stretch[1])

    @property
    def area(self) -> float:
        """Of the region's box."""
        return float(((self._box[1] - self._box[0]) * self.stretch).prod())

    @property
    def pixel(self) -> float:
        """What stands for one pixel of the map on screen."""
        return self.text / 11

    @property
    def per_root(self) -> float:
        """A point's radius for the square root of its people."""
        scale, side = self.scene.scale, min(self.width, self.height)
        return min(
            side / 26 / math.sqrt(scale.largest or 1), side * math.sqrt(0.02 / (scale.total or 1))
        )


def round_down(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (5, 2, 1) if step * power <= value * (1 + 1e-9))
