"""Solving from the page: the button, live progress, and what kind of plan is on screen."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from planner.core.plan import Plan, nearness
from planner.jobs.job import STOP_GRACE_SECONDS, Job
from planner.language import Message, msg, say, together, tr
from planner.models import model_of
from planner.models.problem import Problem
from planner.planning.preparing import prepare
from planner.planning.results import gap_unit
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.notes import offer_cures
from planner.ui.widgets.text import plain
from planner.ui.widgets.waiting import wait_until

# A quick answer is waited for, so that the map is drawn once instead of twice.
_QUICK_ANSWER_SECONDS = 0.4
_POINTS_REDRAWN_A_SECOND = 25_000
_LOOKS = {"optimal": ("primary", "verified"), "feasible": ("primary", "check_circle")}


def solve_now(workspace: Workspace) -> None:
    if workspace.scenario:
        workspace.solve(prepare(workspace.scenario))


def _redraw_seconds(job: Job) -> float:
    return len(job.problem.points) / _POINTS_REDRAWN_A_SECOND


@contextmanager
def waiting_briefly(workspace: Workspace) -> Iterator[None]:
    """What does not depend on the plan is drawn inside this, while the solver begins."""
    began = time.monotonic()
    yield
    job = workspace.job
    if job and workspace.pages.waited_for is not job:
        workspace.pages.waited_for = job
        job.wait(max(began + _QUICK_ANSWER_SECONDS - time.monotonic(), 0))
        # A large map takes about as long to draw again as its first plan takes to find.
        until = began + min(_redraw_seconds(job), 1.5)
        while job.progress.layout is None and time.monotonic() < until and not job.wait(0.02):
            pass


def solve_button(workspace: Workspace) -> None:
    with st.container(key="solve-bar"):
        st.button(
            tr("Solve"),
            "solve",
            type="primary",
            width="stretch",
            on_click=solve_now,
            args=(workspace,),
        )


def on_screen(workspace: Workspace, job: Job | None) -> tuple[Problem, Plan] | None:
    """The running job's best plan so far, or else the last finished one."""
    plan = job.best_so_far() if job else None
    return (job.problem, plan) if job and plan else workspace.shown()


def show_progress(job: Job, drawn: Plan | None, *, stale: bool) -> None:
    """The whole page is drawn again when the job ends, and now and then for a better plan."""
    began, pause = time.monotonic(), 1.5 + _redraw_seconds(job)

    def redraw() -> bool:
        objective = job.progress.objective
        better = objective is not None and (drawn is None or objective != drawn.objective)
        return job.done or (better and (drawn is None or time.monotonic() - began > pause))

    def stop() -> None:
        job.stop()
        job.wait(STOP_GRACE_SECONDS + 0.3)

    def draw() -> None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(
                min(job.elapsed / job.problem.scenario.solve.seconds, 1.0),
                say(
                    together([msg("**Earlier settings.**") if stale else None, _progress_text(job)])
                ),
            )
            st.button(tr("Stop"), "stop-solving", icon=":material/stop:", on_click=stop)

    wait_until(redraw, draw, min(0.25 + _redraw_seconds(job) / 6, 0.6))


def _progress_text(job: Job) -> Message:
    progress = job.progress
    if job.state == "queued":
        return msg("Waiting for a solver to be free…")
    if job.state == "preparing":
        return msg(
            "Getting the solver ready. The first time on a computer this takes about a minute…"
        )
    if progress.objective is None:
        return msg("Looking for a first plan…")
    label = model_of(job.problem.scenario.model.kind).objective_label(job.problem)
    gap = nearness(progress.objective, progress.bound, gap_unit(job.problem))
    return msg(
        "Solving… {objective}, best so far: **{value}** · {gap}",
        objective=label,
        value=progress.objective,
        gap=gap,
    )


def verdict(plan: Plan) -> str:
    """How sure we are of a plan, as a coloured phrase."""
    (lead, rest), (colour, icon) = plan.proof, _LOOKS.get(plan.status, ("gray", "edit_note"))
    words = tr("**{verdict}**, {detail}", verdict=lead, detail=rest) if rest else f"**{say(lead)}**"
    return f":{colour}[:material/{icon}: {words}]"


def show_status(workspace: Workspace, plan: Plan | None) -> None:
    if plan is None:
        st.info(tr("Choose the settings at the side, then press **Solve**."))
    elif workspace.stale:
        st.warning(
            tr(
                "**Stale:** the settings have changed since this answer. Press **Solve** to "
                "update it."
            ),
            icon=":material/history:",
        )
    elif plan.layout is None:
        lead = (
            msg("This cannot be done.")
            if plan.status == "infeasible"
            else msg("No plan was found.")
        )
        st.error(f"**{say(lead)}** {plain(plan.reason or '')}", icon=":material/block:")
        offer_cures(workspace, [plan.reason], "reason")
    elif plan.violations:
        st.warning(f"**{tr('Scored as it stands.')}** {plain(together(plan.violations))}")
        offer_cures(workspace, plan.violations, "violations")
    else:
        st.markdown(verdict(plan))
        if plan.gap_meaning:
            st.caption(plain(plan.gap_meaning))
