"""Widgets tied to a setting. The scenario is the only state, so undo and page changes just work."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from functools import partial
from typing import Any

import streamlit as st

from planner.errors import InputError
from planner.problem import Problem
from planner.ui.session.workspace import Workspace


class Fields:
    def __init__(self, workspace: Workspace, problem: Problem) -> None:
        self.workspace, self.problem, self.scenario = workspace, problem, problem.scenario

    def bound(self, key: str, value: Any, apply: Callable[[Any], None]) -> dict[str, Any]:
        """The arguments that keep a widget at `value` and hand a new one to `apply`."""
        # Set on every run: after an interrupted one the browser would fall back on the widget's
        # default, and report that as a change.
        st.session_state[key] = value

        def changed() -> None:
            try:
                # Around a change of page Streamlit also calls back for widgets that did not change.
                if st.session_state.get(key, value) != value:
                    apply(st.session_state[key])
            except InputError as error:
                self.workspace.message = str(error)

        return {"key": key, "on_change": changed}

    def number(
        self,
        label: str,
        path: str,
        least: float,
        most: float = 1e9,
        *,
        step: float = 1,
        percent: bool = False,
        blank: str | None = None,
        default: float | None = None,
        **options: Any,
    ) -> None:
        """Whole numbers if `least` is an int. `blank` is what it means to have no value."""
        kind, scale = type(least), 100 if percent else 1
        value = self.scenario.value(path)
        value = default if value is None else kind(round(value * scale, 10))

        def apply(new: float | None) -> None:
            if new is not None:
                self.workspace.change({path: round(new / 100, 12) if percent else new})

        row = (
            st.container(horizontal=True, vertical_alignment="bottom", gap="xxsmall", wrap=False)
            if blank
            else nullcontext()
        )
        with row:
            st.number_input(
                label,
                kind(least if value is None else min(least, value)),
                kind(most if value is None else max(most, value)),
                value,
                kind(step),
                "%d" if kind is int else "%g",
                placeholder=blank,
                **self.bound(path + "-blank" * (value is None), value, apply),
                **options,
            )
            if blank and value is not None:
                clear = partial(self.workspace.change, {path: None})
                st.button(":material/close:", f"clear-{path}", blank, clear, type="tertiary")

    def switch(
        self,
        label: str,
        path: str,
        help: str | None = None,
        *,
        value: bool | None = None,
        apply: Callable[[Any], None] | None = None,
    ) -> None:
        """With `value` and `apply`, the switch stands for more than one setting."""
        value = self.scenario.value(path) if value is None else value
        st.toggle(label, value, help=help, **self.bound(path, value, apply or self._setter(path)))

    def choice(
        self,
        label: str,
        path: str,
        options: Mapping[Any, str],
        apply: Callable[[Any], None] | None = None,
    ) -> None:
        value, keys = self.scenario.value(path), list(options)
        bound = self.bound(path, value, apply or self._setter(path))
        st.selectbox(label, keys, keys.index(value), options.__getitem__, **bound)

    def _setter(self, path: str) -> Callable[[Any], None]:
        return lambda new: self.workspace.change({path: new})

    def sentence(self, *parts: str | Callable[[dict[str, Any]], None], key: str) -> None:
        """Words with fields between them. A field gets the options that fit it into the line."""
        with st.container(
            horizontal=True, vertical_alignment="center", gap="xsmall", key=f"sentence-{key}"
        ):
            for part in parts:
                if isinstance(part, str):
                    st.markdown(part, width="content")
                else:
                    part({"label_visibility": "collapsed", "width": 62})
