"""The figures and the map, as worked with and as presented."""

import streamlit as st

from planner.analysis.compare.cases import Case, differing_rules
from planner.core.plan import Plan
from planner.language import doubts, msg, say, together
from planner.models.problem import Problem
from planner.ui.plan import whatif
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.figures import show_figures
from planner.ui.widgets.map import show_map
from planner.ui.widgets.notes import show_doubts
from planner.ui.widgets.text import plain
from planner.views.claim import claim, sent_past
from planner.views.map.interactive import plan_layer

_PRESENTING = """<style>
[data-testid="stSidebar"], [data-testid="stHeader"],
[data-testid="stLayoutWrapper"]:has(> .st-key-menu) { display: none; }
</style>"""


def hide_everything_else() -> None:
    with st.container(key="unseen-style"):
        st.html(_PRESENTING)


def figures(
    workspace: Workspace, problem: Problem, plan: Plan | None, *, live: bool, large: bool
) -> None:
    """While a solve is live its best plan is compared with the last finished one."""
    with st.container(key="figures"):
        if plan and plan.details:
            last = workspace.shown() if live else None
            last = last if last and last[1].details else workspace.previous
            before = Case(msg("The previous plan"), *last) if last else None
            # Between plans under different rules, a change would be put down to the centres.
            same_question = before and before.plan.model == plan.model
            alike = (
                before
                and same_question
                and not differing_rules(before, Case(msg("This plan"), problem, plan))
            )
            show_figures(
                plan.details.figures,
                before.details.figures if before and alike else (),
                stale=workspace.solving_old_settings if live else workspace.stale,
                large=large,
            )
            st.markdown(plain(together([claim(problem, plan), sent_past(plan.details)])))
        # A doubt about earlier settings may have a cure that does not suit the present ones.
        is_current = problem.scenario.asks_the_same_as(workspace.scenario or problem.scenario)
        show_doubts(plan.notes if plan else problem.notes, workspace if is_current else None)


def map_height(problem: Problem, plan: Plan | None, presenting: bool) -> int:
    """So that the map's foot is on a screen 768 pixels high, under one or two doubts too."""
    lines = sum(len(say(note)) // 140 + 1 for note in doubts(plan.notes if plan else problem.notes))
    lines += bool(lines)
    if plan and plan.details:
        said = say(together([claim(problem, plan), sent_past(plan.details)]))
        lines += len(said) // 150 + bool(plan.gap_meaning)
    return (550 if presenting else 510) - min(24 * lines, 72)


def plan_map(
    workspace: Workspace, problem: Problem, plan: Plan | None, *, live: bool, height: int
) -> None:
    selected = whatif.selected_site(workspace, problem)
    show_map(
        workspace,
        problem.region,
        plan_layer(problem, plan, selected=selected, visit=workspace.pages.visit, passing=live),
        travel=problem.scenario.travel,
        key="plan-map",
        height=height,
        on_site=lambda row: whatif.select(workspace, problem.sites.ids[row]),
        on_place=lambda x, y: whatif.select(workspace, (x, y)),
    )
