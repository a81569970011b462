"""Side questions that a page asks of the pool, such as a plan to compare with."""

from collections.abc import Callable

import streamlit as st

from planner.core.layout import Layout
from planner.jobs.job import Job
from planner.models.problem import Problem
from planner.ui.session.language import in_this_language
from planner.ui.session.workspace import Workspace


def ask(
    workspace: Workspace, name: str, key: object, problem: Problem, start: Layout | None
) -> Job:
    """Solve in the background without touching the plan on screen.

    The job of that name is kept until `key` changes, and is then stopped if it is still running.
    """
    last = workspace.pages.side_jobs[name]
    if last.result and last.key != key and not last.result.done:
        last.result.stop()
    return last.get(key, lambda: workspace.pool.submit(Job(problem, start, workspace.tab)))


def wait_until(done: Callable[[], bool], draw: Callable[[], object], seconds: float = 0.4) -> None:
    """Redraw just this part of the page until `done`, then the whole page."""

    @st.fragment(run_every=seconds)
    @in_this_language
    def poll() -> None:
        if done():
            st.rerun()
        draw()

    poll()
