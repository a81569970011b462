"""The second step: boundaries to draw, and to plan within."""

from pathlib import Path
from typing import Any

import streamlit as st

from planner.errors import InputError
from planner.inputs.crs import PLANAR
from planner.inputs.meaning.areas import read_areas
from planner.scenario.sources import RASTER_SUFFIXES
from planner.ui.data import formats
from planner.ui.data.form import DataFields, show_error, show_notes
from planner.ui.data.state import DataState
from planner.ui.data.uploads import LAYERS, ask_for_file, file_line


def boundaries_step(fields: DataFields, state: DataState) -> None:
    demand = fields.scenario.demand
    is_raster = demand.file.suffix.lower() in RASTER_SUFFIXES
    # A raster's cells are numbered anew when it is clipped.
    afresh = (formats.forget("demand") if is_raster else {}) | {"sites.changes": None}

    def used(file: Path | None, *, clip: bool) -> dict[str, Any]:
        files = {
            "demand.boundary": file if clip else None,
            "demand.outlines": None if clip else file,
        }
        return (afresh if clip or demand.boundary else {}) | files | {"demand.boundary_names": None}

    file = demand.boundary or demand.outlines
    if file is None:
        st.markdown(
            "**Optional.** Boundaries are drawn under the plan, also without the internet. They "
            "can limit the plan to some districts, and give each place its district."
        )
        ask_for_file(
            fields.workspace,
            "boundary",
            LAYERS,
            lambda path: fields.workspace.change(used(path, clip=is_raster)),
        )
        return
    with file_line(file):
        fields.button("Remove", used(None, clip=False), type="tertiary", icon=":material/close:")
    clip = fields.bound(
        "clip", demand.boundary is not None, lambda on: fields.workspace.change(used(file, clip=on))
    )
    st.toggle("Plan only for the people inside these boundaries", **clip)

    try:
        names = read_areas(file, demand.crs == PLANAR, lines=demand.boundary is None).names
    except InputError as error:
        show_error(error)
        return
    if demand.boundary and len(set(names)) > 1:

        def choose(chosen: list[str]) -> None:
            fields.workspace.change(afresh | {"demand.boundary_names": chosen or None})

        st.multiselect(
            "Areas to plan for",
            sorted({*names, *demand.boundary_names}),
            placeholder="All of them",
            **fields.bound("boundary-names", list(demand.boundary_names), choose),
        )
    if error_now := state.demand.error or state.errors.get("demand"):
        show_error(error_now)
    elif state.preview and demand.boundary:
        about = [note for note in state.preview.notes if "boundary" in note]
        if districts := state.preview.points.districts:
            about.append(f"Results can be shown for {len(set(districts)):,} districts.")
        show_notes(about)
