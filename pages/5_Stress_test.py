"""Stress test: simulated service beside what the plan promises, and the plan in other cases."""

from planner.language import msg
from planner.ui.page import page, require_plan
from planner.ui.stress_test.form import stress_form
from planner.ui.stress_test.sureness import how_sure
from planner.ui.stress_test.view import show_stress, stress_result
from planner.ui.widgets.tables import open_tab

with page("Stress test") as workspace:
    problem, plan = require_plan(workspace)
    tabs = {"simulation": msg("Simulated days"), "cases": msg("How sure are we?")}
    name, tab = open_tab(tabs, "stress-tab")
    with tab:
        if name == "cases":
            how_sure(workspace, problem, plan)
        else:
            stress = stress_form(workspace, problem, plan)
            show_stress(workspace, problem, stress_result(workspace, problem, plan, stress))
