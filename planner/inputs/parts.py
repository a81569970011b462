"""Columns, bands or files that hold the parts of one count: its sexes, ages or months."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from planner.inputs.headings import words_of
from planner.inputs.periods import month_numbers

_HALVES = {
    "male": r"m|h|males?|men|boys|masc\w*|hommes?|hombres?|homens|varones|garcons",
    "female": r"f|females?|women|girls|fem\w*|mujer(es)?|mulheres|filles",
    "urban": r"urban[oa]?|urbaine?",
    "rural": r"rurale?",
}
_BELOW = re.compile(r"under|u|below|lt|less|moins|menos|menor(es)?")
_ABOVE = re.compile(r"over|plus|above|gt|more|older|mais|mas|mayor(es)?")
_OF_AGES = re.compile(r"a|to|de|e|et|y|and|than|ans?|anos|years?|yrs?|ages?|aged|edad|idade")
_YEAR = re.compile(r"(19|20)\d\d")
_OLDEST = 120
# Fewer columns that differ only in a number are more often years, as POP10 and POP20 are.
_FEWEST_NUMBERED = 5


@dataclass(frozen=True)
class Part:
    name: str
    # What is counted, and when.
    whole: tuple[str, ...]
    half: str
    month: tuple[str, ...]
    # Of ages, or the number of a week or a quarter.
    span: tuple[int, int] | None

    @property
    def division(self) -> tuple[bool, ...]:
        return self.half.endswith("male"), bool(self.half), bool(self.month), bool(self.span)


def part_of(name: str) -> Part:
    words = words_of(name.replace("<", " under ").replace(">", " over ").replace("+", " plus "))
    half, months, numbers, whole = "", [], [], []
    for word in words.split():
        if found := next((key for key, said in _HALVES.items() if re.fullmatch(said, word)), ""):
            half = found
        elif word in month_numbers():
            months.append(word)
        elif word.isdecimal() and len(word) < 4 and int(word) <= _OLDEST:
            numbers.append(int(word))
        else:
            whole.append(word)
    span = (min(numbers), max(numbers)) if numbers else None
    if span:
        first = 0 if any(map(_BELOW.fullmatch, whole)) else span[0]
        span = first, _OLDEST if any(map(_ABOVE.fullmatch, whole)) else span[1]
        whole = [w for w in whole if not any(p.fullmatch(w) for p in (_BELOW, _ABOVE, _OF_AGES))]
    if months:
        # A year of months may run from July to June, and a number beside a month is its year.
        months += [*filter(_YEAR.fullmatch, whole), *map(str, numbers)]
        whole, span = [word for word in whole if word not in months], None
    return Part(name, tuple(whole), half, tuple(months), span)


def partitions(names: Iterable[str], like: str | None = None) -> list[list[str]]:
    """The sets of names that each divide a count with no overlap; with `like`, its count."""
    families: dict[object, list[Part]] = defaultdict(list)
    whole = part_of(like).whole if like else None
    for part in map(part_of, names):
        if any(part.division) and whole in (None, part.whole):
            families[part.whole, part.division].append(part)
    found = [_without_overlap(parts) for parts in families.values()]
    return [[part.name for part in parts] for parts in found if _divide_something(parts)]


def _without_overlap(parts: list[Part]) -> list[Part]:
    spans = {part.span for part in parts if part.span}

    def chain(widest_first: bool) -> list[tuple[int, int]]:
        taken: list[tuple[int, int]] = []
        for span in sorted(spans, key=lambda s: (s[0], -s[1] if widest_first else s[1])):
            taken += [span] * (not taken or span[0] >= taken[-1][1])
        return taken

    kept = max(chain(False), chain(True), key=lambda found: sum(b - a + 1 for a, b in found))
    once = {(part.half, part.month, part.span): part for part in parts}
    return [part for part in once.values() if part.span is None or part.span in kept]


def _divide_something(parts: list[Part]) -> bool:
    first = parts[0]
    only_numbered = not (first.half or first.month or {"q", "quarter"} & {*first.whole}) and all(
        part.span and part.span[0] == part.span[1] for part in parts
    )
    return len(parts) >= (_FEWEST_NUMBERED if only_numbered else 2)


def worth_adding(names: list[str]) -> list[str]:
    """Of layers that are alike: a count's parts, or else all, unless they are different years."""
    years = {tuple(filter(_YEAR.fullmatch, words_of(name).split())) for name in names}
    return max(partitions(names), key=len, default=names if len(years) == 1 else [])
