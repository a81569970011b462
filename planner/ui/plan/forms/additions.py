"""The budget as a ministry puts it: what can be added to today's network."""

import streamlit as st

from planner.analysis.switching import with_budget
from planner.language import count
from planner.models.budgets import staff_today, usage
from planner.models.first_settings import with_staff_today
from planner.scenario.models import ADDITIONS, MOST_STAFF_AT_A_SITE
from planner.ui.plan.forms import shared
from planner.ui.widgets.fields import Fields

_MOST = 1_000_000


def is_asked(fields: Fields) -> bool:
    """Whether there is a network to add to, or the scenario adds to an empty one."""
    given = (fields.scenario.value(f"model.{key}") for key in ADDITIONS)
    return bool(fields.problem.existing.any()) or any(value is not None for value in given)


def form(fields: Fields) -> None:
    """For the models that open centres: new ones, extra staff, or money for either."""
    model, value = fields.scenario.model, fields.scenario.value
    places = "teams" if model.team_travels else "centres"
    ways = {"new_centres": f"New {places}", "extra_servers": "Extra staff", "budget": "Money"}
    ways = {key: label for key, label in ways.items() if hasattr(model, key)}
    way, workspace = model.kind_of_budget, fields.workspace

    def switch(kind: str) -> None:
        workspace.edit(with_budget(fields.problem, workspace.shelf, kind))

    st.segmented_control(
        f"What can you add to today's {count(int(fields.problem.existing.sum()), places[:-1])}?",
        list(ways),
        required=True,
        format_func=ways.__getitem__,
        width="stretch",
        **fields.bound("way-to-add", way, switch),
    )
    if way == "budget":
        _money(fields)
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
    others = {"centres": f"{places.capitalize()} in all", "servers": "Staff in all"} | ways
    for key, label in others.items():
        stands_in = (key, way) == ("centres", "new_centres") and _left_by(fields, key) is not None
        stands_in &= value("model.new_centres") is None
        if key != way and not stands_in and value(f"model.{key}") is not None:
            fields.number(f"{label}, at most", f"model.{key}", 0, _MOST, blank="Any")


def added(fields: Fields, label: str, key: str, in_all: str) -> None:
    """A number to add. A ceiling on the total is shown as what it leaves, until it is changed."""
    own = fields.scenario.value(f"model.{key}")
    value = _left_by(fields, in_all) if own is None else own

    def apply(new: int | None) -> None:
        replaced = {f"model.{in_all}": None} if own is None else {}
        if new is not None:
            fields.workspace.change(replaced | {f"model.{key}": new})

    st.number_input(
        label,
        0,
        _MOST,
        value,
        placeholder="Any",
        **fields.bound(f"{key}-{value is None}", value, apply),
    )


def _left_by(fields: Fields, in_all: str) -> int | None:
    """What a ceiling on the total leaves to add. One that today's network passes has a field."""
    problem, ceiling = fields.problem, fields.scenario.value(f"model.{in_all}")
    there = int(usage(problem, staff_today(problem) * problem.sites.keep)[in_all])
    return None if ceiling is None or ceiling < there else int(ceiling - there)


def servers(fields: Fields, in_all: str) -> None:
    """For the models that place staff or vehicles alone."""
    if is_asked(fields):
        added(fields, f"Extra {fields.scenario.model.server_words[1]}", "extra_servers", "servers")
    value = fields.scenario.value
    stands_in = value("model.extra_servers") is None and _left_by(fields, "servers") is not None
    if not is_asked(fields) or (value("model.servers") is not None and not stands_in):
        fields.number(in_all, "model.servers", 0, _MOST)


def _staff_at_a_centre(fields: Fields, *, chosen: bool) -> None:
    """The most that the plan may choose, or else the staff of each new centre."""
    fixed, most = (fields.scenario.value(f"model.{key}servers_per_centre") for key in ("", "max_"))
    chosen = bool(most) or (chosen and not fixed)
    path, value = f"model.{'max_' * chosen}servers_per_centre", most or fixed or 1

    def apply(new: int) -> None:
        fields.workspace.change(with_staff_today(fields.problem) | {path: new})

    label = "Most at a centre" if chosen else "Staff at each"
    st.number_input(label, 1, MOST_STAFF_AT_A_SITE, value, **fields.bound(path, value, apply))


def _money(fields: Fields) -> None:
    def amount(label: str, path: str) -> None:
        step = shared.step_for(fields.scenario.value(path))
        fields.number(label, path, 0.0, 1e15, step=step, default=0.0)

    amount("Money to spend", "model.budget")
    left, right = st.columns(2)
    with left:
        amount(
            "Cost of a team" if fields.scenario.model.team_travels else "Cost of a centre",
            "model.centre_cost",
        )
    if fields.scenario.model.staffed:
        with right:
            amount("Of a staff member", "model.server_cost")
