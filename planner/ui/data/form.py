"""Widgets tied to settings, for a scenario whose data may not be readable yet."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from planner.scenario import Scenario
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.fields import Fields
from planner.ui.widgets.text import plain


class DataFields(Fields):
    def __init__(self, workspace: Workspace, scenario: Scenario) -> None:
        self.workspace, self.scenario = workspace, scenario

    def bound(self, key: str, value: Any, apply: Callable[[Any], None]) -> dict[str, Any]:
        # A key shared with the Plan page would arrive here empty and clear its setting.
        return super().bound(f"data-{key}", value, apply)

    def select(
        self,
        label: str,
        key: str,
        options: Mapping[Any, str],
        value: Any,
        changes: Callable[[Any], dict[str, Any]],
        **more: Any,
    ) -> None:
        """A list to choose from. `changes` gives the settings that a choice stands for."""
        bound = self.bound(key, value, lambda new: self.workspace.change(changes(new)))
        shown = {value: str(value), **options} if value not in options else options
        st.selectbox(label, list(shown), format_func=lambda o: shown.get(o, o), **bound, **more)

    def button(self, label: str, changes: dict[str, Any], **more: Any) -> None:
        st.button(label, on_click=self.workspace.change, args=(changes,), **more)


def show_error(error: Exception) -> None:
    st.error(plain(error), icon=":material/error:")


def show_notes(notes: list[str] | tuple[str, ...]) -> None:
    for note in dict.fromkeys(notes):
        st.caption(plain(note))
