"""The last step: how people travel."""

from contextlib import suppress
from pathlib import Path

import streamlit as st

from planner.core.errors import InputError
from planner.core.region import Region
from planner.language import (
    msg,
    tr,
)
from planner.scenario.shelf import of_way
from planner.travel.matrix_file import heading_says, matrix_head
from planner.travel.matrix_units import DISTANCE, TIME, contradicts
from planner.ui.data import formats
from planner.ui.data.form import DataFields, limit_field, named_columns
from planner.ui.data.road_speeds import MODES, road_speeds
from planner.ui.data.terrain import first_speeds, terrain_settings
from planner.ui.data.travel_settings import is_ready, with_file_unit, with_mode, with_unit, with_way
from planner.ui.data.uploads import LAYERS, ask_for_file, file_line
from planner.ui.plan.forms.shared import speed
from planner.ui.widgets.text import worded

_WAYS = {
    "straight-line": msg("Straight line"),
    "roads": msg("Along roads"),
    "terrain": msg("Over terrain"),
    "matrix": msg("My own travel table"),
}
_UNITS = {
    "minutes": msg("Minutes"),
    "km": msg("Kilometres"),
    "miles": msg("Miles"),
    "m": msg("Metres"),
}
_ASK = {
    "roads": msg("An OpenStreetMap extract (.osm.pbf), or roads as {formats}", formats=LAYERS),
    "terrain": msg(
        "A raster or its tiles: a friction surface (minutes per metre), such as the Malaria Atlas "
        "Project's, or land cover, such as ESA WorldCover"
    ),
    "matrix": msg(
        "A row for each place and site, or places down the side and sites across the top"
    ),
}


def travel_step(fields: DataFields, region: Region | None) -> None:
    scenario, workspace = fields.scenario, fields.workspace
    travel = scenario.travel

    def choose(way: str) -> None:
        # A way that has never had a file takes effect once one is here.
        workspace.pages.awaited_way = None if is_ready(workspace.shelf, way) else way
        if not workspace.pages.awaited_way and way != travel.by:
            workspace.change(with_way(scenario, workspace.shelf, way))

    def remove() -> None:
        straight = scenario.changed(with_way(scenario, workspace.shelf, "straight-line"))
        workspace.edit(straight, workspace.shelf.without(of_way(travel.by)))

    def use(file: Path) -> None:
        workspace.pages.awaited_way = None
        workspace.change(with_way(scenario, workspace.shelf, way, file))
        if way == "matrix" and workspace.scenario:
            unit = heading_says(workspace.scenario.travel)
            if unit not in (None, TIME, DISTANCE):
                workspace.change(with_file_unit(workspace.scenario, workspace.shelf, unit))
        if way == "terrain" and workspace.scenario and workspace.scenario.travel.by == way:
            workspace.change(first_speeds(workspace.scenario.travel, region))

    way = workspace.pages.awaited_way or travel.by
    bound = fields.bound("travel-way", way, choose)
    st.radio(
        tr("Travel is measured"), list(_WAYS), format_func=worded(_WAYS), horizontal=True, **bound
    )
    if way != travel.by:
        ask_for_file(
            workspace,
            f"travel-{way}",
            _ASK[way],
            use,
            example="matrix" if way == "matrix" else None,
            large=True,
        )
        st.caption(
            tr("Until there is a file, travel stays as it was: {way!l}.", way=_WAYS[travel.by])
        )
        return
    if travel.file:
        with file_line(travel.file):
            st.button(
                tr("Remove"),
                "remove-travel",
                on_click=remove,
                type="tertiary",
                icon=":material/close:",
            )
    if way == "terrain":
        terrain_settings(fields, region)
    else:
        {"straight-line": _straight, "roads": _roads, "matrix": _matrix}[way](fields)


def _unit_and_limit(fields: DataFields) -> None:
    scenario = fields.scenario
    left, right = st.columns(2, gap="xsmall")
    with left:
        fields.select(
            msg("Measured in"),
            "travel-unit",
            _UNITS,
            scenario.travel.unit,
            lambda unit: with_unit(scenario, fields.workspace.shelf, unit),
        )
    with right:
        limit_field(fields)


def _straight(fields: DataFields) -> None:
    _unit_and_limit(fields)
    left, right = st.columns(2, gap="xsmall")
    with left:
        fields.number(
            msg("Detour factor"),
            "travel.detour",
            1.0,
            10,
            step=0.1,
            help=msg("Real routes wind. At 1.3, a trip is 30% longer than the straight line."),
        )
    with right:
        speed(fields)


def _roads(fields: DataFields) -> None:
    travel = fields.scenario.travel
    left, right = st.columns(2, gap="xsmall")
    with left:
        fields.select(
            msg("People travel"),
            "travel-mode",
            MODES,
            travel.mode,
            lambda mode: with_mode(travel, fields.workspace.shelf, mode),
        )
    with right:
        if travel.unit == "minutes":
            fields.number(
                msg("Speed off the road (km per hour)"),
                "travel.off_road_speed",
                0.5,
                100,
                help=msg("Between a place and its nearest road."),
            )
        speed(fields)
    _unit_and_limit(fields)
    road_speeds(fields)


def _matrix(fields: DataFields) -> None:
    scenario, travel = fields.scenario, fields.scenario.travel
    head, unsettled = None, False
    with suppress(InputError):
        head, unsettled = matrix_head(travel), contradicts(heading_says(travel), travel)

    left, right = st.columns(2, gap="xsmall")
    with left:
        units = _UNITS | {"seconds": msg("Seconds"), "hours": msg("Hours")}
        fields.select(
            msg("The table's figures are"),
            "travel-file-unit",
            units,
            None if unsettled else travel.file_unit or travel.unit,
            lambda unit: with_file_unit(scenario, fields.workspace.shelf, unit),
            placeholder=tr("Choose a unit"),
        )
    with right:
        limit_field(fields)
    ways = {
        "": msg("As its headings say"),
        "point-to-site": msg("From places to sites"),
        "site-to-point": msg("From sites to places"),
    }
    fields.select(
        msg("Its trips run"),
        "travel-direction",
        ways,
        travel.direction or "",
        lambda way: {"travel.direction": way or None},
    )
    speed(fields)
    # With more than one figure for a trip, the planner has to say which.
    in_doubt = bool(head and len(head.suited_to("travel")) > 1)
    with st.expander(tr("Columns and number format"), expanded=in_doubt):
        if head:
            formats.choose_sheet(fields, travel, head)
            labels = {"point": msg("Place"), "site": msg("Site"), "travel": msg("Travel")}
            named_columns(fields, list(head.columns)[:50], labels)
        formats.choose_writing(fields, travel)
