"""How a file is written: its sheet, coordinate system and number format, and which rows count."""

from functools import partial
from typing import Any

import streamlit as st

from planner.inputs.table import Table
from planner.scenario.sources import PlacesSource, TableOptions
from planner.ui.data.form import DataFields

_SYSTEMS = {
    "": "Longitude and latitude, or as the file says",
    "EPSG:4326": "Longitude and latitude (EPSG:4326)",
    "planar": "Plain x and y",
} | {
    f"EPSG:{base + zone}": f"UTM zone {zone} {side} (EPSG:{base + zone})"
    for zone in range(1, 61)
    for base, side in ((32600, "north"), (32700, "south"))
}
_ENCODINGS = {
    "": "Work it out",
    "utf-8": "UTF-8",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1256": "Arabic",
    "cp1254": "Turkish",
    "cp1258": "Vietnamese",
    "cp874": "Thai",
    "gb18030": "Chinese",
    "mac_roman": "Old Macintosh",
}
_MOST_FILTER_VALUES = 300


def forget(table: str, *keys: str) -> dict[str, Any]:
    """The changes that drop what was said about a file's rows and columns, and any `keys`."""
    about_rows = ("columns", "corrections", "exclude_rows", "only", "areas_column")
    return {
        f"{table}.{key}": None
        for key in (*about_rows, *keys)
        if table != "travel" or key == "columns"
    }


def choose_sheet(fields: DataFields, source: TableOptions, table: Table | None) -> None:
    if table and len(table.sheets) > 1:
        name = source.table
        fields.select(
            "Sheet or layer",
            f"{name}-sheet",
            {sheet: sheet for sheet in table.sheets},
            table.sheet,
            lambda sheet: forget(name) | {f"{name}.sheet": sheet, f"{name}.header_row": None},
        )


def choose_layer(fields: DataFields, path: str, table: Table, afresh: dict[str, Any]) -> None:
    """Of a file of areas. `afresh` drops what was said about the layer before."""
    if len(table.sheets) > 1:
        layers = {layer: layer for layer in table.sheets}
        fields.select("Layer", path, layers, table.sheet, lambda layer: afresh | {path: layer})


def choose_system(fields: DataFields, source: PlacesSource, swap: bool = True) -> None:
    name = source.table
    fields.select(
        "The coordinates are",
        f"{name}-crs",
        _SYSTEMS,
        source.crs or "",
        lambda crs: {f"{name}.crs": crs or None},
        accept_new_options=True,
        help="For any other projection, type its EPSG code.",
    )
    if swap:
        fields.switch(
            "Swap the two coordinates",
            f"{name}.swap_axes",
            "Use this if the places are in the wrong part of the world.",
        )


def choose_writing(fields: DataFields, source: TableOptions) -> None:
    """For the rare file whose way of writing cannot be worked out."""
    name = source.table
    marks = {"": "Work it out", ".": "Point: 1,234.5", ",": "Comma: 1.234,5"}
    rows = {-1: "Work it out", 0: "There are none"} | {n: f"Row {n}" for n in range(1, 51)}
    left, middle, right = st.columns(3, gap="xsmall")
    for cell, label, key, options in (
        (left, "Decimal mark", "decimal", marks),
        (middle, "Alphabet", "encoding", _ENCODINGS),
    ):
        with cell:
            path = f"{name}.{key}"
            fields.select(label, path, options, getattr(source, key) or "", partial(_set, path))
    with right:
        fields.select(
            "Headings",
            f"{name}-header",
            rows,
            -1 if source.header_row is None else source.header_row,
            lambda row: forget(name) | {f"{name}.header_row": None if row < 0 else row},
        )


def _set(path: str, value: str) -> dict[str, Any]:
    return {path: value or None}


def choose_rows(fields: DataFields, source: PlacesSource, table: Table) -> None:
    """Keep only some rows, such as one district's or the public facilities."""
    name = source.table
    few = [
        h for h, cells in table.columns.items() if len(set(cells[:20_000])) <= _MOST_FILTER_VALUES
    ]
    heading, few = next(iter(source.only), None), list(dict.fromkeys([*few, *source.only]))
    left, right = st.columns([1, 2], gap="xsmall")
    heading = left.selectbox(
        "Use only rows where",
        few,
        few.index(heading) if heading in few else None,
        placeholder="Any row",
    )
    if heading in table.columns:
        kept = list(source.only.get(heading, ()))

        def keep(values: list[str]) -> None:
            only = {h: list(v) for h, v in (source.only | {heading: values}).items() if v}
            fields.workspace.change({f"{name}.only": only or None})

        values = sorted({*map(str, table.columns[heading]), *kept})
        right.multiselect("is one of", values, **fields.bound(f"{name}-only", kept, keep))
