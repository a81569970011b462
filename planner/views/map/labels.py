"""Places boxes on a page so that none overlaps another."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

Offset = tuple[float, float]


class Placer:
    def __init__(self, width: float, height: float) -> None:
        self.page = np.array([width, height])
        # Rows of centre x, centre y, width and height.
        self.boxes = np.zeros((0, 4))

    def take(self, x: float, y: float, width: float, height: float) -> None:
        self.boxes = np.vstack([self.boxes, [x, y, width, height]])

    def place(self, at: Offset, size: Offset, offsets: Iterable[Offset]) -> Offset | None:
        """Take the first free place among the offsets from `at`, and return its centre."""
        half = np.array(size) / 2
        for offset in offsets:
            centre = np.add(at, offset)
            on_page = (centre >= half).all() and (centre + half <= self.page).all()
            apart = np.abs(self.boxes[:, :2] - centre) >= self.boxes[:, 2:] / 2 + half - 1e-6
            if on_page and apart.any(axis=1).all():
                self.take(centre[0], centre[1], *size)
                return float(centre[0]), float(centre[1])
        return None


def spiral(step: float, rings: int) -> Iterator[Offset]:
    """No offset, then ever wider rings of them."""
    yield 0, 0
    for ring in range(1, rings + 1):
        for k in range(8 * ring):
            angle = 2 * math.pi * k / (8 * ring)
            yield ring * step * math.cos(angle), ring * step * math.sin(angle)


def beside(marker: Offset, label: Offset) -> list[Offset]:
    """Offsets that put a label next to a marker: right, left, above, below, then the corners."""
    x, y = (marker[0] + label[0]) / 2, (marker[1] + label[1]) / 2
    return [
        (x, 0),
        (-x, 0),
        (0, y),
        (0, -y),
        *((a * x, b * y / 2) for a in (1, -1) for b in (1, -1)),
    ]
