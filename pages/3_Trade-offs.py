"""Trade-offs: what more centres or staff would buy, and sweeps over any setting."""

from planner.ui.page import page, prepared
from planner.ui.trade_offs.curves import curves
from planner.ui.trade_offs.sweep import sweep
from planner.ui.widgets.tables import open_tab

with page("Trade-offs") as workspace:
    problem = prepared(workspace)
    views = {"Curves": curves, "Sweep any setting": sweep}
    name, tab = open_tab(list(views), "trade-offs")
    with tab:
        views[name](workspace, problem)
