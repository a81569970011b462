"""When patients come, and the starting figures that suit a kind of service."""

import re
from functools import partial
from typing import Any

import streamlit as st

from planner.core.errors import InputError
from planner.language import msg, say, tr
from planner.language.typed import from_english
from planner.queues.day import DayQueue
from planner.queues.standards import sentence, the_day
from planner.scenario import Scenario
from planner.scenario.labels import LABELS
from planner.scenario.starting import STARTING_POINTS, starting_point_of
from planner.ui.widgets.fields import Fields
from planner.ui.widgets.text import worded
from planner.views.charts.day import day_figure

_SHAPES = {
    "even": msg("Evenly"),
    "morning": msg("Mostly in the morning"),
    "own": msg("My own shape"),
    "steady": msg("At one rate, with no closing time"),
}
_OWN_WEIGHTS = "own-arrivals"


def arrivals(fields: Fields) -> None:
    workspace, scenario, service = fields.workspace, fields.scenario, fields.scenario.service
    if not scenario.can_have_a_day:
        return
    is_own = isinstance(service.arrivals, tuple)

    def choose(shape: str) -> None:
        if is_own:
            workspace.choose(_OWN_WEIGHTS, list(service.weights))
        own = workspace.choices.get(_OWN_WEIGHTS, [3, 2, 1])
        changes: dict[str, Any] = {
            "service.arrivals": {"own": own, "steady": None}.get(shape, shape)
        }
        if shape == "steady":
            changes["service.at_opening"] = None
        elif not service.arrivals:
            changes |= workspace.shelf.instead_of({"service.at_opening": 0}, scenario)
        workspace.change(changes)

    now = "own" if is_own else str(service.arrivals or "steady")
    st.selectbox(
        say(LABELS["service.arrivals"]),
        list(_SHAPES),
        list(_SHAPES).index(now),
        worded(_SHAPES),
        **fields.bound("service.arrivals", now, choose),
    )
    if is_own:
        text = from_english(" ".join(f"{weight:g}" for weight in service.weights))
        st.text_input(
            tr("Patients in each equal part of the day"),
            text,
            help=tr("With spaces between. For a day of 8 hours, 8 figures are one for each hour."),
            **fields.bound("own-weights", text, partial(_set_weights, fields)),
        )
    if service.arrivals:
        label = msg("Already at the door at opening (%)")
        fields.number(label, "service.at_opening", 0.0, 100, step=5, percent=True)


def _set_weights(fields: Fields, text: str) -> None:
    parts = re.split(r"[,;]?\s+|;", text.strip())
    # A lone comma is a decimal mark, unless nothing else parts the figures.
    parts = parts[0].split(",") if len(parts) == 1 else [part.replace(",", ".") for part in parts]
    try:
        weights = [float(part.rstrip("%")) for part in parts if part]
    except ValueError:
        raise InputError(
            msg("{text} is not a list of figures. Write them as in 30 25 17 11.", text=repr(text))
        ) from None
    fields.workspace.change({"service.arrivals": weights})


def at_a_full_centre(scenario: Scenario, staff: int, hourly: float) -> None:
    service = scenario.service
    if service.arrivals and service.minutes:
        figure = day_figure(DayQueue(hourly, 60 / service.minutes, staff, service))
        st.plotly_chart(figure, key="the-day", theme=None, config={"staticPlot": True})


def starting_points(fields: Fields) -> None:
    """They set the opening hours, which a demand in visits an hour has no use for."""
    if fields.scenario.demand.per == "hour":
        return
    current = starting_point_of(fields.scenario)
    label = tr("Assumed, for {kind!l}", kind=current.name) if current else tr("Starting figures")
    with st.popover(label, type="tertiary", key="starting-points"):
        st.caption(tr("Each is an assumption. Put your own figures in when you have them."))
        for place, point in enumerate(STARTING_POINTS):
            adopt = partial(fields.workspace.assume, point.changes)
            st.button(
                say(point.name), f"starting-{place}", on_click=adopt, disabled=point is current
            )
            st.caption(
                tr(
                    "A visit takes {minutes} minutes, {day}, and {standard}.",
                    minutes=point.service.minutes,
                    day=the_day(point.service),
                    standard=sentence(point.standard),
                )
            )
