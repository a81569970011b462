"""The budget as a ministry puts it: what can be added to today's network."""

from typing import Any

import streamlit as st

from planner.analysis.defaults import FIRST_ADDITIONS
from planner.models.budgets import budgets_of, staff_today, usage
from planner.models.first_settings import rough, with_growing_staff, with_staff_today
from planner.scenario.models import ADDITIONS, MOST_STAFF_AT_A_SITE
from planner.ui.plan.forms import shared
from planner.ui.widgets.fields import Fields
from planner.wording import count

_MOST = 1_000_000
_SERVER_CEILINGS = ("model.servers", "model.extra_servers")
_FIRST_COSTS = {"model.centre_cost": 30_000, "model.server_cost": 10_000}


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
    way = next((key for key in reversed(ways) if value(f"model.{key}") is not None), "new_centres")
    st.segmented_control(
        f"What can you add to today's {count(int(fields.problem.existing.sum()), places[:-1])}?",
        list(ways),
        required=True,
        format_func=ways.__getitem__,
        width="stretch",
        **fields.bound("way-to-add", way, lambda new: fields.workspace.change(_first(fields, new))),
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
        stands_in = (key, way) == ("centres", "new_centres") and value("model.new_centres") is None
        if key != way and not stands_in and value(f"model.{key}") is not None:
            fields.number(f"{label}, at most", f"model.{key}", 0, _MOST, blank="Any")


def added(fields: Fields, label: str, key: str, in_all: str) -> None:
    """A number to add. A ceiling on the total is shown as what it leaves, until it is changed."""
    problem = fields.problem
    there = usage(problem, staff_today(problem) * problem.sites.keep)[in_all]
    ceiling, own = getattr(budgets_of(problem), in_all), fields.scenario.value(f"model.{key}")
    value = own if own is not None or ceiling is None else max(int(ceiling - there), 0)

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


def servers(fields: Fields, in_all: str) -> None:
    """For the models that place staff or vehicles alone."""
    if is_asked(fields):
        added(fields, f"Extra {fields.scenario.model.server_words[1]}", "extra_servers", "servers")
    if not is_asked(fields) or None not in map(fields.scenario.value, _SERVER_CEILINGS):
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


def _first(fields: Fields, way: str) -> dict[str, Any]:
    """Starting figures for another way of adding."""
    problem, model = fields.problem, fields.scenario.model
    changes = model.without_ceilings()
    if way == "new_centres":
        changes["model.new_centres"] = FIRST_ADDITIONS
        if model.staffed and fields.scenario.value("model.servers_per_centre") is None:
            changes |= with_staff_today(problem) | {"model.max_servers_per_centre": None}
            changes["model.servers_per_centre"] = 2
        return changes
    staff = int(rough(max(staff_today(problem).sum() / 30, FIRST_ADDITIONS)))
    changes |= with_growing_staff(problem) if model.staffed else {}
    if way == "extra_servers":
        return changes | {"model.extra_servers": staff, "model.new_centres": 0}
    costs = {path: cost for path, cost in _FIRST_COSTS.items() if path in changes}
    return changes | costs | {"model.budget": staff * _FIRST_COSTS["model.centre_cost"]}
