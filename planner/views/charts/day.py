"""A small picture of a centre's day: when its patients come, and how long they then wait."""

import numpy as np
import plotly.graph_objects as go

from planner.language import tr
from planner.queues.day import DayQueue
from planner.views import theme
from planner.views.reader import separators


def day_figure(queue: DayQueue) -> go.Figure:
    """Those at the door are drawn as coming in the first part of the day."""
    hours, rates = queue.part * np.arange(len(queue.rates) + 1), queue.rates.copy()
    rates[0] += queue.service.at_opening * queue.arrivals * len(rates)
    arriving = go.Bar(x=hours[:-1], y=rates, width=queue.part, offset=0)
    arriving.update(marker={"color": theme.RULE, "line_width": 0})
    waiting = go.Scatter(x=hours, y=60 * queue.waits, yaxis="y2", line_color=theme.PRIMARY)

    def axis(title: str, colour: str) -> dict[str, object]:
        look = {"title": {"text": title, "standoff": 3, "font_size": 11}, "color": colour}
        return look | {
            "rangemode": "tozero",
            "showgrid": False,
            "tickmode": "auto",
            "automargin": True,
        }

    layout = {
        "template": "none",
        "separators": separators(),
        "height": 140,
        "margin": {"l": 0, "r": 0, "t": 4, "b": 0},
        "font_size": 11,
        "showlegend": False,
        "xaxis": axis(tr("Hours after opening, at a full centre"), theme.INK),
        "yaxis": axis(tr("Arrivals an hour"), theme.MUTED),
        "yaxis2": axis(tr("Wait (minutes)"), theme.PRIMARY) | {"overlaying": "y", "side": "right"},
    }
    return go.Figure([arriving, waiting], layout)
