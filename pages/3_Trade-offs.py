"""Trade-offs: what more centres or staff would buy, and sweeps over any setting."""

from planner.language import msg
from planner.ui.page import page, prepared
from planner.ui.trade_offs.curves import curves
from planner.ui.trade_offs.sweep import sweep
from planner.ui.widgets.tables import open_tab

with page("Trade-offs") as workspace:
    problem = prepared(workspace)
    name, tab = open_tab({"curves": msg("Curves"), "sweep": msg("Sweep any setting")}, "trade-offs")
    with tab:
        (curves if name == "curves" else sweep)(workspace, problem)
