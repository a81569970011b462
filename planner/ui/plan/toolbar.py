"""Undo, today's network, named scenarios and presenting."""

import streamlit as st

from planner.analysis.whatif import today_as_plan
from planner.core.plan import Plan
from planner.language import tr
from planner.models.problem import Problem
from planner.planning.today.changes import with_changes
from planner.planning.today.question import todays_question
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.text import plain


def toolbar(workspace: Workspace, problem: Problem) -> None:
    with st.container(horizontal=True, gap="xxsmall", width="content", key="toolbar"):
        undo, redo = workspace.undo_steps, workspace.redo_steps
        st.button(tr("Undo"), "undo", on_click=workspace.undo, disabled=not undo)
        st.button(tr("Redo"), "redo", on_click=workspace.redo, disabled=not redo)
        has_today = bool(problem.existing.any())
        st.button(
            tr("Today"),
            "today",
            on_click=_show_today,
            args=(workspace, problem),
            disabled=not has_today,
            help=None if has_today else tr("Add the existing facilities on the Data page first."),
        )
        with st.popover(tr("Scenarios"), key="scenarios"):
            _scenarios(workspace, problem)
        st.button(tr("Present"), "present", on_click=present, args=(workspace, True))


def present(workspace: Workspace, on: bool) -> None:
    workspace.pages.presenting = on


def _show_today(workspace: Workspace, problem: Problem) -> None:
    def as_plan(today: Plan) -> Plan:
        return with_changes(problem, today_as_plan(problem, today), today)

    shown = None if workspace.stale else workspace.shown()
    if shown and shown[1].changes and shown[1].changes.today.layout:
        workspace.show(problem, as_plan(shown[1].changes.today))
    else:
        workspace.solve(problem, by_way_of=todays_question(problem), finish=as_plan)


def _scenarios(workspace: Workspace, problem: Problem) -> None:
    database, project, names = workspace.database, workspace.project, workspace.saved_scenarios()
    if workspace.guest:
        st.caption(tr("As a guest you can open the host's scenarios and try changes of your own."))
    else:
        st.caption(tr("Your work is saved as you go. Name it to come back to it or compare it."))
        with st.form("save-scenario", border=False):
            # With these in their keys, the fields start afresh for another scenario.
            name, notes = problem.scenario.name, problem.scenario.notes
            name = st.text_input(tr("Name"), name, 120, f"scenario-name-{name}").strip()
            notes = st.text_area(tr("Notes"), notes, 80, key=f"scenario-notes-{notes}")
            overwrite = bool(names) and st.checkbox(
                tr("Replace a scenario of the same name"), key="replace-scenario"
            )
            if st.form_submit_button(tr("Save scenario"), type="primary", key="keep-scenario"):
                if not name or (name in names and not overwrite):
                    st.error(
                        tr("That name is taken: choose another, or tick Replace.")
                        if name
                        else tr("Give it a name.")
                    )
                else:
                    workspace.save_as(name, notes)
                    st.rerun()
    for place, name in enumerate(names):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(plain(name), width="stretch")
            if st.button(tr("Open it"), key=f"open-scenario-{place}") and (
                saved := database.scenario(project, name)
            ):
                workspace.open(project, saved)
                st.rerun()
            if project is not None and not workspace.guest:
                with st.popover(tr("Delete"), key=f"deleting-scenario-{place}"):
                    if st.button(tr("Delete for good"), key=f"delete-scenario-{place}"):
                        database.delete_scenario(project, name)
                        st.rerun()
