"""Users' text made safe for Streamlit, which reads most strings as Markdown."""

import re

from planner.scenario.labels import with_labels

_WORD_JOINER = "\u2060"


def said(message: object) -> str:
    """A note or an error as Markdown, with the pages' labels in place of a scenario's keys."""
    return plain(with_labels(str(message)))


def plain(text: object) -> str:
    """Markdown that shows `text` as it is. Use it for every name, note and message."""
    # Emoji codes, icons, arrows and links are found after escapes are removed, so break them up.
    broken = re.sub(
        r":(?=[^\s\d])|:(?=\d+:)|@|www|-(?=[->])|<(?=[-=])|>(?==)|~(?==)",
        rf"\g<0>{_WORD_JOINER}",
        str(text),
    )
    escaped = re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", broken)
    return "  \n".join(line.strip() for line in escaped.splitlines())
