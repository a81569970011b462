"""Widgets tied to a setting. The scenario is the only state, so undo and page changes just work."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from planner.errors import InputError
from planner.problem import Problem
from planner.ui.workspace import Workspace


class Fields:
    def __init__(self, workspace: Workspace, problem: Problem) -> None:
        self.workspace, self.problem, self.scenario = workspace, problem, problem.scenario

    def bound(self, key: str, value: Any, apply: Callable[[Any], None]) -> dict[str, Any]:
        """The arguments that make a widget show `value` and hand a new one to `apply`."""
        if key not in st.session_state or st.session_state[key] != value:
            st.session_state[key] = value

        def changed() -> None:
            try:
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
        """Whole numbers if `least` is an int. With `blank`, the field may be left empty."""
        kind, scale = type(least), 100 if percent else 1
        value = self.scenario.value(path)
        value = default if value is None else kind(round(value * scale, 10))

        def apply(new: float | None) -> None:
            if new is not None or blank:
                self.workspace.change({path: round(new / 100, 12) if percent and new else new})

        st.number_input(
            label,
            kind(least if value is None else min(least, value)),
            kind(most if value is None else max(most, value)),
            None,
            kind(step),
            "%d" if kind is int else "%g",
            placeholder=blank,
            **self.bound(path, value, apply),
            **options,
        )

    def switch(self, label: str, path: str, help: str) -> None:
        bound = self.bound(
            path, self.scenario.value(path), lambda new: self.workspace.change({path: new})
        )
        st.toggle(label, help=help, **bound)

    def choice(
        self, label: str, path: str, options: Mapping[Any, str], help: str | None = None
    ) -> None:
        bound = self.bound(
            path, self.scenario.value(path), lambda new: self.workspace.change({path: new})
        )
        st.selectbox(label, list(options), format_func=options.__getitem__, help=help, **bound)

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
