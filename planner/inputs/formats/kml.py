"""Placemarks from KML, in every folder. Links are never followed."""

import html
import re
from typing import Any
from xml.etree.ElementTree import Element

import shapely
from shapely.errors import ShapelyError

from planner.core.errors import InputError
from planner.inputs.crs import WGS84
from planner.inputs.formats.features import layer
from planner.inputs.table import Table
from planner.language import doubt, msg

# ArcGIS writes a placemark's attributes as a two-column table in its description.
_DESCRIBED = re.compile(r"<t[dh][^<>]*>([^<]+)</t[dh]>\s*<td[^<>]*>([^<]*)</td>", re.IGNORECASE)


def read_kml(root: Element, name: str) -> Table:
    placemarks = root.findall(".//{*}Placemark")
    links = len(root.findall(".//{*}NetworkLink"))
    if not placemarks:
        raise InputError(
            msg(
                "{file} only links to other files, which are not followed. Save the places "
                "themselves as KML.",
                file=name,
            )
            if links
            else msg("{file} holds no places.", file=name)
        )
    records = [_properties(placemark) for placemark in placemarks]
    table = layer(name, records, [_shape(placemark) for placemark in placemarks], WGS84)
    if links:
        table.notes.append(
            doubt(
                msg(
                    "{file} also links to other files, which are not followed. Save the places "
                    "themselves as KML.",
                    file=name,
                )
            )
        )
    return table


def _properties(placemark: Element) -> dict[str, str]:
    found = {"name": placemark.findtext("{*}name", "")}
    description = placemark.findtext("{*}description", "")
    described = {html.unescape(k): html.unescape(v) for k, v in _DESCRIBED.findall(description)}
    found |= described or {"description": description}
    for data in placemark.iterfind(".//{*}SimpleData"):
        found[data.get("name", "")] = data.text or ""
    for data in placemark.iterfind(".//{*}Data"):
        found[data.get("name", "")] = data.findtext("{*}value", "")
    return {key: value for key, value in found.items() if value}


def _shape(placemark: Element) -> Any:
    try:
        if areas := placemark.findall(".//{*}Polygon"):
            return shapely.MultiPolygon([_polygon(area) for area in areas])
        if lines := placemark.findall(".//{*}LineString"):
            return shapely.MultiLineString([_positions(line) for line in lines])
        return shapely.Point(_positions(placemark.findall(".//{*}Point")[0])[0])
    except (ShapelyError, ValueError, IndexError):
        return None


def _polygon(area: Element) -> Any:
    holes = [_positions(ring) for ring in area.iterfind("{*}innerBoundaryIs/{*}LinearRing")]
    return shapely.Polygon(_positions(area.findall("{*}outerBoundaryIs")[0]), holes)


def _positions(element: Element) -> list[tuple[float, float]]:
    text = re.sub(r" ?, ?", ",", " ".join(element.findtext(".//{*}coordinates", "").split()))
    parts = (position.split(",") for position in text.split())
    return [(float(part[0]), float(part[1])) for part in parts]
