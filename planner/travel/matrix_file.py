"""A travel matrix, long or wide, read as it stands: entries between labelled places."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

import numpy as np

from planner.arrays import Floats, Ints
from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.formats.any_file import read_grid
from planner.inputs.headings import fit
from planner.inputs.meaning.columns import heading_list, named_columns
from planner.inputs.meaning.findings import listing
from planner.inputs.memo import Memo, stamp
from planner.inputs.numbers import decimal_evidence, is_blank, looks_numeric
from planner.inputs.table import Table
from planner.inputs.text import fold, quoted
from planner.scenario.sources import MATRIX_ROLES, Travel

_UNREACHABLE = {"inf", "infinity", "+inf", "∞", "unreachable"}
_UNIT_WORDS = {
    "minutes": "min|mins|minutes?|minutos",
    "seconds": "s|secs?|seconds?|secondes|segundos",
    "hours": "h|hrs?|hours?|heures|horas",
    "km": "km|kilomet(er|re|ro)s?",
    "m": "m|met(er|re|ro)s?",
    "miles": "mi|miles?",
}
_MOST_FAULTS = 1000

_heads: Memo[Table | None] = Memo(1)


@dataclass(eq=False)
class Entries:
    """`start` and `end` index `labels`. NaN in `travel` is a pair that cannot be travelled."""

    file: str
    labels: list[str]
    start: Ints
    end: Ints
    travel: Floats
    # The trip the other way, where the file has a column for it.
    back: Floats | None
    # Whether the headings say that `start` is the point and `end` the site.
    says_which: bool
    # The unit that the travel column's heading names.
    unit: str | None
    notes: list[str] = field(default_factory=list)


def read_entries(file: Path, travel: Travel, known: set[str]) -> Entries:
    """`known` holds the ids of the points and sites, by which a wide matrix is recognised."""
    parts = read_grid(file, travel)
    first = next(parts, None)
    if first is None:
        raise InputError(f"{file.name} has no rows of travel figures. Add them.")
    headings = list(first.columns)
    if _starts_with_a_record(headings, known) and travel.header_row is None:
        return read_entries(file, travel.model_copy(update={"header_row": 0}), known)
    reader = _Reader()
    columns = _long_columns(first, travel.columns, known)
    if columns:
        says_which = "point" in columns or "site" in columns
        start, end = columns.get("point") or columns["from"], columns.get("site") or columns["to"]
        figures = [columns[role] for role in ("travel", "travel_back") if role in columns]
        starts, ends, values = reader.long(chain([first], parts), start, end, figures)
        unit = _unit_in(figures[0])
    else:
        corner, across = _wide_columns(first, known)
        starts, ends, values = reader.wide(chain([first], parts), corner, across)
        says_which = bool(fit(corner, "point") or fit(corner, "site"))
        if fit(corner, "site"):
            starts, ends = ends, starts
        unit = None
    if reader.faults:
        raise InputError(
            f"{file.name} has entries that cannot be used:\n{listing(sorted(reader.faults))}\n"
            "Correct them. For a pair that cannot be travelled, leave the entry blank."
        )
    back = values[1] if len(values) > 1 else None
    labels, notes = list(reader.index), list(dict.fromkeys(first.notes))
    return Entries(file.name, labels, starts, ends, values[0], back, says_which, unit, notes)


def matrix_head(travel: Travel) -> Table | None:
    """The first part of the matrix, for its headings and sheets."""
    file = travel.file
    assert file is not None
    key = stamp(file), travel.sheet, travel.encoding, travel.header_row
    return _heads.get(key, lambda: next(read_grid(file, travel), None))


def stated_unit(travel: Travel) -> str | None:
    """The unit that the heading of the matrix's travel column names."""
    head = matrix_head(travel)
    suited = head.suited_to("travel") if head else []
    return _unit_in(suited[0][1]) if suited else None


def _starts_with_a_record(headings: list[str], known: set[str]) -> bool:
    ids = [re.sub(r" \(2\)$", "", heading) for heading in headings[:2]]
    return len(headings) == 3 and known.issuperset(ids) and looks_numeric(headings[2].split()[0])


def _long_columns(table: Table, stated: dict[str, str], known: set[str]) -> dict[str, str]:
    """The columns of a long matrix; nothing for a wide one."""
    headings = list(table.columns)
    if not stated and sum(h in known for h in headings) >= max((len(headings) - 1) / 2, 1):
        return {}
    found = named_columns(table, MATRIX_ROLES, stated)
    for side in (("point", "from"), ("site", "to")):
        if side[1] in stated and side[0] not in stated:
            found.pop(side[0], None)
    ends = [found.get("point") or found.get("from"), found.get("site") or found.get("to")]
    if not all(ends):
        of_ids = [h for h in headings if sum(c in known for c in table.columns[h]) > len(table) / 2]
        of_ids = [h for h in of_ids if h != found.get("travel")]
        if len(of_ids) < 2 and len(headings) > 3 and not stated and "travel" not in found:
            return {}
        ends = list(of_ids[:2] if len(of_ids) >= 2 else headings[:2])
        found = {role: found[role] for role in ("travel", "travel_back") if role in found}
        found |= dict(zip(("from", "to"), map(str, ends), strict=False))
    others = [heading for heading in headings if heading not in (*ends, found.get("travel_back"))]
    rivals = [h for _, h in table.suited_to("travel") if h in others] or others
    if "travel" not in stated and (len(rivals) != 1 or len(ends) < 2):
        raise InputError(
            f"It is not clear which column of {table.file} holds the travel figure: it has "
            f"{heading_list(table)}. Name the point, site and travel columns (travel.columns)."
        )
    return {"travel": rivals[0], **found} if "travel" not in found else found


def _wide_columns(table: Table, known: set[str]) -> tuple[str, list[str]]:
    """The column of ids, and those of figures. Columns of other text, such as names, are not."""
    first = next(iter(table.columns))
    others = [heading for heading in table.columns if heading == first or heading not in known]
    text = [h for h in others if h != first and not any(map(looks_numeric, table.columns[h]))]
    of_ids = [h for h in others if known.issuperset(table.columns[h]) and h not in known]
    corner = (
        first
        if first not in known and not known.isdisjoint(table.columns[first])
        else next(iter(of_ids), first)
    )
    across = [heading for heading in table.columns if heading != corner and heading not in text]
    if not across:
        raise InputError(f"{table.file} has no travel figures. Add a column of them for each site.")
    return corner, across


def _unit_in(heading: str) -> str | None:
    words = fold(heading)
    return next(
        (u for u, names in _UNIT_WORDS.items() if re.search(rf"\b({names})\b", words)), None
    )


class _Reader:
    """Turns parts of text into arrays, and keeps the labels and the faults that it meets."""

    def __init__(self) -> None:
        self.index: dict[str, int] = {}
        self.faults: list[tuple[int, str, str]] = []
        self.size = 0
        self.decimal: str | None = None

    def labelled(self, cells: Sequence[str]) -> Ints:
        for label in dict.fromkeys(cells):
            self.index.setdefault(str(label), len(self.index))
        return np.array([self.index[label] for label in cells], dtype=np.int64)

    def figures(self, part: Table, heading: str) -> Floats:
        cells, values = part.columns[heading], part.numbers(heading)
        for i in np.flatnonzero(~(values >= 0)).tolist():
            cell = cells[i]
            if cell and not is_blank(cell) and cell.lower() not in _UNREACHABLE:
                fault = "is negative" if values[i] < 0 else "is not a number"
                self.fault(part.rows[i], f"{quoted(cell)} under {quoted(heading)} {fault}")
        return values

    def fault(self, row: int, message: str) -> None:
        if len(self.faults) < _MOST_FAULTS:
            self.faults.append((row, "", message))

    def counted(self, parts: Iterator[Table], figures: list[str], per_row: int) -> Iterator[Table]:
        for part in parts:
            # One decimal mark holds for the whole matrix, once any figure has proved it.
            proofs = (decimal_evidence(part.columns[heading])[0] for heading in figures)
            self.decimal = part.decimal = (
                part.decimal or self.decimal or next(filter(None, proofs), None)
            )
            self.size += len(part) * per_row
            if self.size > limits.PAIRS:
                raise InputError(
                    f"{part.file} has more than {limits.PAIRS:,} entries, which is the limit. "
                    "List only the pairs that could be within the travel limit."
                )
            for i in part.overlong:
                self.fault(part.rows[i], "has more cells than there are headings")
            yield part

    def long(
        self, parts: Iterator[Table], start: str, end: str, figures: list[str]
    ) -> tuple[Ints, Ints, Floats]:
        starts, ends, values = [], [], []
        for part in self.counted(parts, figures, 1):
            starts.append(self.labelled(part.columns[start]))
            ends.append(self.labelled(part.columns[end]))
            values.append(np.array([self.figures(part, heading) for heading in figures]))
        return np.concatenate(starts), np.concatenate(ends), np.hstack(values)

    def wide(
        self, parts: Iterator[Table], corner: str, across: list[str]
    ) -> tuple[Ints, Ints, Floats]:
        down, values = [], []
        for part in self.counted(parts, across, len(across)):
            down.append(self.labelled(part.columns[corner]))
            values.append(np.column_stack([self.figures(part, heading) for heading in across]))
        # A repeated heading was numbered to keep it apart; as a label it is the same place.
        plain = [re.sub(r" \(\d+\)$", "", heading) for heading in across]
        ends = self.labelled([p if p in across else h for p, h in zip(plain, across, strict=True)])
        starts = np.concatenate(down)
        return (
            np.repeat(starts, len(ends)),
            np.tile(ends, len(starts)),
            np.vstack(values).reshape(1, -1),
        )
