"""The catalogue's template: every message in the source. `python -m planner.language.template`."""

import ast
import io
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from babel.messages import Catalog, pofile

from planner.language.catalogue import CATALOGUES

TEMPLATE = CATALOGUES / "messages.pot"
_ROOT = Path(__file__).parents[2]
_COUNTRIES = "planner/inputs/assets/countries.npz"
# The functions that take ids, and how many each takes.
_TAKES = {"msg": 1, "tr": 1, "plural": 2}
# Asked for by the rendering itself.
_OWN = ("“{label}”",)


def sources() -> list[Path]:
    return [
        _ROOT / "app.py",
        *sorted(_ROOT.glob("pages/*.py")),
        *sorted(_ROOT.glob("planner/**/*.py")),
    ]


def calls_in(source: str) -> Iterator[tuple[tuple[str, ...], ast.Call]]:
    """Each message's ids, with the call that makes it. An id has to be written out in the call."""
    for node in ast.walk(ast.parse(source)):
        if (
            isinstance(node, ast.Call)
            and isinstance(node.func, ast.Name)
            and node.func.id in _TAKES
        ):
            ids = tuple(map(ast.literal_eval, node.args[: _TAKES[node.func.id]]))
            yield ids, node


def template() -> bytes:
    """With files but no lines or dates, so that it changes only when a message does."""
    catalog = Catalog(header_comment="# QueueMap's messages.", fuzzy=False)
    for own in _OWN:
        catalog.add(own)
    with np.load(_ROOT / _COUNTRIES) as world:
        for country in world["names"].tolist():
            catalog.add(country, locations=[(_COUNTRIES, 0)])
    for file in sources():
        for ids, _ in calls_in(file.read_text("utf-8")):
            place = file.relative_to(_ROOT).as_posix(), 0
            catalog.add(ids if len(ids) > 1 else ids[0], locations=[place])
    pofile.write_po(
        text := io.BytesIO(), catalog, 100, omit_header=True, sort_output=True, include_lineno=False
    )
    return text.getvalue()


if __name__ == "__main__":
    TEMPLATE.write_bytes(template())
