"""The third step: existing facilities, and where new centres may go."""

from pathlib import Path
from typing import Any

import streamlit as st

from planner.analysis.whatif import without_added_site
from planner.core.plan import with_unit
from planner.core.region import CandidateSites
from planner.inputs.meaning.region import Needs
from planner.language import (
    msg,
    plural,
    tr,
    unit_of,
)
from planner.scenario.sources import BY_TYPE, COST_ROLES, PlacesSource
from planner.ui.data import columns, problems
from planner.ui.data.facility_types import types_table
from planner.ui.data.form import DataFields, show_remarks
from planner.ui.data.formats import forget
from planner.ui.data.state import DataState, data_state
from planner.ui.data.uploads import TABLES, ask_for_file, file_line
from planner.ui.widgets.notes import show_doubts
from planner.ui.widgets.text import plain

CLICKING = "add-sites-by-click"
_MEANINGS = {
    "keep": msg("Existing facilities, which stay open"),
    "candidate": msg("Possible sites, to choose among"),
}
_MANY_SITES = 20_000


def sites_step(fields: DataFields, state: DataState) -> None:
    sites, file = fields.scenario.sites, state.sites
    no_file = forget(
        "sites", *PlacesSource.model_fields, "status", "changes", "in_reach_only", *BY_TYPE
    )

    def use(path: Path) -> None:
        kept = {"sites.file": path, "sites.status": "keep", "sites.candidates": sites.generated}
        scenario = fields.scenario.changed(no_file | kept | {"sites.in_reach_only": True})
        # A file that marks some sites as kept does not mean the unmarked ones to be.
        listed = data_state(scenario).sites.reading
        if listed and "status" in listed.columns:
            scenario = scenario.changed({"sites.status": None})
        fields.workspace.edit(scenario)

    if sites.file is None:
        label = msg(
            "Existing facilities or possible sites, if you have a list ({formats})", formats=TABLES
        )
        ask_for_file(fields.workspace, "sites", label, use, example="sites")
    else:
        with file_line(sites.file, file.size):
            usual = {"sites.candidates": None} if sites.generated == "none" else {}
            fields.button(
                msg("Remove"),
                "remove-sites",
                no_file | usual,
                type="tertiary",
                icon=":material/close:",
            )
    with st.container(gap="xsmall"):
        columns.show_trouble(fields, file, state.errors.get("sites"))
        beside_demand = state.preview.site_notes if state.preview else ()
        show_doubts([*file.notes, *beside_demand], fields.workspace)
        problems.summary(fields, file)
    if has_people := fields.scenario.demand.file is not None:
        _choices(fields, state)
    if file.reading:
        types_table(fields, file.reading)
    if has_people:
        _added(fields, state.preview.sites if state.preview else None)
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
        columns.reading_options(fields, file, Needs.of(fields.scenario).roles(roles + COST_ROLES))
        show_remarks(file.notes)


def _choices(fields: DataFields, state: DataState) -> None:
    sites, region = fields.scenario.sites, state.preview
    if sites.file:
        has_status = state.sites.reading and "status" in state.sites.reading.columns
        label = msg("Rows with no status are") if has_status else msg("The places in this file are")
        fields.select(
            label, "sites-status", _MEANINGS, sites.status, lambda status: {"sites.status": status}
        )
    options = {
        "demand": msg("At any place where people live"),
        "largest": msg("At the largest places"),
        "grid": msg("On a regular grid"),
        "none": msg("Only at sites from my file or my clicks"),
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
        fields.select(
            msg("New centres may go"), "sites-candidates", options, sites.generated, changes
        )
    with right:
        if sites.count:
            fields.number(msg("How many"), "sites.count", 1)
        if sites.spacing:
            unit = unit_of("km") if region is None or region.geographic else msg("map units")
            fields.number(with_unit(msg("Spacing"), unit), "sites.spacing", 0.01)
    if region and len(region.sites) > _MANY_SITES:
        st.caption(tr("With so many sites, plans come sooner from the largest places or a grid."))


def _changes_to_added(fields: DataFields) -> list[dict[str, Any]] | None:
    """The what-ifs that still apply when the other sites change."""
    sites = fields.scenario.sites
    added = {site.id for site in sites.added}
    return [change.model_dump() for change in sites.changes if change.id in added] or None


def _added(fields: DataFields, sites: CandidateSites | None) -> None:
    scenario = fields.scenario
    with st.container(horizontal=True, vertical_alignment="center"):
        st.toggle(tr("Add sites by clicking on the map"), key=CLICKING)
        if scenario.sites.changes:
            label = plural("Clear {n} what-if", "Clear {n} what-ifs", len(scenario.sites.changes))
            fields.button(label, "clear-what-ifs", {"sites.changes": None}, type="tertiary")
        if scenario.sites.added:
            last = scenario.sites.added[-1]
            name = (
                sites.name_of(sites.ids.index(last.id))
                if sites and last.id in sites.ids
                else last.name or last.id
            )
            st.button(
                plain(msg("Remove {site}", site=name)),
                "remove-added",
                on_click=fields.workspace.edit,
                args=(without_added_site(scenario, last.id),),
                type="tertiary",
                icon=":material/undo:",
            )
