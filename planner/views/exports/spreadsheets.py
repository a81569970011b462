"""The Excel workbook and CSV files, in which a name never becomes a formula."""

import io
import math
import re
from typing import Any

import numpy as np
import pandas as pd

from planner.errors import InputError
from planner.plan import Column
from planner.views import theme
from planner.views.bundle import Bundle
from planner.views.exports import sheets

_EXCEL_ROWS = 1_048_576
_EXCEL_CHARACTERS = 32_767
_CUT = "… [cut short: Excel holds no more in a cell. The CSV file has it all.]"
# What a spreadsheet would calculate: a leading =, +, - or @, unless the whole is a plain number.
# Where Excel splits on semicolons or tabs, a cell may start after one, whatever the quotes say.
_FORMULA = r'^(?![+-]?\d+(?:\.\d+)?$)(?=\s*[=+\-@]|[\t\r])|(?<=[;\t\r\n])(?=[ "]*[=+\-@])'


def workbook(bundle: Bundle) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": bundle.heading, "company": bundle.organisation})
        for name in sheets.names(bundle):
            _write_sheet(book, name, *sheets.sheet(name, bundle))
    return file.getvalue()


def csv(name: str, bundle: Bundle) -> bytes:
    """With a byte-order mark, which is how Excel knows UTF-8."""
    table, columns = sheets.sheet(name, bundle)
    cells = [
        _csv_text(table[key]) if columns[key].decimals is None else _csv_numbers(table[key])
        for key in table.columns
    ]
    headers = _csv_text(pd.Series([columns[key].header for key in table.columns]))
    rows = (headers, *zip(*cells, strict=True))
    return "".join(f"{','.join(row)}\r\n" for row in rows).encode("utf-8-sig")


def _write_sheet(book: Any, name: str, table: pd.DataFrame, columns: dict[str, Column]) -> None:
    if len(table) >= _EXCEL_ROWS:
        raise InputError(
            f"The {name} table has {len(table):,} rows, more than Excel holds. Use the CSV files."
        )
    page = book.add_worksheet(name.capitalize())
    head = {"bold": True, "text_wrap": True, "font_color": theme.PAPER, "bg_color": theme.PRIMARY}
    for k, key in enumerate(table.columns):
        column = columns[key]
        if column.decimals is None:
            texts = table[key].fillna("").astype(str).tolist()
            width = min(max(map(len, texts), default=0), 90)
            look = {"num_format": "@", "text_wrap": width == 90, "valign": "top"}
            cells, write = (
                [(row, _fitted(text)) for row, text in enumerate(texts, 1) if text],
                page.write_string,
            )
        else:
            numbers = _finite(table[key]).reset_index(drop=True).dropna()
            width = len(f"{numbers.abs().max():,.{column.decimals}f}")
            look = {"num_format": f"#,##0.{'0' * column.decimals}".rstrip(".")}
            cells, write = list(zip(numbers.index + 1, numbers, strict=True)), page.write_number
        page.set_column(k, k, max(width, min(len(column.header), 16)) + 4, book.add_format(look))
        page.write_string(0, k, column.header, book.add_format(head))
        for row, value in cells:
            write(row, k, value)
    page.set_row(0, 32)
    page.freeze_panes(1, 0)
    if name not in ("summary", "settings"):
        page.autofilter(0, 0, len(table), len(table.columns) - 1)


def _finite(values: pd.Series) -> pd.Series:
    """An overloaded centre's wait is left blank; its state says why."""
    return values.astype(np.float64).replace([np.inf, -np.inf], np.nan)


def _csv_numbers(values: pd.Series) -> list[str]:
    return ["" if math.isnan(value) else f"{value:.12g}" for value in _finite(values).tolist()]


def _csv_text(values: pd.Series) -> list[str]:
    """By hand, since the csv module leaves a semicolon unquoted."""

    def cell(text: str) -> str:
        text = re.sub(_FORMULA, "'", text)
        return '"' + text.replace('"', '""') + '"' if re.search(r'[,;"\t\r\n]', text) else text

    texts = values.fillna("").astype(str).tolist()
    written = {text: cell(text) for text in set(texts)}
    return [written[text] for text in texts]


def _fitted(text: str) -> str:
    """Excel counts a character beyond the basic plane as two."""
    if (
        len(text) <= _EXCEL_CHARACTERS // 2
        or len(text.encode("utf-16-le")) <= 2 * _EXCEL_CHARACTERS
    ):
        return text
    room = 2 * (_EXCEL_CHARACTERS - len(_CUT))
    return text.encode("utf-16-le")[:room].decode("utf-16-le", "ignore") + _CUT
