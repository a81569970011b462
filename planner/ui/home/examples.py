"""The examples, as cards."""

from functools import cache
from pathlib import Path

import streamlit as st

from planner.language import (
    say,
    tr,
)
from planner.scenario import Scenario, load_scenario
from planner.scenario.models import KINDS, QUESTIONS
from planner.system.folders import app_folder
from planner.ui.example_words import example_text
from planner.ui.page import go_to, prepared
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.text import plain

# San Francisco comes first: it is the quickest to understand.
_REGIONS = ("san-francisco", "cote-divoire", "yucatan")


@cache
def _examples() -> list[dict[Path, Scenario]]:
    """By region. Each starts with the usual question, whose name is the region's."""
    found = {file: load_scenario(file) for file in (app_folder() / "data").glob("*/*.toml")}
    regions = dict.fromkeys((*_REGIONS, *sorted(file.parent.name for file in found)))
    order = sorted(found, key=lambda file: (KINDS.index(found[file].model.kind), file.stem))
    return [{file: found[file] for file in order if file.parent.name == r} for r in regions]


def example_cards(workspace: Workspace) -> None:
    for examples in _examples():
        st.markdown(f"#### {plain(example_text(next(iter(examples.values())).name))}")
        with st.container(horizontal=True, gap="xsmall"):
            for file, scenario in examples.items():
                with st.container(border=True, width=250, height="stretch", gap="xsmall"):
                    opened = _card(file, scenario)
                if opened:
                    workspace.start_project(scenario.name, scenario)
                    workspace.solve(prepared(workspace))
                    go_to(workspace, "Plan")


def _card(file: Path, scenario: Scenario) -> bool:
    if (picture := file.with_suffix(".png")).exists():
        st.image(picture, width="stretch")
    question, name = say(QUESTIONS[scenario.model.kind]), plain(example_text(scenario.name))
    st.markdown(f":primary[{question}]  \n**{name}**")
    st.caption(plain(example_text(scenario.notes)))
    st.space("stretch")
    return st.button(tr("Open"), key=f"example-{file.parent.name}-{file.stem}", width="stretch")
