"""A sweep's answers as a table and as a heat map."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from planner.analysis.grid import Outcome
from planner.core.layout import relative_gap
from planner.language import (
    Message,
    language,
    msg,
    number,
    say,
    tr,
)
from planner.views import theme
from planner.views.reader import separators

_STATUS = {
    "optimal": msg("Proved best"),
    "feasible": msg("Best found"),
    "infeasible": msg("Cannot be done"),
    "no-plan": msg("No plan found in time"),
    "invalid": msg("Not a valid setting"),
    "failed": msg("The solver failed"),
}


def sweep_table(
    cells: Sequence[dict[str, Any]],
    outcomes: Mapping[int, Outcome],
    labels: Mapping[str, Message],
    objective: Message,
) -> pd.DataFrame:
    """A row for each finished cell, said. `labels` has the settings' headings."""
    rows = []
    for index, outcome in sorted(outcomes.items()):
        value, bound = outcome.objective, outcome.bound
        gap = None if value is None or bound is None else round(100 * relative_gap(value, bound), 2)
        rows.append(
            {say(labels.get(path, path)): setting for path, setting in cells[index].items()}
            | {
                say(objective): None if value is None else round(value, 2),
                tr("Result"): say(_STATUS[outcome.status]),
                tr("From the best possible, at most (%)"): gap,
                tr("Why there is no plan"): outcome.reason and say(outcome.reason),
            }
        )
    return pd.DataFrame(rows).dropna(axis="columns", how="all")


def heat_map(
    axes: Mapping[str, Sequence[Any]],
    outcomes: Mapping[int, Outcome],
    labels: Mapping[str, Message],
    objective: Message,
) -> go.Figure:
    """The first setting runs across and the second, if any, upwards."""
    (across, columns), *second = axes.items()
    up, rows = second[0] if second else ("", [""])
    found = [
        [outcomes.get(c * len(rows) + r) for c in range(len(columns))] for r in range(len(rows))
    ]
    values = [[each.objective if each else None for each in row] for row in found]
    heat = go.Heatmap(
        x=list(map(_tick, columns)),
        y=list(map(_tick, rows)),
        z=values,
        text=[["" if value is None else say(number(value)) for value in row] for row in values],
        texttemplate="%{text}" if len(columns) <= 14 and len(rows) <= 20 else None,
        hovertemplate="%{text}<extra></extra>",
        colorscale=[[0, theme.SEA], [1, theme.PRIMARY]],
        colorbar={"title": {"text": say(objective), "side": "right"}},
        xgap=2,
        ygap=2,
    )
    axis = {"type": "category", "showgrid": False, "automargin": True}
    layout = {
        "template": "plotly_white",
        "height": 440 if second else 240,
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "separators": separators(),
        "font": {"color": theme.INK},
        "xaxis": axis | {"title": say(labels.get(across, across))},
        "yaxis": axis | {"title": say(labels.get(up, up))},
    }
    return go.Figure(heat, layout=layout)


def _tick(setting: object) -> str:
    return language().number(setting, "") if isinstance(setting, float) else str(setting)
