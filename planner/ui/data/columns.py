"""Confirming which column is which in a file of places, or which areas its rows are."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from planner.core.errors import InputError
from planner.inputs.meaning.columns import COORDINATE_ROLES, guess_columns, has_location
from planner.inputs.meaning.counts import ONE_EACH, PLUS
from planner.inputs.meaning.facility_types import FROM_NAMES
from planner.inputs.meaning.sources import joined_table
from planner.inputs.table import Table
from planner.language import msg, tr
from planner.scenario.sources import BY_TYPE, PlacesSource
from planner.ui.data.form import WORK_IT_OUT, DataFields, by_name
from planner.ui.data.formats import (
    choose_layer,
    choose_repeats,
    choose_rows,
    choose_sheet,
    choose_system,
    choose_writing,
)
from planner.ui.data.state import FileState
from planner.ui.data.uploads import LAYERS, ask_for_file, file_line
from planner.ui.widgets.notes import show_error
from planner.ui.widgets.text import worded

LABELS = {
    "lon": msg("Longitude"),
    "lat": msg("Latitude"),
    "x": msg("X (east)"),
    "y": msg("Y (north)"),
    "location": msg("Both coordinates in one"),
    "area": msg("Area code"),
    "id": msg("Id"),
    "name": msg("Name"),
    "population": msg("Population"),
    "visits": msg("Visits or calls"),
    "district": msg("District or group"),
    "status": msg("Status"),
    "closed": msg("Closed, by"),
    "date": msg("Date of the call"),
    "servers": msg("Staff today"),
    "max_servers": msg("Most staff"),
    "service_minutes": msg("Minutes per visit"),
    "level": msg("Size"),
    "type": msg("Type"),
    "cost": msg("Cost to open"),
    "upgrade_cost": msg("Cost to upgrade"),
}
_AMOUNTS = ("population", "visits")
_MADE = {
    "type": {FROM_NAMES: msg("Read from the names")},
    "visits": {ONE_EACH: msg("One for each row")},
}


def _roles_to_show(file: FileState, roles: Sequence[str]) -> tuple[list[str], list[str]]:
    """Those in use or still needed, and the others."""
    source, table, found = file.source, file.table, _found(file)
    if table is None:
        return [], []
    if source.areas:
        placing: tuple[str, ...] = ("area",)
    elif table.shapes is not None and not found.keys() & set(COORDINATE_ROLES):
        placing = ()
    else:
        placing = (*(("x", "y") if "x" in found else ("lon", "lat")), "location")
    in_use = {*found, *source.columns}
    for choices in (placing, _AMOUNTS if source.table == "demand" else ()):
        if not found.keys() & set(choices):
            in_use.update(choices)
    # These come of a doubt's cure, and are shown only so that it can be changed.
    every = (*placing, *roles, *(role for role in ("closed", "date") if role in found))
    return [role for role in every if role in in_use], [r for r in every if r not in in_use]


def _found(file: FileState) -> dict[str, str]:
    if file.reading:
        return file.reading.columns
    return _best_guess(file.source, file.table) if file.table else {}


def _choose_columns(fields: DataFields, file: FileState, shown: Sequence[str]) -> None:
    source, found = file.source, _found(file)
    options = {"": msg("None"), **by_name(file.table.columns if file.table else ())}
    for first in range(0, len(shown), 3):
        for cell, role in zip(st.columns(3, gap="xsmall"), shown[first : first + 3], strict=False):
            with cell:
                changes = partial(_with_column, source, found, role)
                key = f"{source.table}-column-{role}"
                offered = options | _MADE.get(role, {})
                fields.select(LABELS[role], key, offered, found.get(role, ""), changes)


def choose_sum(fields: DataFields, file: FileState) -> None:
    """Several columns for the people, the visits or the staff."""
    source, reading = file.source, file.reading
    if reading is None:
        return
    role = reading.amount if source.table == "demand" else "servers"
    role = role if source.table == "sites" or reading.has_amounts else "population"
    table, now = reading.table, reading.columns.get(role, "")
    named = by_name(h for h in table.columns if h not in (*table.sums, ONE_EACH, FROM_NAMES))

    def add_up(headings: list[str]) -> None:
        fields.workspace.change(_with_column(source, reading.columns, role, PLUS.join(headings)))

    st.multiselect(
        tr("{column}: add up these columns", column=LABELS[role]),
        list(named),
        format_func=worded(named),
        placeholder=tr("Choose options"),
        **fields.bound(f"{source.table}-sum", table.sums.get(now, [now] * (now in named)), add_up),
    )


def _best_guess(source: PlacesSource, table: Table) -> dict[str, str]:
    with suppress(InputError):
        return guess_columns(table, source.roles, source.columns, in_degrees=not source.crs)
    return {}


def _with_column(
    source: PlacesSource, found: dict[str, str], role: str, heading: str
) -> dict[str, Any]:
    columns = dict(source.columns)
    if role in COORDINATE_ROLES:
        columns = {key: value for key, value in columns.items() if key not in COORDINATE_ROLES}
        partner = {"lon": "lat", "lat": "lon", "x": "y", "y": "x"}.get(role, "")
        if partner in found:
            # Choosing the other axis's column exchanges the two.
            columns[partner] = found.get(role, "") if found[partner] == heading else found[partner]
    columns[role] = heading
    fixes = [fix.model_dump() for fix in source.corrections if fix.column != role]
    changes: dict[str, Any] = {
        f"{source.table}.columns": columns,
        f"{source.table}.corrections": fixes or None,
    }
    if role == "type" or (role == "name" and found.get("type") == FROM_NAMES):
        only = {h: list(cells) for h, cells in source.only.items() if h != FROM_NAMES}
        changes |= {f"sites.{key}": None for key in BY_TYPE} | {"sites.only": only or None}
    return changes


def join_areas(fields: DataFields, file: FileState) -> None:
    """Place a table that has area codes by means of a boundary file."""
    source, name = file.source, file.source.table
    coordinates = {
        role: h for role, h in source.columns.items() if role in (*COORDINATE_ROLES, "area")
    }
    others = {role: h for role, h in source.columns.items() if role not in coordinates}
    afresh = {f"{name}.areas_column": None, f"{name}.areas_layer": None, f"{name}.columns": others}
    if source.areas is None:
        ask_for_file(
            fields.workspace,
            f"{name}-areas",
            msg("The areas' boundaries, or the places' points: {formats}", formats=LAYERS),
            lambda path: fields.workspace.change(afresh | {f"{name}.areas": path}),
        )
        return
    with file_line(source.areas, msg("gives the areas")):
        fields.button(
            msg("Remove"), f"{name}-no-areas", afresh | {f"{name}.areas": None}, type="tertiary"
        )
    with suppress(InputError):
        areas = joined_table(source, source.areas)
        choose_layer(fields, f"{name}.areas_layer", areas, afresh)
        fields.select(
            msg("Its column with the same codes"),
            f"{name}-areas-column",
            {"": WORK_IT_OUT, **by_name(areas.columns)},
            (file.reading.areas_column if file.reading else source.areas_column) or "",
            lambda heading: {f"{name}.areas_column": heading or None},
        )


def lacks_coordinates(file: FileState) -> bool:
    """Whether this is a table in which nothing was recognised as a location."""
    table = file.table
    if table is None or file.reading or file.source.areas:
        return False
    return not has_location(table, _best_guess(file.source, table))


def show_trouble(fields: DataFields, file: FileState, other: InputError | None) -> None:
    if lacks_coordinates(file):
        st.warning(
            tr(
                "**Where are these places?** Choose the columns with their coordinates or, if the "
                "rows have codes or names, give a map layer that has them too. With your own "
                "travel table (step 4) they need neither."
            ),
            icon=":material/not_listed_location:",
        )
    elif error := file.error or other:
        show_error(error, fields.workspace, "file")


def reading_options(fields: DataFields, file: FileState, roles: Sequence[str]) -> None:
    """Everything about a table or layer, with the rarely needed folded away unless it failed."""
    source, table, unplaced = file.source, file.table, lacks_coordinates(file)
    if table:
        st.markdown(tr("**Check the columns.** Change any that QueueMap guessed wrongly."))
    choose_sheet(fields, source, table)
    in_use, others = _roles_to_show(file, roles)
    _choose_columns(fields, file, in_use)
    if source.areas or unplaced:
        join_areas(fields, file)
    failed = file.error is not None and not unplaced
    with st.expander(tr("Other columns, coordinates, rows and formats"), expanded=failed):
        _choose_columns(fields, file, others)
        choose_system(fields, source)
        if table:
            choose_rows(fields, source, table)
            choose_repeats(fields, source)
            choose_sum(fields, file)
        choose_writing(fields, source)
