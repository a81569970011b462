"""The settings at the side of the Plan page."""

import streamlit as st

from planner.analysis.defaults import with_model
from planner.models import model_of
from planner.scenario.models import QUESTIONS
from planner.ui.plan.forms import availability, covering, elastic, least_cost, mobile_unit, shared
from planner.ui.widgets.fields import Fields
from planner.ui.widgets.map import street_map_switch

# Each module has `form`, for the main settings, and `more`, for the rest.
_FORMS = {
    "max-cover": covering,
    "fewest-centres": covering,
    "availability": availability,
    "mobile-unit": mobile_unit,
    "elastic": elastic,
    "least-cost": least_cost,
}


def settings(fields: Fields) -> None:
    kind = fields.scenario.model.kind
    fields.choice("Question", "model.kind", QUESTIONS, lambda new: _switch(fields, new))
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
        forms.more(fields)
        shared.speed(fields)
        shared.random_travel(fields)
        shared.solving(fields)
        if fields.problem.region.geographic:
            street_map_switch()


def _switch(fields: Fields, kind: str) -> None:
    """Going back to a question brings back its settings, as long as the data is the same."""
    workspace, now = fields.workspace, fields.scenario
    remembered = workspace.pages.questions
    remembered[now.model.kind] = now
    before = remembered.get(kind)
    data = (
        "demand.file",
        "sites.file",
        "sites.candidates",
        "sites.added",
        "travel.file",
        "travel.unit",
    )
    if before and all(before.value(path) == now.value(path) for path in data):
        workspace.edit(before.changed({"sites": now.to_dict().get("sites")}))
    else:
        workspace.edit(with_model(fields.problem, kind, workspace.keep_file))


def _chooser(fields: Fields) -> None:
    if st.radio(
        "Who travels?", ["Patients go to a centre", "A team goes to the patient"]
    ).startswith("A team"):
        urgent = st.radio("Can a call wait its turn?", ["No, it is an emergency", "Yes"]) != "Yes"
        kind = "availability" if urgent else "mobile-unit"
    elif st.radio("Must everyone be served?", ["No, there is a budget", "Yes"]) == "Yes":
        costed = (
            st.radio("Do you know what building, travel and waiting cost?", ["No", "Yes"]) == "Yes"
        )
        kind = "least-cost" if costed else "fewest-centres"
    else:
        answers = ["No, we promise a standard", "Yes, turnout is what counts"]
        give_up = st.radio("Do people stay away when it is far or busy?", answers) == answers[1]
        kind = "elastic" if give_up else "max-cover"
    current = kind == fields.scenario.model.kind
    label = f"{'You are asking' if current else 'Ask'}: {QUESTIONS[kind]}"
    st.button(label, type="primary", disabled=current, on_click=_switch, args=(fields, kind))
