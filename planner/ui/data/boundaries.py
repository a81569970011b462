"""The second step: boundaries to draw, and to plan within."""

from pathlib import Path
from typing import Any

import streamlit as st

from planner.core.errors import InputError
from planner.inputs.crs import PLANAR
from planner.inputs.meaning.areas import Areas, areas_table, read_areas
from planner.inputs.meaning.namesakes import larger_areas
from planner.language import (
    msg,
    plural,
    tr,
)
from planner.scenario.shelf import of_boundary
from planner.ui.data import formats
from planner.ui.data.form import DataFields, by_name, show_remarks
from planner.ui.data.state import DataState
from planner.ui.data.uploads import LAYERS, ask_for_file, file_line
from planner.ui.widgets.notes import show_doubts, show_error
from planner.ui.widgets.text import worded


def boundaries_step(fields: DataFields, state: DataState) -> None:
    demand, is_raster = fields.scenario.demand, state.demand.is_raster
    # A raster's cells are numbered anew when it is clipped.
    afresh = (formats.forget("demand") if is_raster else {}) | {"sites.changes": None}
    file, layer = demand.boundary or demand.outlines, demand.boundary_layer or demand.outlines_layer

    def used(file: Path | None, layer: str | None = None, *, clip: bool) -> dict[str, Any]:
        key, other = ("boundary", "outlines")[:: 1 if clip else -1]
        files: dict[str, Any] = {
            key: file,
            f"{key}_layer": layer,
            other: None,
            f"{other}_layer": None,
        }
        files |= {"boundary_names": None, "outlines_are_districts": bool(file and not clip) or None}
        changes = {f"demand.{k}": value for k, value in files.items()}
        return (afresh if clip or demand.boundary else {}) | changes

    if file is None:
        st.markdown(
            tr(
                "**Optional.** Boundaries are drawn under the plan, also without the internet. "
                "They can limit the plan to some districts, and give each place its district."
            )
        )
        ask_for_file(
            fields.workspace,
            "boundary",
            LAYERS,
            lambda path: fields.workspace.change(used(path, clip=is_raster)),
        )
        return
    with file_line(file):
        fields.button(
            msg("Remove"),
            "remove-boundary",
            used(None, clip=False),
            type="tertiary",
            icon=":material/close:",
        )
    clips = demand.boundary is not None

    def set_clipping(on: bool) -> None:
        shelf, changes = fields.workspace.shelf, used(file, layer, clip=on)
        last = shelf.recall(of_boundary(file, layer)) if on else {}
        fields.workspace.change(changes | last)

    clip = fields.bound("clip", clips, set_clipping)
    st.toggle(tr("Plan only for the people inside these boundaries"), **clip)
    try:
        table = areas_table(file, layer, demand.boundary_names)
        path = "demand.boundary_layer" if clips else "demand.outlines_layer"
        formats.choose_layer(fields, path, table, used(file, clip=clips))
        areas = read_areas(table, demand.crs == PLANAR, least=2 if clips else 1)
    except InputError as error:
        show_error(error)
        return
    if clips and len(set(areas.names)) > 1:
        _choose_areas(fields, areas, afresh | {path: table.sheet})
    about = list(areas.notes)
    if error_now := state.demand.error or state.errors.get("demand"):
        show_error(error_now, fields.workspace, "file")
    elif state.preview:
        about += state.preview.boundary_notes if clips else ()
        if districts := state.preview.points.districts:
            about.append(
                plural(
                    "Results can be shown for {n} district.",
                    "Results can be shown for {n} districts.",
                    len(set(districts)),
                )
            )
    show_doubts(about, fields.workspace)
    show_remarks(about)


def _choose_areas(fields: DataFields, areas: Areas, afresh: dict[str, Any]) -> None:
    def choose(chosen: list[str]) -> None:
        fields.workspace.change(afresh | {"demand.boundary_names": chosen or None})

    chosen = list(fields.scenario.demand.boundary_names)
    larger = larger_areas(areas.table, areas.column) if areas.column else []
    named = by_name([*larger, *sorted({*areas.names, *chosen})])
    st.multiselect(
        tr("Areas to plan for"),
        list(named),
        format_func=worded(named),
        placeholder=tr("All of them"),
        **fields.bound("boundary-names", chosen, choose),
    )
