"""Below the map: the plan's tables and its notes."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from planner.analysis.compare.cases import Case, districts_of
from planner.core.plan import Changes, Column, Plan
from planner.language import (
    msg,
    say,
    together,
    tr,
)
from planner.models.problem import Problem
from planner.ui.example_words import example_text
from planner.ui.plan.ideas import ideas
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.figures import show_figures
from planner.ui.widgets.notes import fold_remarks
from planner.ui.widgets.tables import open_tab, show_table
from planner.ui.widgets.text import plain
from planner.views.actions import brief_actions, how_to_read, swamped_today
from planner.views.map.interactive import Visit
from planner.views.tables import routing_sentence, unserved_rows


def results(workspace: Workspace, problem: Problem, plan: Plan) -> None:
    details = plan.details
    if details is None:
        fold_remarks(plan.notes)
        return
    st.markdown(plain(routing_sentence(details)))
    districts = districts_of(Case(msg("This plan"), problem, plan))
    tabs = {"actions": msg("What to do")} if plan.changes else {}
    tabs |= {"centres": msg("Centres"), "left-out": msg("Left out")}
    tabs |= {"districts": msg("Districts")} if districts else {}
    tabs |= {"places": msg("All places"), "ideas": msg("Other plans and next steps")}
    name, tab = open_tab(tabs, f"results-{len(tabs)}")

    def listed(kind: Any, table: pd.DataFrame, columns: Mapping[str, Column]) -> None:
        def go(which: Any) -> None:
            visit = workspace.pages.visit
            row = which if kind == "district" else int(which)
            workspace.pages.visit = Visit(kind, row, visit.turn + 1 if visit else 0)
            if kind == "site":
                workspace.pages.selected = problem.sites.ids[which]

        show_table(table, columns, go, f"table-{name}")
        if not problem.region.why_no_map:
            st.caption(tr("Click a row to see it on the map."))

    with tab:
        if name == "actions" and plan.changes:
            _actions(problem, plan, plan.changes, partial(listed, "site"))
        elif name == "centres":
            first, last = ["name", "state"], ["visits", "people_in_reach", "id"]
            order = first + [key for key in details.centres if key not in first + last]
            order += [key for key in last if key in details.centres]
            listed("site", details.centres[order], details.columns)
        elif name == "left-out":
            missed = unserved_rows(details)
            by_cause = missed.groupby("why")["people_unserved"].sum().sort_values(ascending=False)
            causes = [
                tr(
                    "**{cause}:** {people}",
                    cause=details.columns["why"].words_for(why),
                    people=problem.amount(n),
                )
                for why, n in by_cause.items()
            ]
            st.markdown(" · ".join(causes) or tr("Nobody is left out."))
            if causes:
                listed("point", missed, details.columns)
        elif name == "districts" and districts:
            listed("district", districts[0].set_index("district", drop=False), districts[1])
        elif name == "places":
            listed("point", details.points, details.columns)
        else:
            ideas(workspace, problem, plan)
    fold_remarks(plan.notes)
    if problem.scenario.notes or problem.scenario.credits:
        about = problem.scenario.notes, problem.scenario.credits
        st.caption(plain(together(map(example_text, about))))


def _actions(problem: Problem, plan: Plan, changes: Changes, listed: Callable[..., None]) -> None:
    st.markdown(f"**{plain(changes.summary)}**")
    if changes.actions:
        st.caption(say(how_to_read(changes)))
        listed(*brief_actions(plan))
    show_figures(changes.figures)
    st.caption(plain(changes.without_building))
    if changes.swamped:
        title = (
            tr("The centres that are short of staff today if people choose for themselves")
            if problem.scenario.model.people_choose
            else tr("The centres that are short of staff today if everyone goes to the nearest")
        )
        with st.expander(title):
            show_table(*swamped_today(problem, plan))
