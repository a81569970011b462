"""A button whose file is built when it is clicked, and is named for the project."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from planner.language import Message
from planner.scenario.example_words import example_text
from planner.ui.session.language import in_this_language
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.text import plain
from planner.views.naming import file_name

ICON = ":material/download:"


def download(
    workspace: Workspace,
    label: Message,
    name: str,
    mime: str,
    build: Callable[[], bytes],
    **look: Any,
) -> None:
    scenario = workspace.scenario
    project = workspace.database.project_name(workspace.project) or (scenario and scenario.name)
    look = {"icon": ICON} | look
    st.download_button(
        plain(label),
        in_this_language(build),
        file_name(example_text(project or ""), name),
        mime,
        f"download-{name}",
        on_click="ignore",
        **look,
    )
