"""A demand or sites file read record by record, with everything that is wrong with it."""

from dataclasses import replace

import numpy as np

from planner.core.errors import InputError
from planner.inputs.crs import PLANAR, WGS84, crs_name, in_degrees
from planner.inputs.globe import KM_PER_DEGREE
from planner.inputs.meaning import edits, locations, values
from planner.inputs.meaning.areas import areas_table, dimension_of, points_inside, read_areas
from planner.inputs.meaning.columns import (
    COORDINATE_ROLES,
    guess_columns,
    has_location,
    no_coordinates,
)
from planner.inputs.meaning.counts import ONE_EACH, find_counts, over_their_dates
from planner.inputs.meaning.facility_types import FROM_NAMES, are_geometries, types_in
from planner.inputs.meaning.findings import Finding
from planner.inputs.meaning.guesses import guesses
from planner.inputs.meaning.ids import labels, settle_ids
from planner.inputs.meaning.joins import Join, Joined, find_join, rival_join
from planner.inputs.meaning.land import whereabouts
from planner.inputs.meaning.outliers import far_outliers
from planner.inputs.meaning.parents import parents_among
from planner.inputs.meaning.place_records import Reading
from planner.inputs.meaning.population import scale_of
from planner.inputs.meaning.repeats import settle_repeats
from planner.inputs.meaning.shape_cells import system_in
from planner.inputs.meaning.sources import boundary_of, joined_table, named_by_codes, source_table
from planner.inputs.meaning.statuses import is_closing_date, marked_closed
from planner.inputs.meaning.totals import repeated_figure, share_out, unlikely_total
from planner.inputs.meaning.unused import unused_columns
from planner.inputs.memo import Memo, settings_key
from planner.inputs.table import Table
from planner.inputs.text import quoted
from planner.language import Message, doubt, doubts, msg, setting
from planner.scenario.sources import BY_TYPE, Demand, PlacesSource, Sites

# Settings that say what to do with the records, not how to read them.
_NOT_READING = (
    *("per", "visits_per_person", "exclude_problems", "in_reach_only"),
    *("zero_staff", "status", "candidates", "count", "spacing", "added", "changes", "staff"),
    *BY_TYPE,
)
# Along a coast, places fall just outside the outline of their district.
_OUTLINES_MAY_BE_OFF_KM = 2
_readings: Memo[Reading] = Memo(6)


def read_places(
    source: PlacesSource,
    roles: tuple[str, ...],
    usual_crs: str | int | None = None,
    placeless: bool = False,
) -> Reading:
    """Faults in rows become findings; only a file that cannot be read at all raises.

    `usual_crs` applies when neither the settings nor the file state a coordinate system. With
    `placeless`, the file may have no coordinates at all.
    """
    hints = _by_shape(source), _per_person(source), named_by_codes(source)
    key = (settings_key(source, *_NOT_READING), roles, usual_crs, placeless, hints)
    return _readings.get(key, lambda: _read(source, roles, usual_crs, placeless))


def _by_shape(source: PlacesSource) -> bool:
    """Whether the scenario gives staff by "Point" and the like, which are then types after all."""
    named = source.staff_by_type if isinstance(source, Sites) else {}
    return bool(named) and are_geometries(named)


def _per_person(source: PlacesSource) -> bool:
    return isinstance(source, Demand) and source.visits_per_person is not None


def system_of(source: PlacesSource, table: Table, usual_crs: str | int | None = None) -> str:
    if table.is_raster:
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


def _read(
    source: PlacesSource, roles: tuple[str, ...], usual_crs: str | int | None, placeless: bool
) -> Reading:
    original = source_table(source)
    if not len(original):
        raise InputError(
            msg("{file} has headings but no records. Add its rows.", file=original.file)
        )
    crs = system_of(source, original, usual_crs)
    stated = {role: h for role, h in source.columns.items() if role in roles and h != FROM_NAMES}
    if source.areas:
        stated = dict.fromkeys(COORDINATE_ROLES, "") | stated
    columns = guess_columns(original, roles, stated, in_degrees(crs))
    table = replace(original, columns=dict(original.columns), notes=list(original.notes))
    join = _join(source, table, columns, crs)
    if isinstance(source, Sites) and "type" not in stated and not _by_shape(source):
        _find_types(table, columns, in_names=source.columns.get("type") == FROM_NAMES)
    named = set(columns.values())
    notes = (
        find_counts(table, columns, source, _per_person(source)) if "population" in roles else []
    )
    is_log = columns.get("visits") == ONE_EACH
    said = set(columns.values()) - named if notes or is_log else ()
    moved = edits.correct(source, table, columns, roles)
    joined = join.of(table) if join else None
    located = bool(join) or has_location(table, columns) or not placeless
    if located:
        found = _locate(source, table, columns, crs, joined, moved)
    else:
        found = locations.Locations(
            np.arange(len(table), dtype=float), np.zeros(len(table)), PLANAR
        )
    x, y, findings = locations.on_the_map(found, source, table.file)
    ids, names = labels(table, columns)
    if joined and columns.get("id") == columns["area"]:
        ids = joined.labels
    reading = Reading(
        table,
        columns,
        found.crs,
        ids,
        names,
        x,
        y,
        findings=findings,
        located=located,
        is_log=is_log,
    )
    reading.areas_column = join.areas_column if join else None
    _read_values(reading, found.decimal)
    reading.left_out |= edits.rows_left_out(source, table)
    if boundary := boundary_of(source):
        if not located:
            raise no_coordinates(table)
        edits.clip(reading, boundary, table.is_raster, source.columns.get("district") != "")
        table.notes += boundary.notes
    if isinstance(source, Demand) and source.outlines_are_districts and located:
        _districts_from_outlines(source, reading)
    reading.findings = [fault for fault in findings if fault.index not in reading.left_out]
    if not table.is_raster:
        notes += _what_a_row_is(source, reading, joined)
        notes += settle_ids(reading, source) + over_their_dates(reading, source)
    usable = reading.usable
    if located and not table.is_raster:
        reading.findings += far_outliers(np.where(usable, x, np.nan), y, reading.geographic)
    reading.findings.sort(key=lambda fault: fault.index)
    notes += guesses(source, reading, bool(source.crs or usual_crs), said)
    notes += unused_columns(source, reading, roles) + unlikely_total(reading)
    reading.notes = table.notes + found.notes + notes
    if reading.geographic:
        by_columns = in_degrees(found.crs) and not (join or table.is_raster)
        reading.notes += whereabouts(x[usable], y[usable], source, table.file, by_columns)
    return reading


def _what_a_row_is(source: PlacesSource, reading: Reading, joined: Joined | None) -> list[Message]:
    """One doubt at a time, since the cure of one often ends the next."""
    notes = settle_repeats(reading, source)
    if isinstance(source, Demand):
        notes += share_out(reading, source)
    if not (doubts(notes) or reading.is_log):
        notes += parents_among(reading, source, joined.shapes if joined else None)
    if not (doubts(notes) or reading.is_log) and isinstance(source, Demand):
        notes += repeated_figure(reading, source)
    return notes


def _find_types(table: Table, columns: dict[str, str], *, in_names: bool) -> None:
    """Failing a column of real types, those in the names become one."""
    if "type" in columns and (in_names or are_geometries(table.columns[columns["type"]])):
        del columns["type"]
    names = table.columns[columns["name"]] if "name" in columns and "type" not in columns else ()
    if types := types_in(names):
        table.columns[FROM_NAMES], columns["type"] = types, FROM_NAMES


def _districts_from_outlines(demand: Demand, reading: Reading) -> None:
    assert demand.outlines is not None
    table = areas_table(demand.outlines, demand.outlines_layer)
    if dimension_of(table) == 2 and demand.columns.get("district") != "":
        km = max(demand.cell_km or 0, _OUTLINES_MAY_BE_OFF_KM)
        margin = km / KM_PER_DEGREE if reading.geographic else 0
        edits.districts_from(reading, read_areas(table, not reading.geographic), margin)


def _join(source: PlacesSource, table: Table, columns: dict[str, str], crs: str) -> Join | None:
    if source.areas is None:
        if "area" in columns:
            raise InputError(
                msg(
                    "The area column needs a boundary file: set {areas}.",
                    areas=setting(f"{source.table}.areas"),
                )
            )
        return None

    areas = read_areas(joined_table(source, source.areas), crs == PLANAR, least=0)
    join = find_join(table, areas, columns.get("area"), source.areas_column)
    columns["area"] = join.column
    table.notes += [*areas.notes, *rival_join(source, table, join)]
    if "id" not in source.columns:
        columns["id"] = join.column
    # A column with no heading, beside a table that has them, does not name its rows.
    if table.has_header and isinstance(columns.get("name"), Message):
        del columns["name"]
    if columns.get("district") == join.column and "district" not in source.columns:
        del columns["district"]
    table.notes.append(
        msg(
            "{heading} in {file} was joined to {areas_heading} in {areas}.",
            heading=quoted(join.column),
            file=table.file,
            areas_heading=quoted(join.areas_column),
            areas=areas.table.file,
        )
    )
    return join


def _locate(
    source: PlacesSource,
    table: Table,
    columns: dict[str, str],
    crs: str,
    joined: Joined | None,
    moved: list[tuple[int, str, float]],
) -> locations.Locations:
    if joined:
        x, y = points_inside(joined.shapes, crs != PLANAR)
        system = crs if crs == PLANAR else WGS84
        found = locations.Locations(x, y, system, joined.causes, joined.notes)
    else:
        if "location" in columns and not source.crs and crs != PLANAR:
            crs = crs_name(system_in(table.columns[columns["location"]]) or crs)
        found = locations.from_cells(table, columns, crs, source.swap_axes)
    if source.swap_axes:
        found.x, found.y = found.y, found.x
    for i, axis, value in moved:
        (found.x if axis in ("lon", "x") else found.y)[i] = value
    return found


def _read_values(reading: Reading, decimal: str | None) -> None:
    table = reading.table
    for role, heading in reading.columns.items():
        cells = table.columns[heading]
        if role in values.FIGURES:
            scale = scale_of(table, heading) if role in values.AMOUNTS else 1
            figures = table.numbers(
                heading, counts=role == "population" and scale == 1, hint=decimal
            )
            if scale > 1:
                figures = (figures * scale).round(6)
                note = msg(
                    "{heading} in {file} was multiplied by {scale:,.0f}, as its heading says: "
                    "{total} in all.",
                    heading=quoted(heading),
                    file=table.file,
                    scale=scale,
                    total=np.nansum(figures),
                )
                table.notes.append(doubt(note))
            table.notes += values.whole_staff(role, figures, heading, table.file)
            reading.figures[role] = figures
            reading.findings += values.check_figures(role, cells, figures)
        elif role == "status":
            reading.texts[role], faults = values.read_statuses(cells)
            reading.findings += faults
        elif role in ("district", "level", "type"):
            reading.texts[role] = list(map(str, cells))
    if heading := reading.columns.get("closed", ""):
        shut = marked_closed(heading, table.columns[heading], is_closing_date(table, heading))
        given = reading.texts.get("status") or [""] * len(table)
        reading.texts["status"] = np.where(shut, "closed", given).tolist()
    reading.findings += values.check_staff(reading.figures)
    shifted = msg(
        "has more cells than there are headings; put quotes round text with a separator in it"
    )
    reading.findings += [Finding(i, "", shifted) for i in table.overlong]
    reading.x[table.overlong] = reading.y[table.overlong] = np.nan
