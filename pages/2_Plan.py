"""Plan: settings at the side, headline figures, the map and its tables."""

import streamlit as st

from planner.language import tr
from planner.ui.page import page, prepared
from planner.ui.plan import status, view, whatif, years
from planner.ui.plan.forms.sidebar import settings
from planner.ui.plan.practice import practice
from planner.ui.plan.results import results
from planner.ui.plan.toolbar import present, toolbar
from planner.ui.widgets.fields import Fields

with page("Plan") as workspace:
    problem = prepared(workspace)
    with status.waiting_briefly(workspace), st.sidebar:
        status.solve_button(workspace)
        settings(Fields(workspace, problem))

    job = workspace.job if workspace.solving else None
    drawn, plan = status.on_screen(workspace, job) or (problem, None)
    live = job is not None and drawn is job.problem
    presenting = workspace.pages.presenting

    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container(key="status"):
            if job:
                status.show_progress(
                    job, plan if live else None, stale=workspace.solving_old_settings
                )
            else:
                status.show_status(workspace, plan)
        if presenting:
            view.hide_everything_else()
            st.button(
                tr("Stop presenting"),
                "stop-presenting",
                type="tertiary",
                on_click=present,
                args=(workspace, False),
            )
        else:
            toolbar(workspace, problem)
    view.figures(workspace, drawn, plan, live=live, large=presenting)

    with st.container(horizontal=True, wrap=False, key="map-row"):
        map_area, mapped = st.container(key="map"), (drawn, plan)
        has_years = years.count_of(plan) > 1
        has_what_ifs = not (presenting or problem.scenario.model.by_records_alone)
        if has_years or has_what_ifs:
            with st.container(width=205, gap="xsmall", key="what-if"):
                if plan and has_years:
                    mapped = years.on_the_map(workspace, drawn, plan)
                if has_what_ifs:
                    whatif.panel(workspace, problem, plan)
                if has_what_ifs and plan and not live and workspace.pages.selected is None:
                    practice(workspace, drawn, plan)
        with map_area:
            height = view.map_height(drawn, plan, presenting)
            view.plan_map(workspace, *mapped, live=live, height=height)
    if plan and not (presenting or live):
        results(workspace, drawn, plan)
