"""Signs that a raster's pixels are not people."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from planner.inputs.text import fold
from planner.language import Message, doubt, msg, number, plural, some

_MOST_IN_A_PIXEL = 1e9
_MOST_CLASSES = 40
_MARKERS = (255, 999, 9999, 32767, 65535, 99_999, 999_999, 9_999_999, 99_999_999)


@dataclass
class Seen:
    """The highest value, how many pixels have it, the next highest; and all, while they are few."""

    value: float = 0
    pixels: int = 0
    runner_up: float = 0
    distinct: set[float] = field(default_factory=set)
    every: int = 0

    def see(self, values: Any) -> None:
        self.every += len(values)
        for part in (values[:1000], values):
            if len(self.distinct) <= _MOST_CLASSES:
                self.distinct |= set(np.unique(part)[: _MOST_CLASSES + 1].tolist())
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


def are_classes(distinct: Collection[float], among: int) -> bool:
    """Whether a few small whole numbers make up so many figures. Counts would fill the gaps."""
    size = len(distinct)
    if not 0 < size <= _MOST_CLASSES or any(value % 1 or value > 255 for value in distinct):
        return False
    if size == 1:
        return 1 in distinct and among >= 1000
    has_gaps = 2 < size < 0.6 * (max(distinct) - min(distinct) + 1)
    return among >= size * (20 if has_gaps else 1000)


def classes_not_people(source: str, distinct: Collection[float]) -> Message:
    return msg(
        "Every figure in {source} is {values}, so they look like classes and not numbers of "
        "people. Use figures that count people.",
        source=source,
        values=some([number(value) for value in sorted(distinct)], 8, either=True),
    )


def doubts_about(name: str, seen: Seen, kind: str, people: float) -> list[Message]:
    found = []
    if seen.is_limit_of(kind) or (seen.value in _MARKERS[2:] and seen.pixels > 1):
        found.append(
            plural(
                "{n} pixel of {file} holds {value:,.10g}, a usual mark for no data. It was counted "
                "as people: check the total.",
                "{n} pixels of {file} hold {value:,.10g}, a usual mark for no data. They were "
                "counted as people: check the total.",
                seen.pixels,
                file=name,
                value=seen.value,
            )
        )
    if are_classes(seen.distinct, seen.every):
        found.append(classes_not_people(name, seen.distinct))
    if seen.value < 1 and people > seen.value * 100:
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
