"""Messages by their weight: errors and doubts in view with their cures, the rest folded away."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import streamlit as st

from planner.core.errors import InputError
from planner.language import Message, capitalised, cures_in, doubts, msg, plural, remarks, say
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.text import plain

# Where the words of a cure are for those who edit a scenario file, its button has its own.
_BUTTONS = {
    ("swap_axes", True): msg("Swap the coordinates"),
    ("swap_axes", False): msg("Swap the coordinates"),
    ("exclude_problems", True): msg("Leave out rows with problems"),
    ("crs", "planar"): msg("Read them as plain x and y"),
}


def show_error(
    error: InputError | Message, workspace: Workspace | None = None, key: str = "error"
) -> None:
    """With the workspace whose settings are at fault, the error's cures are offered too."""
    message = error.message if isinstance(error, InputError) else error
    st.error(plain(message), icon=":material/error:")
    if workspace:
        offer_cures(workspace, [message], key)


def show_doubts(
    notes: Iterable[Message], workspace: Workspace | None = None, key: str = "doubts"
) -> None:
    """With the workspace whose settings are in doubt, the doubts' cures are offered too."""
    if found := list(dict.fromkeys(doubts(notes))):
        st.warning(
            "\n".join("- " * (len(found) > 1) + plain(note) for note in found),
            icon=":material/help:",
        )
        if workspace:
            offer_cures(workspace, found, key)


def offer_cures(workspace: Workspace, messages: Iterable[Message | None], key: str) -> None:
    """A button for each change that the messages propose. It is an edit like any other."""
    cures = {str(cure.changes): cure for message in messages for cure in cures_in(message)}
    useful = [
        (c, c.changes) for c in cures.values() if c.changes and _applies(workspace, c.changes)
    ]
    if not useful:
        return
    with st.container(horizontal=True, gap="xsmall"):
        for place, (cure, changes) in enumerate(useful):
            st.button(
                plain(_label(cure, changes)),
                f"cure-{key}-{place}",
                on_click=workspace.change,
                args=(dict(changes),),
            )


def _label(cure: Message, changes: Mapping[str, Any]) -> Message:
    made = [(path.rpartition(".")[2], value) for path, value in changes.items()]
    return next((words for one, words in _BUTTONS.items() if made == [one]), capitalised(cure))


def _applies(workspace: Workspace, changes: Mapping[str, Any]) -> bool:
    """Not if it has been made already, or if the settings as they are now would refuse it."""
    with suppress(InputError):
        if scenario := workspace.scenario:
            return scenario.changed(dict(changes)).model_dump() != scenario.model_dump()
    return False


def fold_remarks(notes: Iterable[Message]) -> None:
    if found := remarks(notes):
        title = plural(
            "{n} note on the data and the plan", "{n} notes on the data and the plan", len(found)
        )
        with st.expander(say(title)):
            for note in found:
                st.caption(plain(note))
