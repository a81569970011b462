"""Stress test: simulated service beside what the plan promises."""

from planner.ui.page import page, require_plan
from planner.ui.stress_test.form import stress_form
from planner.ui.stress_test.view import show_stress, stress_result

with page("Stress test") as workspace:
    problem, plan = require_plan(workspace)
    stress = stress_form(workspace, problem, plan)
    show_stress(workspace, problem, stress_result(workspace, problem, plan, stress))
