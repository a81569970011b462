"""The form for the most people, the fewest centres and the shortest trips."""

from typing import Any

import streamlit as st

from planner.analysis.switching import with_standard
from planner.language import count, number
from planner.models.first_settings import rough, with_staff_today
from planner.queues.standards import capacity
from planner.scenario.models import (
    MOST_STAFF_AT_A_SITE,
    Clinics,
    Covering,
    FewestCentres,
    ShortestTrips,
)
from planner.scenario.service import StandardKind
from planner.ui.plan.forms import additions, shared
from planner.ui.widgets.fields import Fields

_STANDARDS: dict[StandardKind, str] = {
    "wait": "Most wait only a short time",
    "time-in-centre": "Most are out within a time",
    "queue-length": "Most find a short line",
    "mean-wait": "A limit on the mean wait",
    "mean-time-in-centre": "A limit on the mean stay",
    "mean-people": "A limit on the mean crowd",
    "none": "None: ignore queues",
}


def form(fields: Fields) -> None:
    model = fields.scenario.model
    assert isinstance(model, Covering)
    budget(fields)
    if isinstance(model, ShortestTrips):
        fields.number("Serve at least (%)", "model.target", 0.1, 100, percent=True)
    shared.heading("Standards")
    shared.travel_limit(fields)
    _standard(fields)
    _consequence(fields, model)
    shared.workload(fields)


def more(fields: Fields) -> None:
    def switch(kind: StandardKind) -> None:
        fields.workspace.edit(with_standard(fields.problem, fields.workspace.shelf, kind))

    fields.choice("Queue standard", "standard.kind", _STANDARDS, switch)
    fields.switch(
        "A place may be split between centres",
        "model.split",
        "Needed when one town is more than a centre can take. It may also be served in part.",
    )
    fields.switch(
        "People go to the nearest centre",
        "model.nearest",
        "Nobody is directed elsewhere, so each centre must cope with all who live nearest.",
    )
    shared.district_floor(fields)
    shared.variability(fields)


def budget(fields: Fields) -> None:
    model = fields.scenario.model
    assert isinstance(model, Clinics)
    if additions.is_asked(fields) and not isinstance(model, FewestCentres):
        additions.form(fields)
    else:
        _in_all(fields, model)


def _in_all(fields: Fields, model: Clinics) -> None:
    chooses = model.max_servers_per_centre is not None
    staff = model.max_servers_per_centre or model.servers_per_centre or 1
    fewest = isinstance(model, FewestCentres)
    left, right = st.columns(2)
    with left:
        if fewest:
            fields.number("Serve at least (%)", "model.target", 0.1, 100, percent=True)
        else:
            fields.number(
                "Centres",
                "model.centres",
                0,
                1_000_000,
                blank=None if model.servers is None else "Any",
            )
    with right:
        label, key = ("Staff at most", "max_servers") if chooses else ("Staff at each", "servers")
        fields.number(label, f"model.{key}_per_centre", 1, MOST_STAFF_AT_A_SITE, default=1)

    def choose_staff(on: bool) -> None:
        centres = model.centres or max((model.servers or 0) // staff, 1)
        budget = {"model.servers": centres * staff if on else None, "model.centres": centres}
        per_centre = min(2 * staff, MOST_STAFF_AT_A_SITE) if on else max(staff // 2, 1)
        starting = (
            ({} if fewest else budget)
            | {"model.max_servers_per_centre": per_centre if on else None}
            | {"model.servers_per_centre": None if on else per_centre}
        )
        own = fields.workspace.shelf.instead_of(starting, fields.scenario)
        fields.workspace.change(with_staff_today(fields.problem) | own)

    fields.switch(
        "Let the plan share out the staff", "share-out", value=chooses, apply=choose_staff
    )
    if fewest:
        fields.choice(
            "Use as few as possible", "model.minimise", {"centres": "Centres", "servers": "Staff"}
        )
        if model.centres is not None:
            fields.number("Centres at most", "model.centres", 0, 1_000_000, blank="Any")
    if model.servers is not None or (chooses and not fewest):
        fields.number("Staff in all", "model.servers", 0, 1_000_000, blank="Any")


def _standard(fields: Fields) -> None:
    kind = fields.scenario.standard.kind

    def share(options: dict[str, Any]) -> None:
        fields.number(
            "Share of patients (%)", "standard.probability", 1.0, 99.99, percent=True, **options
        )

    def minutes(options: dict[str, Any]) -> None:
        fields.number("Minutes", "standard.minutes", 0.0, 100_000, **options)

    def people(options: dict[str, Any]) -> None:
        fields.number(
            "People", "standard.people", 0 if kind == "queue-length" else 0.0, 100_000, **options
        )

    if kind == "wait":
        fields.sentence(share, "% of patients wait at most", minutes, "minutes", key=kind)
    elif kind == "time-in-centre":
        fields.sentence(share, "% of patients are out within", minutes, "minutes", key=kind)
    elif kind == "queue-length":
        fields.sentence(share, "% of patients find at most", people, "people waiting", key=kind)
    elif kind == "mean-people":
        fields.sentence("On average at most", people, "present", key=kind)
    elif kind != "none":
        what = "wait" if kind == "mean-wait" else "stay"
        fields.sentence(f"Mean {what} at most", minutes, "minutes", key=kind)


def _consequence(fields: Fields, model: Covering) -> None:
    scenario, problem = fields.scenario, fields.problem
    if scenario.standard.kind == "none" or not scenario.service.minutes:
        st.caption("People count as served however crowded their centre is. See More settings.")
        return
    staff = model.max_servers_per_centre or model.servers_per_centre or 1
    hourly = capacity(scenario.standard, scenario.service.minutes, staff, scenario.service.cv)
    if not hourly:
        st.caption(":red[No centre can meet this, even when empty. Solve to see what would work.]")
        return
    daily = f"{number(hourly * scenario.service.hours_per_day)} visits a day"
    people = ""
    if problem.points.population is not None and problem.rates.any():
        people = (
            f", about {number(rough(hourly * problem.people.sum() / problem.rates.sum()))} people"
        )
    st.caption(f"One centre with {count(staff, 'staff member', 'staff')} can take {daily}{people}.")
