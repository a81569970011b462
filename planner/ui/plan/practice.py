"""Beside a plan's promise: what really happens, and the question that plans for it."""

from functools import partial

import streamlit as st

from planner.analysis.practice import in_practice_if_ready
from planner.analysis.switching import with_own_settings
from planner.core.plan import Plan
from planner.language import tr
from planner.models.problem import Problem
from planner.planning.preparing import prepare
from planner.scenario import Scenario
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.text import plain


def practice(workspace: Workspace, problem: Problem, plan: Plan) -> None:
    if (found := in_practice_if_ready(problem, plan)) is None:
        return

    def ask(question: Scenario) -> None:
        scenario = with_own_settings(question, workspace.shelf)
        workspace.edit(scenario)
        workspace.solve(prepare(scenario))

    st.markdown(f"**{tr('In practice')}**")
    st.caption(plain(found.sentence))
    if found.scenario:
        click = partial(ask, found.scenario)
        st.button(
            tr("Plan for that"), "plan-for-practice", on_click=click, disabled=workspace.stale
        )
