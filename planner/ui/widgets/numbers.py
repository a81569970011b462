"""Fields and columns whose figures follow the tab's language."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from planner.language import Message, msg, together
from planner.language.typed import (
    as_typed,
    from_english,
    has_decimal_comma,
    in_english,
    typed_number,
)
from planner.ui.session.language import in_this_language
from planner.ui.widgets.edits import was_edited


def number_input(
    label: str,
    least: float,
    most: float,
    step: float = 1,
    *,
    key: str,
    on_change: Callable[[], None],
    **look: Any,
) -> Any:
    """The value is under `key` in the session's state. It is whole if `least` is an int.

    A browser's number field follows the browser's own language, and may take "2,5" for 25. So
    where the decimal mark is a comma, the field is one of text.
    """
    kind, state = type(least), st.session_state
    value = state[key]
    if not has_decimal_comma():
        form = "%d" if kind is int else "%g"
        # With no default, a field that has a placeholder can be emptied.
        limits = least, kind(most), None if look.get("placeholder") else value, kind(step), form
        return st.number_input(label, *limits, key=key, on_change=on_change, **look)
    shown = state[f"{key}-typed"] = "" if value is None else as_typed(value)

    @in_this_language
    def changed() -> None:
        text = state[f"{key}-typed"].strip() if was_edited(f"{key}-typed", shown) else shown
        if text == shown or not (text or look.get("placeholder")):
            return
        new = typed_number(text) if text else None
        if text and (new is None or not least <= new <= most or kind(new) != new):
            state["workspace"].message = _refusal(text, least, most)
            return
        state[key] = None if new is None else kind(new)
        on_change()

    st.text_input(label, key=f"{key}-typed", on_change=changed, **look)
    return value


def _refusal(text: str, least: float, most: float) -> Message:
    words = (
        msg("Type a whole number from {least} to {most}.", least=least, most=most)
        if isinstance(least, int)
        else msg("Type a number from {least} to {most}.", least=least, most=most)
    )
    how = msg(
        "{text} was not taken. Figures are written as {small} and {large}.",
        text=repr(text),
        small=0.5,
        large=25_000,
    )
    return together([how, words])


def figures_input(label: str, *, key: str, on_change: Callable[[], None], **look: Any) -> str:
    """A list or range of figures. Under `key`, and as the result, it is in English."""
    state, figures = st.session_state, st.session_state[key]
    shown = state[f"{key}-typed"] = from_english(figures)

    @in_this_language
    def changed() -> None:
        if was_edited(f"{key}-typed", shown):
            state[key] = in_english(state[f"{key}-typed"])
            on_change()

    st.text_input(label, key=f"{key}-typed", on_change=changed, **look)
    return str(figures)


def figure_column(label: str | None = None, decimals: int | None = None, **look: Any) -> Any:
    """The browser formats it, in the language that `reader.js` has set."""
    step = None if decimals is None else 10**-decimals
    return st.column_config.NumberColumn(label, format="localized", step=step, **look)
