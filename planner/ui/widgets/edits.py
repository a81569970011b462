"""Tells the planner's edits from the other times that Streamlit calls a widget back."""

from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner_utils.script_run_context import ThreadState, get_script_run_ctx


def was_edited(key: str, shown: Any) -> bool:
    """For the callback of a widget that was drawn with the value `shown`."""
    context = get_script_run_ctx()
    if context and context.fragment_ids_this_run and not ThreadState.get().in_fragment_callback:
        # A progress bar's tick carries every widget's value, perhaps from before the last change.
        # A real edit comes again with a run of the whole page, and has to look new then.
        st.session_state[key] = shown
    # Around a change of page Streamlit also calls back for widgets that did not change.
    return bool(st.session_state.get(key, shown) != shown)
