"""Keeps the page that is being left from pulling the planner back.

Every rerun request names the page that the browser believes it is on. If a progress timer or a map
that has just loaded sends one right after a click on the menu, Streamlit 1.68 undoes the click.
"""

import time
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

from streamlit.runtime.app_session import AppSession

# By then the browser has heard of the new page.
_QUIET_SECONDS = 1.0


@cache
def let_page_changes_win() -> None:
    request_rerun = AppSession.request_rerun
    # For each session: its page, the page before, and when it changed.
    pages: WeakKeyDictionary[AppSession, tuple[str, str | None, float]] = WeakKeyDictionary()

    def unless_just_left(self: AppSession, client_state: Any) -> None:
        if client_state is not None and not client_state.is_history_navigation:
            asked = client_state.page_script_hash
            current, left, when = pages.get(self, (asked, None, 0.0))
            # A click on the menu carries no widget values; the old page's requests do.
            # A page that was opened by its address has gone by no hash so far.
            has_widgets = len(client_state.widget_states.widgets) > 0
            from_old_page = has_widgets and asked != current and left in (asked, "")
            if from_old_page and time.monotonic() - when < _QUIET_SECONDS:
                return
            changed = asked != current and not has_widgets
            pages[self] = (asked, current, time.monotonic()) if changed else (asked, left, when)
        request_rerun(self, client_state)

    AppSession.request_rerun = unless_just_left  # type: ignore[method-assign]
