"""The passcode screen of a shared dashboard."""

import math
import os

import streamlit as st

from planner.language import msg, plural, say, together, tr
from planner.system.folders import user_folder
from planner.system.sharing import PASSCODE_VARIABLE, Door, Role, host_key
from planner.ui.session.services import shared

_COOKIE = "queuemap_ticket"


@shared
def _door(passcode: str) -> Door:
    return Door(passcode, host_key(user_folder()))


def require_role() -> Role:
    """The visitor's role. The page stops here until they have one."""
    passcode = os.environ.get(PASSCODE_VARIABLE)
    if not passcode:
        return "host"
    door = _door(passcode)
    if "host" in st.query_params:
        if door.is_host_key(st.query_params["host"]):
            st.session_state["role"] = "host"
        # The address bar is on the projector.
        del st.query_params["host"]
    remembered = door.role_of(str(st.context.cookies.get(_COOKIE, "")))
    role: Role | None = st.session_state.get("role") or remembered
    if role is None:
        _ask_for_passcode(door)
        st.stop()
    if role != remembered:
        cookie = f"{_COOKIE}={door.ticket(role)}; path=/; max-age=86400; SameSite=Strict"
        with st.container(key="unseen"):
            st.html(f'<script>document.cookie = "{cookie}"</script>', unsafe_allow_javascript=True)
    return role


def _ask_for_passcode(door: Door) -> None:
    address = str(st.context.ip_address or "")
    with st.columns([1, 2, 1])[1], st.form("passcode"):
        st.header(tr("Join the workshop"), anchor=False)
        guess = st.text_input(
            tr("Passcode"), type="password", help=tr("The facilitator has it."), key="guess"
        )
        if st.form_submit_button(tr("Join"), type="primary", key="join"):
            too_soon = door.seconds_to_wait(address) > 0
            if door.admits(guess, address):
                st.session_state["role"] = "guest"
                st.rerun()
            cause = (
                msg("Too soon after a wrong passcode.")
                if too_soon
                else msg("That is not the passcode.")
            )
            seconds = math.ceil(door.seconds_to_wait(address))
            wait = plural("Try again in {n} second.", "Try again in {n} seconds.", seconds)
            st.error(say(together([cause, wait])))
