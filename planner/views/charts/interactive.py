"""Charts drawn by plotly."""

import html
import math
from typing import Any

import plotly.graph_objects as go

from planner.language import (
    msg,
    say,
)
from planner.views import theme
from planner.views.charts.chart import Chart
from planner.views.reader import separators


def figure_of(chart: Chart) -> go.Figure:
    figure = go.Figure([_trace(chart, index) for index in range(len(chart.series))])
    axis = {"gridcolor": theme.RULE, "linecolor": theme.MUTED, "automargin": True}
    axis["title_font_size"] = 14
    x_axis = axis | {"title_text": _text(chart.x_label), "showgrid": False, "showline": True}
    x_values = [x for series in chart.series for x in series.x]
    if chart.has_categories:
        x_axis |= {"type": "category", "autotickangles": [0, -40]}
    elif chart.log_x:
        x_axis["type"] = "log"
    elif chart.whole_x and x_values and max(map(float, x_values)) - min(map(float, x_values)) < 16:
        x_axis["dtick"] = 1
    figure.update_layout(
        template="none",
        separators=separators(),
        title={
            "text": f"<b>{_text(chart.title)}</b>",
            "x": 0,
            "xref": "paper",
            "y": 0.98,
            "font_size": 16,
        },
        font={"color": theme.INK, "size": 13, "family": '"Source Sans", "Noto Sans", sans-serif'},
        paper_bgcolor=theme.PAPER,
        plot_bgcolor=theme.PAPER,
        xaxis=x_axis,
        yaxis=axis | {"title_text": _text(chart.y_label), "zeroline": False, "tickformat": ",~f"},
        showlegend=len(chart.series) > 1,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        margin={"l": 60, "r": 16, "t": 62 if len(chart.series) > 1 else 36, "b": 48},
        hovermode="closest",
        hoverlabel={"bgcolor": theme.PAPER, "font_color": theme.INK},
        bargap=0.15,
    )
    if chart.kind == "scatter":
        top, line = max(map(float, x_values)), {"dash": "dash", "color": theme.MUTED, "width": 1.5}
        figure.add_shape(type="line", x0=0, y0=0, x1=top, y1=top, line=line)
    if chart.target:
        level, label = chart.target
        figure.add_hline(level, line={"dash": "dash", "color": theme.MUTED, "width": 1.5})
        figure.add_annotation(
            text=_text(label), x=1, xref="paper", xanchor="right", y=level, yanchor="top",
            showarrow=False, font_color=theme.MUTED,
        )  # fmt: skip
    return figure


def _trace(chart: Chart, index: int) -> go.Scatter | go.Bar:
    series, colour = chart.series[index], chart.colour(index)
    x = [_text(value) if isinstance(value, str) else value for value in series.x]
    hovers = [
        "<br>".join(
            _text(line)
            for line in (
                series.name,
                msg("{label}: {value}", label=chart.x_label, value=at),
                msg("{label}: {value}", label=chart.y_label, value=value)
                if math.isfinite(value)
                else "",
                series.notes[k] if series.notes else "",
            )
            if line
        )
        for k, (at, value) in enumerate(zip(series.x, series.y, strict=True))
    ]
    shared: dict[str, Any] = {
        "name": _text(series.name),
        "x": x,
        "y": [value if math.isfinite(value) else None for value in series.y],
        "hovertext": hovers,
        "hoverinfo": "text",
        "customdata": [[key] for key in series.keys] or None,
    }
    if series.margins:
        shared["error_y"] = {"array": list(series.margins), "color": colour, "width": 3}
    if chart.kind == "bars":
        return go.Bar(marker_color=colour, **shared)
    return go.Scatter(
        mode="lines+markers" if chart.kind == "lines" else "markers",
        line={"color": colour, "width": 2.5},
        marker={
            "size": 15 if series.hollow else 12 if chart.kind == "lines" else 9,
            "color": colour,
            "symbol": "circle-open" if series.hollow else "circle",
            "line": {"color": colour if series.hollow else theme.PAPER, "width": 1.5},
        },
        zorder=-index if chart.kind == "lines" else 0,
        unselected={"marker": {"opacity": 1}},
        selected={"marker": {"size": 20}},
        **shared,
    )


def _text(text: str) -> str:
    """Said and escaped, since plotly reads tags in labels, and TeX between dollar signs."""
    return html.escape(say(text), quote=False).replace("$", "&#36;")
