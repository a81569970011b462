"""Trade-off curves as charts."""

import math
from collections.abc import Callable

from planner.core.curve import Curve, CurvePoint
from planner.language import number, within_best
from planner.views.charts.chart import Chart, Series


def curve_chart(curve: Curve) -> Chart:
    """A line for each of the curve's lines. Each value's key is its index in `curve.points`."""
    return _chart(curve, curve.title, curve.y_label, lambda point: point.y, _note)


def extra_charts(curve: Curve) -> list[Chart]:
    """A chart for each of the curve's further figures."""

    def chart(key: str, label: str) -> Chart:
        return _chart(curve, label, label, lambda point: point.figures.get(key), lambda _: "")

    return [chart(key, label) for key, label in curve.extra_figures.items()]


def _chart(
    curve: Curve,
    title: str,
    y_label: str,
    value_of: Callable[[CurvePoint], float | None],
    note_of: Callable[[CurvePoint], str],
) -> Chart:
    # A line keeps its place, and so its colour, while it has no points yet.
    lines: dict[str, dict[int, float]] = {point.line: {} for point in curve.points}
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


def _note(point: CurvePoint) -> str:
    parts = []
    if point.gain is not None:
        parts.append(f"{'+' if point.gain >= 0 else ''}{number(point.gain)} for each one more")
    if point.status == "optimal":
        parts.append("proved the best possible")
    elif point.gap is not None:
        parts.append(point.nearness or within_best(point.gap))
    return "; ".join(parts)
