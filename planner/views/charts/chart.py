"""What a chart shows, whoever draws it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from planner.language import Message
from planner.views.theme import LINE_COLOURS


@dataclass(frozen=True)
class Series:
    name: Message
    # Numbers for lines; the names of the categories for bars and dots.
    x: Sequence[float] | Sequence[Message]
    y: Sequence[float]
    colour: str | None = None
    # Half the width of each value's confidence interval.
    margins: Sequence[float] = ()
    # For each value: a further line for its hover text, and a number that a click returns.
    notes: Sequence[Message] = ()
    keys: Sequence[int] = ()
    hollow: bool = False


@dataclass(frozen=True)
class Chart:
    """Labels carry their units."""

    title: Message
    x_label: Message
    y_label: Message
    series: tuple[Series, ...]
    # A scatter has a line on which x and y agree.
    kind: Literal["lines", "scatter", "bars", "dots"] = "lines"
    log_x: bool = False
    # A level to mark with a dashed line, and its label.
    target: tuple[float, Message] | None = None

    def colour(self, index: int) -> str:
        return self.series[index].colour or LINE_COLOURS[index % len(LINE_COLOURS)]

    @property
    def empty(self) -> bool:
        return not any(math.isfinite(y) for series in self.series for y in series.y)

    @property
    def has_categories(self) -> bool:
        return self.kind in ("bars", "dots")

    @property
    def whole_x(self) -> bool:
        """Whether the lines run over counts, so that ticks between them would mean nothing."""
        return self.kind == "lines" and all(
            float(x).is_integer() for series in self.series for x in series.x
        )
