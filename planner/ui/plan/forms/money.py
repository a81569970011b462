"""Money as a ministry has it: to spend once and for salaries, over some years."""

import re
from typing import Any

import streamlit as st

from planner.analysis.switching import FIRST_SALARY
from planner.language import Message, msg, say, tr
from planner.scenario.labels import LABELS
from planner.scenario.years import MOST_YEARS
from planner.ui.plan.forms import shared
from planner.ui.widgets.fields import Fields
from planner.ui.widgets.numbers import figures_input


def _amount(fields: Fields, label: Message, key: str, least: float = 0.0, **options: Any) -> None:
    step = shared.step_for(fields.value_of(f"model.{key}"))
    options = options if "blank" in options else options | {"default": 0.0}
    fields.number(label, f"model.{key}", least, 1e15, step=step, **options)


def budgets(fields: Fields) -> None:
    model = fields.scenario.model
    left, right = st.columns(2)
    with left:
        _amount(fields, LABELS["model.budget"], "budget")
    with right:
        each = msg("Cost of a team") if model.team_travels else msg("Cost of a centre")
        _amount(fields, each, "centre_cost")
    if model.takes("salary"):
        salaries(fields)
    if model.staffed and _pays_staff_once(fields):
        _staff_once(fields)


def salaries(fields: Fields) -> None:
    model, given = fields.scenario.model, fields.scenario.model.common

    def with_a_salary(amount: float | None) -> dict[str, Any]:
        if amount is None:
            return (
                {} if given.budget is not None else {"model.salary": None, "model.currency": None}
            )
        # A staffing plan that hires nobody would leave the salaries unspent.
        hires = {"model.extra_servers": None} if given.extra_servers == 0 else {}
        first = {"model.salary": given.server_cost or FIRST_SALARY}
        own = fields.workspace.shelf.instead_of(first, fields.scenario)
        return (hires if model.by_records_alone else {}) | ({} if given.salary else own)

    left, right = st.columns(2) if given.salary else (st.container(), None)
    with left:
        label = LABELS["model.salary_budget"]
        _amount(fields, label, "salary_budget", blank=msg("No such budget"), also=with_a_salary)
    if right:
        with right:
            needed = given.salary_budget is not None or given.budget is None
            blank = None if needed else msg("None")
            _amount(fields, LABELS["model.salary"], "salary", 0.01, blank=blank)


def _pays_staff_once(fields: Fields) -> bool:
    given = fields.scenario.model.common
    return bool(given.server_cost) or not given.salary


def _staff_once(fields: Fields) -> None:
    hint = msg("Paid from the money to spend once, such as for training or housing.")
    _amount(fields, LABELS["model.server_cost"], "server_cost", help=hint)


def years(fields: Fields) -> None:
    def anew(count: float | None) -> dict[str, Any]:
        return {"years.shares": None} if count else {"years": None}

    left, right = st.columns(2) if fields.scenario.years else (st.container(), None)
    with left:
        label, blank = LABELS["years.count"], msg("All at once")
        fields.number(label, "years.count", 1, MOST_YEARS, blank=blank, also=anew)
    if right:
        with right:
            label, hint = msg("Growth a year (%)"), msg("Of people, and so of visits.")
            fields.number(label, "years.growth", -50.0, 50, step=0.5, percent=True, help=hint)


def more(fields: Fields) -> None:
    model, over = fields.scenario.model, fields.scenario.years
    if model.staffed and model.common.budget is not None and not _pays_staff_once(fields):
        _staff_once(fields)
    if over is None or over.count == 1:
        return

    def apply(text: str) -> None:
        parts = [float(each) for each in re.findall(r"\d+(?:\.\d+)?", text)]
        shares = [part / (sum(parts) or 1) for part in parts]
        fields.workspace.change({"years.shares": shares or None})

    now = "; ".join(f"{100 * share:.4g}" for share in over.shares)
    figures_input(
        tr("{label} (%)", label=LABELS["years.shares"]),
        placeholder=say(msg("Equal, or such as 50; 30; 20")),
        **fields.bound("years.shares", now, apply),
    )
