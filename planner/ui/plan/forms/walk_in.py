"""The form for walk-in clinics."""

import streamlit as st

from planner.ui.plan.forms import covering, shared
from planner.ui.widgets.fields import Fields


def form(fields: Fields) -> None:
    covering.budget(fields)
    shared.heading("Standards")
    shared.travel_limit(fields, "Nobody travels further than")
    fields.sentence(
        "Seen within",
        lambda options: fields.number("Minutes", "standard.minutes", 0.0, 100_000, **options),
        "minutes",
        key="in-time",
    )
    shared.workload(fields)
    model = fields.scenario.value
    st.caption(
        f"Assumed: a centre that takes {model('model.spread'):g} minutes longer gets 37% as many "
        f"people, and half stay away at {model('model.patience'):g}. See More settings."
    )


def more(fields: Fields) -> None:
    fields.number("Spread of choice (minutes)", "model.spread", 0.5, 10_000, step=1)
    fields.number(
        "Half stay away at (minutes of trip and wait)", "model.patience", 0.0, 100_000, step=10
    )
    fields.number(
        "A centre meets the standard if it sees in time (%)",
        "standard.probability",
        1.0,
        99.99,
        percent=True,
    )
