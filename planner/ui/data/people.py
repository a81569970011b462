"""The first step: where people live."""

from functools import partial
from pathlib import Path

import streamlit as st

from planner.inputs.formats.raster import DEFAULT_CELL_KM
from planner.language import (
    length,
    msg,
    tr,
)
from planner.scenario.sources import PlacesSource
from planner.ui.data import columns, formats, problems, starter
from planner.ui.data.form import DataFields, show_remarks
from planner.ui.data.state import DataState, FileState
from planner.ui.data.uploads import TABLES, ask_for_file, file_line
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.notes import show_doubts

_ASK = msg("{formats}, or a population raster", formats=TABLES)
PERIODS = {"year": msg("A year's"), "day": msg("A day's"), "hour": msg("An hour's")}


def first_file(workspace: Workspace) -> None:
    """The whole page, until there is data."""
    st.header(tr("Where do people live?"), anchor=False)
    left, right = st.columns([3, 2], gap="large")
    with left:
        st.markdown(
            tr(
                "Give QueueMap your list of villages, wards or census areas **as it is**. It "
                "finds the columns, draws the places on a map and shows you anything that needs "
                "correcting."
            )
        )
        ask_for_file(
            workspace,
            "demand",
            _ASK,
            lambda file: starter.start(workspace, file),
            example="demand",
            large=True,
        )
        with st.expander(tr("No list of places? Start from your facilities and their records")):
            begin = partial(starter.start_from_facilities, workspace)
            ask_for_file(
                workspace,
                "facilities",
                msg("Existing facilities ({formats})", formats=TABLES),
                begin,
            )
    with right.container(border=True):
        needs = tr(
            "**What the file needs**\n"
            "- A row for each place, with its population or its visits.\n"
            "- Where it is: coordinates, a shape, or an area code to match to a boundary file.\n\n"
            "**What can follow, if you have it**\n"
            "- Existing facilities and possible sites.\n"
            "- The visits that they recorded, as DHIS2 exports them.\n"
            "- Roads from OpenStreetMap, or your own travel times.\n"
            "- Boundaries."
        )
        st.markdown(f"{needs}\n\n:gray[{tr('Files stay on the computer that runs QueueMap.')}]")


def people_step(fields: DataFields, state: DataState) -> None:
    demand, file = fields.scenario.demand, state.demand
    if demand.file is None:
        st.markdown(
            tr("**Optional.** With a file of people, every other question can be asked too.")
        )
        add = partial(starter.add_people, fields.workspace)
        ask_for_file(fields.workspace, "demand", _ASK, add, example="demand", large=True)
        return
    with file_line(demand.file, file.size):
        _other_file(fields)
    # Messages come and go inside a container, so that what follows keeps its place and stays open.
    with st.container(gap="xsmall"):
        columns.show_trouble(fields, file, state.errors.get("demand"))
        show_doubts(file.notes, fields.workspace)
        problems.summary(fields, file)
    if file.is_raster:
        _raster_options(fields, file)
    else:
        columns.reading_options(fields, file, ("population", "name", "id", "district", "visits"))
    if file.reading and "visits" in file.reading.columns and not file.reading.years:
        fields.select(
            msg("The visits or calls are"),
            "demand-per",
            PERIODS,
            demand.per,
            lambda per: {"demand.per": per},
        )
    show_remarks(file.notes)


def _raster_options(fields: DataFields, file: FileState) -> None:
    formats.choose_sheet(fields, file.source, file.table)
    cell = fields.scenario.demand.cell_km or DEFAULT_CELL_KM
    fields.select(
        msg("Gather people into cells of"),
        "demand-cell",
        {size: length(size, "km") for size in (0.1, 0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 10.0, 20.0)},
        cell,
        lambda size: formats.forget("demand") | {"demand.cell_km": size, "sites.changes": None},
        help=msg("Smaller cells are more exact and slower to plan with. The total stays the same."),
    )
    st.markdown(tr("To plan for part of the raster, add a boundary in step 2."))
    if file.error or file.source.crs:
        formats.choose_system(fields, file.source, swap=False)


def _other_file(fields: DataFields) -> None:
    workspace = fields.workspace

    def use(file: Path) -> None:
        if st.session_state.get("keep-settings"):
            own = formats.forget("demand", *PlacesSource.model_fields, "cell_km")
            workspace.change(own | {"demand.file": file, "sites.changes": None})
        else:
            starter.start(workspace, file)

    turn = st.session_state.get("demand-turn", 0)
    with st.popover(
        tr("Use another file"), icon=":material/upload_file:", key=f"other-demand-{turn}"
    ):
        st.checkbox(tr("Keep this project's sites, travel and settings"), key="keep-settings")
        ask_for_file(workspace, "demand", _ASK, use, example="demand", large=True)
