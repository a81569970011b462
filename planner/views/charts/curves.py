"""Trade-off curves as charts."""

import math
from collections.abc import Callable

from planner.core.curve import Curve, CurvePoint
from planner.language import NO_UNIT, Message, msg, number, together, within_best
from planner.views.charts.chart import Chart, Series


def curve_chart(curve: Curve) -> Chart:
    """A line for each of the curve's lines. Each value's key is its index in `curve.points`."""
    return _chart(curve, curve.title, curve.y_label, lambda point: point.y, _note)


def extra_charts(curve: Curve) -> list[Chart]:
    """A chart for each of the curve's further figures."""

    def chart(key: str, label: Message) -> Chart:
        return _chart(curve, label, label, lambda point: point.figures.get(key), lambda _: NO_UNIT)

    return [chart(key, label) for key, label in curve.extra_figures.items()]


def _chart(
    curve: Curve,
    title: Message,
    y_label: Message,
    value_of: Callable[[CurvePoint], float | None],
    note_of: Callable[[CurvePoint], Message],
) -> Chart:
    # A line keeps its place, and so its colour, while it has no points yet.
    lines: dict[Message, dict[int, float]] = {point.line: {} for point in curve.points}
    for key, point in enumerate(curve.points):
        value = value_of(point)
        if value is not None and math.isfinite(value):
            lines[point.line][key] = value
    series = tuple(
        Series(
            line,
            [curve.points[key].x for key in values],
            list(values.values()),
            notes=[note_of(curve.points[key]) for key in values],
            keys=list(values),
        )
        for line, values in lines.items()
    )
    return Chart(title, curve.x_label, y_label, series, log_x=curve.log_x)


def _note(point: CurvePoint) -> Message:
    parts = []
    if point.gain is not None:
        gain = together(["+" * (point.gain >= 0), number(point.gain)], "")
        parts.append(msg("{gain} for each one more", gain=gain))
    if point.status == "optimal":
        parts.append(msg("proved the best possible"))
    elif point.gap is not None:
        parts.append(point.nearness or within_best(point.gap))
    return together(parts, "; ")
