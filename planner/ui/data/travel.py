"""The last step: how people travel."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from planner.errors import InputError
from planner.inputs.formats.any_file import first_bytes, read_table
from planner.travel.matrix_file import matrix_head, stated_unit
from planner.travel.roads.remembered import network_of
from planner.travel.roads.speeds import speeds_for, usual_speeds
from planner.ui.data import formats
from planner.ui.data.form import DataFields
from planner.ui.data.travel_settings import with_file_unit, with_unit, with_way
from planner.ui.data.uploads import LAYERS, ask_for_file, file_line
from planner.ui.plan.forms.shared import speed, travel_limit

_WAYS = {"straight-line": "Straight line", "roads": "Along roads", "matrix": "My own travel table"}
_UNITS = {"minutes": "Minutes", "km": "Kilometres", "miles": "Miles", "m": "Metres"}
_MODES = {"driving": "By car or ambulance", "motorbike": "By motorbike", "walking": "On foot"}
_ASK = {
    "roads": f"An OpenStreetMap extract (.osm.pbf), or roads as {LAYERS}",
    "matrix": "A row for each place and site, or places down the side and sites across the top",
}
_AWAITED = "travel-file-awaited"


def travel_step(fields: DataFields) -> None:
    scenario, workspace = fields.scenario, fields.workspace
    travel = scenario.travel

    def choose(way: str) -> None:
        # Roads and tables take effect once their file is here.
        st.session_state[_AWAITED] = None if way in ("straight-line", travel.by) else way
        if way == "straight-line" != travel.by:
            workspace.change(with_way(scenario, way, None))

    def use(file: Path) -> None:
        st.session_state[_AWAITED] = None
        workspace.change(with_way(scenario, way, file))
        if (
            way == "matrix"
            and workspace.scenario
            and (unit := stated_unit(workspace.scenario.travel))
        ):
            workspace.change(with_file_unit(workspace.scenario, unit))

    way = st.session_state.get(_AWAITED) or travel.by
    bound = fields.bound("travel-way", way, choose)
    st.radio(
        "Travel is measured", list(_WAYS), format_func=_WAYS.__getitem__, horizontal=True, **bound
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
        st.caption(f"Until there is a file, travel stays as it was: {_WAYS[travel.by].lower()}.")
        return
    if travel.file:
        with file_line(travel.file):
            straight = with_way(scenario, "straight-line", None)
            fields.button("Remove", straight, type="tertiary", icon=":material/close:")
    {"straight-line": _straight, "roads": _roads, "matrix": _matrix}[way](fields)


def _unit_and_limit(fields: DataFields) -> None:
    scenario = fields.scenario
    left, right = st.columns(2, gap="xsmall")
    with left:
        fields.select(
            "Measured in",
            "travel-unit",
            _UNITS,
            scenario.travel.unit,
            lambda unit: with_unit(scenario, unit),
        )
    with right:
        travel_limit(fields, optional="travel.limit" not in scenario.model.needs)


def _straight(fields: DataFields) -> None:
    _unit_and_limit(fields)
    left, right = st.columns(2, gap="xsmall")
    with left:
        fields.number(
            "Detour factor",
            "travel.detour",
            1.0,
            10,
            step=0.1,
            help="Real routes wind. At 1.3, a trip is 30% longer than the straight line.",
        )
    with right:
        speed(fields)


def _roads(fields: DataFields) -> None:
    travel = fields.scenario.travel
    left, right = st.columns(2, gap="xsmall")
    with left:
        fields.select(
            "People travel",
            "travel-mode",
            _MODES,
            travel.mode,
            lambda mode: {"travel.mode": mode, "travel.speeds": None},
        )
    with right:
        if travel.unit == "minutes":
            fields.number(
                "Speed off the road (km per hour)",
                "travel.off_road_speed",
                0.5,
                100,
                help="Between a place and its nearest road.",
            )
        speed(fields)
    _unit_and_limit(fields)
    with st.expander("Speed on each kind of road"):
        _speeds(fields)


def _speeds(fields: DataFields) -> None:

    travel = fields.scenario.travel
    kinds = list(usual_speeds(travel.mode))
    with suppress(InputError):
        assert travel.file is not None
        if b"OSMHeader" not in first_bytes(travel.file):
            kinds = list(network_of(travel).roads.classes)
            _named_columns(
                fields,
                list(read_table(travel.file, prefer="LINE").columns),
                {"class": "Kind of road", "speed": "Speed (km/h)", "oneway": "One way"},
            )
    kinds = list(dict.fromkeys([*kinds, *travel.speeds]))
    key = f"speeds-{hash(repr(travel))}"

    def apply() -> None:
        edits = st.session_state[key]["edited_rows"].items()
        chosen = travel.speeds | {kinds[int(row)]: edit["speed"] or 0 for row, edit in edits}
        fields.workspace.change({"travel.speeds": chosen or None})

    with st.form("speeds", border=False):
        st.data_editor(
            pd.DataFrame({"kind": kinds, "speed": speeds_for(kinds, travel.mode, travel.speeds)}),
            key=key,
            hide_index=True,
            height=250,
            disabled=["kind"],
            column_config={
                "kind": "Kind of road",
                "speed": st.column_config.NumberColumn(
                    "km per hour (0 closes it)", min_value=0, max_value=300, step=0.5, format="%g"
                ),
            },
        )
        st.form_submit_button("Use these speeds", on_click=apply)


def _named_columns(fields: DataFields, headings: list[str], labels: dict[str, str]) -> None:
    stated = fields.scenario.travel.columns
    options = {"": "Work it out"} | {heading: heading for heading in headings}
    for cell, (role, label) in zip(
        st.columns(len(labels), gap="xsmall"), labels.items(), strict=True
    ):

        def changes(heading: str, role: str = role) -> dict[str, Any]:
            return {"travel.columns": {r: h for r, h in (stated | {role: heading}).items() if h}}

        with cell:
            fields.select(label, f"travel-column-{role}", options, stated.get(role, ""), changes)


def _matrix(fields: DataFields) -> None:
    scenario, travel = fields.scenario, fields.scenario.travel
    assert travel.file is not None

    left, right = st.columns(2, gap="xsmall")
    with left:
        units = _UNITS | {"seconds": "Seconds", "hours": "Hours"}
        fields.select(
            "The table's figures are",
            "travel-file-unit",
            units,
            travel.file_unit or travel.unit,
            lambda unit: with_file_unit(scenario, unit),
        )
    with right:
        travel_limit(fields, optional="travel.limit" not in scenario.model.needs)
    ways = {
        "": "As its headings say",
        "point-to-site": "From places to sites",
        "site-to-point": "From sites to places",
    }
    fields.select(
        "Its trips run",
        "travel-direction",
        ways,
        travel.direction or "",
        lambda way: {"travel.direction": way or None},
    )
    speed(fields)
    with st.expander("Columns and number format"):
        with suppress(InputError):
            if head := matrix_head(travel):
                formats.choose_sheet(fields, travel, head)
                _named_columns(
                    fields,
                    list(head.columns)[:50],
                    {"point": "Place", "site": "Site", "travel": "Travel"},
                )
        formats.choose_writing(fields, travel)
