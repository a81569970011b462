"""DHIS2's JSON: analytics and data values as long tables, and organisation units as a layer."""

import datetime
import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import shapely

from planner.core.errors import InputError
from planner.inputs.formats.features import layer
from planner.inputs.table import Table
from planner.language import msg, some

_DIMENSIONS = {"dx": "data", "ou": "organisationunit", "pe": "period"}
# By how deeply the coordinates are nested.
_KINDS = {1: "Point", 3: "Polygon", 4: "MultiPolygon"}


def dhis2_table(document: Any, name: str, shape_of: Callable[[Any], Any]) -> Table | None:
    """None if the document is not DHIS2's."""
    try:
        if isinstance(document, list):
            is_theirs = (
                document and isinstance(document[0], dict) and {"na", "le"} <= {*document[0]}
            )
            return _units(list(map(_geo_feature, document)), name, shape_of) if is_theirs else None
        if "organisationUnits" in document:
            return _units(document["organisationUnits"], name, shape_of)
        if "dataValues" in document:
            return layer(name, document["dataValues"], None, None)
        return _analytics(document, name) if {"headers", "rows"} <= document.keys() else None
    except (LookupError, TypeError, AttributeError) as error:
        raise InputError(
            msg(
                "{file} looks like an export from DHIS2, but is not laid out as one ({cause}). "
                "Export it again.",
                file=name,
                cause=repr(error),
            )
        ) from None


def _analytics(reply: dict[str, Any], name: str) -> Table:
    """With the headings of a pivot table's CSV file."""
    about = reply.get("metaData") or {}
    names = about.get("names") or {
        k: item.get("name") for k, item in about.get("items", {}).items()
    }
    keys, records = [header["name"] for header in reply["headers"]], []
    for row in reply["rows"]:
        record: dict[str, Any] = {}
        for key, cell in zip(keys, row, strict=False):
            if stem := _DIMENSIONS.get(key):
                record |= {f"{stem}id": cell, f"{stem}name": names.get(cell, cell)}
            else:
                record[key] = cell if key == "value" else names.get(cell, cell)
        records.append(record)
    return layer(name, records, None, None)


def _geo_feature(feature: dict[str, Any]) -> dict[str, Any]:
    parent = {"id": feature.get("pi"), "name": feature.get("pn")}
    return {
        "id": feature["id"],
        "name": feature["na"],
        "parent": parent,
        "coordinates": feature.get("co"),
    }


def _units(units: list[dict[str, Any]], name: str, shape_of: Callable[[Any], Any]) -> Table:
    """The facilities or, if there are none, the areas that have a shape."""
    names = {unit["id"]: unit.get("name") or unit.get("displayName") for unit in units}
    above = {each for unit in units for each in unit.get("path", "").split("/")[:-1]}
    above |= {(unit.get("parent") or {}).get("id") for unit in units}
    today, facilities, areas = datetime.date.today().isoformat(), [], []
    for unit in units:
        shape, parent = shape_of(_geometry(unit)), unit.get("parent") or {}
        record = {"id": unit["id"], "name": names[unit["id"]]}
        if shape is not None and shapely.get_dimensions(shape) == 2:
            areas.append((record, shape))
        elif shape is not None or unit["id"] not in above:
            record["district"] = parent.get("name") or names.get(parent.get("id"))
            record["status"] = "closed" if (unit.get("closedDate") or "9") < today else "keep"
            facilities.append((record, shape))
    rows = facilities or areas
    table = layer(name, [record for record, _ in rows], [shape for _, shape in rows], None)
    if others := [
        names[each] or each for each in names.keys() - {record["id"] for record, _ in rows}
    ]:
        note = msg(
            "Not read from {file}, being areas and no facilities: {names}.",
            file=name,
            names=some(sorted(others), 3),
        )
        table.notes.append(note)
    return table


def _geometry(unit: dict[str, Any]) -> Any:
    """Older versions give the bare coordinates, as text."""
    text = str(unit.get("coordinates") or "").replace(" ", "")
    with suppress(ValueError, KeyError):
        depth = len(text) - len(text.lstrip("["))
        return {"type": _KINDS[depth], "coordinates": json.loads(text)}
    return unit.get("geometry")
