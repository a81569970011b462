"""Travel over terrain: the speed on each class of land cover, and what is laid over it."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from planner.core.errors import InputError
from planner.core.region import Region
from planner.language import msg, say, tr
from planner.scenario.labels import LABELS
from planner.scenario.sources import Travel, class_number
from planner.travel.terrain.cover import MOST_CLASSES, cover_of
from planner.travel.terrain.friction import UNITS
from planner.travel.terrain.legends import Legend, legend_in_use, legends_for, speeds_of
from planner.travel.terrain.speed_table import with_speed_table
from planner.ui.data.form import DataFields, limit_field
from planner.ui.data.road_speeds import MODES, road_speeds
from planner.ui.data.travel_settings import land_speeds, with_mode
from planner.ui.data.uploads import LAYERS, ask_for_file, file_line
from planner.ui.widgets.numbers import figure_column

# What is asked for, and what the file is called once it is there.
_LAYERS = {
    "elevation": (msg("Hills: a raster of heights, or its tiles"), msg("hills")),
    "speed_table": (msg("Or AccessMod's table of classes, speeds and modes"), msg("speeds")),
    "roads": (
        msg("Roads: an OpenStreetMap extract (.osm.pbf), or {formats}", formats=LAYERS),
        msg("roads"),
    ),
    "barriers": (
        msg("Rivers and lakes that cannot be crossed: {formats}", formats=LAYERS),
        msg("rivers and lakes that cannot be crossed"),
    ),
}
_OF_A_LAYER = {"elevation": "travel.elevation_unit", "barriers": "travel.streams_are_barriers"}
_HEIGHTS = {"metres": msg("Metres"), "feet": msg("Feet")}


def classes_in(travel: Travel, region: Region | None) -> dict[int, float]:
    """Each land-cover class's share. There are none in a friction surface or a faulty file."""
    with suppress(InputError):
        found = cover_of(travel, region.points, region.geographic).classes if region else {}
        return found if len(found) <= MOST_CLASSES else {}
    return {}


def _legends(travel: Travel, classes: dict[int, float]) -> dict[str, Legend]:
    return legends_for(classes, travel.file.name if travel.file else "")


def first_speeds(travel: Travel, region: Region | None) -> dict[str, Any]:
    """Those of a well-known map, if it can only be that one. Otherwise the page asks."""
    legends = list(_legends(travel, classes_in(travel, region)).values())
    return {"travel.speeds": speeds_of(legends[0]) if len(legends) == 1 else None}


def terrain_settings(fields: DataFields, region: Region | None) -> None:
    travel = fields.scenario.travel
    limit_field(fields)
    if classes := classes_in(travel, region):
        with suppress(InputError):
            travel = with_speed_table(travel)
        lacking = bool(classes.keys() - travel.class_speeds.keys())
        with st.expander(tr("Speed on each kind of land"), expanded=lacking):
            _speeds(fields, travel, classes)
            _layer(fields, "speed_table", fields.scenario.travel.speed_table)
    elif travel.friction_unit:
        fields.choice(LABELS["travel.friction_unit"], "travel.friction_unit", UNITS)
    with st.expander(tr("Hills, roads and rivers") if classes else tr("Roads and rivers")):
        files = {"elevation": travel.elevation, "roads": travel.roads, "barriers": travel.barriers}
        for key, file in files.items():
            # A friction surface already allows for its hills.
            if key != "elevation" or classes or file:
                _layer(fields, key, file)
        if travel.elevation_unit:
            fields.choice(LABELS["travel.elevation_unit"], "travel.elevation_unit", _HEIGHTS)
        if travel.barriers:
            path = "travel.streams_are_barriers"
            fields.switch(LABELS[path], path, value=bool(travel.streams_are_barriers))
        fields.number(
            msg("Larger cells, if the raster is too large (km)"),
            "travel.cell_km",
            0.001,
            100,
            blank=msg("As they are"),
        )
    if travel.roads:
        fields.select(
            msg("On the roads, people travel"),
            "travel-mode",
            MODES,
            travel.mode,
            lambda mode: with_mode(travel, fields.workspace.shelf, mode),
        )
        road_speeds(fields)


def _layer(fields: DataFields, key: str, file: Path | None) -> None:
    travel, setting = fields.scenario.travel, f"travel.{key}"
    given: dict[str, Any] = {}
    removed: dict[str, Any] = {setting: None}
    if key == "speed_table":
        roads = {kind: kmh for kind, kmh in travel.speeds.items() if class_number(kind) is None}
        given, removed["travel.ridden"] = {"travel.speeds": roads, "travel.ridden": None}, None
    elif key in _OF_A_LAYER:
        removed[_OF_A_LAYER[key]] = None
    else:
        given = {"travel.mode": "walking"}
        removed |= dict.fromkeys(("travel.mode", "travel.sheet", "travel.columns"))
        removed["travel.speeds"] = land_speeds(travel)

    def use(file: Path) -> None:
        fields.workspace.change({setting: file} | given)

    asked, called = _LAYERS[key]
    if file:
        with file_line(file, called):
            fields.button(
                msg("Remove"), f"remove-{key}", removed, type="tertiary", icon=":material/close:"
            )
    else:
        ask_for_file(fields.workspace, f"travel-{key}-over", asked, use, large=True)


def _speeds(fields: DataFields, travel: Travel, classes: dict[int, float]) -> None:
    numbers, legends = [str(number) for number in classes], _legends(travel, classes)
    named = legend_in_use(legends, travel.class_speeds)

    def changes(edits: dict[int, dict[str, Any]]) -> dict[str, Any]:
        speeds, ridden = dict(travel.speeds), dict.fromkeys(travel.ridden, True)
        for row, edit in edits.items():
            number = numbers[row]
            speeds |= {number: edit["speed"] or 0} if "speed" in edit else {}
            ridden[number] = edit.get("ridden", number in travel.ridden)
        chosen = [number for number in speeds if ridden.get(number)]
        return {"travel.speeds": speeds, "travel.ridden": chosen, "travel.speed_table": None}

    names = {number: say(name) for number, (name, _) in legends.get(named or "", {}).items()}
    table = {
        "kind": [f"{number} {names.get(number, '')}".strip() for number in classes],
        "share": [round(100 * share, 1) for share in classes.values()],
        "speed": pd.array([travel.class_speeds.get(number) for number in classes], "float64"),
    }
    if travel.elevation:
        table["ridden"] = [number in travel.ridden for number in numbers]
    fields.table(
        "class-speeds",
        pd.DataFrame(table),
        "travel",
        changes,
        height=285 if len(classes) > 7 else "content",
        disabled=["kind", "share"],
        placeholder=tr("Needs a speed"),
        column_config={
            "kind": tr("Class"),
            "share": figure_column(tr("{label} (%)", label=msg("Of the land")), 1),
            "speed": figure_column(tr("km per hour (0 is impassable)"), min_value=0, max_value=300),
            "ridden": st.column_config.CheckboxColumn(
                tr("Ridden"), help=tr("Hills slow only those who walk.")
            ),
        },
    )
    if named:
        st.caption(
            tr(
                "The classes are those of {legend}, and start at cautious walking speeds. For a "
                "wet season, save this scenario on the Plan page, lower the speeds, solve, and "
                "compare.",
                legend=named,
            )
        )
