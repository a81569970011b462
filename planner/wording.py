"""Numbers and lists as they appear in sentences, and the weight of a note."""

import math
from collections.abc import Iterable, Sequence

# A cure that the Plan page looks for, to say where its switch is.
ALLOW_SPLITTING = "allow splitting"


class Doubt(str):
    """A note on something that could change the plan. Plain notes only say what was done."""

    __slots__ = ()


def doubts(notes: Iterable[str]) -> list[str]:
    return [note for note in notes if isinstance(note, Doubt)]


def remarks(notes: Iterable[str]) -> list[str]:
    return [note for note in notes if not isinstance(note, Doubt)]


def number(value: float) -> str:
    """Whole numbers from 100 up, and about three significant digits below."""
    if abs(value) >= 100 or value == round(value):
        return f"{value:,.0f}"
    return f"{value:.3g}"


def rounded_up(value: float) -> str:
    """Three significant digits, never below the value: for a setting that has to be enough."""
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return number(round(math.ceil(value / step - 1e-9) * step, 12))


def count(value: float, singular: str, plural: str | None = None) -> str:
    """'1 centre', '3 centres'."""
    return f"{number(value)} {singular if value == 1 else plural or singular + 's'}"


def length(value: float, unit: str) -> str:
    """'800 m', '2.2 km', '30 minutes'."""
    if unit == "m" and abs(value) >= 1000:
        return f"{number(round(value / 1000, 2 if value % 10 == 0 else 1))} km"
    return f"{number(value)} {unit}"


def money(amount: float, currency: str | None = "") -> str:
    """'40,000 USD'. Small sums keep their cents."""
    decimals = 0 if abs(amount) >= 1000 or round(amount, 2) == round(amount) else 2
    return f"{amount:z,.{decimals}f} {currency or ''}".strip()


def some(names: Sequence[str], most: int = 5, last: str = "and") -> str:
    """'A, B and 7 more'."""
    if len(names) > most:
        return f"{', '.join(names[:most])} {last} {len(names) - most:,} more"
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def within_best(gap: float) -> str:
    """Rounded up, so that the claim is never better than what was proved."""
    return f"within {max(math.ceil(gap * 1e4 - 1e-9), 1) / 100:g}% of the best possible"
