"""Finding the table in a sheet: its header, and the rows that are not records."""

import gc
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

import numpy as np

from planner.core.errors import InputError
from planner.inputs import limits
from planner.inputs.headings import fit, roles_named
from planner.inputs.numbers import decimal_evidence, is_blank, looks_numeric, to_numbers
from planner.inputs.table import Table, distinct_headings
from planner.inputs.text import fold
from planner.language import Message, msg

Row = tuple[int, list[str]]

_HEAD_ROWS = 100
_TOTAL = r"((grand|gran|sub|sous) ?)?(totals?|totale?s?|totaux|totais)"
_TOTAL_LABEL = re.compile(rf"{_TOTAL}( (general|geral|national|nacional))?")
_TOTAL_WORD = re.compile(rf"\b({_TOTAL}|sum|somme|suma|soma|ensemble)\b")
_MAY_BE_TOTAL = ("tota", "sum", "som", "ensemble")
_REMARK = re.compile(
    r"#(?!\d)|[*©(`]|(sources?|notes?|notas?|fuentes?|fontes?|nb)\b", re.IGNORECASE
)
_COORDINATE = re.compile(r"\d[.,]\d{4}|°")
_FIGURE = re.compile(r"\d[.,]\d|\d ?[°º]")
_EMPTY, _REPEATED = msg("empty"), msg("a repeated header")
_AXES = ("lon", "lat", "x", "y")


@dataclass
class Header:
    headings: list[str]
    tags: list[str]
    # The number of the header's last row; 0 if there is no header.
    last_row: int


def tables_in(
    cells: Iterator[list[str]], name: str, header_row: int | None, *, grid: bool = False
) -> Iterator[Table]:
    """The sheet's table. A `grid` is a matrix: it comes in parts, and may have any headings."""
    rows = ((number, row) for number, row in enumerate(cells, 1) if any(row))
    head = list(islice(rows, _HEAD_ROWS + min(header_row or 0, limits.ROWS)))
    if not head:
        raise InputError(
            msg("{file} has no rows. Check that the right file and sheet were saved.", file=name)
        )
    header = _header(head, header_row, grid, name)
    body = chain((row for row in head if row[0] > header.last_row), rows)
    width = len(header.headings)
    if not grid:
        with _without_collecting():
            records = list(islice(body, min(limits.ROWS, limits.CELLS // width) + 1))
            limits.check_table(name, len(records), width)
            table = _without_summaries(records, header, name)
            del records
        yield table
        return
    # Short parts are freed before the garbage collector has to walk them again and again.
    while part := list(islice(body, min(1_000_000 // width + 1, 2000))):
        yield _table(part, header, name, {})


@contextmanager
def _without_collecting() -> Iterator[None]:
    """The garbage collector would walk a long table's rows again and again, and free none."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _filled(row: list[str]) -> int:
    return len(row) - row.count("")


def _has_figure(cell: str) -> bool:
    return looks_numeric(cell) or bool(_FIGURE.search(cell))


def _header(head: list[Row], stated: int | None, grid: bool, name: str) -> Header:
    rows = [row for _, row in head]
    widths = Counter(max(i for i, cell in enumerate(row, 1) if cell) for row in rows)
    width = max(widths, key=lambda w: (widths[w] * (w > 1), w))
    if stated is None:
        at = _header_position(rows, width, grid)
    else:
        at = next((i for i, (number, _) in enumerate(head) if number == stated), None)
        if stated and at is None:
            raise InputError(
                msg(
                    "Row {row:d} of {file} is empty. Choose the row with the headings.",
                    row=stated,
                    file=name,
                )
            )
    if at is None:
        first = next(
            i for i, row in enumerate(rows) if stated == 0 or _filled(row) >= min(width, 2)
        )
        return Header([""] * width, [], head[first][0] - 1)
    headings, last = list(rows[at]), at
    tags: list[str] = []
    groups: list[str] = []
    if _lacks_first_heading(headings, rows[at + 1 :], grid):
        headings.insert(0, "")
    if stated is None and not grid and at and head[at - 1][0] == head[at][0] - 1:
        above = rows[at - 1]
        if _filled(above) > 1 and "" in headings[:width]:
            headings = _stacked(above, headings)
        elif _filled(above) > 1:
            groups = _stacked(above, headings)
    for below in rows[at + 1 : at + 4]:
        if _filled(below) > 1 and all(cell[0] == "#" for cell in below if cell):
            tags = below
        elif not grid and not tags and _continues_header(below, rows[last + 2 : last + 22]):
            headings = _stacked(headings, below)
        else:
            break
        last += 1
    while headings and not headings[-1]:
        headings.pop()
    if len(rows[at]) >= width or widths[width] > 2:
        headings += [""] * (width - len(headings))
    return Header(headings, tags or groups, head[last][0])


def _lacks_first_heading(headings: list[str], records: list[list[str]], grid: bool) -> bool:
    """R gives its row names no heading, not even an empty one."""
    if not records or not headings[0] or {len(row) for row in records} != {len(headings) + 1}:
        return False

    def agreement(shift: int) -> int:
        columns = list(zip(*records, strict=True))[shift:]
        return sum(
            all(_FIGURE.search(cell) for cell in cells if cell)
            * any(fit(heading, r) for r in _AXES)
            + (not any(map(looks_numeric, cells))) * bool(fit(heading, "name"))
            for heading, cells in zip(headings, columns, strict=False)
        )

    return any(row[-1] for row in records) and (grid or agreement(1) > agreement(0))


def _header_position(rows: list[list[str]], width: int, grid: bool) -> int | None:
    wide = [i for i, row in enumerate(rows[:50]) if _filled(row) >= min(width, max(2, width / 3))]
    wide = [i for i in wide if not rows[i][0].startswith("# ")] or wide
    if grid:
        return next((i for i in wide if _filled(rows[i]) >= width - 1), wide[0] if wide else 0)
    figures = [i for i in wide if any(map(_has_figure, rows[i]))]
    early = [i for i, row in enumerate(rows[:50]) if _filled(row) >= min(width, 2)]
    named = {i: roles_named(rows[i][:200]) for i in early}
    for i in early:
        if rows[i][0].startswith("#") and i - 1 in named and named[i - 1]:
            named[i] = 0
        if any(_FIGURE.search(cell) and looks_numeric(cell) for cell in rows[i]):
            named[i] = 0
    best = max(early, key=named.__getitem__, default=None)
    # Under several rows of figures, only a very clear header is believed.
    if best is not None and named[best] >= 2 + (sum(i < best for i in figures) > 2):
        return best
    if not figures:
        return wide[0] if wide else 0
    above = [i for i in early if i < figures[0]]
    if above:
        start = above[-1]
        while start - 1 in above and _continues_header(rows[start], rows[start + 1 : start + 21]):
            start -= 1
        return start
    # Headings such as "2020" are figures too, but then another one names something.
    first = figures[0]
    return first if any(roles_named([c]) for c in rows[first] if c.isalpha()) else None


def _continues_header(row: list[str], records: list[list[str]]) -> bool:
    """Whether a row holds sub-headings or units: words over columns of figures, and no label."""
    if not records or any(map(looks_numeric, row)):
        return False
    columns = list(zip_longest(*records, fillvalue=""))
    pairs = [(cell, below) for cell, below in zip(row, columns, strict=False) if any(below)]
    words_over_figures = sum(
        not is_blank(cell)
        and not _FIGURE.search(cell)
        and sum(map(looks_numeric, below)) > len(below) / 2
        for cell, below in pairs
    )
    return words_over_figures >= 2 and not pairs[0][0]


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    """Two rows of headings as one. A merged cell above applies until the next."""
    headings, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or (group if below else "")
        stands_alone = fold(below) != "total" and roles_named([below])
        headings.append(below if stands_alone else f"{group} {below}".strip())
    return headings


def _table(records: list[Row], header: Header, name: str, skipped: dict[int, Message]) -> Table:
    headings = distinct_headings(header.headings)
    width = len(headings)
    cells = [row if len(row) == width else (row + [""] * width)[:width] for _, row in records]
    columns = list(zip(*cells, strict=True)) or [()] * width
    return Table(
        name,
        dict(zip(headings, columns, strict=True)),
        [number for number, _ in records],
        has_header=any(header.headings),
        tags=dict(zip(headings, header.tags, strict=False)),
        skipped=skipped,
        overlong=[i for i, (_, row) in enumerate(records) if len(row) > width and any(row[width:])],
    )


def _without_summaries(records: list[Row], header: Header, name: str) -> Table:
    skipped = _repeated_headers(records, header) | _remarks(records, len(header.headings))
    skipped |= {n: _EMPTY for n, row in records if is_blank(row[0]) and all(map(is_blank, row))}
    table = _table([row for row in records if row[0] not in skipped], header, name, skipped)
    if totals := _totals(table):
        skipped |= totals
        table = _table([row for row in records if row[0] not in skipped], header, name, skipped)
    return table


def _repeated_headers(records: list[Row], header: Header) -> dict[int, Message]:
    headings = [cell.lower() for cell in header.headings]
    needed = max(2, 0.4 * _filled(headings))
    spellings = {form for cell in header.headings for form in (cell, cell.lower(), cell.upper())}
    spellings.discard("")
    return {
        number: _REPEATED
        for number, row in records
        if not spellings.isdisjoint(row)
        and sum(a.lower() == b != "" for a, b in zip(row, headings, strict=False)) >= needed
        and not any(looks_numeric(cell) and cell not in spellings for cell in row)
    }


def _remarks(records: list[Row], width: int) -> dict[int, Message]:
    """Comment lines, and lone cells of text under the table."""
    if width < 2:
        return {}
    found = [
        number
        for number, row in records
        if row[0][:1] == "#"
        and not row[0][1:2].isdigit()
        and (_filled(row) == 1 or not any(map(_has_figure, row[1:])))
    ]
    start = len(records)
    while start and _is_prose(records[start - 1][1], width):
        start -= 1
    begun = False
    for position in range(max(start, 1), len(records)):
        number, row = records[position]
        text = next(filter(None, row))
        after_gap = number > records[position - 1][0] + 1
        begun = begun or after_gap or bool(_REMARK.match(text)) or len(text.split()) > 5
        found += [number] * begun
    return dict.fromkeys(found, msg("a note"))


def _is_prose(row: list[str], width: int) -> bool:
    if _filled(row) == 1:
        return True
    return bool(_REMARK.match(row[0])) and (len(row) < width or not any(map(looks_numeric, row)))


def _totals(table: Table) -> dict[int, Message]:
    """Rows that are labelled as totals, or whose figures all add up the rows above."""
    columns = [cells for cells in table.columns.values() if any(cells)][:40]
    full = [cells for cells in columns if cells.count("") <= max(len(cells) / 2, 1)]
    suspects = set()
    for cells in columns[:4]:
        text = "\n".join(cells).lower()
        for word in filter(text.__contains__, _MAY_BE_TOTAL):
            suspects |= {i for i, cell in enumerate(cells) if word in cell.lower()}
    for cells in full[:3]:
        if 0 < cells.count("") <= 1000:
            suspects |= {i for i, cell in enumerate(cells) if not cell}
    if not suspects:
        return {}
    figures = np.zeros((len(table), max(len(columns) - 1, 0)))
    for position, cells in enumerate(columns[1:]):
        mark = decimal_evidence(cells)[0] or ("," if "." in "".join(cells[:200]) else ".")
        figures[:, position] = to_numbers(cells, mark)
    running = np.vstack([np.zeros(figures.shape[1]), np.cumsum(np.nan_to_num(figures), axis=0)])
    found: dict[int, Message] = {}
    start, in_totals = 0, np.zeros(figures.shape[1])
    for i in sorted(suspects):
        own = figures[i]
        sums = (running[i] - running[start], running[i] - in_totals, running[-1] - running[i + 1])
        adds_up = max(int((np.isclose(own, s, rtol=1e-6) & (own != 0)).sum()) for s in sums)
        all_add_up = adds_up == (np.nan_to_num(own) != 0).sum() > 0 and i >= 2
        labels = [fold(c[i]) for c in columns if c[i] and not looks_numeric(c[i])]
        has_gaps = any(is_blank(cells[i]) for cells in full)
        # A row with coordinates is a place, even if it is called Total, Somme or Soma.
        unplaced = has_gaps and not any(_COORDINATE.search(cells[i]) for cells in columns)
        if any(map(_TOTAL_LABEL.fullmatch, labels[:2])):
            is_total = unplaced or adds_up > 0
        elif any(map(_TOTAL_WORD.search, labels)):
            is_total = all_add_up or (unplaced and adds_up > 0 and i != 1)
        else:
            is_total = all_add_up and (adds_up >= 3 or not (labels or columns[0][i]))
        if is_total:
            found[table.rows[i]] = msg("a total")
            start, in_totals = i + 1, in_totals + np.nan_to_num(own)
    return found
