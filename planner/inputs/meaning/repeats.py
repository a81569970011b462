"""Several rows for one place: by year, sex or service, or as a point and a building."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from planner.core.arrays import Ints
from planner.inputs.globe import chord_of, vectors
from planner.inputs.meaning.place_records import Reading
from planner.inputs.numbers import looks_numeric
from planner.inputs.periods import Span, period_of, years_in
from planner.inputs.table import codes_of
from planner.inputs.text import fold, quoted
from planner.language import Message, cure, doubt, msg, offering, plural, some, together
from planner.scenario.sources import PlacesSource

# A point and the centre of its building are closer than this.
_SAME_SITE_KM = 0.15
# A name at more spots than this is a kind of place, such as "Pharmacy", or an area's.
_MOST_SPOTS = 6
# Below this share of the rows and of the people, repeats are only noted.
_WORTH_A_DOUBT = 0.01
_ADDED_UP = ("population", "visits", "servers", "max_servers")
_ALL = re.compile(
    r"t|all|both|(grand )?totale?|tous|todos|ensemble|(both|all|ambos( os)?|deux|tous) \w+"
)
_LATER_ROW = msg("as a later row for the same place")


@dataclass(frozen=True, eq=False)
class Repeats:
    """The records of places that have several, and for each the first record of its place."""

    records: Ints
    first: Ints

    @property
    def later(self) -> Ints:
        return np.extract(self.records != self.first, self.records)


def settle_repeats(reading: Reading, source: PlacesSource) -> list[Message]:
    """Do as the scenario says with the rows of one place, or ask."""
    way = "add" if reading.is_log else source.repeated_rows
    if way == "separate" or not len((found := _repeats(reading)).later):
        return []
    if way is None:
        return [_question(reading, source, found)]
    if way == "first":
        reading.left_out |= dict.fromkeys(found.later.tolist(), _LATER_ROW)
        return []
    for role in reading.figures.keys() & _ADDED_UP:
        figures = reading.figures[role]
        sums = pd.Series(figures[found.records]).groupby(found.first).sum(min_count=1)
        figures[sums.index] = sums
    ids = np.array(reading.ids, dtype=object)
    ids[found.records] = ids[found.first]
    reading.ids, reading.added_up = ids.tolist(), found.later
    note = msg(
        "In {file}, each place's rows were added up: {places} from {rows}.",
        file=reading.table.file,
        **_sizes(found),
    )
    if not reading.is_log:
        periods = (_periods(reading, heading, found) for heading in _slices(reading, found))
        reading.years = reading.years or years_in(next(filter(None, periods), {}).values())
    return [note]


def _sizes(found: Repeats) -> dict[str, Message]:
    return {
        "rows": plural("{n} row", "{n} rows", len(found.records)),
        "places": plural("{n} place", "{n} places", len(found.records) - len(found.later)),
    }


def _grouped(records: Ints, keys: Ints) -> Repeats:
    _, first, group, sizes = np.unique(
        keys, return_index=True, return_inverse=True, return_counts=True
    )
    several = sizes[group] > 1
    return Repeats(records[several], records[first][group][several])


def _repeats(reading: Reading) -> Repeats:
    """Rows are one place if they share a spot and a name or id, or if a column tells them apart."""
    records, columns = np.flatnonzero(reading.usable), reading.columns
    spot = codes_of((reading.x + 1j * reading.y)[records] * reading.located)
    at_one_spot = _grouped(records, spot)
    if reading.is_log and reading.located:
        return at_one_spot
    slices = _slices(reading, at_one_spot) if reading.located else []
    order = ("name", "id") if reading.located else ("id", "name")
    label = next((columns[r] for r in order if r in columns and columns[r] not in slices), None)
    if label is None:
        return at_one_spot if slices else Repeats(records[:0], records[:0])
    cells = reading.table.columns[label]
    labels = codes_of([cells[i].casefold() or i for i in records.tolist()])
    if reading.geographic and reading.located:
        spot = _joined_if_near(reading, records, labels, spot)
    return _grouped(records, labels * len(records) + spot)


def _joined_if_near(reading: Reading, records: Ints, labels: Ints, spot: Ints) -> Ints:
    once = np.unique(labels * len(records) + spot, return_index=True)[1]
    spots_of = np.bincount(labels[once])[labels[once]]
    once = once[(spots_of > 1) & (spots_of <= _MOST_SPOTS)]
    if not len(once):
        return spot
    # The label is a fourth axis, on which different ones are far apart.
    at = np.column_stack(
        [vectors(reading.x[records[once]], reading.y[records[once]]), labels[once]]
    )
    near = spot[once][KDTree(at).query_pairs(chord_of(_SAME_SITE_KM), output_type="ndarray")]
    links = coo_array((np.ones(len(near)), near.T), shape=(len(spot), len(spot)))
    return np.asarray(connected_components(links, directed=False)[1][spot], dtype=np.int64)


def _slices(reading: Reading, found: Repeats) -> list[str]:
    """The columns that differ between a place's rows, with the same few values at each place."""
    sample = np.argsort(found.first, kind="stable")[:20_000]
    records, first = found.records[sample].tolist(), found.first[sample].tolist()
    places, headings = len(set(first)), []
    for heading, cells in reading.table.columns.items() if places else ():
        values = [cells[i] for i in records]
        pairs, distinct = len(set(zip(first, values, strict=True))), set(values)
        is_label = heading in (reading.columns.get("name"), reading.columns.get("id"))
        recurs = 1.8 * len(distinct) <= pairs or (places == 1 and not is_label)
        is_figure = all(map(looks_numeric, distinct)) and not all(map(period_of, distinct))
        is_amount = heading in map(reading.columns.get, _ADDED_UP)
        if pairs >= 1.5 * places and recurs and not (is_figure or is_amount):
            headings.append(heading)
    return headings


def _periods(reading: Reading, heading: str, found: Repeats) -> dict[str, Span]:
    """The column's values as periods, if all are."""
    cells = reading.table.columns[heading]
    periods = {}
    for cell in {cells[i] for i in found.records.tolist()}:
        if (span := period_of(cell)) is None:
            return {}
        periods[cell] = span
    return periods


def _question(reading: Reading, source: PlacesSource, found: Repeats) -> Message:
    table, slices, usable = reading.table, _slices(reading, found), reading.usable
    said = [
        msg(
            "{file} has {rows} for {places}, such as {name}.",
            file=table.file,
            name=reading.named([int(found.first[0])]),
            **_sizes(found),
        )
    ]
    if slices:
        said.append(msg("They differ in {headings}.", headings=some(list(map(quoted, slices)), 3)))
    cures, adds_years = [], False
    for heading in slices:
        periods = _periods(reading, heading, found)
        adds_years |= bool(periods) and "visits" not in reading.figures
        wholes = sorted(cell for cell in set(table.columns[heading]) if _ALL.fullmatch(fold(cell)))
        for value in [max(periods, key=periods.__getitem__)] if periods else wholes[:1]:
            words = msg(
                "use only {value} of {heading}", value=quoted(value), heading=quoted(heading)
            )
            cures.append(cure(words, {f"{source.table}.only": source.only | {heading: [value]}}))
    ways = {
        "first": msg("keep the first row of each place"),
        "add": msg("add up each place's rows"),
        "separate": msg("count each row as a place"),
    }
    if adds_years or not reading.figures.keys() & _ADDED_UP:
        del ways["add"]
    cures += [cure(words, {f"{source.table}.repeated_rows": way}) for way, words in ways.items()]
    people = reading.figures.get("population", usable)
    share = max(
        len(found.later) / usable.sum(), people[found.later].sum() / (people[usable].sum() or 1)
    )
    note = offering(together(said), *cures)
    return doubt(note) if share >= _WORTH_A_DOUBT else note
