"""What every page starts with: the look, the passcode, the menu and this tab's workspace."""

from __future__ import annotations

import html
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import streamlit as st

from planner.core.errors import InputError, out_of_room
from planner.ui.session.access import require_role
from planner.ui.session.navigation_fix import let_page_changes_win
from planner.ui.session.tabs import TAB_PARAMETER, this_workspace
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.notes import show_error
from planner.ui.widgets.text import plain

if TYPE_CHECKING:
    from planner.core.plan import Plan
    from planner.models.problem import Problem
    from planner.scenario import Scenario

PAGES = {
    "Home": "app.py",
    "Data": "pages/1_Data.py",
    "Plan": "pages/2_Plan.py",
    "Trade-offs": "pages/3_Trade-offs.py",
    "Compare": "pages/4_Compare.py",
    "Stress test": "pages/5_Stress_test.py",
    "Export": "pages/6_Export.py",
}
_HERE = Path(__file__).parent


class UnusableSettingsError(InputError):
    """The scenario's own settings are at fault, so that Undo is a cure."""


@contextmanager
def page(title: str) -> Iterator[Workspace]:
    """Wrap a page's body in this. An `InputError` inside is shown as a message."""
    let_page_changes_win()
    st.set_page_config(f"{title} · QueueMap", _HERE / "icon.svg", "wide", initial_sidebar_state=330)
    st.html(_HERE / "style.css")
    guest = require_role() == "guest"
    try:
        workspace = this_workspace(guest=guest)
    except InputError as error:
        show_error(error)
        st.stop()
    if title != "Data":
        workspace.pages.awaited_way = None
    _menu(workspace, title)
    # Always there, so that a message coming or going does not rebuild the map below it.
    with st.container(key="message"):
        message, workspace.message = workspace.message, None
        if message:
            show_error(message)
    try:
        yield workspace
    except InputError as error:
        show_error(error)
        if isinstance(error, UnusableSettingsError) and workspace.undo_steps:
            st.button("Undo the last change", on_click=workspace.undo)
    except OSError as error:
        show_error(out_of_room(error))


def _menu(workspace: Workspace, current: str) -> None:
    with st.container(key="menu", horizontal=True, vertical_alignment="center", gap="xxsmall"):
        st.html('<span class="qm-brand">Queue<b>Map</b></span>', width="content")
        for title in PAGES:
            with st.container(key="current-page" if title == current else None, width="content"):
                link(workspace, title)
        name = workspace.database.project_name(workspace.project) or ""
        where = " · ".join(filter(None, ["Guest" if workspace.guest else "", name]))
        st.html(f'<div class="qm-project">{html.escape(where)}</div>')


def link(workspace: Workspace, title: str, label: str | None = None) -> None:
    icon = ":material/arrow_forward:" if label else None
    st.page_link(
        PAGES[title], label=label or title, icon=icon, query_params={TAB_PARAMETER: workspace.tab}
    )


def go_to(workspace: Workspace, title: str) -> NoReturn:
    st.switch_page(PAGES[title], query_params={TAB_PARAMETER: workspace.tab})


def require_scenario(workspace: Workspace) -> Scenario:
    """The current scenario. Without one the page says where to begin, and stops."""
    if workspace.scenario is None:
        st.info("There is no data in this tab yet.")
        link(workspace, "Home", "Open an example or a saved project")
        link(workspace, "Data", "Load your own data")
        st.stop()
    return workspace.scenario


def prepared(workspace: Workspace, *, even_if_stopped: bool = False) -> Problem:
    """The scenario's problem, with a progress bar and Stop while slow travel is worked out."""
    from planner.planning.preparing import prepare

    scenario, pages = require_scenario(workspace), workspace.pages
    if not even_if_stopped and pages.stopped == scenario:
        st.button("Work out the travel", on_click=setattr, args=(pages, "stopped", None))
        raise UnusableSettingsError(
            "You stopped before the travel was worked out. Go on, or change it first."
        )
    pages.stopped = None
    with st.container(key="preparing", horizontal=True, vertical_alignment="bottom"):
        bar, stop = st.empty(), st.empty()
    is_shown = False

    # A click ends this run of the page at its next report, and with it the work.
    def report(done: float, what: str) -> None:
        nonlocal is_shown
        bar.progress(min(max(done, 0.0), 1.0), plain(what))
        if not is_shown:
            stop.button("Stop", "stop-travel", on_click=setattr, args=(pages, "stopped", scenario))
        is_shown = True

    try:
        return prepare(scenario, report)
    except InputError as error:
        raise UnusableSettingsError(str(error)) from error
    finally:
        bar.empty()
        stop.empty()


def require_plan(workspace: Workspace) -> tuple[Problem, Plan]:
    """The plan on screen and its problem, with a warning if it is stale. Stops without a plan."""
    require_scenario(workspace)
    shown = workspace.shown()
    if shown is None or shown[1].layout is None:
        st.info("A plan is being worked out." if workspace.solving else "There is no plan yet.")
        link(workspace, "Plan", "Go to the plan")
        st.stop()
    if workspace.stale:
        st.warning(
            "The settings have changed since this plan was made. This page shows the plan with the "
            "settings it was made for; solve again on the Plan page to bring it up to date.",
            icon=":material/history:",
        )
    return shown
