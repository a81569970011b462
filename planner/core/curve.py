"""A trade-off curve as data: what was asked at each point, and what came of it."""

from dataclasses import dataclass, field
from typing import Any

from planner.language import Message


@dataclass(frozen=True)
class CurvePoint:
    line: Message
    x: float
    # The settings that turn the scenario into this point's question, for `Scenario.changed`.
    changes: dict[str, Any]
    # "waiting" until solved, then the plan's status.
    status: str = "waiting"
    y: float | None = None
    # The change in y for each unit of x since the line's previous point.
    gain: float | None = None
    gap: float | None = None
    # The plan's headline figures, by `Figure.key`.
    figures: dict[str, float] = field(default_factory=dict)
    # The gap in words, where they are not those of its share.
    nearness: Message | None = None


@dataclass(frozen=True)
class Curve:
    """Labels carry their units. Points are ordered by line, then x."""

    title: Message
    x_label: Message
    y_label: Message
    points: tuple[CurvePoint, ...]
    # Further figures to chart against x: the label for each key of `CurvePoint.figures`.
    extra_figures: dict[str, Message] = field(default_factory=dict)
    log_x: bool = False
    # Whether y is a percentage, so that its changes are in points.
    in_percent: bool = False

    @property
    def lines(self) -> dict[Message, list[CurvePoint]]:
        """The points that have a plan, by line."""
        lines: dict[Message, list[CurvePoint]] = {}
        for point in self.points:
            lines.setdefault(point.line, []).extend([point] if point.y is not None else [])
        return lines
