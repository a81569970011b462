"""What every page starts with: the look, the passcode, the menu and this tab's workspace."""

from __future__ import annotations

import html
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import streamlit as st

from planner.core.errors import InputError, out_of_room
from planner.language import (
    Message,
    msg,
    say,
    speaking,
    tr,
)
from planner.scenario.example_words import example_text
from planner.ui.session.access import require_role
from planner.ui.session.language import language_switch, tab_language, tell_the_browser
from planner.ui.session.navigation_fix import let_page_changes_win
from planner.ui.session.tabs import TAB_PARAMETER, this_workspace
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.notes import show_error
from planner.ui.widgets.text import plain

if TYPE_CHECKING:
    from planner.core.plan import Plan
    from planner.models.problem import Problem
    from planner.scenario import Scenario

# Code knows a page by these names, and readers by its title.
PAGES = {
    "Home": "app.py",
    "Data": "pages/1_Data.py",
    "Plan": "pages/2_Plan.py",
    "Trade-offs": "pages/3_Trade-offs.py",
    "Compare": "pages/4_Compare.py",
    "Stress test": "pages/5_Stress_test.py",
    "Export": "pages/6_Export.py",
}
TITLES = {
    "Home": msg("Home"),
    "Data": msg("Data"),
    "Plan": msg("Plan"),
    "Trade-offs": msg("Trade-offs"),
    "Compare": msg("Compare"),
    "Stress test": msg("Stress test"),
    "Export": msg("Export"),
}
_HERE = Path(__file__).parent


class UnusableSettingsError(InputError):
    """The scenario's own settings are at fault, so that Undo is a cure."""


@contextmanager
def page(name: str) -> Iterator[Workspace]:
    """Wrap a page's body in this. It is in the tab's language, and shows any `InputError`."""
    with speaking(tab_language()):
        workspace = _begin(name)
        try:
            yield workspace
        except InputError as error:
            is_of_settings = isinstance(error, UnusableSettingsError)
            show_error(error, workspace if is_of_settings else None, "page")
            if is_of_settings and workspace.undo_steps:
                st.button(tr("Undo the last change"), "undo-last", on_click=workspace.undo)
        except OSError as error:
            show_error(out_of_room(error))


def _begin(name: str) -> Workspace:
    let_page_changes_win()
    title = f"{say(TITLES[name])} · QueueMap"
    st.set_page_config(title, _HERE / "icon.svg", "wide", initial_sidebar_state=330)
    st.html(_HERE / "style.css")
    guest = require_role() == "guest"
    try:
        workspace = this_workspace(guest=guest)
    except InputError as error:
        show_error(error)
        st.stop()
    if name != "Data":
        workspace.pages.awaited_way = None
    _menu(workspace, name)
    # Always there, so that a message coming or going does not rebuild the map below it.
    with st.container(key="message"):
        message, workspace.message = workspace.message, None
        if message:
            show_error(message, workspace, "message")
    return workspace


def _menu(workspace: Workspace, current: str) -> None:
    with st.container(key="menu", horizontal=True, vertical_alignment="center", gap="xxsmall"):
        st.html('<span class="qm-brand">Queue<b>Map</b></span>', width="content")
        for name in PAGES:
            with st.container(key="current-page" if name == current else None, width="content"):
                link(workspace, name)
        project = say(example_text(workspace.database.project_name(workspace.project) or ""))
        where = " · ".join(filter(None, [tr("Guest") if workspace.guest else "", project]))
        st.html(f'<div class="qm-project">{html.escape(where)}</div>')
        language_switch()
    tell_the_browser()


def link(workspace: Workspace, name: str, label: Message | None = None) -> None:
    icon = ":material/arrow_forward:" if label else None
    st.page_link(
        PAGES[name],
        label=say(label or TITLES[name]),
        icon=icon,
        query_params={TAB_PARAMETER: workspace.tab},
    )


def go_to(workspace: Workspace, name: str) -> NoReturn:
    st.switch_page(PAGES[name], query_params={TAB_PARAMETER: workspace.tab})


def require_scenario(workspace: Workspace) -> Scenario:
    """The current scenario. Without one the page says where to begin, and stops."""
    if workspace.scenario is None:
        st.info(tr("There is no data in this tab yet."))
        link(workspace, "Home", msg("Open an example or a saved project"))
        link(workspace, "Data", msg("Load your own data"))
        st.stop()
    return workspace.scenario


def prepared(workspace: Workspace, *, even_if_stopped: bool = False) -> Problem:
    """The scenario's problem, with a progress bar and Stop while slow travel is worked out."""
    from planner.planning.preparing import prepare

    scenario, pages = require_scenario(workspace), workspace.pages
    if not even_if_stopped and pages.stopped == scenario:
        st.button(
            tr("Work out the travel"),
            "resume-travel",
            on_click=setattr,
            args=(pages, "stopped", None),
        )
        raise UnusableSettingsError(
            msg("You stopped before the travel was worked out. Go on, or change it first.")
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
            stop.button(
                tr("Stop"), "stop-travel", on_click=setattr, args=(pages, "stopped", scenario)
            )
        is_shown = True

    try:
        return prepare(scenario, report)
    except InputError as error:
        raise UnusableSettingsError(error.message) from error
    finally:
        bar.empty()
        stop.empty()


def require_plan(workspace: Workspace) -> tuple[Problem, Plan]:
    """The plan on screen and its problem, with a warning if it is stale. Stops without a plan."""
    require_scenario(workspace)
    shown = workspace.shown()
    if shown is None or shown[1].layout is None:
        st.info(
            tr("A plan is being worked out.") if workspace.solving else tr("There is no plan yet.")
        )
        link(workspace, "Plan", msg("Go to the plan"))
        st.stop()
    if workspace.stale:
        st.warning(
            tr(
                "The settings have changed since this plan was made. This page shows the plan with "
                "the settings it was made for; solve again on the Plan page to bring it up to date."
            ),
            icon=":material/history:",
        )
    return shown
