"""Widgets tied to a setting. The scenario is the only state, so undo and page changes just work."""

from collections.abc import Callable, Container, Mapping
from contextlib import nullcontext
from functools import partial
from operator import attrgetter
from typing import Any

import pandas as pd
import streamlit as st

from planner.core.errors import InputError
from planner.language import Message, say
from planner.models.problem import Problem
from planner.ui.session.language import in_this_language
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.edits import was_edited
from planner.ui.widgets.numbers import number_input
from planner.ui.widgets.text import worded

# What stands on each side of a field's path in a sentence.
_SLOT = "\0"


def bound(
    workspace: Workspace, key: str, value: Any, apply: Callable[[Any], None]
) -> dict[str, Any]:
    """The arguments that keep a widget at `value` and hand a new one to `apply`."""
    # Set on every run: after an interrupted one the browser would fall back on the widget's
    # default, and report that as a change.
    st.session_state[key] = value

    @in_this_language
    def changed() -> None:
        try:
            if was_edited(key, value):
                apply(st.session_state[key])
        except InputError as error:
            workspace.message = error.message

    return {"key": key, "on_change": changed}


def kept(
    workspace: Workspace, key: str, usual: Any, among: Container[Any] | None = None
) -> dict[str, Any]:
    """The arguments that save a widget's value with the project, where it is not a setting."""
    value = workspace.choices.get(key, usual)
    value = value if among is None or value in among else usual
    return bound(workspace, key, value, partial(workspace.choose, key))


class Fields:
    def __init__(self, workspace: Workspace, problem: Problem) -> None:
        self.workspace, self.problem, self.scenario = workspace, problem, problem.scenario
        self._slots: dict[str, Callable[[], None]] = {}

    def value_of(self, path: str) -> Any:
        """Unlike `Scenario.value`, it fails on a setting that does not exist."""
        table = attrgetter(path.partition(".")[0])(self.scenario)
        return None if table is None else attrgetter(path)(self.scenario)

    def bound(self, key: str, value: Any, apply: Callable[[Any], None]) -> dict[str, Any]:
        return bound(self.workspace, key, value, apply)

    def table(
        self,
        key: str,
        rows: pd.DataFrame,
        section: str,
        changes: Callable[[dict[int, dict[str, Any]]], dict[str, Any]],
        **options: Any,
    ) -> None:
        """A table of a section's settings. `changes` gives those for the cells edited so far.

        Each edit applies at once. The widget stays while it alone changes the section, so that
        quick edits are not lost, and starts afresh when anything else does, such as Undo.
        """
        workspace, now = self.workspace, self.value_of(section)
        turn, shown = workspace.pages.tables.get(key, (0, now))
        turn += shown != now
        workspace.pages.tables[key], widget = (turn, now), f"{key}-{turn}"

        def apply() -> None:
            if edits := st.session_state.get(widget, {}).get("edited_rows"):
                workspace.change(changes({int(row): cells for row, cells in edits.items()}))
                workspace.pages.tables[key] = turn, attrgetter(section)(workspace.scenario)

        st.data_editor(rows, key=widget, on_change=apply, hide_index=True, **options)

    def number(
        self,
        label: Message,
        path: str,
        least: float,
        most: float = 1e9,
        *,
        step: float = 1,
        percent: bool = False,
        blank: Message | None = None,
        help: Message | None = None,
        default: float | None = None,
        also: Callable[[float | None], dict[str, Any]] = lambda _: {},
        **options: Any,
    ) -> None:
        """Whole numbers if `least` is an int. `blank` is what it means to have no value.

        `also` gives the other changes that a new value brings with it.
        """
        kind, scale = type(least), 100 if percent else 1
        value = self.value_of(path)
        value = default if value is None else kind(round(value * scale, 10))

        def apply(new: float | None) -> None:
            if new is not None:
                self.workspace.change({path: round(new / 100, 12) if percent else new} | also(new))

        row = (
            st.container(horizontal=True, vertical_alignment="bottom", gap="xxsmall", wrap=False)
            if blank
            else nullcontext()
        )
        with row:
            number_input(
                say(label),
                kind(least if value is None else min(least, value)),
                kind(most if value is None else max(most, value)),
                step,
                placeholder=blank and say(blank),
                help=help and say(help),
                **self.bound(path + "-blank" * (value is None), value, apply),
                **options,
            )
            if blank and value is not None:
                clear = partial(self.workspace.change, {path: None} | also(None))
                st.button(":material/close:", f"clear-{path}", say(blank), clear, type="tertiary")

    def switch(
        self,
        label: Message,
        path: str,
        help: Message | None = None,
        *,
        value: bool | None = None,
        apply: Callable[[Any], None] | None = None,
    ) -> None:
        """With `value` and `apply`, the switch stands for more than one setting."""
        value = self.value_of(path) if value is None else value
        bound = self.bound(path, value, apply or self._setter(path))
        st.toggle(say(label), value, help=help and say(help), **bound)

    def choice(
        self,
        label: Message,
        path: str,
        options: Mapping[Any, Message],
        apply: Callable[[Any], None] | None = None,
    ) -> None:
        value, keys = self.value_of(path), list(options)

        def take(new: Any) -> None:
            # A click made before the list is redrawn reports the label of an option that has gone.
            if new in options:
                (apply or self._setter(path))(new)

        bound = self.bound(path, value, take)
        st.selectbox(say(label), keys, keys.index(value), worded(options), **bound)

    def _setter(self, path: str) -> Callable[[Any], None]:
        return lambda new: self.workspace.change({path: new})

    def slot(self, label: Message, path: str, least: float, most: float, **options: Any) -> str:
        """A `number` as an argument of the message that `sentence` shows."""
        options |= {"label_visibility": "collapsed", "width": 62}
        self._slots[path] = partial(self.number, label, path, least, most, **options)
        return _SLOT + path + _SLOT

    def sentence(self, words: Message, key: str) -> None:
        """Words with fields between them, in the order that the reader's language gives."""
        with st.container(
            horizontal=True, vertical_alignment="center", gap="xsmall", key=f"sentence-{key}"
        ):
            for place, part in enumerate(say(words).split(_SLOT)):
                if place % 2:
                    self._slots[part]()
                elif part.strip():
                    st.markdown(part.strip(), width="content")
