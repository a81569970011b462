"""Charts drawn by matplotlib, for the PDF and for slides."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from planner.language import language, say
from planner.views import theme
from planner.views.canvas import SLIDE, fitted, new_figure, style, text_width
from planner.views.charts.chart import Chart
from planner.views.fonts import font


def draw_chart(chart: Chart, size: tuple[float, float] = SLIDE) -> Figure:
    text = 12.0 if size == SLIDE else 8.0
    figure = new_figure(size, layout="constrained")
    axes = figure.add_subplot()
    handles = [_draw_series(axes, chart, index, text) for index in range(len(chart.series))]
    names = [say(series.name) for series in chart.series]
    if chart.target:
        handles.append(axes.axhline(chart.target[0], color=theme.MUTED, linestyle="--", lw=1))
        names.append(say(chart.target[1]))
    axes.set_title(
        fitted(say(chart.title), text * 1.3, size[0] * 0.86), loc="left", **style(text * 1.3)
    )
    axes.set_xlabel(say(chart.x_label), **style(text))
    axes.set_ylabel(fitted(say(chart.y_label), text, size[1] * 0.8), **style(text))
    axes.tick_params(
        labelsize=text, labelfontfamily=font(text).get_family(), colors=theme.MUTED, length=0
    )
    axes.yaxis.set_major_formatter(FuncFormatter(_tick))
    if not chart.has_categories:
        _number_axis(axes, chart)
    else:
        _category_axis(axes, [say(x) for x in chart.series[0].x], size[0], text)
    axes.grid(axis="y", color=theme.RULE, linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(theme.MUTED)
    if len(handles) > 1:
        names = [fitted(name, text, size[0] * 0.8) for name in names]
        widest = max(text_width(name, text) for name in names) + 5 * text
        # Labels are set afterwards, because matplotlib hides those that start with "_".
        legend = figure.legend(
            handles, ["x"] * len(names), loc="outside lower center", frameon=False,
            ncols=max(int(size[0] // widest), 1), prop=font(text),
        )  # fmt: skip
        for label, name in zip(legend.get_texts(), names, strict=True):
            label.set(text=name, **style(text))
    return figure


def _draw_series(axes: Axes, chart: Chart, index: int, text: float) -> Any:
    series, colour = chart.series[index], chart.colour(index)
    y = np.where(np.isfinite(series.y), series.y, np.nan)
    places = np.arange(len(y))
    if chart.kind == "bars":
        width = 0.8 / len(chart.series)
        return axes.bar(places - 0.4 + width * (index + 0.5), y, width, color=colour)
    if chart.kind == "lines":
        return axes.plot(series.x, y, "o-", color=colour, lw=text / 5, ms=text / 2)[0]
    if chart.kind == "scatter":
        axes.axline((0, 0), slope=1, color=theme.MUTED, linestyle="--", lw=1)
        return axes.plot(series.x, y, "o", color=colour, ms=text / 2)[0]
    return axes.errorbar(
        places, y, series.margins or None, fmt="o", color=colour, elinewidth=1,
        ms=text * (0.9 if series.hollow else 0.5), mfc="none" if series.hollow else colour,
    )  # fmt: skip


def _number_axis(axes: Axes, chart: Chart) -> None:
    if chart.log_x and any(series.x for series in chart.series):
        axes.set_xscale("log")
        axes.minorticks_off()
        axes.set_xticks(sorted({float(x) for series in chart.series for x in series.x}))
    elif chart.whole_x:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(_tick))


def _category_axis(axes: Axes, names: list[str], width: float, text: float) -> None:
    room = 0.86 * width / max(len(names), 1)
    names = [fitted(name, text, max(9 * text, room - 3)) for name in names]
    upright = all(text_width(name, text) < room - 2 for name in names)
    axes.set_xlim(-0.6, len(names) - 0.4)
    axes.set_xticks(
        range(len(names)),
        names,
        rotation=0 if upright else 40,
        rotation_mode="anchor",
        ha="center" if upright else "right",
        **style(text, theme.MUTED),
    )


def _tick(value: float, _: int) -> str:
    return language().number(round(value, 8), "z,.12g")
