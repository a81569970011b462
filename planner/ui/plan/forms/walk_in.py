"""The form for walk-in clinics."""

import streamlit as st

from planner.language import msg, plural, say, together
from planner.scenario.models import WalkIn
from planner.ui.plan.forms import covering, shared
from planner.ui.widgets.fields import Fields


def form(fields: Fields) -> None:
    covering.budget(fields)
    shared.heading(msg("Standards"))
    shared.travel_limit(fields, msg("Nobody travels further than"))
    minutes = fields.slot(msg("Minutes"), "standard.minutes", 0.0, 100_000)
    fields.sentence(msg("Seen within {minutes} minutes", minutes=minutes), key="in-time")
    shared.workload(fields)
    model = fields.problem.settings(WalkIn)
    assumed = plural(
        "Assumed: a centre that takes {n:g} minute longer gets 37% as many people, and half stay "
        "away at {patience:g}.",
        "Assumed: a centre that takes {n:g} minutes longer gets 37% as many people, and half stay "
        "away at {patience:g}.",
        model.spread,
        patience=model.patience,
    )
    st.caption(say(together([assumed, msg("See More settings.")])))


def more(fields: Fields) -> None:
    fields.number(msg("Spread of choice (minutes)"), "model.spread", 0.5, 10_000, step=1)
    fields.number(
        msg("Half stay away at (minutes of trip and wait)"), "model.patience", 0.0, 100_000, step=10
    )
    fields.number(
        msg("A centre meets the standard if it sees in time (%)"),
        "standard.probability",
        1.0,
        99.99,
        percent=True,
    )
