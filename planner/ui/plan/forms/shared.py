"""The settings that several models have in common."""

import math

import streamlit as st

from planner.ui.widgets.fields import Fields


def heading(text: str) -> None:
    st.markdown(f"#### {text}", anchors=False)


def step_for(value: float | None) -> float:
    """A step of between a hundredth and a tenth of the value."""
    return float(10 ** (math.floor(math.log10(value * 2)) - 1)) if value else 1.0


def travel_limit(fields: Fields, label: str = "Travel limit", *, optional: bool = True) -> None:
    travel = fields.scenario.travel
    fields.number(
        f"{label} ({travel.unit})",
        "travel.limit",
        0.0,
        step=step_for(travel.limit),
        blank="No limit" if optional else None,
    )


def speed(fields: Fields) -> None:
    travel = fields.scenario.travel
    if travel.speed is not None:
        unit = "km" if travel.unit == "minutes" else travel.unit
        fields.number(f"Speed ({unit} per hour)", "travel.speed", 0.01, step=step_for(travel.speed))


def workload(
    fields: Fields, visit: str = "visit", length: str | None = "Length of a visit"
) -> None:
    scenario = fields.scenario
    heading("Workload")
    if fields.problem.points.visits is None:
        fields.number(
            f"{visit.capitalize()}s per person per {scenario.demand.per}",
            "demand.visits_per_person",
            1e-9,
            10_000,
            step=step_for(scenario.demand.visits_per_person),
        )
    if length:
        fields.number(f"{length} (minutes, on average)", "service.minutes", 0.1, 10_000)
    if scenario.demand.per != "hour":
        service = scenario.service
        days = f", {service.days_per_year:g} days a year" * (scenario.demand.per == "year")
        st.caption(f"Open {service.hours_per_day:g} hours a day{days}. See More settings.")


def opening_hours(fields: Fields) -> None:
    per = fields.scenario.demand.per
    if per != "hour":
        left, right = st.columns(2)
        with left:
            fields.number("Open hours a day", "service.hours_per_day", 0.5, 24)
        if per == "year":
            with right:
                fields.number("Open days a year", "service.days_per_year", 1.0, 366)


def currency(fields: Fields) -> None:
    def apply(text: str) -> None:
        fields.workspace.change({"model.currency": text.strip() or None})

    value = fields.scenario.value("model.currency")
    bound = fields.bound("model.currency", value, apply)
    st.text_input("Currency", value, max_chars=12, placeholder="Such as USD", **bound)


def variability(fields: Fields) -> None:
    fields.number(
        "Variability of visit length (spread ÷ mean)",
        "service.cv",
        0.0,
        10,
        step=0.1,
        help="0: every visit takes the same time. 1: very mixed, the usual cautious choice.",
    )


def random_travel(fields: Fields) -> None:
    if fields.scenario.travel.limit is None:
        return
    fields.number(
        "Variability of trips (spread ÷ mean)",
        "travel.cv",
        0.0,
        3,
        step=0.05,
        help="Above 0, a place is in reach only if enough of its trips stay within the limit.",
    )
    if fields.scenario.travel.cv:
        fields.number("Trips within the limit (%)", "travel.confidence", 1.0, 99.9, percent=True)


def district_floor(fields: Fields) -> None:
    if fields.problem.points.districts:
        fields.number(
            "Serve in every district at least (%)",
            "model.district_floor",
            0.0,
            100,
            step=5,
            percent=True,
            help="The Compare page shows what this floor costs in total coverage.",
        )


def as_published(fields: Fields) -> None:
    fields.switch(
        "Use the paper's own formula",
        "model.as_published",
        "It flatters the plan, and is here to reproduce the paper. The true figures are shown too.",
    )


def solving(fields: Fields) -> None:
    methods = {
        "auto": "Search, then try to prove it best",
        "fast": "Quick: search only",
        "exact": "Put proof first",
        "paper": "The paper's own method",
    }
    fields.choice("Method", "solve.method", methods)
    fields.number(
        "Time limit (seconds)", "solve.seconds", 0.1, 120 if fields.workspace.guest else 86_400
    )
