"""Figures as a reader types them, in a language whose decimal mark is a comma."""

import re

from babel import numbers

from planner.language.catalogue import language

_IN_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?")
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d\d?)?")
# Nobody ends three decimals with a zero, so "2,500" may well be meant as in English.
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2},\d\d0")
_BETWEEN_FIGURES = re.compile(r"(\s*[;:]\s*|,\s+)")


def has_decimal_comma() -> bool:
    return numbers.get_decimal_symbol(language().locale) == ","


def as_typed(value: float) -> str:
    """Every digit, in a form that `typed_number` reads back."""
    return language().number(value, "z,.15g")


def typed_number(text: str) -> float | None:
    """'2 000 000', '2.000.000', '0,2' or '0.2'. None if it is no number, or could be two."""
    text = re.sub(r"(?<=\d)\s(?=\d{3}(?!\d))", "", text.strip())
    if _IN_THOUSANDS.fullmatch(text):
        text = text.replace(".", "")
    elif _EITHER_WAY.fullmatch(text) or not _PLAIN.fullmatch(text):
        return None
    return float(text.replace(",", "."))


def in_english(figures: str) -> str:
    """A typed list or range, as it is saved. A part that is no number stays as it is."""
    if not has_decimal_comma():
        return figures
    return "".join(
        part if (value := typed_number(part)) is None else f"{value:.15g}"
        for part in _BETWEEN_FIGURES.split(figures)
    )


def from_english(figures: str) -> str:
    """A saved list or range, as the reader would type it."""
    return re.sub(r",\s+", "; ", figures).replace(".", ",") if has_decimal_comma() else figures
