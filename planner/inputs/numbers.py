"""Numbers as people write them: 1,234.5 and 1.234,5 and 1 234,5."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from planner.core.arrays import Floats

BLANKS = frozenset(
    {"", "-", "--", "–", "—", ".", "..", "...", "…", "?", "na", "n/a", "n.a.", "#n/a", "nan"}
    | {"null", "none", "nd", "n/d", "n.d.", "s/d", "\\n"}
)
_TIDY = str.maketrans(
    {"−": "-", "–": "-", "٫": ".", "٬": " ", "'": " ", "’": " ", "\xa0": " ", "\u202f": " "}
    | {"\u2009": " ", "．": ".", "－": "-", "，": ",", "\u200e": None, "\u200f": None}
)
_GROUPED = r"[1-9]\d{{0,2}}(?:[ {0}]\d{{2,3}})*[ {0}]\d{{3}}"
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?:(?:{_GROUPED.format(other)}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = re.compile(r"[-+0-9.eE\n]*")


class Exact(str):
    """A number that its file stored as a number, so that its point is certainly a decimal one."""

    __slots__ = ()


def cell_text(value: object) -> str:
    """A typed cell as text. Whole numbers lose their ".0", so that they can serve as ids."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return Exact(int(value) if value.is_integer() and abs(value) < 1e18 else value)
    return "" if value is None else str(value)


def is_blank(cell: str) -> bool:
    return cell.lower() in BLANKS


def looks_numeric(cell: str) -> bool:
    tidy = cell.translate(_TIDY).strip()
    return any(pattern.fullmatch(tidy) for pattern in _PATTERNS.values())


def to_number(cell: str, decimal: str) -> float:
    """NaN for anything that is not a finite number written with this decimal mark."""
    if type(cell) is Exact:
        value = float(cell)
    else:
        tidy = cell.translate(_TIDY).strip()
        if not _PATTERNS[decimal].fullmatch(tidy):
            return math.nan
        thousands = "," if decimal == "." else "."
        value = float(tidy.replace(" ", "").replace(thousands, "").replace(",", "."))
    return value if math.isfinite(value) else math.nan


def to_numbers(cells: Sequence[str], decimal: str) -> Floats:
    if decimal == "." and _PLAIN.fullmatch("\n".join(cells)):
        with suppress(ValueError):
            values = np.array([float(cell) if cell else math.nan for cell in cells])
            return np.where(np.isfinite(values), values, np.nan)
    return np.array([to_number(cell, decimal) for cell in cells], dtype=np.float64)


def decimal_evidence(cells: Sequence[str]) -> tuple[str | None, int | None]:
    """The decimal mark that the cells prove, and the first cell that could be read either way."""
    votes = {".": 0, ",": 0}
    doubtful = None
    for index, cell in enumerate(cells):
        if ("." not in cell and "," not in cell) or type(cell) is Exact:
            continue
        tidy = cell.translate(_TIDY).strip()
        if _EITHER_WAY.fullmatch(tidy):
            doubtful = index if doubtful is None else doubtful
            continue
        for mark, pattern in _PATTERNS.items():
            votes[mark] += bool(pattern.fullmatch(tidy))
        if max(votes.values()) >= 200:
            break
    proved = max(votes, key=votes.__getitem__) if any(votes.values()) else None
    return proved, doubtful
