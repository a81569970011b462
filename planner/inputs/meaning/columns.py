"""Which column is which: what the scenario says, then the headings, then the cells."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import islice, pairwise, permutations

import numpy as np

from planner.core.errors import InputError
from planner.inputs.headings import HINT
from planner.inputs.meaning.degrees import angle, pair
from planner.inputs.meaning.land import share_on_land
from planner.inputs.meaning.population import population_column
from planner.inputs.meaning.shape_cells import is_shape
from planner.inputs.meaning.statuses import (
    are_owners,
    is_about_the_site,
    reads_as_statuses,
    status_of,
)
from planner.inputs.numbers import is_blank, looks_numeric
from planner.inputs.table import Table, pick
from planner.inputs.text import fold, quoted
from planner.language import Message, msg, some

COORDINATE_ROLES = ("lon", "lat", "x", "y", "location")
# Headings under which the cells decide whether they are statuses.
_BARE_STATUS = ("state", "estado", "condition", "condicion", "stat", "sts", "open closed")


def stated_columns(table: Table, stated: dict[str, str]) -> dict[str, str]:
    headings = tuple(table.columns)
    return {
        role: pick(heading, headings, table.file) for role, heading in stated.items() if heading
    }


def named_columns(table: Table, roles: Sequence[str], stated: dict[str, str]) -> dict[str, str]:
    """The stated columns, and the best free heading for each other role."""
    found = stated_columns(table, stated)
    for role in roles:
        free = [heading for _, heading in table.suited_to(role) if heading not in found.values()]
        if free and role not in stated:
            found[role] = free[0]
    return found


def heading_list(table: Table) -> Message:
    return some([quoted(heading) for heading in table.columns], 20) or msg("none")


def guess_columns(
    table: Table, roles: Sequence[str], stated: dict[str, str], in_degrees: bool
) -> dict[str, str]:
    """The heading for each role of a file of places. Roles that nothing suits are left out."""
    found = stated_columns(table, stated)

    def options(role: str) -> list[str]:
        if role in stated:
            return [found[role]] if role in found else []
        free = [(score, h) for score, h in table.suited_to(role) if h not in found.values()]
        return [h for score, h in free if _holds(role, table.columns[h], h, score)]

    if table.shapes is None or found.keys() & set(COORDINATE_ROLES):
        ways = [*[("lon", "lat"), ("x", "y")][:: 1 if in_degrees else -1], ("location",)]
        ways.sort(key=lambda way: not found.keys() & set(way))
        way = next((way for way in ways if all(map(options, way))), ())
        found |= {role: options(role)[0] for role in way}
        if len(way) == 2:
            # Of several northings, take the one that is named like the easting.
            twin = re.sub(r"lon(?:gitude|gitud|g)?|lng", "lat", fold(found[way[0]])).replace(
                "x", "y"
            )
            others = [
                h for _, h in table.suited_to(way[1]) if way[1] not in stated and fold(h) == twin
            ]
            found[way[1]] = next(iter(others), found[way[1]])
        if not way and not stated.keys() & set(COORDINATE_ROLES):
            found |= _coordinates_by_content(table, found, in_degrees) or _unreadable_axes(table)
    for role in roles:
        if role not in (*COORDINATE_ROLES, "area") and (suitable := options(role)):
            found[role] = _best(table, role, suitable)
    free = [heading for heading in table.columns if heading not in found.values()]
    if "population" in roles and "population" not in stated:
        headed = [found.pop("population"), *options("population")] if "population" in found else []
        if (headed or "visits" not in found) and (people := population_column(table, headed, free)):
            found["population"] = people
    if "status" in roles and "status" not in stated and "status" not in found:
        plain = (h for h in free if fold(h) in _BARE_STATUS and reads_as_statuses(table.columns[h]))
        if heading := next(plain, ""):
            found["status"] = heading
    for role, heading in _others_by_content(table, found).items():
        if role in roles and role not in stated:
            found.setdefault(role, heading)
    return found


def _unreadable_axes(table: Table) -> dict[str, str]:
    """Columns that are plainly headed as the two axes, so that their cells are what is reported."""
    best = {role: table.suited_to(role)[:1] for role in ("lon", "lat")}
    found = {role: h for role, suited in best.items() for score, h in suited if score > HINT}
    return found if len(found) == 2 else {}


def _sample(cells: Sequence[str]) -> list[str]:
    return list(islice((cell for cell in cells if not is_blank(cell)), 100))


def _mostly(test: Callable[[str], object], cells: Sequence[str], share: float = 0.5) -> bool:
    sample = _sample(cells)
    return bool(sample) and sum(bool(test(cell)) for cell in sample) >= share * len(sample)


def _is_coordinate(cell: str) -> bool:
    return looks_numeric(cell) or not math.isnan(angle(cell)[0])


def _is_location(cell: str) -> bool:
    return is_shape(cell) or not (looks_numeric(cell) or math.isnan(pair(cell)[0][0]))


def _is_surely_a_location(cell: str) -> bool:
    return is_shape(cell) or bool(re.search(r"\d[.,]\d{3}|°", cell) and _is_location(cell))


def _holds(role: str, cells: Sequence[str], heading: str, score: float) -> bool:
    """Whether the cells bear the heading out. A column that has the role's own name always does."""
    if role == "status" and are_owners(cells):
        return False
    # Survey tools mark their own columns, such as _status, with an underscore.
    if fold(heading) == fold(role) and role != "location" and heading != "_status":
        # ArcGIS gives every new layer an Id column of zeros.
        unused = not any(cells) or (role == "id" and len(cells) > 1 and set(cells) == {"0"})
        return not (unused and role in ("id", "name", "district", "type"))
    match role:
        case "location":
            return _mostly(_is_location, cells)
        case "lon" | "lat" | "x" | "y":
            return _mostly(_is_coordinate, cells)
        case "id":
            # Most of a guessed id column must be distinct; the rest are reported as repeats.
            return len(set(cells) - {""}) >= (0.9 if score > HINT else 1) * len(cells)
        case "status":
            return _mostly(status_of, cells) and (score > HINT or is_about_the_site(heading))
        case "name" | "district" | "level" | "type":
            return any(cells)
    return _mostly(looks_numeric, cells)


def _best(table: Table, role: str, headings: list[str]) -> str:
    if role != "name" or fold(headings[0]) in ("name", "nom", "nombre", "nome"):
        return headings[0]
    # Of several columns of names, the place's own is among those that repeat least.
    variety = {heading: len(set(table.columns[heading])) for heading in headings}
    return next(h for h in headings if variety[h] >= 0.9 * max(variety.values()))


def _coordinates_by_content(
    table: Table, taken: dict[str, str], in_degrees: bool
) -> dict[str, str]:
    """Coordinates under no known heading, if the cells leave no doubt which is which."""
    free = {h: cells for h, cells in table.columns.items() if h not in taken.values()}
    for heading, cells in free.items():
        if _mostly(_is_surely_a_location, cells):
            return {"location": heading}
    for east, north in permutations([h for h in free if re.search("[xyXY]", h)][:50], 2):
        twins = fold(east).replace("x", "y") == fold(north)
        if twins and all(_mostly(looks_numeric, free[h]) for h in (east, north)):
            return {"x": east, "y": north}
    fine = [
        heading
        for heading, cells in free.items()
        if _mostly(lambda cell: re.search(r"[.,]\d|°", cell) and _is_coordinate(cell), cells)
    ]
    if not in_degrees:
        clear = len(fine) == 2 and not table.has_header
        return dict(zip("xy", fine, strict=True)) if clear else {}
    for one, other in pairwise(fine if len(fine) == 2 or not table.has_header else []):
        axes = _axis(free[one]), _axis(free[other])
        if axes == ("", ""):
            axes = _axes_by_land(free[one], free[other])
        if None in axes or axes[0] == axes[1]:
            continue
        named = any(_mostly(lambda cell: angle(cell)[1], free[h]) for h in (one, other))
        precise = _mostly(lambda cell: re.search(r"[.,]\d{3}", cell), free[one])
        if named or precise or not table.has_header:
            lon_first = axes[0] == "lon" or axes[1] == "lat"
            return {"lon": one, "lat": other} if lon_first else {"lon": other, "lat": one}
    return {}


def _axes_by_land(one: Sequence[str], other: Sequence[str]) -> tuple[str, str]:
    """Which is which, if one order puts the places on land and the other in the sea."""
    first, second = (np.array([angle(cell)[0] for cell in cells[:100]]) for cells in (one, other))
    shares = {
        ("lon", "lat"): share_on_land(first, second),
        ("lat", "lon"): share_on_land(second, first),
    }
    best = max(shares, key=shares.__getitem__)
    return best if shares[best] >= 0.9 and shares[best[1], best[0]] <= 0.5 else ("", "")


def _axis(cells: Sequence[str]) -> str | None:
    """ "lon" or "lat" if the cells show it, "" if they could be either, None if neither."""
    angles = [angle(cell) for cell in _sample(cells)]
    sizes = sorted(abs(value) for value, _ in angles if not math.isnan(value))
    if not sizes or sizes[-1] > 180:
        return None
    return max(axis for _, axis in angles) or ("lon" if sizes[len(sizes) // 2] > 90 else "")


def _others_by_content(table: Table, taken: dict[str, str]) -> dict[str, str]:
    """Without a header: a first column of ids, then names, and the one column of figures."""
    free = [heading for heading in table.columns if heading not in taken.values()]
    found = {}
    if not table.has_header and free and free[0] == next(iter(table.columns)):
        cells = table.columns[free[0]]
        if len(set(cells)) == len(cells) and _mostly(re.compile(r"\d").search, cells):
            found["id"] = free.pop(0)
    figures = [h for h in free if _mostly(looks_numeric, table.columns[h])]
    words = [h for h in free if h not in figures and any(table.columns[h])]
    unheaded = [heading for heading in words if re.fullmatch(r"Column \d+", heading)]
    if unheaded:
        found["name"] = unheaded[0]
    if not table.has_header and len(figures) == 1:
        found["population"] = figures[0]
    return found


def has_location(table: Table, columns: dict[str, str]) -> bool:
    ways = ({"lon", "lat"}, {"x", "y"}, {"location"})
    return table.shapes is not None or any(columns.keys() >= way for way in ways)


def no_coordinates(table: Table) -> InputError:
    if not table.has_header:
        return InputError(
            msg(
                "{file} has no header row, and its cells do not show which column is the longitude "
                "and which the latitude. Add a header row, or name the columns: they are "
                "{headings}.",
                file=table.file,
                headings=heading_list(table),
            )
        )
    return InputError(
        msg(
            "{file} has no coordinates: no longitude and latitude, x and y, or location column was "
            "found among {headings}. Name the columns that hold them or, if the rows are areas "
            "with codes, join the table to a boundary file (areas). With a travel matrix none are "
            "needed.",
            file=table.file,
            headings=heading_list(table),
        )
    )
