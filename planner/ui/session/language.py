"""The language of this browser tab."""

import os
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from planner.language import LANGUAGE_VARIABLE, language, speaking

Given = ParamSpec("Given")
Made = TypeVar("Made")


def tab_language() -> str:
    """The one place where it is chosen. `page` speaks it for as long as the page runs."""
    return os.environ.get(LANGUAGE_VARIABLE, "en")


def in_this_language(call: Callable[Given, Made]) -> Callable[Given, Made]:
    """For what Streamlit calls outside the page's script: fragments, dialogs and downloads."""
    code = language().code

    @wraps(call)
    def later(*arguments: Given.args, **keywords: Given.kwargs) -> Made:
        with speaking(code):
            return call(*arguments, **keywords)

    return later
