"""The Excel workbook and CSV files, in which a name never becomes a formula."""

import io
import math
import re
from functools import cache
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.core.plan import Column
from planner.language import (
    language,
    msg,
    plural,
    say,
)
from planner.views import theme
from planner.views.bundle import Bundle
from planner.views.exports import sheets
from planner.views.tables import said_cells

_EXCEL_ROWS = 1_048_576
_EXCEL_CHARACTERS = 32_767
_CUT = msg("… [cut short: Excel holds no more in a cell. The CSV file has it all.]")
_EXCEL_TITLE, _NOT_IN_TITLES = 31, r"[\[\]:*?/\\]"
# What a spreadsheet would calculate: a leading =, +, - or @, unless the whole is a plain number.
# Where Excel splits on semicolons or tabs, a cell may start after one, whatever the quotes say.
_FORMULA = r'^(?![+-]?\d+(?:\.\d+)?$)(?=\s*[=+\-@]|[\t\r])|(?<=[;\t\r\n])(?=[ "]*[=+\-@])'
_SPECIAL_IN_CSV = re.compile(r'[=+\-@,;"\t\r\n]')
# Excel writes these as _xHHHH_, and so also the start of any text that looks like that.
_NOT_FOR_XML = r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)"


def workbook(bundle: Bundle) -> bytes:
    """XlsxWriter makes all but the rows, over which it would take twenty seconds for a country."""
    import xlsxwriter

    tables = {name: _said(*sheets.sheet(name, bundle)) for name in sheets.names(bundle)}
    empty, file = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(empty, {"in_memory": True}) as book:
        book.set_properties({"title": say(bundle.heading), "company": bundle.organisation})
        for name, sheet in tables.items():
            _lay_out(book, name, *sheet)
    parts = {f"xl/worksheets/sheet{k}.xml": sheet for k, sheet in enumerate(tables.values(), 1)}
    with ZipFile(empty) as source, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3) as filled:
        for part in source.namelist():
            content = source.read(part)
            filled.writestr(
                part, _with_rows(content.decode(), *parts[part]) if part in parts else content
            )
    return file.getvalue()


def csv(name: str, bundle: Bundle) -> bytes:
    """With a byte-order mark, which is how Excel knows UTF-8."""
    table, columns = sheets.sheet(name, bundle)
    cells = [
        _csv_text(table[key]) if columns[key].decimals is None else _csv_numbers(table[key])
        for key in table.columns
    ]
    headers = _csv_text(pd.Series([columns[key].export_name for key in table.columns]))
    rows = (headers, *zip(*cells, strict=True))
    return "".join(f"{','.join(row)}\r\n" for row in rows).encode("utf-8-sig")


def _said(table: pd.DataFrame, columns: dict[str, Column]) -> sheets.Sheet:
    """In English the cells are those of the CSV files, which stay as they were released."""
    if language().code == "en":
        return table, columns
    return table.assign(
        **{key: said_cells(table[key], columns[key]) for key in table.columns}
    ), columns


def _title(book: Any, name: str) -> str:
    """A translation may not be one that Excel takes, or may be another sheet's too."""
    title = re.sub(_NOT_IN_TITLES, " ", say(sheets.TITLES[name]))[:_EXCEL_TITLE].strip("'")
    taken = {page.name.lower() for page in book.worksheets()}
    return f"{title[: _EXCEL_TITLE - 3]} {len(taken) + 1}" if title.lower() in taken else title


def _lay_out(book: Any, name: str, table: pd.DataFrame, columns: dict[str, Column]) -> None:
    if len(table) >= _EXCEL_ROWS:
        raise InputError(
            plural(
                "The {table!l} table has {n} row, more than Excel holds. Use the CSV files.",
                "The {table!l} table has {n} rows, more than Excel holds. Use the CSV files.",
                len(table),
                table=sheets.TITLES[name],
            )
        )
    page = book.add_worksheet(_title(book, name))
    head = {"bold": True, "text_wrap": True, "font_color": theme.PAPER, "bg_color": theme.PRIMARY}
    for k, key in enumerate(table.columns):
        column, heading = columns[key], say(columns[key].heading)
        if column.decimals is None:
            width = min(max(map(len, _texts(table[key])), default=0), 90)
            look = {"num_format": "@", "text_wrap": width == 90, "valign": "top"}
        else:
            width = len(f"{_finite(table[key]).abs().max():,.{column.decimals}f}")
            look = {"num_format": f"#,##0.{'0' * column.decimals}".rstrip(".")}
        page.set_column(k, k, max(width, min(len(heading), 16)) + 4, book.add_format(look))
        page.write_string(0, k, heading, book.add_format(head))
    page.set_row(0, 32)
    page.freeze_panes(1, 0)
    if name not in ("summary", "settings"):
        page.autofilter(0, 0, len(table), len(table.columns) - 1)


def _with_rows(sheet: str, table: pd.DataFrame, columns: dict[str, Column]) -> str:
    """A sheet's XML, with the table under its header. Each cell has its column's style."""
    from xlsxwriter.utility import xl_col_to_name

    runs = re.findall(r'<col min="(\d+)" max="(\d+)"[^>]*style="(\d+)"', sheet)
    styles = [style for first, last, style in runs for _ in range(int(first), int(last) + 1)]
    cells = []
    for k, (key, style) in enumerate(zip(table.columns, styles, strict=True)):
        if columns[key].decimals is None:
            rest = list(map(cache(_text_cell), _texts(table[key])))
        else:
            numbers = _finite(table[key]).tolist()
            rest = ["" if math.isnan(each) else f"><v>{each:.16G}</v></c>" for each in numbers]
        start = f'<c s="{style}" r="{xl_col_to_name(k)}'
        cells.append([each and f'{start}{row}"{each}' for row, each in enumerate(rest, 2)])
    rows = (
        f'<row r="{k}">{"".join(row)}</row>' for k, row in enumerate(zip(*cells, strict=True), 2)
    )
    corner = f"{xl_col_to_name(len(styles) - 1)}{len(table) + 1}"
    sheet = re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"', sheet)
    return sheet.replace("</sheetData>", "".join(rows) + "</sheetData>")


def _text_cell(text: str) -> str:
    safe = escape(_fitted(text))
    if "_x" in safe or not safe.isprintable():
        safe = re.sub(_NOT_FOR_XML, lambda found: f"_x{ord(found[0]):04X}_", safe)
    return text and f' t="inlineStr"><is><t xml:space="preserve">{safe}</t></is></c>'


def _texts(values: pd.Series) -> list[str]:
    return values.fillna("").astype(str).tolist()


def _finite(values: pd.Series) -> pd.Series:
    """An overloaded centre's wait is left blank; its state says why."""
    return values.astype(np.float64).replace([np.inf, -np.inf], np.nan)


def _csv_numbers(values: pd.Series) -> list[str]:
    return ["" if math.isnan(value) else f"{value:.12g}" for value in _finite(values).tolist()]


def _csv_text(values: pd.Series) -> list[str]:
    """By hand, since the csv module leaves a semicolon unquoted."""

    def cell(text: str) -> str:
        if not _SPECIAL_IN_CSV.search(text):
            return text
        text = re.sub(_FORMULA, "'", text)
        return '"' + text.replace('"', '""') + '"' if re.search(r'[,;"\t\r\n]', text) else text

    texts = _texts(values)
    written = {text: cell(text) for text in set(texts)}
    return [written[text] for text in texts]


def _fitted(text: str) -> str:
    """Excel counts a character beyond the basic plane as two."""
    if (
        len(text) <= _EXCEL_CHARACTERS // 2
        or len(text.encode("utf-16-le")) <= 2 * _EXCEL_CHARACTERS
    ):
        return text
    cut = say(_CUT)
    room = 2 * (_EXCEL_CHARACTERS - len(cut))
    return text.encode("utf-16-le")[:room].decode("utf-16-le", "ignore") + cut
