"""Travel over terrain: the speed on each class of land cover, and what is laid over it."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from planner.core.errors import InputError
from planner.core.region import Region
from planner.scenario.sources import Travel
from planner.travel.terrain.cover import MOST_CLASSES, cover_of
from planner.travel.terrain.world_cover import WORLD_COVER, starting_speeds
from planner.ui.data.form import DataFields, limit_field
from planner.ui.data.road_speeds import MODES, road_speeds
from planner.ui.data.travel_settings import land_speeds, with_mode
from planner.ui.data.uploads import LAYERS, ask_for_file, file_line

_LAYERS = {
    "elevation": "Hills: a raster of heights in metres",
    "roads": f"Roads: an OpenStreetMap extract (.osm.pbf), or {LAYERS}",
    "barriers": f"Rivers and lakes that cannot be crossed: {LAYERS}",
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
        with st.expander("Speed on each kind of land", expanded=lacking):
            _speeds(fields, classes)
    with st.expander("Hills, roads and rivers" if classes else "Roads and rivers"):
        for key in _LAYERS:
            # A friction surface already allows for its hills.
            if key != "elevation" or classes or travel.elevation:
                _layer(fields, key)
        fields.number(
            "Larger cells, if the raster is too large (km)",
            "travel.cell_km",
            0.001,
            100,
            blank="As they are",
        )
    if travel.roads:
        fields.select(
            "On the roads, people travel",
            "travel-mode",
            MODES,
            travel.mode,
            lambda mode: with_mode(travel, fields.workspace.shelf, mode),
        )
        road_speeds(fields)


def _layer(fields: DataFields, key: str) -> None:
    travel, setting = fields.scenario.travel, f"travel.{key}"
    given: dict[str, Any] = {}
    removed: dict[str, Any] = {setting: None}
    if key == "roads":
        given = {"travel.mode": "walking"}
        removed |= dict.fromkeys(("travel.mode", "travel.sheet", "travel.columns"))
        removed["travel.speeds"] = land_speeds(travel)

    def use(file: Path) -> None:
        fields.workspace.change({setting: file} | given)

    if file := getattr(travel, key):
        with file_line(file, _LAYERS[key].partition(":")[0].lower()):
            fields.button(
                "Remove", removed, key=f"remove-{key}", type="tertiary", icon=":material/close:"
            )
    else:
        ask_for_file(fields.workspace, f"travel-{key}-over", _LAYERS[key], use, large=True)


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

    names = {number: name for number, (name, _) in WORLD_COVER.items() if named}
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
        placeholder="Needs a speed",
        column_config={
            "kind": "Class",
            "share": st.column_config.NumberColumn("Of the land", format="%.1f%%"),
            "speed": st.column_config.NumberColumn(
                "km per hour (0 is impassable)", min_value=0, max_value=300, format="%g"
            ),
            "ridden": st.column_config.CheckboxColumn(
                "Ridden", help="Hills slow only those who walk."
            ),
        },
    )
    if named:
        st.caption(
            "The classes are ESA WorldCover's, and start at cautious walking speeds. For a wet "
            "season, save this scenario on the Plan page, lower the speeds, solve, and compare."
        )
