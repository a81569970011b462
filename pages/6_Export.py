"""Export: the report, pictures, tables, map layers and the project."""

import streamlit as st

from planner.ui.export.buttons import show_downloads
from planner.ui.export.form import export_form
from planner.ui.page import page, require_plan
from planner.ui.widgets.figures import show_figures
from planner.ui.widgets.text import plain
from planner.views.claim import claim

with page("Export") as workspace:
    bundle = export_form(workspace, *require_plan(workspace))
    details = bundle.case.details
    st.markdown(f"**{plain(claim(bundle.problem, bundle.plan))}**")
    show_figures(details.figures)
    show_downloads(workspace, bundle)
