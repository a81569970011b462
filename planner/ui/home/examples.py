"""The examples, as cards."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import streamlit as st

from planner.language import plural, say, tr
from planner.scenario import Scenario, load_scenario
from planner.scenario.example_words import example_text
from planner.scenario.models import KINDS, QUESTIONS
from planner.scenario.starting import assuming
from planner.system.folders import app_folder
from planner.ui.page import go_to, prepared
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.text import plain

# One for each of the questions that are offered first.
_LEADING = (
    "cote-divoire-today",
    "yucatan-fewest-centres",
    "cote-divoire-staffing",
    "san-francisco-response",
)


@cache
def _examples() -> dict[str, tuple[Path, Scenario]]:
    """By their folder and file, in the order of their questions."""
    found = {file: load_scenario(file) for file in (app_folder() / "data").glob("*/*.toml")}
    order = sorted(found, key=lambda file: (KINDS.index(found[file].model.kind), file))
    return {f"{file.parent.name}-{file.stem}": (file, found[file]) for file in order}


def example_cards(workspace: Workspace) -> None:
    _cards(workspace, _LEADING)
    others = [key for key in _examples() if key not in _LEADING]
    title = plural("{n} more example", "{n} more examples", len(others))
    with st.expander(say(title), key="more-examples"):
        _cards(workspace, others)


def _cards(workspace: Workspace, keys: Sequence[str]) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        for file, scenario in map(_examples().__getitem__, keys):
            with st.container(border=True, width=300, height="stretch", gap="xsmall"):
                opened = _card(file, scenario)
            if opened:
                workspace.start_project(scenario.name, assuming(scenario))
                workspace.solve(prepared(workspace))
                go_to(workspace, "Plan")


def _card(file: Path, scenario: Scenario) -> bool:
    if (picture := file.with_suffix(".png")).exists():
        st.image(picture, width="stretch")
    question, name = say(QUESTIONS[scenario.model.kind]), plain(example_text(scenario.name))
    st.markdown(f":primary[{question}]  \n**{name}**")
    st.caption(plain(example_text(scenario.notes)))
    st.space("stretch")
    return st.button(
        tr("Open the example"), key=f"example-{file.parent.name}-{file.stem}", width="stretch"
    )
