"""Rows of cells from CSV, TSV and pasted text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from planner.core.errors import InputError
from planner.inputs.headings import roles_named
from planner.language import msg

_SEPARATORS = ("\t", ";", "|", ",")
_INVISIBLE = " \t\r\n\xa0\u202f\u200b\u200e\u200f\ufeff\u3000"
_FORCED_TEXT = re.compile(r'="(.*)"')

csv.field_size_limit(50_000_000)


def split_rows(text: str, name: str) -> tuple[Iterator[list[str]], str]:
    """Every row, blank ones included, and the separator."""
    if "\r\r\n" in text:
        text = text.replace("\r\r\n", "\n")
    stated = re.match(r'"?sep=(.)"?[,;\t]*(\r\n?|\n)', text, flags=re.IGNORECASE)
    if stated and stated[1] not in '"\r':
        text = "\n" + text[stated.end() :]
        return _rows(text, stated[1], name), stated[1]
    separator = _separator(text[:200_000])
    return _rows(text, separator, name), separator


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline=None)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(head: str) -> str:
    def merit(separator: str) -> tuple[int, float]:
        rows = [row for row in islice(_reader(head, separator), 200) if len(row) > 1]
        if not rows:
            return 0, 0
        width, regular = Counter(map(len, rows)).most_common(1)[0]
        named = max(roles_named(row[:60]) for row in rows[:30] if len(row) * 2 >= width)
        # A comma may be a decimal mark, so it wins only by being clearly more regular.
        return max(named, 1), regular * (
            0.7 if separator == "," else 1 if separator in _SEPARATORS else 0.6
        )

    best = max((*_SEPARATORS, *_unusual(head)), key=merit)
    return best if merit(best)[0] else " "


def _unusual(head: str) -> list[str]:
    """Other marks that nearly every line has equally often, as a separator would be."""
    lines = [line for line in re.split(r"[\r\n]+", head)[:50] if line.strip()][:-1] or [head]
    marks = set(re.findall(r"""[^0-9A-Za-z_ \t\r\n"'.+\-,;|]""", lines[len(lines) // 2]))
    return sorted(
        mark
        for mark in marks
        for times, regular in Counter(line.count(mark) for line in lines).most_common(1)
        if times and regular >= 0.7 * len(lines)
    )


def _rows(text: str, separator: str, name: str) -> Iterator[list[str]]:
    has_quotes = '"' in text
    for number, row in enumerate(_reader(text, separator), 1):
        if has_quotes:
            if any("\n" in cell for cell in row):
                _check_quotes(row, separator, name, number)
            row = [_FORCED_TEXT.sub(r"\1", cell) if cell[:1] == "=" else cell for cell in row]
        yield [cell.strip(_INVISIBLE) for cell in row]


def _check_quotes(row: list[str], separator: str, name: str, row_number: int) -> None:
    """A quotation mark that is never closed swallows the rows after it."""
    for position, cell in enumerate(row):
        first, *later = cell.split("\n")
        if not later:
            continue
        # The first line, with the cells before it, would be a row as wide as those that follow.
        width = position + first.count(separator)
        last = later[-1].count(separator) + len(row) - position - 1
        has_numbers = re.search(rf"{re.escape(separator)}\s*-?\d", first)
        if width and has_numbers and width in (last, later[0].count(separator)):
            raise InputError(
                msg(
                    '{file}, row {row:d}: a quotation mark (") opens and is not closed, so the '
                    "rows after it would be lost. Remove or close it.",
                    file=name,
                    row=row_number,
                )
            )
