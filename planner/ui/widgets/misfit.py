"""The recorded visits beside those expected from population."""

import streamlit as st

from planner.analysis.misfit import Misfit
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.notes import offer_cures
from planner.ui.widgets.tables import show_chart
from planner.ui.widgets.text import plain
from planner.views.charts.findings import misfit_chart


def show_misfit(workspace: Workspace, misfit: Misfit) -> None:
    st.markdown(plain(misfit.finding))
    if misfit.unmet_need:
        st.caption(plain(misfit.unmet_need))
        offer_cures(workspace, [misfit.unmet_need], "floor")
    show_chart(misfit_chart(misfit))
