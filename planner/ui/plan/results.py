"""Below the map: the plan's tables and its notes."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from planner.analysis.compare.cases import Case
from planner.analysis.misfit import misfit_of
from planner.core.plan import Changes, Column, Details, Plan
from planner.core.region import district_name
from planner.language import (
    Message,
    msg,
    say,
    together,
    tr,
)
from planner.models.problem import Problem
from planner.scenario.example_words import example_text
from planner.ui.plan import years
from planner.ui.plan.ideas import ideas
from planner.ui.session.workspace import Workspace
from planner.ui.stress_test.sureness import if_judged
from planner.ui.widgets.download import download
from planner.ui.widgets.figures import show_figures
from planner.ui.widgets.misfit import show_misfit
from planner.ui.widgets.notes import fold_remarks
from planner.ui.widgets.tables import open_tab, show_table
from planner.ui.widgets.text import plain
from planner.views.actions import brief_actions, how_to_read, swamped_heading, swamped_today
from planner.views.bundle import Bundle
from planner.views.claim import rests_on
from planner.views.districts import district_table, for_reading
from planner.views.exports.documents import district_pages
from planner.views.map.interactive import Visit
from planner.views.naming import file_name
from planner.views.tables import routing_sentence, unserved_rows


def results(workspace: Workspace, problem: Problem, plan: Plan) -> None:
    details = plan.details
    if details is None:
        fold_remarks(plan.notes)
        return
    if plan.findings:
        st.markdown("\n".join(f"- {plain(finding)}" for finding in plan.findings))
    st.markdown(plain(rests_on(problem)))
    misfit = misfit_of(problem)
    tabs = _tabs(plan, details, has_records=bool(misfit))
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
            _actions(workspace, problem, plan, plan.changes, partial(listed, "site"))
        elif name == "years":
            years.year_by_year(workspace, problem, plan)
        elif name == "centres":
            first, last = ["name", "state"], ["visits", "people_in_reach", "id"]
            order = first + [key for key in details.centres if key not in first + last]
            order += [key for key in last if key in details.centres]
            listed("site", details.centres[order], details.columns)
        elif name == "left-out":
            _left_out(problem, details, partial(listed, "point"))
        elif name == "districts" and (
            districts := district_table(Case(msg("This plan"), problem, plan))
        ):
            table = for_reading(districts[0]).set_index("district", drop=False)
            listed("district", table, districts[1])
            _district_page(workspace, problem, plan)
        elif name == "shortfall" and details.shortfall is not None:
            listed("district", details.shortfall.set_index("area", drop=False), details.columns)
            _district_page(workspace, problem, plan)
        elif name == "records" and misfit:
            show_misfit(workspace, misfit)
            listed("site", misfit.table, misfit.columns)
        elif name == "places":
            listed("point", details.points, details.columns)
        else:
            ideas(workspace, problem, plan)
    fold_remarks(plan.notes)
    if problem.scenario.notes or problem.scenario.credits:
        about = problem.scenario.notes, problem.scenario.credits
        st.caption(plain(together(map(example_text, about))))


def _tabs(plan: Plan, details: Details, *, has_records: bool) -> dict[str, Message]:
    of_people = details.shortfall is None
    tabs = {
        "actions": (msg("What to do"), plan.changes),
        "years": (msg("Year by year"), years.count_of(plan)),
        "centres": (msg("Centres"), True),
        "left-out": (msg("Left out"), of_people),
        "districts": (msg("Districts"), of_people and "district" in details.points),
        "places": (msg("All places"), of_people),
        "ideas": (msg("Other plans and next steps"), of_people),
        "shortfall": (msg("Staff short and spare"), not of_people),
        "records": (msg("Against the records"), has_records),
    }
    return {name: label for name, (label, applies) in tabs.items() if applies}


def _district_page(workspace: Workspace, problem: Problem, plan: Plan) -> None:
    """Of the district whose row was clicked last."""
    visit, names = workspace.pages.visit, problem.districts[0]
    if len(names) < 2:
        return
    if not (visit and visit.kind == "district" and visit.which in names):
        st.caption(tr("A district's own page can then be downloaded here."))
        return
    name, judged = str(visit.which), if_judged(workspace)
    words = {key: workspace.words.get(key, "") for key in ("title", "organisation")}
    bundle = Bundle(problem, plan, sensitivity=judged, **words)  # type: ignore[arg-type]
    label = msg("The page for {district} (PDF)", district=district_name(name))
    file = file_name(name, "district.pdf")
    download(workspace, label, file, "application/pdf", partial(district_pages, bundle, name))


def _left_out(problem: Problem, details: Details, listed: Callable[..., None]) -> None:
    missed, why = unserved_rows(details), details.columns["why"]
    by_cause = missed.groupby("why")["people_unserved"].sum().sort_values(ascending=False)
    causes = [
        tr("**{cause}:** {people}", cause=why.words_for(cause), people=problem.amount(n))
        for cause, n in by_cause.items()
    ]
    st.markdown(" · ".join(causes) or tr("Nobody is left out."))
    st.caption(plain(routing_sentence(details)))
    if causes:
        listed(missed, details.columns)


def _actions(
    workspace: Workspace,
    problem: Problem,
    plan: Plan,
    changes: Changes,
    listed: Callable[..., None],
) -> None:
    st.markdown(f"**{plain(changes.summary)}**")
    if changes.actions:
        st.caption(say(how_to_read(plan, changes)))
        judged = if_judged(workspace)
        listed(*brief_actions(problem, plan, judged.paying if judged else None))
    show_figures(changes.figures)
    st.caption(plain(changes.without_building))
    if changes.swamped:
        with st.expander(say(swamped_heading(problem))):
            show_table(*swamped_today(problem, plan))
