"""Travel over terrain: the speed on each class of land cover, and what is laid over it."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from planner.core.errors import InputError
from planner.core.region import Region
from planner.language import msg, say, tr
from planner.scenario.sources import Travel
from planner.travel.terrain.cover import MOST_CLASSES, cover_of
from planner.travel.terrain.world_cover import WORLD_COVER, starting_speeds
from planner.ui.data.form import DataFields, limit_field
from planner.ui.data.road_speeds import MODES, road_speeds
from planner.ui.data.travel_settings import land_speeds, with_mode
from planner.ui.data.uploads import LAYERS, ask_for_file, file_line

# What is asked for, and what the file is called once it is there.
_LAYERS = {
    "elevation": (msg("Hills: a raster of heights in metres"), msg("hills")),
    "roads": (
        msg("Roads: an OpenStreetMap extract (.osm.pbf), or {formats}", formats=LAYERS),
        msg("roads"),
    ),
    "barriers": (
        msg("Rivers and lakes that cannot be crossed: {formats}", formats=LAYERS),
        msg("rivers and lakes that cannot be crossed"),
    ),
}


def classes_in(travel: Travel, region: Region | None) -> dict[int, float]:
    """Each land-cover class's share. There are none in a friction surface or a faulty file."""
    with suppress(InputError):
        found = cover_of(travel, region.points, region.geographic).classes if region else {}
        return found if len(found) <= MOST_CLASSES else {}
    return {}


def terrain_settings(fields: DataFields, region: Region | None) -> None:
    travel = fields.scenario.travel
    limit_field(fields)
    if classes := classes_in(travel, region):
        lacking = bool(classes.keys() - travel.class_speeds.keys())
        with st.expander(tr("Speed on each kind of land"), expanded=lacking):
            _speeds(fields, classes)
    with st.expander(tr("Hills, roads and rivers") if classes else tr("Roads and rivers")):
        files = {"elevation": travel.elevation, "roads": travel.roads, "barriers": travel.barriers}
        for key, file in files.items():
            # A friction surface already allows for its hills.
            if key != "elevation" or classes or file:
                _layer(fields, key, file)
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
    if key == "roads":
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


def _speeds(fields: DataFields, classes: dict[int, float]) -> None:
    travel, numbers = fields.scenario.travel, [str(number) for number in classes]
    named = bool(starting_speeds(classes))

    def changes(edits: dict[int, dict[str, Any]]) -> dict[str, Any]:
        speeds, ridden = dict(travel.speeds), dict.fromkeys(travel.ridden, True)
        for row, edit in edits.items():
            number = numbers[row]
            speeds |= {number: edit["speed"] or 0} if "speed" in edit else {}
            ridden[number] = edit.get("ridden", number in travel.ridden)
        chosen = [number for number in speeds if ridden.get(number)]
        return {"travel.speeds": speeds, "travel.ridden": chosen}

    names = {number: say(name) for number, (name, _) in WORLD_COVER.items() if named}
    table = {
        "kind": [f"{number} {names.get(number, '')}".strip() for number in classes],
        "share": [100 * share for share in classes.values()],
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
            "share": st.column_config.NumberColumn(tr("Of the land"), format="%.1f%%"),
            "speed": st.column_config.NumberColumn(
                tr("km per hour (0 is impassable)"), min_value=0, max_value=300, format="%g"
            ),
            "ridden": st.column_config.CheckboxColumn(
                tr("Ridden"), help=tr("Hills slow only those who walk.")
            ),
        },
    )
    if named:
        st.caption(
            tr(
                "The classes are ESA WorldCover's, and start at cautious walking speeds. For a wet "
                "season, save this scenario on the Plan page, lower the speeds, solve, and compare."
            )
        )
