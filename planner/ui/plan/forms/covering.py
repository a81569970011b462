"""The form for the most people, the fewest centres and the shortest trips."""

import streamlit as st

from planner.analysis.switching import with_standard
from planner.language import Message, msg, plural, tr
from planner.models.first_settings import rough, with_staff_today
from planner.queues.standards import capacity
from planner.scenario.models import (
    MOST_STAFF_AT_A_SITE,
    Clinics,
    Common,
    Covering,
    FewestCentres,
    ShortestTrips,
)
from planner.scenario.service import COUNTING_PEOPLE, StandardKind
from planner.scenario.words import Servers
from planner.ui.plan.forms import additions, day, shared
from planner.ui.widgets.fields import Fields

_STANDARDS: dict[StandardKind, Message] = {
    "wait": msg("Most wait only a short time"),
    "time-in-centre": msg("Most are out within a time"),
    "queue-length": msg("Most find a short line"),
    "mean-wait": msg("A limit on the mean wait"),
    "mean-time-in-centre": msg("A limit on the mean stay"),
    "mean-people": msg("A limit on the mean crowd"),
    "workload": msg("A workload norm for staff"),
    "none": msg("None: ignore queues"),
}


def form(fields: Fields) -> None:
    model = fields.scenario.model
    assert isinstance(model, Covering)
    budget(fields)
    if isinstance(model, ShortestTrips):
        fields.number(msg("Serve at least (%)"), "model.target", 0.1, 100, percent=True)
    standards(fields)
    shared.workload(fields)


def standards(fields: Fields, *, with_travel: bool = True) -> None:
    shared.heading(msg("Standards"))
    day.starting_points(fields)
    if with_travel:
        shared.travel_limit(fields)
    _standard(fields)
    day.arrivals(fields)
    _consequence(fields, fields.scenario.model.common)


def kind_of_standard(fields: Fields) -> None:
    def switch(kind: StandardKind) -> None:
        fields.workspace.edit(with_standard(fields.problem, fields.workspace.shelf, kind))

    unfit: list[str] = [*COUNTING_PEOPLE] if fields.scenario.service.arrivals else []
    unfit += ["none"] * fields.scenario.model.by_records_alone
    kinds = {kind: words for kind, words in _STANDARDS.items() if kind not in unfit}
    fields.choice(msg("Queue standard"), "standard.kind", kinds, switch)


def more(fields: Fields) -> None:
    kind_of_standard(fields)
    fields.switch(
        msg("A place may be split between centres"),
        "model.split",
        msg("Needed when one town is more than a centre can take. It may also be served in part."),
    )
    fields.switch(
        msg("People go to the nearest centre"),
        "model.nearest",
        msg("Nobody is directed elsewhere, so each centre must cope with all who live nearest."),
    )
    shared.district_floor(fields)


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
            fields.number(msg("Serve at least (%)"), "model.target", 0.1, 100, percent=True)
        else:
            fields.number(
                msg("Centres"),
                "model.centres",
                0,
                1_000_000,
                blank=None if model.servers is None else msg("Any"),
            )
    with right:
        label, key = (
            (msg("Staff at most"), "max_servers") if chooses else (msg("Staff at each"), "servers")
        )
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
        msg("Let the plan share out the staff"), "share-out", value=chooses, apply=choose_staff
    )
    if fewest:
        fields.choice(
            msg("Use as few as possible"),
            "model.minimise",
            {"centres": msg("Centres"), "servers": msg("Staff")},
        )
        if model.centres is not None:
            fields.number(msg("Centres at most"), "model.centres", 0, 1_000_000, blank=msg("Any"))
    if model.servers is not None or (chooses and not fewest):
        fields.number(msg("Staff in all"), "model.servers", 0, 1_000_000, blank=msg("Any"))


def _standard(fields: Fields) -> None:
    kind = fields.scenario.standard.kind

    share = fields.slot(
        msg("Share of patients (%)"), "standard.probability", 1.0, 99.99, percent=True
    )
    minutes = fields.slot(msg("Minutes"), "standard.minutes", 0.0, 100_000)
    people = fields.slot(
        msg("People"), "standard.people", 0 if kind == "queue-length" else 0.0, 100_000
    )
    visits = fields.slot(msg("Patients a day"), "standard.visits", 0.1, 100_000)
    sentences = {
        "workload": msg("At most {visits} patients a day for each member of staff", visits=visits),
        "wait": msg(
            "{share}% of patients wait at most {minutes} minutes", share=share, minutes=minutes
        ),
        "time-in-centre": msg(
            "{share}% of patients are out within {minutes} minutes", share=share, minutes=minutes
        ),
        "queue-length": msg(
            "{share}% of patients find at most {people} people waiting", share=share, people=people
        ),
        "mean-people": msg("On average at most {people} present", people=people),
        "mean-wait": msg("Mean wait at most {minutes} minutes", minutes=minutes),
        "mean-time-in-centre": msg("Mean stay at most {minutes} minutes", minutes=minutes),
    }
    if kind != "none":
        fields.sentence(sentences[kind], key=kind)


def _consequence(fields: Fields, model: Common) -> None:
    scenario, problem = fields.scenario, fields.problem
    if scenario.standard.kind == "none":
        st.caption(tr("People count as served however crowded their centre is. See More settings."))
        return
    staff = model.max_servers_per_centre or model.servers_per_centre or 1
    hourly = capacity(scenario.standard, scenario.service, scenario.service.minutes or 0, staff)
    if not hourly:
        warning = tr("No centre can meet this, even when empty. Solve to see what would work.")
        st.caption(f":red[{warning}]")
        return
    team = Servers.STAFF.count(staff)
    visits = plural("{n} visit a day", "{n} visits a day", hourly * scenario.service.hours_per_day)
    takes = tr("One centre with {staff} can take {visits}.", staff=team, visits=visits)
    if problem.points.population is not None and problem.rates.any():
        people = problem.amount(rough(hourly * problem.people.sum() / problem.rates.sum()))
        takes = tr(
            "One centre with {staff} can take {visits}, about {people}.",
            staff=team,
            visits=visits,
            people=people,
        )
    st.caption(takes)
    day.at_a_full_centre(scenario, staff, hourly)
