"""The form for vaccination turnout, with its two curves of who gives up."""

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from planner.core.errors import InputError
from planner.core.plan import with_unit
from planner.language import Message, msg, say, tr, unit_of
from planner.scenario.models import MOST_STAFF_AT_A_SITE, Breakpoints, Elastic
from planner.ui.plan.forms import additions, shared
from planner.ui.widgets.fields import Fields
from planner.ui.widgets.numbers import figure_column
from planner.views import theme

_SHARE = msg("Who come (%)")


def form(fields: Fields) -> None:
    left, right = st.columns(2)
    with left:
        additions.servers(fields, msg("Staff in all"))
    with right:
        fields.number(
            msg("Most at a centre"),
            "model.max_servers_per_centre",
            1,
            MOST_STAFF_AT_A_SITE,
            blank=msg("Any"),
        )
    fields.number(msg("Waiting room (people)"), "model.waiting_room", 0, 1000)
    shared.heading(msg("Who gives up"))
    model, unit = fields.problem.settings(Elastic), unit_of(fields.scenario.travel.unit)
    _decay(fields, "model.travel_decay", model.travel_decay, with_unit(msg("Trip"), unit))
    _decay(fields, "model.queue_decay", model.queue_decay, msg("In the line (people)"))
    shared.workload(fields)


def more(fields: Fields) -> None:
    shared.travel_limit(fields, msg("Nobody travels beyond"))
    shared.as_published(fields)


def _decay(fields: Fields, path: str, points: Breakpoints, axis: Message) -> None:
    table = pd.DataFrame(
        [(x, 100 * share) for x, share in points], columns=["value", "share"], dtype=float
    )
    _preview(table, axis, path)
    with st.expander(tr("Edit this curve")):
        columns = {
            "value": figure_column(say(axis), min_value=0, required=True),
            "share": figure_column(say(_SHARE), min_value=0, max_value=100, required=True),
        }
        edited = st.data_editor(
            table,
            num_rows="dynamic",
            hide_index=True,
            column_config=columns,
            key=f"{path}-{points}",
        )
        if not edited.equals(table):
            rows = edited.dropna(how="all").sort_values("value").to_numpy().tolist()
            try:
                curve = fields.scenario.changed(
                    {path: [[x, round(share / 100, 12)] for x, share in rows]}
                )
            except InputError:
                st.error(
                    tr("Fill in every cell, use each value once, and let the share only fall.")
                )
            else:
                if not curve.asks_the_same_as(fields.scenario):
                    fields.workspace.edit(curve)
                    st.rerun()


def _preview(table: pd.DataFrame, axis: Message, key: str) -> None:
    """The curve is flat beyond its first and last points."""
    x, y = table["value"].tolist(), table["share"].tolist()
    figure = go.Figure(
        go.Scatter(
            x=[0, *x, 1.2 * x[-1] or 1],
            y=[y[0], *y, y[-1]],
            mode="lines",
            fill="tozeroy",
            line_color=theme.PRIMARY,
        ),
        layout={
            "height": 135,
            "margin": {"l": 0, "r": 0, "t": 4, "b": 0},
            "xaxis": {"title": {"text": say(axis), "standoff": 4}},
            "yaxis": {"title": {"text": say(_SHARE), "standoff": 4}, "range": [0, 105]},
        },
    )
    st.plotly_chart(figure, key=f"preview-{key}", config={"staticPlot": True})
