"""Widgets tied to settings, for a scenario whose data may not be readable yet."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import streamlit as st

from planner.language import (
    Message,
    msg,
    remarks,
    say,
)
from planner.scenario import Scenario
from planner.scenario.words import ServiceFor
from planner.ui.plan.forms.shared import TRAVEL_LIMIT, travel_limit
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.fields import Fields
from planner.ui.widgets.text import plain, worded

WORK_IT_OUT = msg("Work it out")


class DataFields(Fields):
    def __init__(self, workspace: Workspace, scenario: Scenario) -> None:
        self.workspace, self.scenario = workspace, scenario

    def bound(self, key: str, value: Any, apply: Callable[[Any], None]) -> dict[str, Any]:
        # A key shared with the Plan page would arrive here empty and clear its setting.
        return super().bound(f"data-{key}", value, apply)

    def select(
        self,
        label: Message,
        key: str,
        options: Mapping[Any, str],
        value: Any,
        changes: Callable[[Any], dict[str, Any]],
        **more: Any,
    ) -> None:
        """A list to choose from. `changes` gives the settings that a choice stands for."""
        bound = self.bound(key, value, lambda new: self.workspace.change(changes(new)))
        shown = options if value is None or value in options else {value: str(value), **options}
        if value is None:
            more["index"] = None
        st.selectbox(say(label), list(shown), format_func=worded(shown), **bound, **more)

    def button(self, label: Message, key: str, changes: dict[str, Any], **more: Any) -> None:
        st.button(say(label), key, on_click=self.workspace.change, args=(changes,), **more)


def by_name(names: Iterable[str]) -> dict[str, str]:
    """Options that a file names. Those that we named for it are messages."""
    return {str(name): name for name in names}


def limit_field(fields: DataFields) -> None:
    """Teams have limits of their own, so the label says whose this is."""
    model = fields.scenario.model
    label = {
        ServiceFor.AMBULANCES: msg("Travel limit for ambulances"),
        ServiceFor.MOBILE_TEAMS: msg("Travel limit for mobile teams"),
    }.get(model.service, TRAVEL_LIMIT)
    travel_limit(fields, label, optional="travel.limit" not in model.needs)


def named_columns(fields: DataFields, headings: list[str], labels: dict[str, Message]) -> None:
    """A list for each role of a travel file."""
    stated = fields.scenario.travel.columns
    options = {"": WORK_IT_OUT, **by_name(headings)}
    for cell, (role, label) in zip(
        st.columns(len(labels), gap="xsmall"), labels.items(), strict=True
    ):

        def changes(heading: str, role: str = role) -> dict[str, Any]:
            return {"travel.columns": {r: h for r, h in (stated | {role: heading}).items() if h}}

        with cell:
            fields.select(label, f"travel-column-{role}", options, stated.get(role, ""), changes)


def show_remarks(notes: Iterable[Message]) -> None:
    for note in dict.fromkeys(remarks(notes)):
        st.caption(plain(note))
