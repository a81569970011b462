"""Compare: two plans on one scale, who gains and loses, and a table of several."""

import streamlit as st

from planner.language import msg, tr
from planner.ui.compare.choice import choose_pair, named_cases
from planner.ui.compare.view import show_comparison
from planner.ui.page import link, page, require_plan

with page("Compare") as workspace:
    cases = named_cases(workspace, *require_plan(workspace))
    if pair := choose_pair(workspace, cases):
        show_comparison(workspace, pair, cases)
    else:
        st.info(tr("There is only one plan so far. Save it, change something, and come back."))
        link(workspace, "Plan", msg("Go to the plan"))
