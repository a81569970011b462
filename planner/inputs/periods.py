"""Periods, from DHIS2's ids or from names in English, French, Spanish and Portuguese."""

import datetime
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from babel import Locale

from planner.inputs.text import fold

_WEEKS = 365.25 / 7
_TIME = re.compile(r"[T ,]+\d\d?[:h]\d\d.*")
_DATE = re.compile(r"\d[-/ ]\w|\d\.\d+\.\d|^(19|20)\d{6}$")


@dataclass(frozen=True, order=True)
class Span:
    first: datetime.date
    last: datetime.date

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def in_a_year(self) -> float:
        """How many such make a year; 0 for a day, of which only the open ones count."""
        return 0 if self.days == 1 else _WEEKS if self.days == 7 else 12 / round(self.days / 30.44)

    def __str__(self) -> str:
        by_length = {12.0: self.first.strftime("%Y-%m"), 0.0: self.first.isoformat()}
        return by_length.get(self.in_a_year) or f"{self.first}/{self.last}"


@cache
def month_numbers() -> dict[str, int]:
    names = {
        fold(name): number
        for code in ("en", "fr", "es", "pt")
        for width in ("wide", "abbreviated")
        for number, name in Locale(code).months["format"][width].items()
    }
    return names | {"fevr": 2, "sept": 9, "setiembre": 9}


def _months(year: int | str, first: int | str, count: int = 1) -> Span:
    start = datetime.date(int(year), int(first), 1)
    years, month = divmod(start.month - 1 + count, 12)
    return Span(start, datetime.date(start.year + years, month + 1, 1) - datetime.timedelta(1))


def _week(year: str, number: str) -> Span:
    return Span(*(datetime.date.fromisocalendar(int(year), int(number), day) for day in (1, 7)))


def _day(year: str, month: str, day: str) -> Span:
    return Span(*[datetime.date(int(year), int(month), int(day))] * 2)


def _range(first: str, first_year: str | None, last: str, year: str) -> Span:
    start, end = month_numbers()[first], month_numbers()[last]
    return _months(first_year or int(year) - (end < start), start, (end - start) % 12 + 1)


@cache
def _patterns(day_first: bool) -> list[tuple[re.Pattern[str], Callable[..., Span]]]:
    """For folded text, in which 2019Q1 is "2019 q 1". The most particular come first."""
    year, month, of = r"((?:19|20)\d\d)", f"({'|'.join(month_numbers())})", "(?: de| of)?"
    week, quarter = "(?:w|week|s|sem|semaine|semana)", "(?:q|t|quarter|trimestre)"
    number = month_numbers()
    ways: dict[str, Callable[..., Span]] = {
        rf"{year} (?:[a-z]{{3}})?w (\d\d?)": _week,
        rf"{week} (\d\d?){of} {year}": lambda n, y: _week(y, n),
        rf"{year} {quarter} ([1-4])": lambda y, n: _months(y, 3 * int(n) - 2, 3),
        rf"{quarter} ([1-4]){of} {year}": lambda n, y: _months(y, 3 * int(n) - 2, 3),
        rf"([1-4]) (?:\w{{1,3}} )?{quarter}{of} {year}": lambda n, y: _months(y, 3 * int(n) - 2, 3),
        rf"{year} s ([12])": lambda y, n: _months(y, 6 * int(n) - 5, 6),
        rf"{year}(0[1-6]) b": lambda y, n: _months(y, 2 * int(n) - 1, 2),
        rf"{month}(?:{of} {year})?(?: to| a)? {month}{of} {year}": _range,
        rf"^(\d\d?){of} {month}{of} {year}": lambda d, m, y: _day(y, str(number[m]), d),
        rf"{month} (\d\d?) {year}": lambda m, d, y: _day(y, str(number[m]), d),
        rf"{month}{of} {year}": lambda m, y: _months(y, number[m]),
        rf"{year} {month}": lambda y, m: _months(y, number[m]),
        rf"{year} ?(\d\d) ?(\d\d)(?: t)?(?: 00){{0,3}}": _day,
        rf"(\d\d?) (\d\d?) {year}": lambda a, b, y: _day(y, b, a) if day_first else _day(y, a, b),
        rf"{year}(?: m)? ?(\d\d)": _months,
        rf"{year} (\d)": _months,
        rf"(\d\d?) {year}": lambda m, y: _months(y, m),
        rf"{month} (\d\d)$": lambda m, y: _months(2000 + int(y), number[m]),
        year: lambda y: _months(y, 1, 12),
    }
    return [(re.compile(rf"(?<!\w){pattern}\b"), make) for pattern, make in ways.items()]


def _found_in(text: str, day_first: bool) -> tuple[Span | None, str]:
    # DHIS2 writes a financial year so, with no space.
    if financial := re.search(r"\b(20\d\d)(April|July|Oct)\b", text):
        span = _months(financial[1], month_numbers()[financial[2].lower()], 12)
        return span, fold(text.replace(financial[0], ""))
    words = fold(text)
    for pattern, make in _patterns(day_first):
        if found := pattern.search(words):
            # "Under 5 2019" is no month.
            if (
                re.fullmatch(r"\d\d? \d{4}|\d{4} \d", found[0])
                and found[0] in text
                and found[0] != words
            ):
                continue
            with suppress(ValueError):
                span = make(*found.groups())
                rest = f"{words[: found.start()]} {words[found.end() :]}"
                # A week's name goes on to give its dates.
                return span, " ".join(
                    re.sub(r"[\d ]{7,}" if span.days == 7 else "$", " ", rest).split()
                )
    return None, words


def periods_in(texts: Sequence[str]) -> list[tuple[Span | None, str]]:
    """The period that each text names, if any, and the rest of it, folded."""

    def merit(found: list[tuple[Span | None, str]]) -> tuple[int, int]:
        days = [span for span, _ in found if span and span.days == 1]
        return len(days), len({(span.first.year, span.first.month) for span in days})

    found = max(([_found_in(text, way) for text in texts] for way in (True, False)), key=merit)
    days = {span for span, _ in found if span and span.days == 1}
    # Spreadsheets keep a month as one of its days.
    if len(days) > 1 and len(days) == merit(found)[1]:
        return [
            (_months(span.first.year, span.first.month) if span and span in days else span, rest)
            for span, rest in found
        ]
    return found


def period_of(text: str) -> Span | None:
    """The period that the whole of a text names."""
    span, rest = _found_in(text, True)
    return None if rest else span


def days_in(cells: Sequence[str]) -> list[datetime.date | None]:
    """The day that each cell gives, with or without a time. Day or month first, as is closer."""
    texts = [_TIME.sub("", cell) if len(cell) < 40 else "" for cell in cells]
    dated = {text for text in set(texts) if _DATE.search(text)}

    def read(day_first: bool) -> dict[str, datetime.date]:
        found = {text: _found_in(text, day_first) for text in dated}
        return {
            t: span.first
            for t, (span, rest) in found.items()
            if span and span.days == 1 and len(rest) < 4
        }

    def merit(days: dict[str, datetime.date]) -> tuple[int, int]:
        return len(days), (min(days.values()) - max(days.values())).days if days else 0

    return list(map(max(read(True), read(False), key=merit).get, texts))


def years_in(spans: Iterable[Span]) -> float | None:
    """How long they are together. Twelve months make one year, whatever their days."""
    spans = list(spans)
    if not spans:
        return None
    if all(span.days == 1 for span in spans):
        spans = [Span(min(spans).first, max(spans).last)]
    years = sum(span.days for span in spans) / 365.25
    return round(years) if years > 0.5 and abs(years - round(years)) < 0.005 else years
