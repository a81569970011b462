"""Signs that a raster's pixels are not people."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.inputs.text import fold
from planner.language import Message, doubt, msg, plural

_MOST_IN_A_PIXEL = 1e9
_MOST_IN_A_COUNTRY = 1.6e9
_MARKERS = (255, 999, 9999, 32767, 65535, 99_999, 999_999, 9_999_999, 99_999_999)


@dataclass
class Highest:
    """The highest value seen, how many pixels have it, and the next highest."""

    value: float = 0
    pixels: int = 0
    runner_up: float = 0

    def see(self, values: Any) -> None:
        top = max(float(values.max(initial=0)), self.value)
        below = [self.runner_up, float(values[values < top].max(initial=0))]
        if top > self.value:
            below, self.pixels = [*below, self.value], 0
        self.value, self.runner_up = top, max(below)
        self.pixels += int(np.count_nonzero(values == top))

    def is_limit_of(self, kind: str) -> bool:
        return np.dtype(kind).kind in "iu" and self.value == np.iinfo(np.dtype(kind)).max

    def marker(self, kind: str) -> float | None:
        """The value that stands for no data: impossible, or a usual marker that stands apart."""
        usual = self.is_limit_of(kind) or (self.value in _MARKERS and self.pixels > 1)
        apart = 0 < self.runner_up < 0.8 * self.value
        return self.value if self.value >= _MOST_IN_A_PIXEL or (usual and apart) else None


def doubts_about(name: str, highest: Highest, kind: str, people: float) -> list[Message]:
    found = []
    if highest.is_limit_of(kind) or (highest.value in _MARKERS[2:] and highest.pixels > 1):
        found.append(
            plural(
                "{n} pixel of {file} holds {value:,.10g}, a usual mark for no data. It was counted "
                "as people: check the total.",
                "{n} pixels of {file} hold {value:,.10g}, a usual mark for no data. They were "
                "counted as people: check the total.",
                highest.pixels,
                file=name,
                value=highest.value,
            )
        )
    if people > _MOST_IN_A_COUNTRY:
        found.append(
            msg(
                "{file} adds up to {people} people, more than any country has. Check that it holds "
                "people per pixel.",
                file=name,
                people=people,
            )
        )
    if highest.value < 1 and people > highest.value * 100:
        found.append(
            msg(
                "No pixel of {file} holds a whole person. Check that it is a raster of people.",
                file=name,
            )
        )
    if re.search(r"\b(dens\w*|pd)\b", fold(name)):
        found.append(
            msg(
                "By its name {file} holds people per square km, but it was read as people per "
                "pixel. Check the total, or use the raster of counts.",
                file=name,
            )
        )
    return list(map(doubt, found))
