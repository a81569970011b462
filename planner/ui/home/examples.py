"""The examples, as cards."""

from pathlib import Path

import streamlit as st

from planner.folders import app_folder
from planner.scenario import Scenario, load_scenario
from planner.scenario.models import KINDS, QUESTIONS
from planner.ui.page import go_to, prepared
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.text import plain

_CARDS_IN_A_ROW = 4


@st.cache_resource(show_spinner=False)
def _examples() -> dict[Path, Scenario]:
    """San Francisco comes first: it is the quickest to understand."""
    found = {file: load_scenario(file) for file in sorted((app_folder() / "data").glob("*/*.toml"))}

    def rank(file: Path) -> tuple[bool, int, bool]:
        kind = KINDS.index(found[file].model.kind)
        return file.stem != KINDS[0], kind, file.parent.name != "san-francisco"

    return {file: found[file] for file in sorted(found, key=rank)}


def example_cards(workspace: Workspace) -> None:
    examples = list(_examples().items())
    for first in range(0, len(examples), _CARDS_IN_A_ROW):
        row = examples[first : first + _CARDS_IN_A_ROW]
        for column, (file, scenario) in zip(st.columns(_CARDS_IN_A_ROW), row, strict=False):
            with column.container(border=True, height="stretch", gap="xsmall"):
                st.markdown(
                    f":primary[{QUESTIONS[scenario.model.kind]}]  \n**{plain(scenario.name)}**"
                )
                st.caption(plain(scenario.notes))
                st.space("stretch")
                opened = st.button(
                    "Open", key=f"example-{file.parent.name}-{file.stem}", width="stretch"
                )
            if opened:
                workspace.start_project(scenario.name, scenario)
                workspace.solve(prepared(workspace.scenario or scenario))
                go_to(workspace, "Plan")
