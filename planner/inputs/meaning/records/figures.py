"""A table of records as a list of figures, each for a unit, a data element and a period."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import takewhile

import numpy as np
import pandas as pd

from planner.core.arrays import Bools, Ints
from planner.core.errors import InputError
from planner.inputs.headings import fit
from planner.inputs.meaning.columns import heading_list
from planner.inputs.numbers import is_blank, looks_numeric
from planner.inputs.periods import Span, period_of, periods_in
from planner.inputs.table import Table
from planner.inputs.text import fold, quoted
from planner.language import Message, doubt, msg, plural

# Headings, folded and without spaces.
_UNIT = (
    "(organi[sz]ation(al)?|org)units?|ou|united?organisation(nelle)?|unidade?(de)?organiza[a-z]+"
    "|(health)?facility|hf|site|cent(re|er)|clinic|formationsanitaire|structure|etablissement"
    "|establecimiento|unidadesanitaria"
)
_ID = re.compile(f"({_UNIT})?u?id")
_NAME = re.compile(f"({_UNIT})(name)?|nom(bre|e)?(d[ue])?({_UNIT})?|name")
_ABOVE = re.compile(r"orgunitlevel\d+")
_PERIOD = re.compile("(period[eo]?|pe|month|mois|mes|date|fecha|week|quarter|trimestre)(id|name)?")
_YEAR = re.compile("year|annee|ano")
_ELEMENT = re.compile("(data(element)?|dx|donnees|dados|datos|indica[a-z]+)(name|id)?")
_VALUE = re.compile("value|valeur|valor|count|total")
_NO_DATA = re.compile(
    ".*(code|description)|numerator|denominator|factor|multiplier|divisor|storedby|created"
    "|lastupdated|comment|followup|deleted|level"
)
_OF_A_PLACE = ("lon", "lat", "x", "y", "population", "servers", "max_servers", "service_minutes")
_A_SHARE = re.compile(
    r"\b(percent\w*|pct|pourcent\w*|porcent\w*|rate|ratio|proportion|coverage|taux|couverture"
    r"|tasa|taxa|cobertura|proporc\w+|per \d+)\b"
)


@dataclass(frozen=True)
class Unit:
    id: str
    name: str
    # What else tells it from a namesake, such as its district.
    within: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        """What `records.matches` calls it."""
        return self.id or ", ".join((self.name, *self.within))


@dataclass(eq=False)
class Figures:
    """`cells` has a row for each figure: its `value`, and places in the three lists."""

    file: str
    units: list[Unit]
    elements: list[str]
    # None stands for no date.
    periods: list[Span | None]
    cells: pd.DataFrame
    # The elements that are percentages or rates.
    shares: set[str] = field(default_factory=set)
    notes: list[Message] = field(default_factory=list)


def visit_columns(table: Table) -> list[str]:
    """The columns of a facility list that hold visits."""
    suited = [heading for _, heading in table.suited_to("visits") if _holds_figures(table, heading)]
    if suited:
        dated = [h for h, (span, _) in zip(suited, periods_in(suited), strict=True) if span]
        return dated if suited[0] in dated else suited[:1]
    found = zip(table.columns, periods_in(list(table.columns)), strict=True)
    months = [h for h, (span, _) in found if span and span.days < 360 and _holds_figures(table, h)]
    return months if len(months) > 2 else []


def figures_beside(table: Table, ids: Sequence[str], headings: list[str]) -> Figures:
    """From these columns of a facility list, whose rows have these ids."""
    units = [Unit(each, "") for each in ids]
    return _gathered(table, headings, units, np.arange(len(table)), None, None, set())


def figures_of(table: Table, site_names: Collection[str]) -> Figures:
    """`site_names` are folded, and help to tell a unit from an element in a heading."""

    def headed(pattern: re.Pattern[str]) -> list[str]:
        return [h for h in table.columns if pattern.fullmatch(fold(h).replace(" ", ""))]

    if not len(table):
        raise InputError(msg("{file} has headings but no records. Add its rows.", file=table.file))
    ids, above = headed(_ID)[:1], headed(_ABOVE)
    districts = [h for h in table.columns if fit(h, "district") > 40]
    figured = [h for h in table.columns if _holds_figures(table, h)]
    # Unless the figures are dated by their headings, any column of words may hold the periods.
    is_dated = any(span for span, _ in periods_in(figured))
    maybe = [] if is_dated else [h for h in table.columns if h not in figured]
    when, periods = _period_column(table, headed(_PERIOD), maybe, headed(_YEAR))
    what = sorted(set(headed(_ELEMENT)) - {*when}, key=lambda h: (h.lower().endswith("id"), h))
    taken = {*ids, *above, *districts, *when, *what, *headed(_NO_DATA), *headed(_PERIOD)}
    rest = [
        h for h in table.columns if h not in taken and not any(fit(h, r) > 90 for r in _OF_A_PLACE)
    ]
    names = headed(_NAME)[:1]
    values = [h for h in rest if h not in names and h in figured]
    words = [h for h in rest if h not in values + names and any(table.columns[h])]
    if not (names or ids or above) and words and (periods is None or len(values) < 3):
        names = [
            max(words, key=lambda h: sum(fold(c) in site_names for c in table.columns[h][:500]))
        ]
        words.remove(names[0])
    long = [h for h in values if h in headed(_VALUE)]
    if long and (periods or (what and not any(span for span, _ in periods_in(values)))):
        values = long[:1] if what or len(values) == 1 else [h for h in values if h not in long]
    if not values or not (names or ids or above or periods):
        raise InputError(
            msg(
                "{file} has no visits by facility among {headings}. Give it a column of names or "
                "ids and one of visits, or export a pivot table from DHIS2.",
                file=table.file,
                headings=heading_list(table),
            )
        )
    units, unit = _units(table, ids, names, above or districts)
    # A column that varies within a unit, such as age or sex, parts its data elements further.
    parts = [h for h in words if len(_coded([unit, table.columns[h]])[1]) > max(len(units), 1)]
    elements = _coded([table.columns[h] for h in what[:1] + parts]) if what or parts else None
    return _gathered(table, values, units, unit, periods, elements, set(site_names))


def _holds_figures(table: Table, heading: str) -> bool:
    cells = table.columns[heading]
    sample = [cell for cell in cells[:: len(cells) // 2000 + 1] if not is_blank(cell)]
    return sum(looks_numeric(cell.rstrip("% ")) for cell in sample) > len(sample) / 2


def _coded(columns: Sequence[Sequence[object] | Ints]) -> tuple[Ints, list[tuple[str, ...]]]:
    """Each row's place among the distinct rows of these columns, and those rows."""
    codes = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        own, distinct = pd.factorize(np.asarray(column, dtype=object))
        codes = pd.factorize(codes * len(distinct) + own)[0]
    first = np.unique(codes, return_index=True)[1].tolist()
    return codes, [tuple(str(column[i]) for column in columns) for i in first]


def _period_column(
    table: Table, headings: list[str], others: list[str], years: list[str]
) -> tuple[list[str], tuple[Ints, list[Span | None]] | None]:
    """The columns that date each row, and each row's place in a list of periods."""
    tries = (
        [[h] for h in headings] + [[y, h] for y in years for h in headings] + [[y] for y in years]
    )
    tries += [[h] for h in others if any(map(period_of, table.columns[h][:5]))]
    for columns in tries:
        codes, distinct = _coded([table.columns[h] for h in columns])
        found = periods_in([" ".join(cells) for cells in distinct[:5000]])
        spans = [None if rest else span for span, rest in found]
        if len(distinct) <= 5000 and sum(map(bool, spans)) > 0.8 * len(spans) - 0.7 and any(spans):
            return columns + years, (codes, spans)
    if headings:
        raise InputError(
            msg(
                "{cell} under {heading} in {file} is not a period. Write periods as 201901, "
                "2019Q1, 2019W5 or January 2019.",
                cell=quoted(table.columns[headings[0]][0]),
                heading=quoted(headings[0]),
                file=table.file,
            )
        )
    return [], None


def _units(
    table: Table, ids: list[str], names: list[str], above: list[str]
) -> tuple[list[Unit], Ints]:
    """None if they are in the headings."""
    blank = [""] * len(table)
    if not (ids or names or any(_ABOVE.fullmatch(fold(h).replace(" ", "")) for h in above)):
        return [], np.zeros(len(table), dtype=np.int64)
    columns = [table.columns[each[0]] if each else blank for each in (ids, names)]
    columns += [table.columns[h] for h in above]
    # A unit that was renamed keeps its id, and one that was retyped its folded name.
    folded = cache(fold)
    own = [code or folded(name) for code, name in zip(*columns[:2], strict=True)]
    codes, _ = _coded([own, *columns[2:]])
    units = []
    for i in np.unique(codes, return_index=True)[1].tolist():
        code, name, *within = (str(column[i]) for column in columns)
        within = [each for each in within if each]
        name = name or (within[-1] if within and not code else "")
        units.append(Unit(code, name, tuple(within[:-1] if within[-1:] == [name] else within)))
    return units, codes


def _gathered(
    table: Table,
    headings: list[str],
    units: list[Unit],
    unit: Ints,
    periods: tuple[Ints, list[Span | None]] | None,
    elements: tuple[Ints, list[tuple[str, ...]]] | None,
    site_names: set[str],
) -> Figures:
    """What the rows do not say of a figure, its column's heading does."""
    found = [(None, fold(h)) for h in headings] if periods else periods_in(headings)
    if any(span for span, _ in found):
        # Beside periods, a column with none is their total.
        headings = [h for h, (span, _) in zip(headings, found, strict=True) if span]
        found = [each for each in found if each[0]]
    labels = [rest if span else h for h, (span, rest) in zip(headings, found, strict=True)]
    own_units: Sequence[Ints | int] = [unit] * len(headings)
    if not units:
        labels, across = _parted([rest for _, rest in found], site_names)
        units = [Unit("", name) for name in dict.fromkeys(across)]
        own_units = pd.factorize(np.array(across))[0].tolist()
    spans = periods[1] if periods else list(dict.fromkeys(span for span, _ in found))
    element, in_rows = elements or (np.zeros(len(table), dtype=np.int64), [()])
    names: dict[str, int] = {}
    parts, shares, faults = [], set(), []
    is_share = _have_denominators(table)
    for heading, label, (span, _), own in zip(headings, labels, found, own_units, strict=True):
        label = "" if elements and len(set(labels)) == 1 else label
        named = [" · ".join(filter(None, (*each, label))) for each in in_rows]
        cells, value = table.columns[heading], table.numbers(heading, counts=True)
        odd = [i for i in np.flatnonzero(~(value >= 0)).tolist() if not is_blank(cells[i])]
        in_percent = [i for i in odd if "%" in cells[i]]
        marked = (
            np.unique(element[is_share | ("%" in heading)]).tolist() + element[in_percent].tolist()
        )
        shares |= {named[k] for k in marked}
        faults += [(table.rows[i], cells[i]) for i in odd if "%" not in cells[i]]
        codes = np.array([names.setdefault(name, len(names)) for name in named])
        period = periods[0] if periods else spans.index(span)
        part = {"unit": own, "element": codes[element], "period": period, "value": value}
        parts.append(pd.DataFrame(part)[value >= 0])
    shares |= {name for name in names if "%" in name or _A_SHARE.search(fold(name))}
    figures = Figures(table.file, units, list(names), spans, pd.concat(parts), shares)
    figures.notes += _unreadable(table.file, faults)
    return figures


def _have_denominators(table: Table) -> Bools:
    """Analytics gives an indicator's denominator beside it, and none for a count."""
    below = [table.numbers(h) for h in table.columns if fold(h) == "denominator"]
    return (below[0] > 1) if below else np.zeros(len(table), dtype=bool)


def _parted(headings: list[str], site_names: set[str]) -> tuple[list[str], list[str]]:
    """Each heading as a data element and a unit, in whichever order names more of our sites."""

    def in_order(step: int) -> tuple[int, list[str], list[str]]:
        rows = [tuple(heading.split()[::step]) for heading in headings]

        def text(words: Sequence[str]) -> str:
            return " ".join(words[::step])

        seen = Counter(
            row[:k] for row in set(rows) for k in range(len(row)) if text(row[k:]) in site_names
        )
        known = sorted((start for start, n in seen.items() if n > 1), key=seen.__getitem__)[::-1]
        columns = zip(*(row[:-1] for row in rows), strict=False)
        shared = tuple(words[0] for words in takewhile(lambda w: len(set(w)) == 1, columns))
        starts = [next((s for s in known if row[: len(s)] == s), shared) for row in rows]
        units = [text(row[len(start) :]) for row, start in zip(rows, starts, strict=True)]
        merit = 100 * sum(unit in site_names for unit in units) + len(shared)
        return merit, list(map(text, starts)), units

    return max(in_order(1), in_order(-1), key=lambda each: each[0])[1:]


def _unreadable(file: str, faults: list[tuple[int, str]]) -> list[Message]:
    if not faults:
        return []
    note = plural(
        "{n} cell in {file} is no count of visits, and is taken as missing: {cell} in row {row:d}.",
        "{n} cells in {file} are no count of visits, and are taken as missing. The first is {cell} "
        "in row {row:d}.",
        len(faults),
        file=file,
        row=min(faults)[0],
        cell=quoted(min(faults)[1]),
    )
    return [doubt(note)]
