"""Records under headings, whichever kind of file they came from."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.arrays import Floats, Ints
from planner.core.errors import InputError
from planner.inputs import limits
from planner.inputs.headings import fit
from planner.inputs.numbers import decimal_evidence, to_numbers
from planner.inputs.text import fold, quoted
from planner.language import Message, doubt, msg, some

_SHEET = msg("Sheet or layer")


@dataclass(eq=False)
class Table:
    """Cells are text. A record's row is the number that a spreadsheet shows beside it."""

    file: str
    columns: dict[str, Sequence[str]]
    rows: Sequence[int]
    has_header: bool = True
    # What else is said of each column, by heading: its HXL tag, or the heading above its own.
    tags: dict[str, str] = field(default_factory=dict)
    # Rows that are not records, such as totals, and what each is.
    skipped: dict[int, Message] = field(default_factory=dict)
    # Records, by position, that have more cells than there are headings.
    overlong: list[int] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    # Those of the notes that say what a boundary left in and out.
    boundary_notes: tuple[Message, ...] = ()
    separator: str | None = None
    decimal: str | None = None
    # The sheet or layer that was read, and all that the file has.
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    # Map layers only: a shapely geometry or None for each record, and their coordinate system.
    shapes: NDArray[Any] | None = None
    crs: str | None = None
    # Whether the format has a place for the coordinate system, and this file leaves it empty.
    lacks_crs: bool = False
    is_raster: bool = False
    # For columns whose codes were replaced by what the file says they mean: the codes.
    codes: dict[str, Sequence[str]] = field(default_factory=dict)
    # For columns that were made by adding up others: those others.
    sums: dict[str, list[str]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    def suited_to(self, role: str) -> list[tuple[float, str]]:
        """The headings that could mean this role, with how well they do; best first."""
        fits = [
            (max(fit(heading, role), fit(self.tags.get(heading, ""), role)), heading)
            for heading in self.columns
        ]
        return sorted((pair for pair in fits if pair[0] > 0), key=lambda pair: -pair[0])

    def numbers(self, heading: str, *, counts: bool = False, hint: str | None = None) -> Floats:
        """A column's numbers, with NaN where there is none.

        `counts` says that they are usually whole, and `hint` is the decimal mark that the file's
        other columns use.
        """
        return to_numbers(self.columns[heading], self.decimal_mark(heading, counts, hint))

    def decimal_mark(self, heading: str, counts: bool = False, hint: str | None = None) -> str:
        if self.decimal:
            return self.decimal
        cells = self.columns[heading]
        proved, doubtful = decimal_evidence(cells)
        if proved or doubtful is None:
            return proved or "."
        cell = cells[doubtful]
        mark, other = (",", ".") if "," in cell else (".", ",")
        hint = hint or ("." if self.separator == "," else None)
        if counts and hint != mark:
            if hint is None:
                note = msg(
                    "In {file}, {cell} was read as {whole}. If it has decimals, set the decimal "
                    "mark.",
                    file=self.file,
                    cell=quoted(cell),
                    whole=cell.replace(mark, ""),
                )
                self.notes.append(doubt(note))
            return other
        if not counts and (hint or (mark == "." and self.separator != ";")):
            return hint or "."
        raise InputError(
            msg(
                "{file}, row {row:d}: {cell} under {heading} could be {whole} or about "
                '{fraction:d}. Set the decimal mark: decimal = "{other}" for the first, "{mark}" '
                "for the second.",
                file=self.file,
                row=self.rows[doubtful],
                cell=quoted(cell),
                heading=quoted(heading),
                whole=cell.replace(mark, ""),
                fraction=round(float(cell.replace(",", "."))),
                other=other,
                mark=mark,
            )
        )


# Reads a sheet or layer: all of it, or a sample of so many records. A matrix comes in parts.
Reader = Callable[[int | None], Iterable[Table]]


def stacked(tables: dict[str, Table]) -> Table:
    """Several sheets as one, with their names in a column. Each one's rows follow the last's."""
    first = next(iter(tables.values()))
    if len({(table.shapes is None, table.crs) for table in tables.values()}) > 1:
        raise InputError(
            msg(
                "The layers of {file} have different coordinate systems. Export them in one.",
                file=first.file,
            )
        )
    headings = dict.fromkeys(heading for table in tables.values() for heading in table.columns)
    limits.check_table(first.file, sum(map(len, tables.values())), len(headings))
    columns: dict[str, list[str]] = {heading: [] for heading in (*headings, _SHEET)}
    rows: list[int] = []
    whole = replace(first, rows=rows, skipped={}, overlong=[], notes=[])
    for name, table in tables.items():
        for heading, cells in columns.items():
            cells += table.columns.get(heading) or [name * (heading is _SHEET)] * len(table)
        before = rows[-1] if rows else 0
        whole.overlong += [len(rows) + i for i in table.overlong]
        whole.skipped |= {before + row: what for row, what in table.skipped.items()}
        whole.notes += table.notes
        rows += [before + row for row in table.rows]
    shapes = [table.shapes for table in tables.values() if table.shapes is not None]
    return replace(whole, columns={**columns}, shapes=np.concatenate(shapes) if shapes else None)


def codes_of(values: Any) -> Ints:
    """A number for each value, from 0, in the order in which they first come."""
    return np.asarray(pd.factorize(pd.Series(values))[0], dtype=np.int64)


def distinct_headings(cells: Sequence[str]) -> list[str]:
    """Headings in which blank ones are numbered and a second "District" is "District (2)"."""
    seen: Counter[str] = Counter()
    headings = []
    for position, cell in enumerate(cells, 1):
        heading = base = " ".join(cell.split()) or msg("Column {number:d}", number=position)
        while seen[heading]:
            seen[base] += 1
            heading = f"{base} ({seen[base]})"
        seen[heading] += 1
        headings.append(heading)
    return headings


def pick(wanted: str, names: tuple[str, ...], file: str, *, is_layer: bool = False) -> str:
    """The column, or the sheet or layer, with this name, whatever its case and accents."""
    alike = [name for name in names if name == wanted]
    alike = alike or [name for name in names if fold(name) == fold(wanted) != ""]
    if len(alike) != 1:
        # In English even where we made them up, since that is how a scenario has to name them.
        known = some([quoted(str(name)) for name in names], 30)
        about = {"file": file, "name": quoted(wanted), "known": known}
        raise InputError(
            msg("{file} has no sheet or layer {name}. Choose one of {known}.", **about)
            if is_layer
            else msg("{file} has no column {name}. Choose one of {known}.", **about)
        )
    return alike[0]
