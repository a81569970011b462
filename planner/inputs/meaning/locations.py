"""Where each record is: from its coordinate cells, its shape or the area that it names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from planner.core.arrays import Bools, Floats
from planner.core.errors import InputError
from planner.inputs.crs import PLANAR, WGS84, in_degrees, outside_area_of_use, reprojected
from planner.inputs.globe import wrapped
from planner.inputs.meaning import degrees
from planner.inputs.meaning.areas import points_inside
from planner.inputs.meaning.columns import no_coordinates
from planner.inputs.meaning.findings import Finding
from planner.inputs.meaning.land import share_on_land, swap_cure, where
from planner.inputs.meaning.shape_cells import is_damaged_h3, is_shape, shapes_in
from planner.inputs.numbers import decimal_evidence, is_blank, to_numbers
from planner.inputs.table import Table
from planner.inputs.text import fold, quoted
from planner.language import (
    Message,
    cure,
    doubt,
    msg,
    some,
    together,
)
from planner.scenario.sources import PlacesSource

_NEAR_DEGREES = 10
_NO_LOCATION = msg("has no location")


@dataclass(eq=False)
class Locations:
    """Coordinates in the system `crs`, NaN where there are none."""

    x: Floats
    y: Floats
    crs: str
    # What to say of each record without coordinates, where there is more than "has no location".
    causes: dict[int, Message] = field(default_factory=dict)
    notes: list[Message] = field(default_factory=list)
    # The decimal mark that the coordinates were written with.
    decimal: str | None = None
    # Whether the columns are headed as longitude and latitude.
    headed_as_degrees: bool = False


def coordinate(cell: str) -> float:
    """One coordinate on its own, with either decimal mark or in degrees, minutes and seconds."""
    return degrees.angle(cell)[0]


def from_cells(table: Table, columns: dict[str, str], crs: str, swapped: bool) -> Locations:
    """As written. If the scenario has `swapped` the axes, their order needs no note."""
    axes = next((a for a in (("lon", "lat"), ("x", "y")) if set(a) <= columns.keys()), None)
    if axes:
        found = _from_two_columns(table, columns[axes[0]], columns[axes[1]], crs)
        found.headed_as_degrees = axes[0] == "lon"
        return found
    if "location" in columns:
        return _from_one_column(table, columns["location"], crs, swapped)
    if table.shapes is None:
        raise no_coordinates(table)

    return Locations(*points_inside(table.shapes, in_degrees(crs)), crs)


def _from_two_columns(table: Table, east: str, north: str, crs: str) -> Locations:
    both = _with_minutes(table, east), _with_minutes(table, north)
    proved = decimal_evidence(both[0])[0] or decimal_evidence(both[1])[0]
    causes, values, notes = {}, [], []
    for heading, cells, axis in zip((east, north), both, ("lon", "lat"), strict=True):
        if in_degrees(crs):
            found = _angles(cells, axis)
            notes += _bracketed(found, cells, heading)
            proved = proved or next((m for m in ".," if m in "".join(cells[:100])), None)
        else:
            found = table.numbers(heading, hint=proved)
        blank = msg("has nothing under {heading}", heading=quoted(heading))
        for i in np.flatnonzero(np.isnan(found)).tolist():
            if not is_blank(cells[i]):
                causes[i] = msg(
                    "{cell} under {heading} is not a usable coordinate",
                    cell=quoted(cells[i]),
                    heading=quoted(heading),
                )
            elif not (is_blank(both[0][i]) and is_blank(both[1][i])):
                causes.setdefault(i, blank)
        values.append(found)
    return Locations(values[0], values[1], crs, causes, notes, proved)


def _with_minutes(table: Table, heading: str) -> Sequence[str]:
    """A column of whole degrees joined to its columns of minutes, seconds and compass letters."""
    words = fold(heading).split()
    axis = [word for word in words if not re.fullmatch(r"d|deg\w*|grados?|graus?", word)]
    parts = [table.columns[heading]]
    for part in (r"m|min\w*", r"s|se[cg]\w*", r"dir\w*|hem\w*|ns|ew"):
        for other, cells in table.columns.items():
            rest = [word for word in fold(other).split() if not re.fullmatch(part, word)]
            if rest == axis != words and rest != fold(other).split():
                parts.append(cells)
    return (
        [" ".join(cells).strip() for cells in zip(*parts, strict=True)] if parts[1:] else parts[0]
    )


def _angles(cells: Sequence[str], axis: str) -> Floats:
    # Degrees never reach a thousand, so a lone mark is a decimal one, whichever it is.
    # A space parts degrees from minutes; it does not group thousands.
    values = to_numbers([cell.replace(",", ".").replace(" ", "°") for cell in cells], ".")
    for i in np.flatnonzero(np.isnan(values)).tolist():
        value, shown = degrees.angle(cells[i])
        values[i] = value if shown in ("", axis) else np.nan
    return values


def _bracketed(values: Floats, cells: Sequence[str], heading: str) -> list[Message]:
    """A spreadsheet's format for accounts writes -13 as (13)."""
    unread = np.flatnonzero(np.isnan(values)).tolist()
    rows = [i for i in unread if re.fullmatch(r"\(\d+([.,]\d+)?\)", cells[i])]
    if not rows:
        return []
    values[rows] = [-coordinate(cells[i][1:-1]) for i in rows]
    note = msg(
        "Figures in brackets under {heading}, such as {cell}, were read as negative. Check it.",
        heading=quoted(heading),
        cell=quoted(cells[rows[0]]),
    )
    return [doubt(note)]


def _from_one_column(table: Table, heading: str, crs: str, swapped: bool) -> Locations:
    cells = table.columns[heading]
    parsed = [degrees.pair(cell) for cell in cells]
    first, second = np.array([values for values, _ in parsed]).reshape(-1, 2).T
    unmarked = np.array([order is None for _, order in parsed]) & np.isfinite(first)
    said = re.search(r"lat|\by\b|lon|lng|\bx", fold(heading))
    notes: list[Message] = []
    if said:
        lon_first = said[0] not in ("lat", "y")
    elif not in_degrees(crs) or not unmarked.any():
        lon_first = True
    else:
        lon_first = bool(np.median(np.abs(first[unmarked])) > 90)
        if not (lon_first or swapped) and np.median(np.abs(second[unmarked])) <= 90:
            notes.append(
                msg(
                    "{heading} in {file} was read as latitude, then longitude. If the places are "
                    "in the wrong part of the world, swap the axes.",
                    heading=quoted(heading),
                    file=table.file,
                )
            )
    in_order = np.array([lon_first if order is None else order for _, order in parsed], dtype=bool)
    x, y = np.array([first, second])
    x[~in_order], y[~in_order] = second[~in_order], first[~in_order]
    if drawn := [i for i in np.flatnonzero(np.isnan(x)).tolist() if is_shape(cells[i])]:
        x[drawn], y[drawn] = points_inside(shapes_in([cells[i] for i in drawn]), in_degrees(crs))
    if damaged := [quoted(cells[i]) for i in drawn if is_damaged_h3(cells[i])]:
        note = msg(
            "Some H3 ids in {file} are not valid, so their places may be far out: {ids}. Export "
            "them again, as text.",
            file=table.file,
            ids=some(damaged, 3),
        )
        notes.append(doubt(note))
    causes = {
        i: msg(
            "{cell} under {heading} is not a pair of coordinates",
            cell=quoted(cells[i]),
            heading=quoted(heading),
        )
        for i in np.flatnonzero(np.isnan(x)).tolist()
        if not is_blank(cells[i])
    }
    decimal = "." if any("." in cell for cell in cells[:100]) else None
    return Locations(x, y, crs, causes, notes, decimal)


def on_the_map(
    found: Locations, source: PlacesSource, file: str
) -> tuple[Floats, Floats, list[Finding]]:
    """WGS84 or planar coordinates, NaN for those that cannot be right, and why each cannot."""
    x, y = found.x, found.y
    given = np.isfinite(x + y)
    findings = [
        Finding(i, "location", found.causes.get(i, _NO_LOCATION))
        for i in np.flatnonzero(~given).tolist()
    ]
    if found.crs == PLANAR:
        usable = given & (np.abs(x) + np.abs(y) < 1e12)
    else:
        at_zero = (x == 0) & (y == 0)
        zero = msg("is at (0, 0), which stands for a missing location")
        findings += [Finding(i, "location", zero) for i in np.flatnonzero(at_zero).tolist()]
        nines = in_degrees(found.crs) & (_all_nines(x, 999) | _all_nines(y, 99))
        placeholder = msg("has no location: its coordinates are a placeholder")
        findings += [Finding(i, "location", placeholder) for i in np.flatnonzero(nines).tolist()]
        given &= ~at_zero & ~nines
        if given.any():
            _check_decimal_point(x[given], y[given], found, file)
            _check_system(x[given], y[given], found.crs, source, file)
        x, y = reprojected(x, y, found.crs)
        # Maps of the Pacific count longitude from 0 to 360.
        if given.any() and np.median(x[given]) > 150:
            x = np.where((x > 180) & (x <= 360), wrapped(np.nan_to_num(x, posinf=0)), x)
        usable = given & (np.abs(x) <= 180) & (np.abs(y) <= 90)
    for i in np.flatnonzero(given & ~usable).tolist():
        at = {"lon": found.x[i], "lat": found.y[i]}
        apart = np.hypot(x[usable] - y[i], y[usable] - x[i]).min() if usable.any() else 0
        fits = abs(x[i]) <= 90 >= abs(y[i]) / 2 and apart < _NEAR_DEGREES
        swap = {"lon": float(y[i]), "lat": float(x[i])} if fits else {}
        message = (
            msg(
                "is off the map at longitude {lon:.10g}, latitude {lat:.10g}; they may be swapped",
                **at,
            )
            if swap
            else msg("is off the map at longitude {lon:.10g}, latitude {lat:.10g}", **at)
        )
        findings.append(Finding(i, "location", message, True, swap))
    if usable.any() and (
        system := outside_area_of_use(found.crs, np.median(x[usable]), np.median(y[usable]))
    ):
        outside = msg(
            "The places in {file} lie outside the area that {system} is meant for. Check the "
            "coordinate system and the order of the axes.",
            file=file,
            system=system,
        )
        found.notes.append(doubt(outside))
    return np.where(usable, x, np.nan), np.where(usable, y, np.nan), findings


def _all_nines(values: Floats, least: int) -> Bools:
    """Such as 99.999999 and -9999, which stand for a missing figure."""
    whole, fraction = np.divmod(np.abs(values), 1)
    found: Bools = np.isin(whole, [n for n in (99, 999, 9999, 99_999) if n >= least])
    found &= (fraction == 0) | (fraction > 0.989)
    return found


def _check_decimal_point(x: Floats, y: Floats, found: Locations, file: str) -> None:
    """A spreadsheet that takes the point for a mark of thousands leaves large whole numbers."""
    both = np.concatenate([x, y])
    whole = not (both % 1).any() and (both % 100).any() and np.median(np.abs(both)) > 1000
    for power in (
        range(3, 16) if whole and found.headed_as_degrees and in_degrees(found.crs) else ()
    ):
        lon, lat = x / 10**power, y / 10**power
        if np.median(np.abs(lat)) <= 90 and share_on_land(lon, lat) >= 0.7:
            raise InputError(
                msg(
                    "The coordinates in {file} seem to have lost their decimal point: {given} "
                    "would be {meant}, in {countries}. Export the file again with it. If they are "
                    "metres instead, head the columns x and y.",
                    file=file,
                    given=f"{y[0]:.0f}, {x[0]:.0f}",
                    meant=f"{lat[0]:.10g}, {lon[0]:.10g}",
                    countries=where(lon, lat),
                )
            )


def _check_system(x: Floats, y: Floats, crs: str, source: PlacesSource, file: str) -> None:
    """Refuse a whole file that is in another system than the one stated, or back to front."""
    east, north = np.median(np.abs(x)), np.median(np.abs(y))
    example = f"{x[len(x) // 2]:.10g}, {y[len(x) // 2]:.10g}"
    if not in_degrees(crs):
        if np.abs(x).max() <= 180 and np.abs(y).max() <= 90:
            fault = msg(
                "The coordinates in {file}, such as {example}, look like degrees, but {system} is "
                "projected.",
                file=file,
                example=example,
                system=crs[:40],
            )
            advice = msg("Set its coordinate system (crs) to EPSG:4326.")
            raise InputError(together([fault, cure(advice, {f"{source.table}.crs": WGS84})]))
    elif east <= 90 < north <= 180:
        raise InputError(
            msg(
                "The latitudes in {file} are beyond 90, as in {example}: longitude and latitude "
                "look swapped. Swap the two columns, or the axes ({swap}).",
                file=file,
                example=example,
                swap=swap_cure(source),
            )
        )
    elif east > 360 or north > 90:
        raise InputError(
            msg(
                "The coordinates in {file}, such as {example}, are not longitude and latitude in "
                "degrees; they may be projected metres. Set the coordinate system (crs) to their "
                'EPSG code, or to "planar" for plain x and y.',
                file=file,
                example=example,
            )
        )
