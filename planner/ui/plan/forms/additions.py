"""The budget as a ministry puts it: what can be added to today's network."""

import streamlit as st

from planner.analysis.switching import with_budget
from planner.language import Message, msg, say, tr
from planner.models.budgets import staff_today, usage
from planner.models.first_settings import with_staff_today
from planner.scenario.models import ADDITIONS, MOST_STAFF_AT_A_SITE, Ceiling
from planner.scenario.words import Servers
from planner.ui.plan.forms import money, shared
from planner.ui.widgets.fields import Fields
from planner.ui.widgets.numbers import number_input
from planner.ui.widgets.text import worded

_MOST = 1_000_000


def is_asked(fields: Fields) -> bool:
    """Whether there is a network to add to, or the scenario adds to an empty one."""
    given = fields.scenario.model.common.ceilings
    return bool(fields.problem.existing.any()) or not given.keys().isdisjoint(ADDITIONS)


def form(fields: Fields) -> None:
    """For the models that open centres: new ones, extra staff, or money for either."""
    model, existing = fields.scenario.model, int(fields.problem.existing.sum())
    teams, given = model.team_travels, model.common.ceilings
    ways: dict[Ceiling, Message] = {
        "new_centres": msg("New teams") if teams else msg("New centres"),
        "extra_servers": msg("Extra staff"),
        "budget": msg("Money"),
    }
    ways = {key: label for key, label in ways.items() if model.takes(key)}
    way, workspace = model.kind_of_budget, fields.workspace

    def switch(kind: Ceiling) -> None:
        workspace.edit(with_budget(fields.problem, workspace.shelf, kind))

    today = (Servers.TEAMS if teams else Servers.CENTRES).count(existing)
    st.segmented_control(
        tr("What can you add to today's {network}?", network=today),
        list(ways),
        required=True,
        format_func=worded(ways),
        width="stretch",
        **fields.bound("way-to-add", way, switch),
    )
    if way == "budget":
        money.budgets(fields)
    left, right = st.columns(2)
    with left:
        if way == "new_centres":
            added(fields, ways[way], way, "centres")
        elif way == "extra_servers":
            fields.number(ways[way], "model.extra_servers", 0, _MOST, step=5)
        else:
            shared.currency(fields)
    if model.staffed:
        with right:
            _staff_at_a_centre(fields, chosen=way != "new_centres")
    others: dict[Ceiling, Message] = {
        "centres": msg("Teams in all, at most") if teams else msg("Centres in all, at most"),
        "servers": msg("Staff in all, at most"),
        "new_centres": msg("New teams, at most") if teams else msg("New centres, at most"),
        "extra_servers": msg("Extra staff, at most"),
    }
    for key, label in others.items():
        stands_in = (key, way) == ("centres", "new_centres") and _left_by(fields, key) is not None
        stands_in &= "new_centres" not in given
        if key != way and not stands_in and key in given:
            fields.number(label, f"model.{key}", 0, _MOST, blank=msg("Any"))
    if way != "budget" and model.common.salary:
        money.salaries(fields)
    if way == "budget" or fields.scenario.years:
        money.years(fields)
    if way == "budget":
        shared.fairness(fields)


def added(fields: Fields, label: Message, key: Ceiling, in_all: Ceiling) -> None:
    """A number to add. A ceiling on the total is shown as what it leaves, until it is changed."""
    own = fields.scenario.model.common.ceilings.get(key)
    value = _left_by(fields, in_all) if own is None else int(own)

    def apply(new: int | None) -> None:
        replaced = {f"model.{in_all}": None} if own is None else {}
        if new is not None:
            fields.workspace.change(replaced | {f"model.{key}": new})

    number_input(
        say(label),
        0,
        _MOST,
        placeholder=tr("Any"),
        **fields.bound(f"{key}-{value is None}", value, apply),
    )


def _left_by(fields: Fields, in_all: Ceiling) -> int | None:
    """What a ceiling on the total leaves to add. One that today's network passes has a field."""
    problem, ceiling = fields.problem, fields.scenario.model.common.ceilings.get(in_all)
    there = int(usage(problem, staff_today(problem) * problem.sites.keep)[in_all])
    return None if ceiling is None or ceiling < there else int(ceiling - there)


def servers(fields: Fields, in_all: Message) -> None:
    """For the models that place staff or vehicles alone."""
    model, given = fields.scenario.model, fields.scenario.model.common
    if is_asked(fields):
        added(fields, model.servers_are.extra_heading, "extra_servers", "servers")
    stands_in = given.extra_servers is None and _left_by(fields, "servers") is not None
    if not is_asked(fields) or (given.servers is not None and not stands_in):
        fields.number(in_all, "model.servers", 0, _MOST)


def _staff_at_a_centre(fields: Fields, *, chosen: bool) -> None:
    """The most that the plan may choose, or else the staff of each new centre."""
    given = fields.scenario.model.common
    fixed, most = given.servers_per_centre, given.max_servers_per_centre
    chosen = bool(most) or (chosen and not fixed)
    path, value = f"model.{'max_' * chosen}servers_per_centre", most or fixed or 1

    def apply(new: int) -> None:
        fields.workspace.change(with_staff_today(fields.problem) | {path: new})

    label = msg("Most at a centre") if chosen else msg("Staff at each")
    number_input(say(label), 1, MOST_STAFF_AT_A_SITE, **fields.bound(path, value, apply))
