"""Messages by their weight: errors and doubts in view, the rest folded away."""

from collections.abc import Iterable

import streamlit as st

from planner.language import count, doubts, remarks
from planner.ui.widgets.text import plain


def show_error(error: object) -> None:
    st.error(plain(error), icon=":material/error:")


def show_doubts(notes: Iterable[str]) -> None:
    if found := [plain(note) for note in dict.fromkeys(doubts(notes))]:
        st.warning(
            "\n".join("- " * (len(found) > 1) + note for note in found), icon=":material/help:"
        )


def fold_remarks(notes: Iterable[str]) -> None:
    if found := remarks(notes):
        with st.expander(f"{count(len(found), 'note')} on the data and the plan"):
            for note in found:
                st.caption(plain(note))
