"""What a scenario does to a file's records: corrections, exclusions, filters and clipping."""

from collections.abc import Sequence

import numpy as np
import shapely

from planner.core.arrays import Ints
from planner.core.errors import InputError
from planner.inputs.meaning import locations
from planner.inputs.meaning.areas import Areas
from planner.inputs.meaning.findings import role_name, row_list
from planner.inputs.meaning.place_records import Reading
from planner.inputs.numbers import Exact, cell_text
from planner.inputs.table import Table, pick
from planner.inputs.text import fold, quoted
from planner.language import Message, msg, setting, some
from planner.scenario.sources import PlacesSource

OUTSIDE = msg("outside the boundary")
_EXCLUDED = msg("excluded by the planner")


def _positions(table: Table, rows: Sequence[int], key: str) -> list[int]:
    position = {row: i for i, row in enumerate(table.rows)} if rows else {}
    if unknown := [row for row in rows if row not in position]:
        raise InputError(
            msg(
                "{setting} names {rows}, but {file} has no record there. Rows are numbered as in a "
                "spreadsheet; correct or remove it.",
                setting=setting(key),
                rows=row_list(unknown),
                file=table.file,
            )
        )
    return [position[row] for row in rows]


def correct(
    source: PlacesSource, table: Table, columns: dict[str, str], roles: tuple[str, ...]
) -> list[tuple[int, str, float]]:
    """Put the corrections into the table, and return those that move a place."""
    fixes, key = source.corrections, f"{source.table}.corrections"
    moved = []
    copies: dict[str, list[str]] = {}
    for i, fix in zip(_positions(table, [fix.row for fix in fixes], key), fixes, strict=True):
        text = cell_text(fix.value)
        if fix.column in ("lon", "lat", "x", "y"):
            moved.append((i, fix.column, locations.coordinate(text)))
        elif fix.column in columns:
            heading = columns[fix.column]
            if heading not in copies:
                table.columns[heading] = copies[heading] = list(table.columns[heading])
            copies[heading][i] = text if isinstance(fix.value, str) else Exact(text)
        elif fix.column in roles:
            raise InputError(
                msg(
                    "{setting} changes {role}, but {file} has no such column.",
                    setting=setting(key),
                    role=role_name(fix.column),
                    file=table.file,
                )
            )
    if fixes:
        rows = row_list(sorted({fix.row for fix in fixes}))
        table.notes.append(
            msg("The scenario corrects {rows} of {file}.", rows=rows, file=table.file)
        )
    return moved


def rows_left_out(source: PlacesSource, table: Table) -> dict[int, Message]:
    """The records that the planner excludes or filters out, by position, and why."""
    left_out: dict[int, Message] = {}
    for i in _positions(table, source.exclude_rows, f"{source.table}.exclude_rows"):
        left_out[i] = _EXCLUDED
    for wanted, kept in source.only.items():
        heading = pick(wanted, tuple(table.columns), table.file)
        cells, allowed = table.columns[heading], set(map(fold, kept))
        present = set(map(fold, set(cells)))
        if unknown := [quoted(value) for value in kept if fold(value) not in present]:
            raise InputError(
                msg(
                    "No row of {file} has {values} under {heading}. Choose among {known}.",
                    file=table.file,
                    values=some(unknown),
                    heading=quoted(heading),
                    known=some([quoted(cell) for cell in dict.fromkeys(cells)], 20),
                )
            )
        reason = msg("not among the chosen values of {heading}", heading=quoted(heading))
        for i, cell in enumerate(cells):
            if fold(cell) not in allowed:
                left_out.setdefault(i, reason)
    return left_out


def clip(reading: Reading, boundary: Areas, clipped: bool, name_districts: bool) -> None:
    """Leave out what is outside the boundary, and let its areas serve as districts."""
    area = boundary.containing(reading.x, reading.y)
    outside = np.flatnonzero((area < 0) & np.isfinite(reading.x))
    if clipped:
        # A cell's centre of gravity can fall in a bay although all its people are on land.
        area[outside] = boundary.nearest(reading.x[outside], reading.y[outside])
    else:
        for i in outside.tolist():
            reading.left_out.setdefault(i, OUTSIDE)
    if name_districts:
        _name_districts(reading, boundary, area)


def districts_from(reading: Reading, outlines: Areas, margin: float) -> None:
    """Let the outlines' areas serve as districts, for the places in one or within the margin."""
    area = outlines.containing(reading.x, reading.y)
    outside = np.flatnonzero((area < 0) & np.isfinite(reading.x))
    near = outlines.nearest(reading.x[outside], reading.y[outside])
    places = shapely.points(reading.x[outside], reading.y[outside])
    area[outside] = np.where(shapely.dwithin(outlines.shapes[near], places, margin), near, -1)
    _name_districts(reading, outlines, area)


def _name_districts(reading: Reading, areas: Areas, area: Ints) -> None:
    districts = [areas.names[k] if k >= 0 else "" for k in area.tolist()]
    if len(set(districts) - {""}) > 1:
        reading.texts.setdefault("district", districts)
