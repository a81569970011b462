"""Overpass JSON: the tagged nodes, ways and relations of OpenStreetMap, as a layer."""

from contextlib import suppress
from typing import Any

import shapely
from shapely.errors import ShapelyError

from planner.core.errors import InputError
from planner.inputs.formats.features import layer
from planner.inputs.table import Table
from planner.language import doubt, msg

# A ring with one of these tags is a line all the same.
_OF_LINES = {"highway", "waterway", "railway", "barrier", "route"}


def overpass_table(reply: dict[str, Any], name: str) -> Table:
    try:
        known = {(each["type"], each.get("id")): each for each in reply["elements"][::-1]}
        # A query may list an element again, bare, as a part of another.
        tagged = {(e["type"], e.get("id")): e for e in reply["elements"] if e.get("tags")}
        rows = [each for each in tagged.values() if each["type"] != "count"]
        records = [{"osm_id": f"{each['type']}/{each['id']}", **each["tags"]} for each in rows]
        table = layer(name, records, [_shape(each, known) for each in rows], None)
    except (LookupError, TypeError, AttributeError, ShapelyError, RecursionError) as error:
        raise InputError(
            msg(
                "{file} looks like a reply from Overpass, but is not laid out as one ({cause}). "
                "Download it again.",
                file=name,
                cause=repr(error),
            )
        ) from None
    if remark := reply.get("remark"):
        note = msg("{file} may be incomplete. Overpass says: {remark}", file=name, remark=remark)
        table.notes.append(doubt(note))
    return table


def _corner(node: Any) -> tuple[float, float] | None:
    with suppress(LookupError, TypeError, ValueError):
        return float(node["lon"]), float(node["lat"])
    return None


def _shape(element: dict[str, Any], known: dict[Any, dict[str, Any]]) -> Any:
    if "lon" in element:
        return shapely.Point(corner) if (corner := _corner(element)) else None
    nodes = element.get("geometry") or [known.get(("node", n)) for n in element.get("nodes", ())]
    corners = list(filter(None, map(_corner, nodes)))
    if len(corners) > 1:
        is_ring = len(corners) > 3 and corners[0] == corners[-1]
        is_area = is_ring and _OF_LINES.isdisjoint(element.get("tags", ()))
        return (shapely.Polygon if is_area else shapely.LineString)(corners)
    if "center" in element:
        return _shape(element["center"], known)
    members = [known.get((m["type"], m["ref"]), m) | m for m in element.get("members", ())]
    parts = [_shape(member, known) for member in members if member["type"] == "way"]
    edges = [part.boundary if part.area else part for part in parts if part is not None]
    return shapely.build_area(shapely.union_all(edges)) or shapely.union_all(edges) or None
