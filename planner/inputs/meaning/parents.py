"""Rows that stand for a whole, such as a district, in a file that has its parts too."""

from collections.abc import Iterator

import numpy as np
import shapely

from planner.core.arrays import Bools, Floats, Ints, Shapes
from planner.inputs.crs import WGS84, crs_name, reprojected_shapes
from planner.inputs.globe import KM_PER_DEGREE
from planner.inputs.meaning.place_records import Reading
from planner.inputs.meaning.shape_cells import h3_parents, is_shape, shapes_in
from planner.inputs.numbers import looks_numeric
from planner.inputs.table import codes_of
from planner.language import Message, cure, doubt, msg, offering, plural
from planner.scenario.sources import PlacesSource

# No facility's grounds are larger, in square km.
_LARGEST_SITE = 4
# Smaller figures equal a sum of others by chance.
_LEAST_WHOLE = 100
_MOST_COLUMNS = 30


def parents_among(reading: Reading, source: PlacesSource, joined: Shapes | None) -> list[Message]:
    """A doubt, with the cure of leaving them out."""
    records = np.flatnonzero(reading.usable)
    if source.repeated_rows == "separate" or len(records) < 2:
        return []
    found = next((own for own in _suspects(reading, records, joined) if len(own) > 0), None)
    if found is None or len(found) == len(records):
        return []
    parents, table = records[np.unique(found)].tolist(), reading.table
    note = plural(
        "{n} row of {file} seems to be a larger area, beside the places within it: {names}.",
        "{n} rows of {file} seem to be larger areas, beside the places within them: {names}.",
        len(parents),
        file=table.file,
        names=reading.named(parents),
    )
    rows = sorted({*source.exclude_rows, *(table.rows[i] for i in parents)})
    leave_out = cure(msg("leave the larger areas out"), {f"{source.table}.exclude_rows": rows})
    keep = cure(msg("count each row as a place"), {f"{source.table}.repeated_rows": "separate"})
    return [doubt(offering(note, leave_out, keep))]


def _suspects(reading: Reading, records: Ints, joined: Shapes | None) -> Iterator[Ints]:
    """By one sign after another, as places in `records`."""
    table, rows = reading.table, records.tolist()
    shapes = table.shapes if joined is None else joined
    if heading := reading.columns.get("location"):
        cells = [table.columns[heading][i] for i in rows]
        yield h3_parents(cells)
        if any(is_shape(cell) and len(cell) > 60 for cell in cells[:200]):
            shapes = shapes_in(table.columns[heading])
    if shapes is not None:
        system = WGS84 if joined is not None or not reading.geographic else crs_name(reading.crs)
        yield _holding_others(reading, records, shapes[records], system)
    amounts = reading.figures.get("population", reading.figures.get("visits"))
    others = [h for h in table.columns if h != reading.columns.get("id")][:_MOST_COLUMNS]
    if amounts is None:
        ids = [reading.ids[i] for i in rows]
        # Numbers match the ids by chance.
        for heading in others if "id" in reading.columns and not looks_numeric(ids[0]) else ():
            above = [table.columns[heading][i] for i in rows]
            named = set() if any(map(str.__eq__, above, ids)) else set(above) - {""}
            yield np.flatnonzero([code in named for code in ids])
        return
    figures = amounts[records]
    yield _heads_of_groups(figures, np.zeros(len(rows), dtype=np.int64))
    for heading in others:
        column = table.columns[heading]
        # Only a column whose values repeat can group the rows.
        if len(set(column[:5000])) <= len(column[:5000]) / 2:
            group = codes_of([column[i] for i in rows])
            yield _upper_levels(figures, group)
            yield _heads_of_groups(figures, group)
    yield _heads_of_runs(figures)
    yield len(rows) - 1 - _heads_of_runs(figures[::-1])


def _holding_others(reading: Reading, records: Ints, shapes: Shapes, system: str) -> Ints:
    """Areas with a much smaller row inside; and, among facilities' points, any large area."""
    areas = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
    if not len(areas):
        return areas
    outlines, size = reprojected_shapes(shapes[areas], system), np.zeros(len(records))
    size[areas] = shapely.area(outlines)
    tree = shapely.STRtree(shapely.points(reading.x[records], reading.y[records]))
    outer, inner = tree.query(outlines, predicate="contains")
    holds = np.zeros(len(records), dtype=bool)
    holds[areas[outer][size[inner] < 0.8 * size[areas[outer]]]] = True
    if reading.geographic and not reading.has_amounts and len(areas) < len(records):
        km2 = size * KM_PER_DEGREE**2 * np.cos(np.radians(reading.y[records]))
        # A building round a point is a repeat at worst, and is not worth a doubt.
        return np.flatnonzero(km2 > _LARGEST_SITE)
    return np.flatnonzero(holds)


def _is_sum(whole: Floats, parts: Floats) -> Bools:
    return np.asarray((whole >= _LEAST_WHOLE) & (np.abs(whole - parts) <= 1e-4 * whole + 1e-6))


def _beyond_chance(figures: Floats, heads: Ints, parts: int) -> Ints:
    """The heads, if they hold a level's worth of the total and are not a few round figures."""
    evidence = len(heads) + int((figures[heads] % 50 > 0).sum()) + (parts >= 4 * len(heads))
    enough = figures[heads].sum() >= 0.3 * figures.sum() and evidence >= 2
    return heads if enough else heads[:0]


def _heads_of_groups(figures: Floats, group: Ints) -> Ints:
    """In each group, a row that is the sum of the others."""
    total, size = np.bincount(group, figures)[group], np.bincount(group)[group]
    heads = np.flatnonzero(_is_sum(figures, total - figures) & (size > 2))
    return _beyond_chance(figures, heads, int(size[heads].sum()) - len(heads))


def _upper_levels(figures: Floats, group: Ints) -> Ints:
    """Groups with the same total as one that has many more rows."""
    total, size = np.bincount(group, figures).astype(float), np.bincount(group)
    finest = size.argmax()
    upper = _is_sum(total, total[finest]) & (2 * size <= size[finest])
    return _beyond_chance(figures, np.flatnonzero(upper[group]), int(size[finest]))


def _heads_of_runs(figures: Floats) -> Ints:
    """Rows that are the sum of those that follow, as in a list of districts with their wards."""
    running, at = np.cumsum(figures), np.arange(len(figures))
    end = np.minimum(np.searchsorted(running, running + figures - 1e-6), len(figures) - 1)
    heads = np.flatnonzero((np.abs(running[end] - running - figures) < 1e-6) & (end > at + 1))
    heads = heads[figures[heads] >= _LEAST_WHOLE]
    # Each run ends where the next head begins, which chance would not bring about.
    heads = heads[np.isin(end[heads] + 1, [*heads, len(figures)])]
    return _beyond_chance(figures, heads if len(heads) > 1 else heads[:0], 0)
