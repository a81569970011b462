"""Rows of cells from Excel and OpenDocument workbooks."""

import re
from pathlib import Path

from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.formats import archives
from planner.inputs.headings import roles_named
from planner.inputs.numbers import cell_text, looks_numeric
from planner.inputs.table import pick

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_OPEN_DOCUMENT_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell)?(?=[\s/>])([^<>]*)")
_REPEATED = re.compile(rb"-repeated=.(\d{1,18})")
_SAMPLE_ROWS = 60


def read_sheet(
    path: Path, wanted: str | None, zipped: bool
) -> tuple[list[list[str]], str, tuple[str, ...]]:
    """The rows of the named or else the likeliest sheet, its name, and every sheet's name."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    def rows(sheet: str, most: int | None = None) -> list[list[str]]:
        found = book.get_sheet_by_name(sheet)
        last_row, last_column = found.end or (0, 0)
        limits.check_table(path.name, last_row, last_column + 1)
        cells = found.to_python(skip_empty_area=False, nrows=most)
        return [[cell_text(cell) for cell in row] for row in cells]

    if zipped:
        _check_extent(path)
    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        names = tuple(book.sheet_names)
        if wanted is not None:
            sheet = pick(wanted, names, path.name, "sheet")
        else:
            shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
            sheet = (shown or names)[0]
            if len(shown) > 1:
                sheet = max(shown, key=lambda name: _merit(rows(name, _SAMPLE_ROWS)))
        return rows(sheet), sheet, names
    except (CalamineError, IndexError) as error:
        raise InputError(
            f"{path.name} cannot be read as a workbook ({error}). Save it again as .xlsx or CSV, "
            "without a password."
        ) from None


def _merit(rows: list[list[str]]) -> tuple[bool, int]:
    """A table of figures beats a sheet of notes; then the better headings win."""
    figures = sum(sum(map(bool, row)) > 1 and any(map(looks_numeric, row)) for row in rows)
    return figures > 1, max((roles_named(row[:60]) for row in rows[:30]), default=0)


def _check_extent(path: Path) -> None:
    """The library fills the whole rectangle, so one far-off cell could take all the memory."""
    with archives.opened(path) as archive:
        for member in archives.members(archive, ".xml"):
            if member == "content.xml":
                _check_repeats(archive.read(member), path.name)
            if "worksheets/" not in member:
                continue
            rows = columns = 0
            with archive.open(member) as sheet:
                tail = b""
                while piece := sheet.read(4_000_000):
                    cells = _FILLED_CELL.findall(tail + piece)
                    tail = piece[-300:]
                    rows = max([rows, *map(int, {row for _, row in cells})])
                    columns = max([columns, *map(_column_number, {column for column, _ in cells})])
                    limits.check_table(path.name, rows - 1, columns)


def _check_repeats(content: bytes, name: str) -> None:
    """OpenDocument can say "this cell a million times" in a few bytes."""
    rows = column = widest = 0
    for tag in _OPEN_DOCUMENT_TAG.finditer(content):
        kind, attributes = tag.groups()
        repeated = _REPEATED.search(attributes)
        times = int(repeated[1]) if repeated else 1
        if kind is None:
            rows = widest = 0
        elif kind == b"-row":
            rows, column = rows + times, 0
        else:
            column += times
            if b"value-type" in attributes:
                widest = max(widest, column)
                limits.check_table(name, rows, widest)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
