"""Below the map: the plan in a sentence, its tables and its notes."""

import streamlit as st

from planner.plan import Changes, Plan
from planner.problem import Problem
from planner.ui.plan.ideas import ideas
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.figures import show_figures
from planner.ui.widgets.notes import fold_remarks
from planner.ui.widgets.tables import show_table
from planner.ui.widgets.text import plain
from planner.views.actions import ESTIMATED_GAINS, ORDER_OF_ACTIONS, brief_actions, swamped_today
from planner.views.tables import routing_sentence, unserved_rows
from planner.wording import number


def results(workspace: Workspace, problem: Problem, plan: Plan) -> None:
    details = plan.details
    if details is None:
        fold_remarks(plan.notes)
        return
    st.markdown(plain(f"{details.summary} {routing_sentence(details)}"))
    names = ["What to do"] * (plan.changes is not None)
    names += ["Centres", "Left out", "All places", "Other plans and next steps"]
    *actions, centres, left_out, places, other = st.tabs(
        names, key=f"results-{len(names)}", on_change="rerun"
    )
    if plan.changes and actions[0].open:
        with actions[0]:
            _actions(problem, plan, plan.changes)
    if centres.open:
        with centres:
            first, last = ["name", "state"], ["visits", "people_in_reach", "id"]
            order = first + [key for key in details.centres if key not in first + last]
            order += [key for key in last if key in details.centres]
            show_table(details.centres[order], details.columns)
    if left_out.open:
        with left_out:
            missed = details.points[details.points["served"] < 100]
            by_cause = missed.groupby("why")["people_unserved"].sum().sort_values(ascending=False)
            causes = [
                f"**{why}:** {number(n)} {problem.people_unit}" for why, n in by_cause.items()
            ]
            st.markdown(" · ".join(causes) or "Nobody is left out.")
            if causes:
                show_table(unserved_rows(details), details.columns)
    if places.open:
        with places:
            show_table(details.points, details.columns)
    if other.open:
        with other:
            ideas(workspace, problem, plan)
    fold_remarks(plan.notes)
    if problem.scenario.notes or problem.scenario.credits:
        st.caption(plain(f"{problem.scenario.notes} {problem.scenario.credits}"))


def _actions(problem: Problem, plan: Plan, changes: Changes) -> None:
    st.markdown(f"**{plain(changes.summary)}**")
    if changes.actions:
        st.caption(ORDER_OF_ACTIONS + ESTIMATED_GAINS * changes.estimated)
        show_table(*brief_actions(plan))
    show_figures(changes.figures)
    st.caption(plain(changes.without_building))
    if changes.swamped:
        with st.expander("The centres that are swamped today if everyone goes to the nearest"):
            show_table(*swamped_today(problem, plan))
