"""Undo, today's network, named scenarios and presenting."""

import streamlit as st

from planner.analysis.whatif import today_as_plan
from planner.core.plan import Plan
from planner.models.problem import Problem
from planner.planning.today.changes import with_changes
from planner.planning.today.question import todays_question
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.text import plain


def toolbar(workspace: Workspace, problem: Problem) -> None:
    with st.container(horizontal=True, gap="xxsmall", width="content", key="toolbar"):
        undo, redo = workspace.undo_steps, workspace.redo_steps
        st.button("Undo", on_click=workspace.undo, disabled=not undo)
        st.button("Redo", on_click=workspace.redo, disabled=not redo)
        has_today = bool(problem.existing.any())
        st.button(
            "Today",
            on_click=_show_today,
            args=(workspace, problem),
            disabled=not has_today,
            help=None if has_today else "Add the existing facilities on the Data page first.",
        )
        with st.popover("Scenarios"):
            _scenarios(workspace, problem)
        st.button("Present", on_click=present, args=(workspace, True))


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
        st.caption("As a guest you can open the host's scenarios and try changes of your own.")
    else:
        st.caption("Your work is saved as you go. Name it to come back to it or compare it.")
        with st.form("save-scenario", border=False):
            name = st.text_input("Name", problem.scenario.name, max_chars=120).strip()
            notes = st.text_area("Notes", problem.scenario.notes, height=80)
            overwrite = bool(names) and st.checkbox("Replace a scenario of the same name")
            if st.form_submit_button("Save scenario", type="primary"):
                if not name or (name in names and not overwrite):
                    st.error(
                        "That name is taken: choose another, or tick Replace."
                        if name
                        else "Give it a name."
                    )
                else:
                    workspace.save_as(name, notes)
                    st.rerun()
    for place, name in enumerate(names):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(plain(name), width="stretch")
            if st.button("Open", key=f"open-scenario-{place}") and (
                saved := database.scenario(project, name)
            ):
                workspace.open(project, saved)
                st.rerun()
            if project is not None and not workspace.guest:
                with st.popover("Delete"):
                    if st.button("Delete for good", key=f"delete-scenario-{place}"):
                        database.delete_scenario(project, name)
                        st.rerun()
