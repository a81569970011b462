"""The settings at the side of the Plan page."""

import streamlit as st

from planner.analysis.switching import with_model
from planner.core.errors import InputError
from planner.models import model_of
from planner.scenario.models import GROUPS, QUESTIONS
from planner.ui.plan.forms import (
    availability,
    covering,
    elastic,
    least_cost,
    mobile_unit,
    response,
    shared,
    walk_in,
)
from planner.ui.widgets.fields import Fields
from planner.ui.widgets.map import street_map_switch

_Fork = tuple[str, dict[str, "_Fork | str"]]
# Each module has `form`, for the main settings, and `more`, for the rest.
_FORMS = {
    "max-cover": covering,
    "fewest-centres": covering,
    "availability": availability,
    "mobile-unit": mobile_unit,
    "elastic": elastic,
    "least-cost": least_cost,
    "shortest-trips": covering,
    "walk-in": walk_in,
    "response": response,
}
_LABELS = {
    kind: f"{who}: {question}" for who, group in GROUPS.items() for kind, question in group.items()
}
# Each question, and for each answer the next question or the model.
_CHOOSER: _Fork = (
    "Who travels?",
    {
        "Patients go to a centre": (
            "Do they go where they are sent?",
            {
                "Yes": (
                    "What matters most?",
                    {
                        "Serving as many as the budget allows": "max-cover",
                        "Serving everyone with few centres": "fewest-centres",
                        "Short trips": "shortest-trips",
                        "The cost of building, travel and waiting": "least-cost",
                    },
                ),
                "No, they pick a centre themselves": "walk-in",
                "Yes, but many give up if it is far or busy": "elastic",
            },
        ),
        "A team goes to the patient": (
            "Can a call wait its turn?",
            {
                "No, it is an emergency": (
                    "What counts?",
                    {
                        "The calls reached in time": "response",
                        "A promise to each place": "availability",
                    },
                ),
                "Yes": "mobile-unit",
            },
        ),
    },
)


def settings(fields: Fields) -> None:
    kind = fields.scenario.model.kind
    fields.choice("Question", "model.kind", _LABELS, lambda new: _switch(fields, new))
    with st.container(horizontal=True, gap="small"):
        with st.popover("Help me choose", type="tertiary"):
            _chooser(fields)
        with st.popover("How this works", type="tertiary"):
            model = model_of(kind)
            st.markdown("\n".join(f"- {assumption}" for assumption in model.assumptions))
            st.caption(f"Source: {model.source}")
    forms = _FORMS[kind]
    forms.form(fields)
    with st.expander("More settings"):
        shared.opening_hours(fields)
        forms.more(fields)
        shared.speed(fields)
        shared.random_travel(fields)
        shared.solving(fields)
        if fields.problem.region.geographic:
            street_map_switch(fields.workspace)


def _switch(fields: Fields, kind: str) -> None:
    workspace = fields.workspace
    try:
        workspace.edit(with_model(fields.problem, workspace.shelf, kind, workspace.keep_file))
    except InputError as error:
        workspace.message = str(error)


def _chooser(fields: Fields) -> None:
    step: _Fork | str = _CHOOSER
    while not isinstance(step, str):
        question, answers = step
        step = answers[st.radio(question, list(answers))]
    kind = step
    current = kind == fields.scenario.model.kind
    label = f"{'You are asking' if current else 'Ask'}: {QUESTIONS[kind]}"
    st.button(label, type="primary", disabled=current, on_click=_switch, args=(fields, kind))
