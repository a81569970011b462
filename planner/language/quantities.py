"""Numbers, quantities with units, dates and lists, as the arguments of messages."""

import datetime
import math
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import TypeVar

from planner.language.message import Form, Message, msg, plural

Item = TypeVar("Item")

NO_UNIT = Message("", form=Form.FIXED)
PERCENT = Message("%", form=Form.FIXED)
METRES = msg("m")
_UNITS = {"m": METRES, "km": msg("km"), "miles": msg("miles"), "minutes": msg("minutes")}


def unit_of(unit: str) -> Message:
    """A unit of travel on its own, as in a heading."""
    return _UNITS[unit]


def number(value: float) -> Message:
    """Whole numbers from 100 up, and about three significant digits below."""
    return Message("{value}", {"value": value}, Form.FIXED)


def decimal(value: float, decimals: int, *, signed: bool = False) -> Message:
    return Message(f"{{value:{'+' * signed}z,.{decimals}f}}", {"value": value}, Form.FIXED)


def rounded(value: float, *, signed: bool = False) -> Message:
    """Three significant digits, as people and money have in prose: '845,000', '1.02 million'."""
    return Message(f"{{value:{'+' * signed}r}}", {"value": value}, Form.FIXED)


def percentage(value: float, decimals: int | None = None) -> Message:
    """'57.5%', from 57.5. Without `decimals`, with as many as it has."""
    if decimals is None:
        return msg("{value}%", value=Message("{value:g}", {"value": value}, Form.FIXED))
    # Nearly all must not read as all.
    value = min(value, 100 - 0.1**decimals) if value < 100 - 1e-6 else value
    return msg("{value}%", value=decimal(value, decimals))


def rounded_up(value: float) -> float:
    """Three significant digits, never below the value: for a setting that has to be enough."""
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return round(math.ceil(value / step - 1e-9) * step, 12)


def minutes(value: float) -> Message:
    return plural("{n} minute", "{n} minutes", value)


def length(value: float, unit: str) -> Message:
    """'800 m', '2.2 km', '30 minutes'."""
    if unit == "m" and abs(value) >= 1000:
        value, unit = round(value / 1000, 2 if value % 10 == 0 else 1), "km"
    if unit == "minutes":
        return minutes(value)
    if unit == "miles":
        return plural("{n} mile", "{n} miles", value)
    return msg("{value} {unit}", value=value, unit=unit_of(unit))


def money(amount: float, currency: str = "") -> Message:
    """'40,000 USD'. Small sums keep their cents."""
    value = decimal(amount, 0 if abs(amount) >= 1000 or round(amount, 2) == round(amount) else 2)
    return msg("{amount} {currency}", amount=value, currency=currency) if currency else value


def rounded_money(amount: float, currency: str = "") -> Message:
    return (
        msg("{amount} {currency}", amount=rounded(amount), currency=currency)
        if currency
        else rounded(amount)
    )


def date(when: datetime.date, *, with_time: bool = False) -> Message:
    """'24 December 2026', or '24 Dec 2026, 09:30'."""
    pattern = "dd MMM y, HH:mm" if with_time else "long"
    return Message(pattern, {"when": when.isoformat()[:19]}, Form.DATE)


def some(names: Sequence[str], most: int = 5, *, either: bool = False, of: int = 0) -> Message:
    """'A, B and 7 more'. `of` is the number in all, where `names` holds only the first."""
    shown, more = list(names[:most]), max(len(names), of) - most
    if more > 0:
        shown.append(plural("{n} more", "{n} more", more))
    return Message("", _in_order(shown), Form.ONE_OF if either else Form.ALL_OF)


def some_said(items: Sequence[Item], words: Callable[[Item], str], most: int = 5) -> Message:
    """As `some`, with words made only for those that are shown."""
    return some([*map(words, items[:most])], most, of=len(items))


def one_or_another(names: Sequence[str]) -> str:
    """'A or B or C'."""
    return reduce(lambda one, other: msg("{one} or {other}", one=one, other=other), names)


def together(parts: Iterable[str | None], between: str = " ") -> Message:
    """Whole sentences, lines or items, one after another. Those that are empty are left out."""
    return Message(between, _in_order(filter(None, parts)), Form.JOINED)


def capitalised(words: Message) -> Message:
    return Message("{words!u}", {"words": words}, Form.FIXED)


def within_best(gap: float) -> Message:
    """Rounded up, so that the claim is never better than what was proved."""
    share = percentage(max(math.ceil(gap * 1e4 - 1e-9), 1) / 100)
    return msg("within {gap} of the best possible", gap=share)


def _in_order(parts: Iterable[str]) -> dict[str, str]:
    return {str(place): part for place, part in enumerate(parts)}


def offering(note: Message, *cures: Message) -> Message:
    """The note, followed by what can be done about it."""
    if not cures:
        return note
    return together([note, msg("You can {cures}.", cures=one_or_another(list(cures)))])
