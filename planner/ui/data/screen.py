"""The Data page's frame: the steps on the left, the map on the right, the rows below."""

import numpy as np
import streamlit as st

from planner.analysis.whatif import with_candidate
from planner.core.errors import InputError
from planner.core.region import Region
from planner.language import msg, plural, say, together, tr
from planner.planning.preparing import prepare
from planner.ui.data import problems, starter
from planner.ui.data.boundaries import boundaries_step
from planner.ui.data.form import DataFields
from planner.ui.data.people import first_file, people_step
from planner.ui.data.problem_list import problem_list
from planner.ui.data.records import records_step
from planner.ui.data.sites import CLICKING, sites_step
from planner.ui.data.state import DataState, data_state
from planner.ui.data.travel import travel_step
from planner.ui.data.travel_outcome import travel_outcome
from planner.ui.page import go_to, prepared
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.map import show_map
from planner.ui.widgets.notes import show_error
from planner.ui.widgets.text import plain
from planner.views.map.interactive import region_layer

_STEPS = {
    "demand": msg("1. People"),
    "boundary": msg("2. Boundaries"),
    "sites": msg("3. Sites"),
    "travel": msg("4. Travel"),
    "records": msg("5. Records"),
}
_MAP_HEIGHT = 520
_STYLE = """<style>
[class*="st-key-step-"] button { border-radius: 0; border: 0; border-bottom: 3px solid #D5DEE1; }
[class*="st-key-step-"] button[kind="secondary"] { border-color: #0B6E75; color: #0B6E75; }
[class*="st-key-step-"] button[kind="secondary"] p { font-weight: 700; }
[class*="st-key-step-"] [data-testid="stIconMaterial"] { color: #C62828; }
.st-key-data-step [data-testid="stCaptionContainer"] { opacity: 1; color: #5C6F78; }
.st-key-upload-demand [data-testid="stFileUploaderDropzone"] { padding: 2.5rem 1.5rem; }
</style>"""


def data_screen(workspace: Workspace) -> None:
    st.html(_STYLE)
    if workspace.scenario is None:
        first_file(workspace)
        return
    with st.spinner(tr("Reading the files")):
        state = data_state(workspace.scenario)
        # Cells of another size call for another fit.
        while state.preview and starter.follow_the_data(
            workspace, state.preview, state.demand.is_raster
        ):
            state = data_state(workspace.scenario)
    if state.preview and starter.name_for_the_region(workspace, state.preview):
        # The menu above has the old name.
        st.rerun()
    fields = DataFields(workspace, workspace.scenario)
    ready = state.is_ready("demand") and state.is_ready("sites")
    step = _top_line(fields, state, ready)
    file = state.sites if step == "sites" else state.demand
    # Always there, so that the map below keeps its place.
    with st.container(key="attention"):
        notice, workspace.notice = workspace.notice, None
        if notice:
            st.info(plain(notice), icon=":material/info:")
        if step in ("demand", "sites"):
            problem_list(fields, file)
    left, right = st.columns([9, 11], gap="medium")
    with left.container(key="data-step", gap="xsmall"):
        routed = step == "travel" and _travel(fields, state.preview, ready)
        if step == "records":
            records_step(fields, state.preview if ready else None)
        elif step != "travel":
            {"demand": people_step, "boundary": boundaries_step, "sites": sites_step}[step](
                fields, state
            )
    with right.container(gap="xsmall"):
        if state.preview:
            _map(fields, state.preview, clickable=step == "sites", routed=routed)
        elif file.table:
            problems.rows_as_read(file.table, height=_MAP_HEIGHT)
    has_rows = step in ("demand", "sites") and state.preview
    if (
        has_rows
        and file.table
        and st.toggle(tr("Show the file's rows as they were read"), key="rows-as-read")
    ):
        problems.rows_as_read(file.table, file.reading.left_out if file.reading else None)


def _travel(fields: DataFields, region: Region | None, ready: bool) -> bool:
    """The travel step. True once the trips have been worked out."""
    travel_step(fields, region)
    if fields.workspace.pages.awaited_way:
        return False
    if not ready:
        st.caption(tr("Travel is worked out once the marked steps are dealt with."))
        return False
    try:
        travel_outcome(fields.workspace, prepared(fields.workspace))
    except InputError as error:
        show_error(error, fields.workspace, "travel")
        return False
    return True


def _top_line(fields: DataFields, state: DataState, ready: bool) -> str:
    """The steps, marked where they need attention, and the way on to a plan."""
    workspace = fields.workspace
    step = workspace.pages.data_step
    if step != "travel":
        workspace.pages.awaited_way = None
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="data-steps"):
        for key, label in _STEPS.items():
            if key in ("boundary", "travel") and fields.scenario.demand.file is None:
                continue
            troubled = key in ("demand", "sites") and not state.is_ready(key)
            st.button(
                say(label),
                key=f"step-{key}",
                type="secondary" if key == step else "tertiary",
                icon=":material/error:" if troubled else None,
                on_click=setattr,
                args=(workspace.pages, "data_step", key),
                width=130,
            )
        st.space("stretch")
        st.button(
            tr("Undo"),
            "data-undo",
            type="tertiary",
            icon=":material/undo:",
            on_click=workspace.undo,
            disabled=not workspace.undo_steps,
        )
        why_not = None if ready else msg("First deal with the steps that are marked.")
        if workspace.pages.awaited_way:
            why_not = msg("First give the file for this way of travelling, or choose another way.")
        wanted = st.button(
            tr("Make a plan"),
            "make-plan",
            type="primary",
            icon=":material/arrow_forward:",
            disabled=bool(why_not),
            help=why_not and say(why_not),
        )
    with st.container(key="making"):
        if wanted:
            problem = prepared(workspace, even_if_stopped=True)
            if workspace.stale or workspace.shown() is None:
                workspace.solve(problem)
            go_to(workspace, "Plan")
    return step


def _map(fields: DataFields, region: Region, *, clickable: bool, routed: bool) -> None:
    points, sites = region.points, region.sites
    if points.population is None:
        total = plural("{n} visit", "{n} visits", float(np.asarray(points.visits).sum()))
    else:
        total = plural("{n} person", "{n} people", float(points.population.sum()))
    kept = int(sites.keep.sum())
    parts = [
        plural("**{total}** in {n} place", "**{total}** in {n} places", len(points), total=total)
        if fields.scenario.demand.file
        else None,
        plural("{n} existing facility", "{n} existing facilities", kept) if kept else None,
        plural(
            "{n} possible site", "{n} possible sites", len(sites) - kept - int(sites.closed.sum())
        ),
    ]
    with st.container(key="data-summary"):
        st.markdown(say(together(parts, " · ")))

    if fields.scenario.demand.file is None:
        # Until there are records, the centres have no patients to draw.
        try:
            region = prepare(fields.scenario).region
        except InputError:
            st.caption(tr("The map appears once the centres have their records, in step 5."))
            return

    def clicked(x: float, y: float) -> None:
        if clickable and st.session_state.get(CLICKING):
            at = round(x, 6), round(y, 6)
            fields.workspace.edit(with_candidate(fields.scenario, region.sites.ids, *at))

    layer, travel = region_layer(region), fields.scenario.travel if routed else None
    show_map(
        fields.workspace,
        region,
        layer,
        key="data-map",
        height=_MAP_HEIGHT,
        travel=travel,
        on_place=clicked,
    )
    if starter.is_unsolved_start(fields.workspace):
        st.caption(
            tr(
                "The first plan uses starting figures for visits, staff and standards. "
                "You set your own beside it."
            )
        )
