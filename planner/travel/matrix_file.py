"""A travel matrix, long or wide, read as it stands: entries between labelled places."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.errors import InputError
from planner.inputs import limits
from planner.inputs.formats.any_file import Merit, Purpose, chosen_layer
from planner.inputs.headings import fit, words_of
from planner.inputs.meaning.columns import heading_list, named_columns
from planner.inputs.meaning.findings import listing
from planner.inputs.memo import Memo, stamp
from planner.inputs.numbers import decimal_evidence, is_blank, looks_numeric
from planner.inputs.table import Table
from planner.inputs.text import fold, quoted
from planner.language import Message, doubt, msg, one_or_another, setting, together
from planner.scenario.sources import MATRIX_ROLES, Travel
from planner.travel.matrix_units import MINUTES_PER_UNIT, said_in

_UNREACHABLE = {"inf", "infinity", "+inf", "∞", "unreachable", "nat"}
# As spreadsheets, Python and pandas write a duration.
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_STATISTIC = re.compile(r"\b(min|max|mean|median|avg|average|p \d+)\b")
_ADVICE = msg(
    "Save the matrix as CSV, with a row for each pair (from, to, travel), or with the places' ids "
    "down the side and the sites' across the top."
)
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
    # What the travel column's heading says of its unit.
    unit: str | None
    notes: list[Message] = field(default_factory=list)


def read_entries(file: Path, travel: Travel, known: set[str]) -> Entries:
    """`known` holds the ids of the points and sites, by which a wide matrix is recognised."""
    parts = _parts(travel, known)
    first = next(parts, None)
    if first is None:
        raise InputError(msg("{file} has no rows of travel figures. Add them.", file=file.name))
    headings = list(first.columns)
    if _starts_with_a_record(headings, known) and travel.header_row is None:
        return read_entries(file, travel.model_copy(update={"header_row": 0}), known)
    labelled = any(not known.isdisjoint(cells) for cells in first.columns.values())
    if known.isdisjoint(headings) and not labelled and all(map(looks_numeric, headings)):
        fault = msg("{file} has figures, but no ids to say which trips they are.", file=file.name)
        raise InputError(together([fault, _ADVICE]))
    reader, shown = _Reader(), first if travel.columns else _without_row_numbers(first, known)
    columns = _long_columns(shown, travel.columns, known)
    if columns:
        says_which = "point" in columns or "site" in columns
        start, end = columns.get("point") or columns["from"], columns.get("site") or columns["to"]
        figures = [columns[role] for role in ("travel", "travel_back") if role in columns]
        starts, ends, values = reader.long(chain([first], parts), start, end, figures)
        unit = said_in(figures[0])
    else:
        corner, across = _wide_columns(shown, known)
        starts, ends, values = reader.wide(chain([first], parts), corner, across)
        says_which = bool(fit(corner, "point") or fit(corner, "site"))
        if fit(corner, "site"):
            starts, ends = ends, starts
        unit = None
    if reader.clock:
        # Whatever the heading says of them, they are times.
        values /= MINUTES_PER_UNIT.get(travel.file_unit or "", 1)
        unit = "minutes"
        first.notes += _on_short_clocks(reader.clock, file.name)
    if reader.faults:
        heading = msg("{file} has entries that cannot be used:", file=file.name)
        advice = msg("Correct them. For a pair that cannot be travelled, leave the entry blank.")
        raise InputError(together([heading, listing(sorted(reader.faults)), advice], "\n"))
    back = values[1] if len(values) > 1 else None
    labels, notes = list(reader.index), list(dict.fromkeys(first.notes))
    return Entries(file.name, labels, starts, ends, values[0], back, says_which, unit, notes)


def _is_figure(cell: str) -> bool:
    return looks_numeric(cell) or bool(_CLOCK.fullmatch(cell))


def _on_short_clocks(example: str, file: str) -> list[Message]:
    note = msg(
        "Times in {file} such as {cell} were read as hours and minutes. If they are minutes and "
        "seconds, write them as 0:{cell}.",
        file=file,
        cell=example,
    )
    return [doubt(note)] if example.count(":") == 1 else []


def matrix_head(travel: Travel) -> Table | None:
    """The first part of the matrix, for its headings and sheets."""
    file = travel.file
    assert file is not None
    key = stamp(file), travel.sheet, travel.encoding, travel.header_row
    return _heads.get(key, lambda: next(_parts(travel), None))


def heading_says(travel: Travel) -> str | None:
    """What the heading of the matrix's travel column says of its unit."""
    head = matrix_head(travel)
    suited = [heading for _, heading in head.suited_to("travel")] if head else []
    heading = travel.columns.get("travel") or next(iter(suited), "")
    return said_in(heading)


def _parts(travel: Travel, known: Collection[str] = ()) -> Iterator[Table]:
    """The matrix in parts, so that millions of rows are never held as text."""

    def merit(table: Table, _: str) -> Merit:
        cells = chain(table.columns, *(cells[:20] for cells in table.columns.values()))
        ends = sum(bool(table.suited_to(role)) for role in ("from", "to", "travel"))
        wide = sum(heading in known for heading in table.columns) > 1 or len(table.columns) > 20
        return (wide or ends > 1, not known or any(cell in known for cell in cells)), ends

    assert travel.file is not None
    with chosen_layer(travel.file, travel, Purpose("matrix", merit, _ADVICE, grid=True)) as layer:
        yield from layer.tables()


def _without_row_numbers(table: Table, known: set[str]) -> Table:
    """pandas and R write an index before the matrix's own columns."""
    headings = list(table.columns)
    numbers = table.columns[headings[0]]
    counts = any(list(numbers) == [str(n + first) for n in range(len(numbers))] for first in (0, 1))
    unnamed = re.fullmatch(
        r"column 1|unnamed 0|index|x|row|no|fid|objectid|oid|id", fold(headings[0])
    )
    if not (counts and unnamed and len(headings) > 2) or headings[1] in known:
        return table
    has_ids = not known.isdisjoint(table.columns[headings[1]]) or len(headings) > 3
    names_only = any(h in known for h in headings) and not known.issuperset(
        table.columns[headings[1]]
    )
    rest = {heading: table.columns[heading] for heading in headings[1:]}
    return replace(table, columns=rest) if has_ids and not names_only else table


def _starts_with_a_record(headings: list[str], known: set[str]) -> bool:
    ids = [re.sub(r" \(2\)$", "", heading) for heading in headings[:2]]
    return len(headings) == 3 and known.issuperset(ids) and _is_figure(headings[2].split()[0])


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
    rivals = [h for h in others if fit(h, "travel") or _STATISTIC.search(words_of(h))] or others
    if "travel" not in stated and (len(rivals) != 1 or len(ends) < 2):
        raise InputError(_which_column(table, rivals))
    return {"travel": rivals[0], **found} if "travel" not in found else found


def _which_column(table: Table, rivals: list[str]) -> Message:
    question = (
        msg(
            "It is not clear which column of {file} holds the travel figure: is it {headings}?",
            file=table.file,
            headings=one_or_another(list(map(quoted, rivals[:8]))),
        )
        if rivals
        else msg(
            "It is not clear which column of {file} holds the travel figure: is it missing?",
            file=table.file,
        )
    )
    advice = msg(
        "It has {headings}. Name the travel column, and if need be the point and site columns "
        "({setting}).",
        headings=heading_list(table),
        setting=setting("travel.columns"),
    )
    return together([question, advice])


def _wide_columns(table: Table, known: set[str]) -> tuple[str, list[str]]:
    """The column of ids, and those of figures. Columns of other text, such as names, are not."""
    first = next(iter(table.columns))
    others = [heading for heading in table.columns if heading == first or heading not in known]
    text = [h for h in others if h != first and not any(map(_is_figure, table.columns[h]))]
    of_ids = [h for h in others if known.issuperset(table.columns[h]) and h not in known]
    corner = (
        first
        if first not in known and not known.isdisjoint(table.columns[first])
        else next(iter(of_ids), first)
    )
    across = [heading for heading in table.columns if heading != corner and heading not in text]
    if not across:
        raise InputError(
            msg(
                "{file} has no travel figures. Add a column of them for each site.", file=table.file
            )
        )
    return corner, across


class _Reader:
    """Turns parts of text into arrays, and keeps the labels and the faults that it meets."""

    def __init__(self) -> None:
        self.index: dict[str, int] = {}
        self.faults: list[tuple[int, str, Message]] = []
        self.size = 0
        self.decimal: str | None = None
        # The last figure that was written as on a clock.
        self.clock = ""

    def labelled(self, cells: Sequence[str]) -> Ints:
        for label in dict.fromkeys(cells):
            self.index.setdefault(str(label), len(self.index))
        return np.array([self.index[label] for label in cells], dtype=np.int64)

    def figures(self, part: Table, heading: str) -> Floats:
        cells, values = part.columns[heading], part.numbers(heading)
        for i in np.flatnonzero(~(values >= 0)).tolist():
            cell = cells[i]
            if found := _CLOCK.fullmatch(cell):
                days, hours, minutes, seconds = map(float, found.groups("0"))
                values[i], self.clock = 1440 * days + 60 * hours + minutes + seconds / 60, cell
            elif cell and not is_blank(cell) and cell.lower() not in _UNREACHABLE:
                if len(self.faults) == _MOST_FAULTS:
                    break
                about = {"cell": quoted(cell), "heading": quoted(heading)}
                self.fault(
                    part.rows[i],
                    msg("{cell} under {heading} is negative", **about)
                    if values[i] < 0
                    else msg("{cell} under {heading} is not a number", **about),
                )
        return values

    def fault(self, row: int, message: Message) -> None:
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
                    msg(
                        "{file} has more than {most} entries, which is the limit. List only the "
                        "pairs that could be within the travel limit.",
                        file=part.file,
                        most=limits.PAIRS,
                    )
                )
            for i in part.overlong:
                self.fault(part.rows[i], msg("has more cells than there are headings"))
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
