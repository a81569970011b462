"""Saved projects: the recent ones, and one from a file."""

from datetime import datetime

import streamlit as st

from planner.core.errors import InputError
from planner.language import (
    date,
    plural,
    say,
    tr,
)
from planner.scenario.example_words import example_text
from planner.store.archive import unpack_project
from planner.store.database import Project
from planner.ui.page import go_to
from planner.ui.session.tabs import delete_project
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.notes import show_error
from planner.ui.widgets.text import plain

_RECENT = 4


def recent_projects(workspace: Workspace) -> None:
    projects = workspace.database.projects()
    if not projects:
        return
    st.subheader(
        tr("The host's projects") if workspace.guest else tr("Recent projects"), anchor=False
    )
    for column, project in zip(st.columns(_RECENT), projects, strict=False):
        # The key ties an open panel to its project, not to its place on the page.
        with column.container(border=True, height="stretch", gap="xsmall", key=_card(project)):
            _project(workspace, project)
    if projects[_RECENT:]:
        older = plural("{n} older project", "{n} older projects", len(projects) - _RECENT)
        with st.expander(say(older)):
            for project in projects[_RECENT:]:
                with st.container(horizontal=True, vertical_alignment="center", key=_card(project)):
                    _project(workspace, project)


def _card(project: Project) -> str:
    return f"card-{project.id}"


def _project(workspace: Workspace, project: Project) -> None:
    database = workspace.database
    changed = say(date(datetime.fromtimestamp(project.updated), with_time=True))
    named = say(plural("{n} named scenario", "{n} named scenarios", project.scenario_count))
    title = plain(example_text(project.name))
    st.markdown(f"**{title}**  \n:gray[{changed} · {named}]", width="stretch")
    with st.container(horizontal=True, gap="xsmall", width="content"):
        opened = st.button(tr("Continue"), key=f"project-{project.id}")
        if not workspace.guest:
            with st.popover(tr("Edit"), key=f"edit-{project.id}"):
                name = st.text_input(tr("Name"), project.name, key=f"name-{project.id}").strip()
                if name and name != project.name:
                    database.rename_project(project.id, name)
                    st.rerun()
                sure = st.checkbox(
                    tr("Delete it, its scenarios and its files for good"), key=f"sure-{project.id}"
                )
                if st.button(tr("Delete"), key=f"delete-{project.id}", disabled=not sure):
                    delete_project(workspace, project.id)
                    st.rerun()
    if opened and (saved := database.latest(project.id)):
        workspace.open(project.id, saved)
        go_to(workspace, "Plan")


def open_project_file(workspace: Workspace) -> None:
    with st.popover(tr("Open a project file"), icon=":material/folder_open:", key="open-project"):
        upload = st.file_uploader(
            tr("A .zip from QueueMap's Export page"), type="zip", key="project-file"
        )
        if not upload:
            return
        try:
            name, scenarios = unpack_project(upload, workspace.database.files)
        except InputError as error:
            show_error(error)
            return
    project = None if workspace.guest else workspace.database.create_project(name, scenarios)
    workspace.open(project, scenarios[0])
    go_to(workspace, "Plan")
