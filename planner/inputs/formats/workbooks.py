"""Rows of cells from Excel and OpenDocument workbooks."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from planner.core.errors import InputError
from planner.inputs import limits
from planner.inputs.formats import archives
from planner.inputs.numbers import cell_text
from planner.language import msg

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_OPEN_DOCUMENT_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell)?(?=[\s/>])([^<>]*)")
_REPEATED = re.compile(rb"-repeated=.(\d{1,18})")
Rows = list[list[str]]


def sheets_of(path: Path, name: str, zipped: bool) -> dict[str, Callable[[int | None], Rows]]:
    """A reader of each sheet's rows. A hidden sheet gives no sample, so it is read only by name."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    def refusal(error: Exception) -> InputError:
        return InputError(
            msg(
                "{file} cannot be read as a workbook ({cause}). Save it again as .xlsx or CSV, "
                "without a password.",
                file=name,
                cause=error,
            )
        )

    def rows(sheet: Any, most: int | None) -> Rows:
        if most and sheet.visible != SheetVisibleEnum.Visible:
            return []
        try:
            found = book.get_sheet_by_name(sheet.name)
        except CalamineError as error:
            raise refusal(error) from None
        last_row, last_column = found.end or (0, 0)
        limits.check_table(name, last_row, last_column + 1)
        cells = found.to_python(skip_empty_area=False, nrows=most)
        return [[cell_text(cell) for cell in row] for row in cells]

    if zipped:
        _check_extent(path, name)
    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
    except CalamineError as error:
        raise refusal(error) from None
    return {sheet.name: partial(rows, sheet) for sheet in book.sheets_metadata}


def _check_extent(path: Path, name: str) -> None:
    """The library fills the whole rectangle, so one far-off cell could take all the memory."""
    with archives.opened(path) as archive:
        for member in archives.members(archive, ".xml"):
            if member == "content.xml":
                _check_repeats(archive.read(member), name)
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
                    limits.check_table(name, rows - 1, columns)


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
