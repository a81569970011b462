"""A demand or sites file read record by record, with everything that is wrong with it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from planner.arrays import Shapes
from planner.errors import InputError
from planner.inputs.crs import PLANAR, WGS84, crs_name, in_degrees
from planner.inputs.formats.any_file import is_raster, read_table
from planner.inputs.formats.raster import read_raster
from planner.inputs.meaning import edits, locations, values
from planner.inputs.meaning.areas import Areas, points_inside, read_areas
from planner.inputs.meaning.columns import COORDINATE_ROLES, guess_columns
from planner.inputs.meaning.findings import Finding
from planner.inputs.meaning.joins import Join, find_join
from planner.inputs.meaning.outliers import far_outliers
from planner.inputs.meaning.place_records import Reading
from planner.inputs.memo import Memo, settings_key, stamp
from planner.inputs.table import Table
from planner.inputs.text import fold, quoted
from planner.scenario.sources import Demand, PlacesSource
from planner.wording import some

# Settings that say what to do with the records, not how to read them.
_NOT_READING = (
    *("per", "visits_per_person", "outlines", "exclude_problems"),
    *("status", "candidates", "count", "spacing", "added", "changes", "staff", "staff_by_type"),
)
_readings: Memo[Reading] = Memo(6)
_rasters: Memo[Table] = Memo(2)


def source_table(source: PlacesSource) -> Table:
    """The file's records as they stand; a raster's are its cells."""
    file = _file(source)
    if not isinstance(source, Demand):
        return read_table(file, source)
    if not is_raster(file):
        if source.cell_km:
            raise InputError(f"demand.cell_km would be ignored: {file.name} is not a raster.")
        return read_table(file, source)

    edge = source.boundary and (stamp(source.boundary), source.boundary_names)
    return _rasters.get(
        (stamp(file), source.cell_km, source.crs, edge),
        lambda: read_raster(file, source.cell_km, source.crs, _shapes(boundary_of(source))),
    )


def boundary_of(source: PlacesSource) -> Areas | None:
    if not isinstance(source, Demand) or source.boundary is None:
        return None

    return read_areas(source.boundary, crs_name(source.crs) == PLANAR, source.boundary_names)


def _shapes(areas: Areas | None) -> Shapes | None:
    return areas.shapes if areas else None


def _file(source: PlacesSource) -> Path:
    if source.file is None:
        raise InputError(f"{source.table}.file is missing: add it to the scenario.")
    return source.file


def read_places(
    source: PlacesSource, roles: tuple[str, ...], usual_crs: str | int | None = None
) -> Reading:
    """Faults in rows become findings; only a file that cannot be read at all raises.

    `usual_crs` applies when neither the settings nor the file state a coordinate system.
    """
    key = (settings_key(source, *_NOT_READING), roles, usual_crs)
    return _readings.get(key, lambda: _read(source, roles, usual_crs))


def system_of(source: PlacesSource, table: Table, usual_crs: str | int | None = None) -> str:
    if is_raster(_file(source)):
        return crs_name(table.crs)
    if usual_crs and not source.crs and crs_name(usual_crs) == PLANAR:
        return PLANAR
    if source.crs or table.crs:
        return crs_name(source.crs or table.crs)
    # Columns headed longitude and latitude are not in the demand's projection.
    says_degrees = table.suited_to("lon") and not table.suited_to("x")
    return WGS84 if says_degrees and _small(table) else crs_name(usual_crs)


def _small(table: Table) -> bool:
    cells = table.columns[table.suited_to("lon")[0][1]][:50]
    return sum(abs(locations.coordinate(cell)) <= 180 for cell in cells) > len(cells) / 2


def _read(source: PlacesSource, roles: tuple[str, ...], usual_crs: str | int | None) -> Reading:
    original = source_table(source)
    if not len(original):
        raise InputError(f"{original.file} has headings but no records. Add its rows.")
    crs = system_of(source, original, usual_crs)
    stated = {role: heading for role, heading in source.columns.items() if role in roles}
    if source.areas:
        stated = dict.fromkeys(COORDINATE_ROLES, "") | stated
    columns = guess_columns(original, roles, stated, in_degrees(crs))
    table = replace(original, columns=dict(original.columns), notes=list(original.notes))
    join = _join(source, table, columns, crs)
    moved = edits.correct(source, table, columns, roles)
    found = _locate(source, table, columns, crs, join, moved)
    x, y, findings = locations.on_the_map(found, table.file)
    ids, names = _labels(table, columns)
    reading = Reading(table, columns, found.crs, ids, names, x, y, findings=findings)
    reading.areas_column = join.areas_column if join else None
    _read_values(reading, found.decimal)
    edits.leave_out(source, reading)
    from_raster = is_raster(_file(source))
    if boundary := boundary_of(source):
        edits.clip(reading, boundary, from_raster, source.columns.get("district") != "")
    reading.findings = [fault for fault in findings if fault.index not in reading.left_out]
    usable = reading.usable
    reading.findings += [
        fault
        for fault in values.check_ids(ids, table.rows, usable)
        if fault.index not in reading.left_out
    ]
    if not from_raster:
        reading.findings += far_outliers(np.where(usable, x, np.nan), y, reading.geographic)
    reading.findings.sort(key=lambda fault: fault.index)
    reading.notes = table.notes + found.notes + _guesses(source, reading, usual_crs)
    return reading


def _join(source: PlacesSource, table: Table, columns: dict[str, str], crs: str) -> Join | None:
    if source.areas is None:
        if "area" in columns:
            raise InputError(f"The area column needs a boundary file: set {source.table}.areas.")
        return None

    areas = read_areas(source.areas, crs == PLANAR)
    join = find_join(table, areas, columns.get("area"), source.areas_column)
    columns["area"] = join.column
    if "id" not in source.columns:
        columns["id"] = join.column
    if columns.get("district") == join.column and "district" not in source.columns:
        del columns["district"]
    table.notes.append(
        f"{quoted(join.column)} in {table.file} was joined to {quoted(join.areas_column)} in "
        f"{areas.table.file}."
    )
    return join


def _locate(
    source: PlacesSource,
    table: Table,
    columns: dict[str, str],
    crs: str,
    join: Join | None,
    moved: list[tuple[int, str, float]],
) -> locations.Locations:
    if join:
        codes = table.columns[join.column]
        shapes, notes = join.shapes_for(codes)
        x, y = points_inside(shapes, crs != PLANAR)
        causes = {
            i: f"area {quoted(codes[i])} is not in {join.areas.table.file}"
            for i in np.flatnonzero(np.isnan(x)).tolist()
        }
        found = locations.Locations(x, y, crs if crs == PLANAR else WGS84, causes, notes)
    else:
        found = locations.from_cells(table, columns, crs)
    if source.swap_axes:
        found.x, found.y = found.y, found.x
        found.notes = [note for note in found.notes if "swap" not in note]
    for i, axis, value in moved:
        (found.x if axis in ("lon", "x") else found.y)[i] = value
    return found


def _labels(table: Table, columns: dict[str, str]) -> tuple[Sequence[str], Sequence[str]]:
    """Ids and names. Without an id column, distinct names serve as ids, or else 1, 2, 3, ..."""
    names = table.columns[columns["name"]] if "name" in columns else None
    if "id" in columns:
        ids = table.columns[columns["id"]]
    elif names and len(set(names) - {""}) == len(names):
        ids = names
    else:
        ids = [str(number) for number in range(1, len(table) + 1)]
    ids = list(map(str, ids))
    if names is None:
        return ids, ids
    return ids, [" ".join(name.split()) or code for name, code in zip(names, ids, strict=True)]


def _read_values(reading: Reading, decimal: str | None) -> None:
    table = reading.table
    for role, heading in reading.columns.items():
        cells = table.columns[heading]
        if role in values.FIGURES:
            figures = table.numbers(heading, counts=role == "population", hint=decimal)
            reading.figures[role] = figures
            reading.findings += values.check_figures(role, cells, figures)
        elif role == "status":
            reading.texts[role], faults = values.read_statuses(cells)
            reading.findings += faults
        elif role in ("district", "level", "type"):
            reading.texts[role] = list(map(str, cells))
    reading.findings += values.check_staff(reading.figures)
    shifted = "has more cells than there are headings; put quotes round text with a separator in it"
    reading.findings += [Finding(i, "", shifted) for i in table.overlong]
    reading.x[table.overlong] = reading.y[table.overlong] = np.nan


def _guesses(source: PlacesSource, reading: Reading, usual_crs: str | int | None) -> list[str]:
    """Notes on the guesses that change a plan's figures."""
    table, notes = reading.table, []
    guessed = [
        f"{quoted(heading)} as {role.replace('_', ' ')}"
        for role, heading in reading.columns.items()
        if role not in source.columns
        and fold(heading) != fold(role)
        and (role in (*values.FIGURES, "status") or not table.has_header)
    ]
    if guessed:
        notes.append(f"In {table.file}, QueueMap read {some(guessed, 10)}.")
    if "x" in reading.columns and not (source.crs or usual_crs or table.crs):
        notes.append(
            f"x and y in {table.file} were read as longitude and latitude. If they are plain "
            'distances, set crs = "planar".'
        )
    return notes
