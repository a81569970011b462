"""The settings at the side of the Plan page."""

from functools import partial

import streamlit as st

from planner.analysis.switching import with_model
from planner.core.errors import InputError
from planner.language import Message, msg, say, tr
from planner.models import model_of
from planner.scenario.models import FIRST_QUESTIONS, GROUPS, QUESTIONS, SETTINGS
from planner.ui.plan.forms import (
    availability,
    covering,
    elastic,
    least_cost,
    mobile_unit,
    money,
    response,
    shared,
    staffing,
    walk_in,
)
from planner.ui.widgets.fields import Fields
from planner.ui.widgets.map import street_map_switch
from planner.ui.widgets.text import worded

_Fork = tuple[Message, list[tuple[Message, "_Fork | str"]]]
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
    "staffing": staffing,
}
# Each question, and for each answer the next question or the model.
_WHAT_MATTERS: _Fork = (
    msg("What matters most?"),
    [
        (msg("Serving as many as the budget allows"), "max-cover"),
        (msg("Serving everyone with few centres"), "fewest-centres"),
        (msg("Short trips"), "shortest-trips"),
        (msg("Staff where the recorded patients are"), "staffing"),
        (msg("The cost of building, travel and waiting"), "least-cost"),
    ],
)
_AT_CENTRES: _Fork = (
    msg("Do they go where they are sent?"),
    [
        (msg("Yes"), _WHAT_MATTERS),
        (msg("No, they pick a centre themselves"), "walk-in"),
        (msg("Yes, but many give up if it is far or busy"), "elastic"),
    ],
)
_EMERGENCIES: _Fork = (
    msg("What counts?"),
    [
        (msg("The calls reached in time"), "response"),
        (msg("A promise to each place"), "availability"),
    ],
)
_BY_TEAMS: _Fork = (
    msg("Can a call wait its turn?"),
    [(msg("No, it is an emergency"), _EMERGENCIES), (msg("Yes"), "mobile-unit")],
)
_CHOOSER: _Fork = (
    msg("Who travels?"),
    [(msg("Patients go to a centre"), _AT_CENTRES), (msg("A team goes to the patient"), _BY_TEAMS)],
)


def settings(fields: Fields) -> None:
    kind = fields.scenario.model.kind
    allowed = _allowed(fields)
    first = {k: QUESTIONS[k] for k in allowed if k in (*FIRST_QUESTIONS, kind)}
    fields.choice(msg("Question"), "model.kind", first, lambda new: _switch(fields, new))
    with st.container(horizontal=True, gap="small"):
        if others := [each for each in allowed if each not in first]:
            # Its key changes with the question, so that it closes once one is chosen.
            with st.popover(tr("Other questions"), type="tertiary", key=f"chooser-{kind}"):
                _others(fields, others)
        with st.popover(tr("How this works"), type="tertiary", key="how-it-works"):
            model = model_of(kind)
            st.markdown("\n".join(f"- {say(assumption)}" for assumption in model.assumptions))
            st.caption(tr("Source: {source}", source=model.source))
    forms = _FORMS[kind]
    forms.form(fields)
    with st.expander(tr("More settings")):
        shared.opening_hours(fields)
        forms.more(fields)
        money.more(fields)
        shared.speed(fields)
        shared.time_limit(fields)
        if fields.problem.region.geographic:
            street_map_switch(fields.workspace)
    with st.expander(tr("For experts")):
        shared.for_experts(fields)


def _allowed(fields: Fields) -> list[str]:
    """The questions that the data can answer. Records and counts of calls put their own first."""
    has_records = bool(fields.scenario.records or fields.workspace.shelf.has_records)
    has_places = fields.scenario.demand.file is not None
    only_calls = fields.problem.points.population is None and not has_records
    kinds = [k for k in QUESTIONS if (has_records if SETTINGS[k].by_records_alone else has_places)]
    return sorted(
        kinds,
        key=lambda k: (
            not (SETTINGS[k].by_records_alone or (only_calls and SETTINGS[k].team_travels))
        ),
    )


def _others(fields: Fields, kinds: list[str]) -> None:
    for who, group in GROUPS.items():
        st.caption(say(who))
        for kind in (each for each in group if each in kinds):
            ask = partial(_switch, fields, kind)
            st.button(say(QUESTIONS[kind]), f"ask-{kind}", on_click=ask, width="stretch")
    with st.expander(tr("Help me choose")):
        _chooser(fields)


def _switch(fields: Fields, kind: str) -> None:
    workspace = fields.workspace
    try:
        workspace.edit(with_model(fields.problem, workspace.shelf, kind, workspace.keep_file))
    except InputError as error:
        workspace.message = error.message
        return
    if fields.scenario.service.arrivals and not SETTINGS[kind].takes_a_day:
        workspace.notice = msg(
            "This question takes arrivals as steady, so its waits leave out any morning rush. "
            "Your day is kept for the questions that can use it."
        )


def _chooser(fields: Fields) -> None:
    step: _Fork | str = _CHOOSER
    key = "chooser"
    while not isinstance(step, str):
        question, answers = step
        words = worded({place: answer for place, (answer, _) in enumerate(answers)})
        place = st.radio(say(question), range(len(answers)), format_func=words, key=f"{key}-answer")
        step, key = answers[place][1], f"{key}-{place}"
    kind = step
    current = kind == fields.scenario.model.kind
    label = (
        tr("You are asking: {question}", question=QUESTIONS[kind])
        if current
        else tr("Ask: {question}", question=QUESTIONS[kind])
    )
    st.button(label, "ask", type="primary", disabled=current, on_click=_switch, args=(fields, kind))
