"""A stress test's result on the screen."""

import streamlit as st

from planner.analysis.simulation import Stress, StressResult, simulate
from planner.analysis.simulation.replanning import with_that_peak
from planner.core.plan import Plan
from planner.language import tr
from planner.models.problem import Problem
from planner.planning.preparing import prepare
from planner.ui.page import go_to
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.figures import show_figures
from planner.ui.widgets.tables import show_chart, show_table
from planner.ui.widgets.text import plain, worded
from planner.views.charts.findings import histogram_chart, promise_chart

_FEW = 5


def stress_result(
    workspace: Workspace, problem: Problem, plan: Plan, stress: Stress
) -> StressResult:
    def run() -> StressResult:
        with st.spinner(tr("Simulating…")):
            return simulate(problem, plan, stress)

    with st.container(key="simulating"):
        return workspace.pages.stress.get((workspace.plan_key, stress), run)


def _plan_for_that(workspace: Workspace, problem: Problem, result: StressResult) -> None:
    if (scenario := with_that_peak(problem.scenario, result)) is None:
        return
    words = tr("Solve again, with this peak as the day that the plan must meet its standard in.")
    if st.button(
        tr("Plan for that"), "plan-for-peak", words, type="primary", disabled=workspace.stale
    ):
        # The peak is now the plan's own day.
        workspace.choose("stress", result.stress.model_dump(mode="json") | {"peak": 1})
        workspace.edit(scenario)
        workspace.solve(prepare(scenario))
        go_to(workspace, "Plan")


def show_stress(workspace: Workspace, problem: Problem, result: StressResult) -> None:
    st.markdown(f"**{plain(result.summary)}**  \n{plain(result.conditions)}")
    show_figures(result.figures, most=5)
    _plan_for_that(workspace, problem, result)
    if len(short := result.falling_short):
        st.markdown(f"**{tr('Need attention first')}**")
        show_table(short.drop(columns=["id", "margin", "growth"]).head(_FEW), result.columns)
    left, right = st.columns(2)
    with left:
        show_chart(promise_chart(result), 360)
    with right:
        chart = st.container()
        names = {j: result.name_of(j) for j in result.histogram.by_centre}
        centre = st.selectbox(
            tr("Histogram for"), list(names), None, worded(names), "stress-histogram",
            placeholder=tr("All centres"),
            label_visibility="collapsed",
        )  # fmt: skip
        with chart:
            show_chart(histogram_chart(result, centre), 310)
    if result.points is None:
        show_table(result.worst_first.drop(columns="id"), result.columns)
    else:
        stations, places = st.tabs([tr("Stations"), tr("Places")])
        with stations:
            show_table(result.worst_first.drop(columns="id"), result.columns)
        with places:
            show_table(result.points, result.columns)
    st.caption("\n".join(f"- {plain(note)}" for note in result.notes))
