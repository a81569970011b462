"""The settings that several models have in common."""

import math

import streamlit as st

from planner.core.plan import with_unit
from planner.language import Message, msg, plural, say, together, tr, unit_of
from planner.ui.widgets.fields import Fields

TRAVEL_LIMIT = msg("Travel limit")
_VISIT_LENGTH = msg("Length of a visit")

_SECONDS_FOR_FAIRNESS = 15


def heading(text: Message) -> None:
    st.markdown(f"#### {say(text)}", anchors=False)


def step_for(value: float | None) -> float:
    """A step of between a hundredth and a tenth of the value."""
    return float(10 ** (math.floor(math.log10(value * 2)) - 1)) if value else 1.0


def travel_limit(fields: Fields, label: Message = TRAVEL_LIMIT, *, optional: bool = True) -> None:
    travel = fields.scenario.travel
    fields.number(
        with_unit(label, unit_of(travel.unit)),
        "travel.limit",
        0.0,
        step=step_for(travel.limit),
        blank=msg("No limit") if optional else None,
    )


def speed(fields: Fields) -> None:
    travel = fields.scenario.travel
    if travel.speed is not None:
        unit = "km" if travel.unit == "minutes" else travel.unit
        label = msg("Speed ({unit} per hour)", unit=unit_of(unit))
        fields.number(label, "travel.speed", 0.01, step=step_for(travel.speed))


def workload(fields: Fields, length: Message | None = _VISIT_LENGTH) -> None:
    scenario, per = fields.scenario, fields.problem.per
    heading(msg("Workload"))
    if scenario.records:
        st.caption(tr("Visits are as the centres recorded them."))
    if scenario.records and fields.problem.points.population is not None:
        fields.number(
            msg("But at least (visits per person {per})", per=per),
            "records.at_least",
            0.0,
            10_000,
            step=step_for(
                scenario.records.at_least
                or float(fields.problem.visits.sum() / fields.problem.people.sum())
            ),
            help=msg(
                "Low use may be unmet need. A floor keeps a quiet centre from being planned to "
                "stay so."
            ),
        )
    if fields.problem.points.visits is None:
        fields.number(
            msg("Calls per person {per}", per=per)
            if scenario.model.team_travels
            else msg("Visits per person {per}", per=per),
            "demand.visits_per_person",
            1e-9,
            10_000,
            step=step_for(scenario.demand.visits_per_person),
        )
    if length:
        label = msg("{label} (minutes, on average)", label=length)
        fields.number(label, "service.minutes", 0.1, 10_000)
    if scenario.demand.per != "hour":
        hours, days = scenario.service.hours_per_day, scenario.service.days_per_year
        opening = plural("Open {n:g} hour a day.", "Open {n:g} hours a day.", hours)
        if scenario.demand.per == "year":
            opening = plural(
                "Open {n:g} hour a day, {days}.",
                "Open {n:g} hours a day, {days}.",
                hours,
                days=plural("{n:g} day a year", "{n:g} days a year", days),
            )
        st.caption(say(together([opening, msg("See More settings.")])))


def opening_hours(fields: Fields) -> None:
    per = fields.scenario.demand.per
    if per != "hour":
        left, right = st.columns(2)
        with left:
            fields.number(msg("Open hours a day"), "service.hours_per_day", 0.5, 24)
        if per == "year":
            with right:
                fields.number(msg("Open days a year"), "service.days_per_year", 1.0, 366)


def currency(fields: Fields) -> None:
    def apply(text: str) -> None:
        fields.workspace.change({"model.currency": text.strip() or None})

    value = fields.scenario.model.common.currency
    bound = fields.bound("model.currency", value, apply)
    st.text_input(tr("Currency"), value, max_chars=12, placeholder=tr("Such as USD"), **bound)


def _variability(fields: Fields) -> None:
    fields.number(
        msg("Variability of visit length (spread ÷ mean)"),
        "service.cv",
        0.0,
        10,
        step=0.1,
        help=msg("0: every visit takes the same time. 1: very mixed, the usual cautious choice."),
    )


def _random_travel(fields: Fields) -> None:
    if fields.scenario.travel.limit is None:
        return
    fields.number(
        msg("Variability of trips (spread ÷ mean)"),
        "travel.cv",
        0.0,
        3,
        step=0.05,
        help=msg("Above 0, a place is in reach only if enough of its trips stay within the limit."),
    )
    if fields.scenario.travel.cv:
        fields.number(
            msg("Trips within the limit (%)"), "travel.confidence", 1.0, 99.9, percent=True
        )


def fairness(fields: Fields) -> None:
    model, path = fields.scenario.model, "model.district_floor"
    if model.takes("target") or not (
        model.takes("district_floor") and fields.problem.points.districts
    ):
        return

    def apply(on: bool) -> None:
        earlier = fields.workspace.shelf.recall_question(type(model)).get(path)
        seconds = max(fields.scenario.solve.seconds, _SECONDS_FOR_FAIRNESS)
        fields.workspace.change(
            {path: "highest", "solve.seconds": seconds} if on else {path: earlier}
        )

    fields.switch(
        msg("Raise the worst district as far as possible"),
        "highest-floor",
        msg(
            "Fairness comes first, then the most people, and the plan says what that costs. It "
            "raises the time limit to {seconds:d} seconds.",
            seconds=_SECONDS_FOR_FAIRNESS,
        ),
        value=model.common.highest_floor,
        apply=apply,
    )


def district_floor(fields: Fields) -> None:
    given = fields.scenario.model.common
    # Under Money the switch is in the form itself.
    if given.budget is None:
        fairness(fields)
    if fields.problem.points.districts and not given.highest_floor:
        fields.number(
            msg("Serve in every district at least (%)"),
            "model.district_floor",
            0.0,
            100,
            step=5,
            percent=True,
            help=msg("The Compare page shows what this floor costs in total coverage."),
        )


def as_published(fields: Fields) -> None:
    fields.switch(
        msg("Use the paper's own formula"),
        "model.as_published",
        msg(
            "It flatters the plan, and is here to reproduce the paper. The true figures are shown "
            "too."
        ),
    )


def for_experts(fields: Fields) -> None:
    if "service.cv" not in fields.scenario.model.unused():
        _variability(fields)
    _random_travel(fields)
    methods = {
        "auto": msg("Search, then try to prove it best"),
        "fast": msg("Quick: search only"),
        "exact": msg("Put proof first"),
        "paper": msg("The paper's own method"),
    }
    fields.choice(msg("Method"), "solve.method", methods)


def time_limit(fields: Fields) -> None:
    fields.number(
        msg("Time limit (seconds)"), "solve.seconds", 0.1, 120 if fields.workspace.guest else 86_400
    )
