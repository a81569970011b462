"""The form for reaching calls in time."""

import streamlit as st

from planner.language import msg
from planner.scenario.models import MOST_STAFF_AT_A_SITE
from planner.ui.plan.forms import additions, shared
from planner.ui.widgets.fields import Fields


def form(fields: Fields) -> None:
    fleet(fields)
    shared.travel_limit(fields, msg("In time if the vehicle is within"), optional=False)
    shared.workload(fields, msg("Time a call takes a vehicle"))


def more(fields: Fields) -> None:
    """It has no settings but the main ones."""


def fleet(fields: Fields) -> None:
    left, right = st.columns(2)
    with left:
        additions.servers(fields, msg("Vehicles"))
    with right:
        path = "model.max_servers_per_centre"
        fields.number(msg("Most at a station"), path, 1, MOST_STAFF_AT_A_SITE, blank=msg("Any"))
    shared.heading(msg("Standards"))
