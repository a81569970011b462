"""The language of this browser tab."""

import json
import os
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar

import streamlit as st

from planner.language import LANGUAGE_VARIABLE, language, speaking, tr
from planner.language.catalogue import language_names
from planner.views.reader import language_tag

Given = ParamSpec("Given")
Made = TypeVar("Made")

_CHOSEN = "chosen-language"
_COOKIE = "queuemap_language"
_A_YEAR_IN_SECONDS = 365 * 24 * 3600
_SCRIPT = (Path(__file__).parent / "reader.js").read_text("utf-8")


def tab_language() -> str:
    """The switch, now or last time; else the dashboard's own language; else the browser's."""
    offered = language_names()
    chosen = st.session_state.get(_CHOSEN) or str(st.context.cookies.get(_COOKIE))
    if chosen in offered:
        return chosen
    browsers = (st.context.locale or "").partition("-")[0].lower()
    return os.environ.get(LANGUAGE_VARIABLE) or (browsers if browsers in offered else "en")


def language_switch() -> None:
    state, code = st.session_state, language().code
    names = language_names()
    state["language"] = code if code in names else "en"
    st.selectbox(
        tr("Language"),
        list(names),
        format_func=names.__getitem__,
        key="language",
        on_change=lambda: state.update({_CHOSEN: state["language"]}),
        label_visibility="collapsed",
        filter_mode=None,
        width=112,
    )


def tell_the_browser() -> None:
    """Its tables follow the tab's language, and it remembers a choice."""
    tag, code = json.dumps(language_tag()), language().code
    script = f"{_SCRIPT}document.documentElement.lang = queuemapLanguage = {tag};"
    if _CHOSEN in st.session_state:
        cookie = f"{_COOKIE}={code}; path=/; max-age={_A_YEAR_IN_SECONDS}; SameSite=Strict"
        script += f"document.cookie = {json.dumps(cookie)};"
    with st.container(key="unseen-language"):
        st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)


def in_this_language(call: Callable[Given, Made]) -> Callable[Given, Made]:
    """For what Streamlit calls outside the page's script: fragments, dialogs and downloads."""
    code = language().code

    @wraps(call)
    def later(*arguments: Given.args, **keywords: Given.kwargs) -> Made:
        with speaking(code):
            return call(*arguments, **keywords)

    return later
