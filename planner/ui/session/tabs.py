"""Which workspace belongs to this browser tab."""

import threading

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from planner.language import msg
from planner.ui.session.services import database, pool, shared
from planner.ui.session.workspace import Workspace

TAB_PARAMETER = "tab"
_WORKSPACES_IN_MEMORY = 60


@shared
def _live() -> tuple[dict[str, Workspace], threading.Lock]:
    return {}, threading.Lock()


def this_workspace(*, guest: bool) -> Workspace:
    """A reload takes its workspace back; a second tab at the same address gets a copy."""
    context = get_script_run_ctx()
    session = context.session_id if context else ""
    workspace: Workspace | None = st.session_state.get("workspace")
    live, lock = _live()
    with lock:
        if workspace is None:
            workspace = _find(st.query_params.get(TAB_PARAMETER, ""), live)
        if workspace is None:
            workspace = Workspace(database(), pool(), guest)
        elif workspace.guest != guest or (workspace.session != session and _is_open(workspace)):
            workspace = workspace.copy(guest=guest)
        workspace.session = session
        live.pop(workspace.tab, None)
        live[workspace.tab] = workspace
        if len(live) > _WORKSPACES_IN_MEMORY:
            del live[next(iter(live))]
    st.session_state["workspace"] = workspace
    if st.query_params.get(TAB_PARAMETER) != workspace.tab:
        st.query_params[TAB_PARAMETER] = workspace.tab
    return workspace


def delete_project(asker: Workspace, project: int) -> None:
    """Every tab leaves it. Its files go too, unless another project uses them."""
    live, lock = _live()
    with lock:
        for workspace in {asker, *live.values()}:
            if workspace.project == project:
                workspace.empty()
                if workspace is not asker:
                    workspace.message = msg("This project has been deleted in another tab.")
        in_use = [saved for workspace in live.values() for saved in workspace.history]
    asker.database.delete_project(project, in_use)


def _find(tab: str, live: dict[str, Workspace]) -> Workspace | None:
    if tab in live:
        return live[tab]
    draft = database().draft(tab)
    if draft is None:
        return None
    return Workspace(database(), pool(), draft.guest, tab, draft.project, draft.saved)


def _is_open(workspace: Workspace) -> bool:
    return runtime.exists() and runtime.get_instance().is_active_session(workspace.session)
