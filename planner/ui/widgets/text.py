"""Users' text made safe for Streamlit, which reads most strings as Markdown."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from planner.language import say
from planner.scenario.labels import LABELS

_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """Markdown that shows `text` as it is. Use it for every name, note and message.

    A message is in the reader's language, and calls each setting by its label.
    """
    # Emoji codes, icons, arrows and links are found after escapes are removed, so break them up.
    broken = re.sub(
        r":(?=[^\s\d])|:(?=\d+:)|@|www|-(?=[->])|<(?=[-=])|>(?==)|~(?==)",
        rf"\g<0>{_WORD_JOINER}",
        say(text, LABELS),
    )
    escaped = re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", broken)
    return "  \n".join(line.strip() for line in escaped.splitlines())


def worded(options: Mapping[Any, str]) -> Callable[[Any], str]:
    """A widget's `format_func`. Streamlit also calls it outside the page, so all is said now."""
    said = {option: say(label) for option, label in options.items()}
    return lambda option: said.get(option, str(option))
