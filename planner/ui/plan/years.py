"""A plan that takes years: its table and chart, and its map at the end of any of them."""

from functools import partial

import streamlit as st

from planner.analysis.whatif import at_the_end_of
from planner.core.plan import Plan
from planner.language import say, tr
from planner.models.budgets import staff_today
from planner.models.problem import Problem
from planner.planning.today.years import question_in, staff_after
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.fields import bound
from planner.ui.widgets.tables import show_chart, show_table
from planner.ui.widgets.text import plain
from planner.ui.widgets.waiting import ask, wait_until
from planner.views.years import HOW_YEARS_ARE_SET, years_chart, years_table

_QUICK_ANSWER_SECONDS = 0.3


def count_of(plan: Plan | None) -> int:
    return len(plan.changes.years) if plan and plan.changes else 0


def year_by_year(workspace: Workspace, problem: Problem, plan: Plan) -> None:
    if found := years_table(problem, plan):
        show_table(*found, partial(_choose, workspace, plan), "table-years")
    st.caption(say(HOW_YEARS_ARE_SET))
    if chart := years_chart(problem, plan):
        show_chart(chart)


def _choose(workspace: Workspace, plan: Plan, year: int) -> None:
    workspace.pages.year = plan, int(year)


def on_the_map(workspace: Workspace, problem: Problem, plan: Plan) -> tuple[Problem, Plan]:
    """A slider, and the plan at the end of its year: the last, while another is worked out."""
    assert plan.changes is not None
    pages, last = workspace.pages, count_of(plan)
    year = pages.year[1] if pages.year[0] is plan else last
    chosen = bound(workspace, f"map-year-{last}", year, partial(_choose, workspace, plan))
    st.slider(tr("Map at the end of year"), 1, last, **chosen)
    if year == last:
        return problem, plan
    then = staff_after(problem, plan.changes.done_by(year))
    jobs = [
        ask(workspace, name, (plan, year), question_in(problem, staff, year), plan.layout)
        for name, staff in (("then", then), ("idle", staff_today(problem)))
    ]
    if not all(job.wait(_QUICK_ANSWER_SECONDS) for job in jobs):
        working = tr("Working out year {year:d}…", year=year)
        wait_until(lambda: all(job.done for job in jobs), lambda: st.caption(working))
        return problem, plan
    done, without = (job.plan for job in jobs)
    if not (done and without):
        st.error(plain(jobs[0].error or jobs[1].error or ""))
        return problem, plan
    st.caption(tr("The figures above the map are for the last year."))
    return pages.in_year.get(
        (plan, year), lambda: at_the_end_of(problem, plan, year, done, without)
    )
