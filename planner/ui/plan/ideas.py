"""Other plans that are nearly as good, and the best thing to add next."""

import streamlit as st

from planner.analysis.suggestions import (
    Question,
    near_best,
    next_steps,
    steps_between,
    worth_showing,
)
from planner.analysis.whatif import making_room_for
from planner.core.layout import Layout
from planner.core.plan import Plan
from planner.jobs.job import Job
from planner.language import Message, msg, tr
from planner.models.problem import Problem, asking
from planner.planning.fairness import holding_its_floor
from planner.planning.known import against_the_same_today
from planner.planning.preparing import prepare
from planner.planning.results import checked_plan, score_layout
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.text import plain
from planner.ui.widgets.waiting import wait_until

_LONGEST_SECONDS = 3.0


def ideas(workspace: Workspace, problem: Problem, plan: Plan) -> None:
    layout = plan.layout
    if layout is None or workspace.stale or workspace.solving:
        st.info(tr("Ideas are worked out around a finished, up-to-date plan. Solve first."))
        return
    asked_of, jobs = workspace.pages.ideas
    if asked_of is not plan:
        for _, job in jobs:
            job.stop()
        questions = next_steps(problem, layout) + near_best(
            holding_its_floor(problem, layout), layout
        )
        jobs = [(each, _submit(workspace, each, layout)) for each in questions]
        workspace.pages.ideas = plan, jobs

    def finished() -> int:
        return sum(job.done for _, job in jobs)

    if finished() < len(jobs):
        wait_until(
            lambda: finished() == len(jobs),
            lambda: st.progress(finished() / len(jobs), tr("Trying other plans…")),
        )
        return
    rows = worth_showing(problem, layout, [(asked, job.plan) for asked, job in jobs])
    if not rows:
        st.info(tr("No other plan keeps the standards, and nothing added would serve more."))
    for place, (asked, other) in enumerate(rows):
        _row(workspace, problem, plan, place, asked.label, other)


def _submit(workspace: Workspace, question: Question, start: Layout) -> Job:
    scenario = question.problem.scenario
    quick = {"solve.seconds": min(scenario.solve.seconds, _LONGEST_SECONDS), "solve.method": "auto"}
    problem = asking(question.problem, quick)
    return workspace.pool.submit(Job(problem, start, workspace.tab, batch=True))


def _row(
    workspace: Workspace, problem: Problem, plan: Plan, place: int, label: Message, other: Plan
) -> None:
    assert plan.layout and plan.details and other.layout and other.details
    layout, figure = other.layout, other.details.lead
    now = (plan.details.like(figure) or figure).value

    def adopt() -> None:
        roomier = prepare(making_room_for(problem, layout))
        same_question = roomier.scenario == problem.scenario and plan.bound is not None
        highest = plan.floor.bound if plan.floor else None
        adopted = (
            checked_plan(problem, layout, plan.bound or 0, other.seconds, (), highest)
            if same_question
            else score_layout(roomier, layout)
        )
        workspace.show(roomier, against_the_same_today(roomier, adopted, plan))

    same = round(figure.value - now, figure.decimals) == 0
    change = msg("Just as good") if same else figure.format(figure.value - now, signed=True)
    what, effect, action = st.columns([5, 3, 1.4], vertical_alignment="center")
    what.markdown(f"**{plain(label)}**  \n{plain(steps_between(problem, plan.layout, layout))}")
    reached = msg("{label}: {value}", label=figure.label, value=figure.text)
    effect.markdown(f"{plain(reached)}  \n**{plain(change)}**")
    action.button(tr("Show it"), key=f"idea-{place}", on_click=adopt, width="stretch")
