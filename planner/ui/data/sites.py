"""The third step: existing facilities, and where new centres may go."""

from pathlib import Path
from typing import Any

import streamlit as st

from planner.analysis.whatif import without_added_site
from planner.inputs.meaning.region import Needs
from planner.language import count
from planner.scenario.sources import PlacesSource
from planner.ui.data import columns, problems
from planner.ui.data.facility_types import staff_table
from planner.ui.data.form import DataFields, show_remarks
from planner.ui.data.state import DataState, data_state
from planner.ui.data.uploads import TABLES, ask_for_file, file_line
from planner.ui.widgets.text import plain

CLICKING = "add-sites-by-click"
_MEANINGS = {
    "keep": "Existing facilities, which stay open",
    "candidate": "Possible sites, to choose among",
}
_MANY_SITES = 20_000


def sites_step(fields: DataFields, state: DataState) -> None:
    sites, file = fields.scenario.sites, state.sites
    of_the_file = (
        *PlacesSource.model_fields,
        "status",
        "changes",
        "staff_by_type",
        "in_reach_only",
    )
    no_file = {f"sites.{key}": None for key in of_the_file}

    def use(path: Path) -> None:
        kept = {"sites.file": path, "sites.status": "keep", "sites.candidates": sites.generated}
        scenario = fields.scenario.changed(no_file | kept | {"sites.in_reach_only": True})
        # A file that marks some sites as kept does not mean the unmarked ones to be.
        listed = data_state(scenario).sites.reading
        if listed and "status" in listed.columns:
            scenario = scenario.changed({"sites.status": None})
        fields.workspace.edit(scenario)

    if sites.file is None:
        label = f"Existing facilities or possible sites, if you have a list ({TABLES})"
        ask_for_file(fields.workspace, "sites", label, use, example="sites")
    else:
        with file_line(sites.file, count(len(file.table), "row") if file.table else ""):
            usual = {"sites.candidates": None} if sites.generated == "none" else {}
            fields.button("Remove", no_file | usual, type="tertiary", icon=":material/close:")
    with st.container(gap="xsmall"):
        columns.show_trouble(file, state.errors.get("sites"))
        together = state.preview.notes if state.preview else ()
        far = [note for note in together if "far from the demand" in note]
        problems.doubts_about(fields, file, far)
        problems.summary(fields, file)
    _choices(fields, state)
    if file.reading:
        staff_table(fields, file.reading)
    _added(fields)
    if sites.file:
        roles = (
            "name",
            "id",
            "status",
            "type",
            "district",
            "servers",
            "max_servers",
            "service_minutes",
        )
        columns.reading_options(fields, file, roles + ("cost",) * Needs.of(fields.scenario).costs)
        show_remarks(file.notes)


def _choices(fields: DataFields, state: DataState) -> None:
    sites, region = fields.scenario.sites, state.preview
    if sites.file:
        has_status = state.sites.reading and "status" in state.sites.reading.columns
        label = "Rows with no status are" if has_status else "The places in this file are"
        fields.select(
            label, "sites-status", _MEANINGS, sites.status, lambda status: {"sites.status": status}
        )
    options = {
        "demand": "At any place where people live",
        "largest": "At the largest places",
        "grid": "On a regular grid",
        "none": "Only at sites from my file or my clicks",
    }

    def changes(kind: str) -> dict[str, Any]:
        size = len(region.points) if region else 100
        starting = {
            "sites.count": min(size, 100) if kind == "largest" else None,
            "sites.spacing": 5 if kind == "grid" else None,
        }
        own = fields.workspace.shelf.instead_of(starting, fields.scenario)
        return own | {"sites.candidates": kind, "sites.changes": _changes_to_added(fields)}

    left, right = (
        st.columns([2, 1], gap="xsmall")
        if sites.count or sites.spacing
        else (st.container(), st.empty())
    )
    with left:
        fields.select("New centres may go", "sites-candidates", options, sites.generated, changes)
    with right:
        if sites.count:
            fields.number("How many", "sites.count", 1)
        if sites.spacing:
            unit = "km" if region is None or region.geographic else "map units"
            fields.number(f"Spacing ({unit})", "sites.spacing", 0.01)
    if region and len(region.sites) > _MANY_SITES:
        st.caption("With so many sites, plans come sooner from the largest places or a grid.")


def _changes_to_added(fields: DataFields) -> list[dict[str, Any]] | None:
    """The what-ifs that still apply when the other sites change."""
    sites = fields.scenario.sites
    added = {site.id for site in sites.added}
    return [change.model_dump() for change in sites.changes if change.id in added] or None


def _added(fields: DataFields) -> None:
    scenario = fields.scenario
    with st.container(horizontal=True, vertical_alignment="center"):
        st.toggle("Add sites by clicking on the map", key=CLICKING)
        if scenario.sites.changes:
            label = f"Clear {count(len(scenario.sites.changes), 'what-if')}"
            fields.button(label, {"sites.changes": None}, type="tertiary")
        if scenario.sites.added:
            last = scenario.sites.added[-1]
            st.button(
                plain(f"Remove {last.name or last.id}"),
                on_click=fields.workspace.edit,
                args=(without_added_site(scenario, last.id),),
                type="tertiary",
                icon=":material/undo:",
            )
