"""How a file is written: its sheet, coordinate system and number format, and which rows count."""

from functools import partial
from typing import Any

import streamlit as st

from planner.inputs.table import Table
from planner.language import (
    msg,
    tr,
    verbatim,
)
from planner.scenario.labels import LABELS
from planner.scenario.sources import PlacesSource, TableOptions
from planner.ui.data.form import WORK_IT_OUT, DataFields, by_name
from planner.ui.widgets.text import worded

_SYSTEMS = {
    "": msg("Longitude and latitude, or as the file says"),
    "EPSG:4326": msg("Longitude and latitude (EPSG:4326)"),
    "planar": msg("Plain x and y"),
} | {
    f"EPSG:{base + zone}": name
    for zone in range(1, 61)
    for base, name in (
        (32600, msg("UTM zone {zone} north (EPSG:{code:d})", zone=zone, code=32600 + zone)),
        (32700, msg("UTM zone {zone} south (EPSG:{code:d})", zone=zone, code=32700 + zone)),
    )
}
_ENCODINGS = {
    "": WORK_IT_OUT,
    "utf-8": verbatim("UTF-8"),
    "cp1252": msg("Western European"),
    "cp1250": msg("Central European"),
    "cp1251": msg("Cyrillic"),
    "cp1256": msg("Arabic"),
    "cp1254": msg("Turkish"),
    "cp1258": msg("Vietnamese"),
    "cp874": msg("Thai"),
    "gb18030": msg("Chinese"),
    "mac_roman": msg("Old Macintosh"),
}
_MOST_FILTER_VALUES = 300


def forget(table: str, *keys: str) -> dict[str, Any]:
    """The changes that drop what was said about a file's rows and columns, and any `keys`."""
    about_rows: tuple[str, ...] = ("columns", "corrections", "exclude_rows", "only", "areas_column")
    about_rows += ("repeated_rows", "shared_within" if table == "demand" else "zero_staff")
    return {
        f"{table}.{key}": None
        for key in (*about_rows, *keys)
        if table in ("demand", "sites") or key == "columns"
    }


def choose_sheet(fields: DataFields, source: TableOptions, table: Table | None) -> None:
    name, sheets = source.table, by_name(table.sheets if table else ())
    takes_several = isinstance(source, PlacesSource)

    def read_together(chosen: list[str]) -> None:
        fields.workspace.change(forget(name) | {f"{name}.layers": chosen or None})

    def read(sheet: str) -> dict[str, Any]:
        one = {f"{name}.sheet": sheet or None, f"{name}.header_row": None}
        return forget(name) | one | ({} if sheet else {f"{name}.layers": [table and table.sheet]})

    if isinstance(source, PlacesSource) and source.layers:
        sheets = by_name(source.layers) | sheets
        bound = fields.bound(f"{name}-layers", list(source.layers), read_together)
        st.multiselect(tr("Read together"), list(sheets), format_func=worded(sheets), **bound)
    elif table and len(sheets) > 1:
        several = {"": msg("Several together")} if takes_several else {}
        fields.select(msg("Sheet or layer"), f"{name}-sheet", sheets | several, table.sheet, read)


def choose_layer(fields: DataFields, path: str, table: Table, afresh: dict[str, Any]) -> None:
    """Of a file of areas. `afresh` drops what was said about the layer before."""
    if len(table.sheets) > 1:
        layers = by_name(table.sheets)
        fields.select(msg("Layer"), path, layers, table.sheet, lambda layer: afresh | {path: layer})


def choose_system(fields: DataFields, source: PlacesSource, swap: bool = True) -> None:
    name = source.table
    fields.select(
        msg("The coordinates are"),
        f"{name}-crs",
        _SYSTEMS,
        source.crs or "",
        lambda crs: {f"{name}.crs": crs or None},
        accept_new_options=True,
        help=tr("For any other projection, type its EPSG code."),
    )
    if swap:
        fields.switch(
            msg("Swap the two coordinates"),
            f"{name}.swap_axes",
            msg("Use this if the places are in the wrong part of the world."),
        )


def choose_writing(fields: DataFields, source: TableOptions) -> None:
    """For the rare file whose way of writing cannot be worked out."""
    name = source.table
    marks = {"": WORK_IT_OUT, ".": msg("Point: 1,234.5"), ",": msg("Comma: 1.234,5")}
    rows = {-1: WORK_IT_OUT, 0: msg("There are none")} | {
        n: msg("Row {row}", row=n) for n in range(1, 51)
    }
    left, middle, right = st.columns(3, gap="xsmall")
    for cell, label, key, options, now in (
        (left, msg("Decimal mark"), "decimal", marks, source.decimal),
        (middle, msg("Alphabet"), "encoding", _ENCODINGS, source.encoding),
    ):
        with cell:
            path = f"{name}.{key}"
            fields.select(label, path, options, now or "", partial(_set, path))
    with right:
        fields.select(
            msg("Headings"),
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
    heading, named = next(iter(source.only), None), by_name([*few, *source.only])
    left, right = st.columns([1, 2], gap="xsmall")
    heading = left.selectbox(
        tr("Use only rows where"),
        list(named),
        None if heading is None else list(named).index(heading),
        worded(named),
        # It starts afresh for another file or filter.
        f"{name}-filter-{heading}-{list(named)}",
        placeholder=tr("Any row"),
    )
    if heading in table.columns:
        kept = list(source.only.get(heading, ()))

        def keep(values: list[str]) -> None:
            only = {h: list(v) for h, v in (source.only | {heading: values}).items() if v}
            fields.workspace.change({f"{name}.only": only or None})

        values = sorted({*map(str, table.columns[heading]), *kept})
        right.multiselect(
            tr("is one of"),
            values,
            placeholder=tr("Choose options"),
            **fields.bound(f"{name}-only", kept, keep),
        )


def choose_repeats(fields: DataFields, source: PlacesSource) -> None:
    path = f"{source.table}.repeated_rows"
    ways = {
        "": msg("Ask me"),
        "first": msg("Keep the first"),
        "add": msg("Add them up"),
        "separate": msg("Count each as a place"),
    }
    fields.select(LABELS[path], path, ways, source.repeated_rows or "", partial(_set, path))
