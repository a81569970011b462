"""Trade-offs: what more centres or staff would buy, and sweeps over any setting."""

import streamlit as st

from planner.ui.page import page, prepared, require_scenario
from planner.ui.trade_offs.curves import curves
from planner.ui.trade_offs.sweep import sweep

with page("Trade-offs") as workspace:
    problem = prepared(require_scenario(workspace))
    curve_tab, sweep_tab = st.tabs(
        ["Curves", "Sweep any setting"], key="trade-offs", on_change="rerun"
    )
    if curve_tab.open:
        with curve_tab:
            curves(workspace, problem)
    if sweep_tab.open:
        with sweep_tab:
            sweep(workspace, problem)
