"""How sure the plan is: its other cases, as the Stress test and Export pages show them."""

import streamlit as st

from planner.analysis.sensitivity.cases import Margins
from planner.analysis.sensitivity.result import HOW_IT_IS_JUDGED, Sensitivity
from planner.core.plan import Plan
from planner.jobs.batch import SolveFailedError, on_pool
from planner.jobs.sensitivity import Judging
from planner.language import msg, say, together, tr
from planner.models.problem import Problem
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.fields import bound
from planner.ui.widgets.numbers import number_input
from planner.ui.widgets.tables import show_table
from planner.ui.widgets.text import plain
from planner.ui.widgets.waiting import wait_until
from planner.views.actions import brief_actions

_LABELS = {
    "fewer_visits": (msg("Fewer visits (%)"), 90.0),
    "more_visits": (msg("More visits (%)"), 900.0),
    "slower_travel": (msg("Slower travel (%)"), 90.0),
}


def _margins(workspace: Workspace) -> Margins:
    return Margins.of(**workspace.choices.get("margins", {}))


def judging(workspace: Workspace, problem: Problem, plan: Plan) -> Judging:
    """It starts when it is first asked for, and is kept while the plan and the margins are."""
    last, margins = workspace.pages.judging, _margins(workspace)
    key = workspace.plan_key, margins
    if last.result and last.key != key:
        last.result.stop()
    solvers = on_pool(workspace.pool, workspace.tab)
    return last.get(key, lambda: Judging(problem, plan, margins, solvers))


def if_judged(workspace: Workspace) -> Sensitivity | None:
    """Without starting anything."""
    last = workspace.pages.judging
    is_current = last.key == (workspace.plan_key, _margins(workspace))
    return last.result.result() if last.result and is_current and last.result.succeeded else None


def watched(workspace: Workspace, work: Judging) -> Sensitivity | None:
    """Until it has ended, its progress is shown and there is no result."""
    if not work.wait():
        wait_until(work.wait, lambda: st.progress(work.progress[0], say(work.progress[1])))
        return None
    try:
        return work.result()
    except SolveFailedError as error:
        st.warning(plain(together([msg("The other cases could not be judged."), error.message])))
        st.button(tr("Try again"), "judge-again", on_click=workspace.pages.judging.forget)
        return None


def how_sure(workspace: Workspace, problem: Problem, plan: Plan) -> None:
    margins = _margins(workspace).model_dump()
    with st.container(horizontal=True):
        for key, (label, most) in _LABELS.items():

            def keep(value: float, key: str = key) -> None:
                workspace.choose("margins", _margins(workspace).model_dump() | {key: value})

            field = bound(workspace, f"margin-{key}", float(margins[key]), keep)
            number_input(say(label), 0.0, most, 5, width=190, **field)
    work = judging(workspace, problem, plan)
    if (found := watched(workspace, work)) is None:
        if work.succeeded:
            st.caption(tr("There is no case to judge. Give a figure above 0."))
        return
    st.markdown(f"**{plain(found.sentence)}**")
    show_table(*found.table)
    st.caption(say(HOW_IT_IS_JUDGED))
    if found.on_actions:
        st.markdown(plain(found.on_actions))
        show_table(*brief_actions(problem, plan, found.paying))
