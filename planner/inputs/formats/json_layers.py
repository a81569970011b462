"""GeoJSON, Esri JSON and TopoJSON. GDAL gets a copy without the members that can hold a link."""

import json
import re
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from planner.core.errors import InputError, UnknownFormatError
from planner.inputs import limits
from planner.inputs.formats.dhis2 import dhis2_table
from planner.inputs.formats.features import decode, layer
from planner.inputs.formats.gdal_layers import read_with_gdal
from planner.inputs.formats.overpass import overpass_table
from planner.inputs.table import Reader, Table
from planner.language import Message, doubt, msg, plural

_ESRI_MEMBERS = ("geometryType", "spatialReference", "fields", "features", "hasZ", "hasM")


def json_layers(text: str, name: str) -> dict[str, Reader]:
    document = _parsed(text, name)
    theirs = dhis2_table(document, name, _shape) if isinstance(document, list | dict) else None
    if theirs is not None:
        return {"": lambda _: [theirs]}
    if isinstance(document, list):
        document = {"type": "FeatureCollection", "features": document}
    if document.get("type") == "Topology" and isinstance(document.get("objects"), dict):
        return {key: partial(_topology, document, key, name) for key in document["objects"]}
    if isinstance(document.get("elements"), list) and {"version", "osm3s"} & document.keys():
        return {"": lambda _: [overpass_table(document, name)]}
    if "features" in document or "type" in document:
        layers = {"": {"features": [document]} | document}
    else:
        layers = _held_in(document)
    if not layers or not all(_are_records(each["features"]) for each in layers.values()):
        raise UnknownFormatError(
            msg("{file} is JSON, but not a map layer or a list of records.", file=name)
        )
    return {key: _features(each, name) for key, each in layers.items()}


def _are_records(features: Any) -> bool:
    return isinstance(features, list) and all(isinstance(each, dict) for each in features)


def _held_in(document: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The layers of an ArcGIS feature collection, or the lists of records in a server's reply."""
    found: dict[str, dict[str, Any]] = {}
    for key, value in document.items():
        if isinstance(value, dict):
            found |= {key: value} if "features" in value else _held_in(value)
        elif not value or not _are_records(value):
            continue
        elif all(isinstance(each.get("featureSet"), dict) for each in value):
            for number, each in enumerate(value, 1):
                about = each.get("layerDefinition")
                about = {"features": None} | (about if isinstance(about, dict) else {})
                found[str(about.get("name") or number)] = about | each["featureSet"]
        else:
            found[key] = {"features": value}
    return found


def _features(document: dict[str, Any], name: str) -> Reader:
    features = document["features"]
    limits.check_table(name, len(features))
    is_esri = any("attributes" in feature for feature in features[:1])

    def read(most: int | None) -> list[Table]:
        table = (_esri if is_esri else _geojson)(document | {"features": features[:most]}, name)
        if _is_cut_short(document, len(features)):
            table.notes.append(
                doubt(
                    plural(
                        "{file} says that it is incomplete: the server sent only the first {n} "
                        "record. Download it again, whole or in pages.",
                        "{file} says that it is incomplete: the server sent only the first {n} "
                        "records. Download it again, whole or in pages.",
                        len(features),
                        file=name,
                    )
                )
            )
        return [table]

    return read


def _parsed(text: str, name: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        try:
            # Some tools write one feature to a line.
            return [json.loads(line.strip("\x1e")) for line in text.split("\n") if line.strip()]
        except (ValueError, RecursionError):
            raise InputError(
                msg("{file} is not valid JSON: {cause}. Export it again.", file=name, cause=error)
            ) from None


def _is_cut_short(document: dict[str, Any], size: int) -> bool:
    """ArcGIS and WFS servers each have their way of saying so."""
    about = document | (more if isinstance(more := document.get("properties"), dict) else {})
    totals = (about.get(key) for key in ("numberMatched", "totalFeatures"))
    return bool(about.get("exceededTransferLimit")) or any(
        isinstance(total, int) and total > size for total in totals
    )


def _stated_crs(document: dict[str, Any]) -> str | None:
    stated = json.dumps(document.get("crs"))
    code = re.search(r"EPSG\W+(?:[\d.]+:)?(\d{4,6})", stated, flags=re.IGNORECASE)
    return f"EPSG:{code[1]}" if code else None


def _geojson(document: dict[str, Any], name: str) -> Table:
    records, shapes = [], []
    for feature in document["features"]:
        is_feature = feature.get("type") == "Feature" or (
            "coordinates" in feature and "type" in feature
        )
        properties = feature.get("properties", {} if is_feature else feature)
        record = dict(properties) if isinstance(properties, dict) else {}
        if "id" in feature:
            record.setdefault("id", feature["id"])
        records.append(record)
        shapes.append(_shape(feature.get("geometry", feature)))
    return layer(name, records, shapes, _stated_crs(document))


def _shape(geometry: Any) -> Any:
    try:
        if geometry["type"] == "Point":
            return shapely.Point(*map(float, geometry["coordinates"][:2]))
        return shape(geometry)
    except (ShapelyError, LookupError, TypeError, ValueError, AttributeError, OverflowError):
        return None


def _esri(document: dict[str, Any], name: str) -> Table:
    members = {key: document[key] for key in _ESRI_MEMBERS if key in document}
    table = _by_gdal("ESRIJSON", members, name)
    for field in document.get("fields") or ():
        with suppress(LookupError, TypeError):
            meanings = {each["code"]: each["name"] for each in field["domain"]["codedValues"]}
            decode(table, field["name"], meanings)
    return table


def _topology(document: dict[str, Any], key: str, name: str, most: int | None) -> list[Table]:
    shared = {part: document[part] for part in ("type", "arcs", "transform") if part in document}
    table = _by_gdal("TopoJSON", shared | {"objects": {"layer": document["objects"][key]}}, name)
    table.crs = _stated_crs(document)
    return [table]


def _unusable(name: str, cause: object) -> Message:
    return msg(
        "{file} is not a usable JSON map layer ({cause}). Export it again.", file=name, cause=cause
    )


def _by_gdal(driver: str, document: dict[str, Any], name: str) -> Table:
    with TemporaryDirectory() as scratch:
        copy = Path(scratch, "layer.json")
        copy.write_text(json.dumps(document), "ascii")
        table = read_with_gdal(copy, name, _unusable, driver=driver)
    table.lacks_crs = False
    return table
