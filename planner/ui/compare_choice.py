"""Choosing the two plans to compare, and solving one of them where it does not exist yet."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from planner.analysis.compare import (
    Case,
    classic_problem,
    districts_of,
    floor_price,
    ignoring_queues,
    swamped_sentence,
    takes_a_floor,
    with_floor,
)
from planner.analysis.whatif import today
from planner.errors import InputError
from planner.plan import Layout, Plan
from planner.problem import Problem
from planner.ui.results import plan_key, remembered
from planner.ui.text import plain
from planner.ui.waiting import ask, wait_until
from planner.ui.workspace import Workspace

THIS_PLAN, TODAY = "This plan", "Today"
NO_QUEUES, FLOOR = "What if we ignored queues?", "A floor for every district"
_SAVED = "Saved: "


@dataclass(frozen=True, eq=False)
class Pair:
    before: Case
    after: Case
    # The answer to the question that was asked, where one was.
    finding: str = ""


def named_cases(
    workspace: Workspace, problem: Problem, plan: Plan
) -> dict[str, Callable[[], Case]]:
    """The plans that exist, by their labels. Each is loaded only when it is called for."""

    def this() -> Case:
        key = plan_key(workspace)
        return remembered(workspace, "case-this", key, lambda: Case(THIS_PLAN, problem, plan))

    def as_today() -> Case:
        return remembered(
            workspace, "case-today", this(), lambda: Case(TODAY, problem, today(problem) or plan)
        )

    cases: dict[str, Callable[[], Case]] = {THIS_PLAN: this}
    if problem.sites.existing.any():
        cases[TODAY] = as_today
    return cases | {
        _SAVED + name: partial(_saved, workspace, name) for name in workspace.saved_scenarios()
    }


def choose_pair(workspace: Workspace, cases: dict[str, Callable[[], Case]]) -> Pair | None:
    """None if there is nothing to compare with. The page stops here while a plan is solved."""
    st.sidebar.markdown("#### Compare")
    label = _choice(workspace, "compare-b", "The plan in hand (B)", list(cases))
    case = cases[label]()
    others = [other for other in cases if other not in (label, THIS_PLAN)]
    others += [THIS_PLAN] * (label != THIS_PLAN)
    others += [NO_QUEUES] * (classic_problem(case) is not None)
    others += [FLOOR] * takes_a_floor(case.problem)
    if not others:
        return None
    other = _choice(workspace, "compare-a", "Compared with (A)", others)
    if other == NO_QUEUES:
        return _without_queues(workspace, case)
    return _floor(workspace, case) if other == FLOOR else Pair(cases[other](), case)


def _choice(workspace: Workspace, key: str, label: str, options: list[str]) -> str:
    last = workspace.extras.get(key)
    index = options.index(last) if last in options else 0
    chosen: str = st.sidebar.radio(label, options, index, format_func=plain, key=key)
    workspace.extras[key] = chosen
    return chosen


def _saved(workspace: Workspace, name: str) -> Case:
    saved = workspace.database.scenario(workspace.project, name)

    def load() -> Case:
        restored = saved.restored() if saved else None
        if restored is None:
            raise InputError(f"{name} was saved without a plan. Open it, solve it and save again.")
        return Case(f"{name} (as last solved)" if saved and saved.stale else name, *restored)

    return remembered(workspace, f"case-saved-{name}", saved and (saved.solved, saved.result), load)


def _without_queues(workspace: Workspace, ours: Case) -> Pair:
    classic = classic_problem(ours)
    assert classic is not None
    plan = _solved(workspace, NO_QUEUES, ours, classic, None)

    def pair() -> Pair:
        ignoring = ignoring_queues(ours, plan)
        return Pair(ignoring, ours, swamped_sentence(ignoring, ours))

    st.sidebar.caption(
        "A is the classic plan: it covers the most people within the travel limit, and sends "
        "everyone to the nearest centre. It is then judged by your queue standard."
    )
    return remembered(workspace, "compare-classic", plan, pair)


def _floor(workspace: Workspace, case: Case) -> Pair:
    has_floor = bool(case.problem.scenario.value("model.district_floor"))
    floor = 0.0
    if not has_floor:
        found = districts_of(case)
        worst = int(found[0]["served"].min()) if found else 0
        usual = workspace.extras.get("compare-floor", min(worst // 5 * 5 + 10, 100))
        percent = st.sidebar.number_input(
            "Serve at least (% of every district)", 1, 100, usual, 5, key="compare-floor"
        )
        workspace.extras["compare-floor"], floor = percent, percent / 100
    st.sidebar.caption("A has no floor and B has one, so the difference is the floor's price.")
    problem = with_floor(case.problem, floor)
    plan = _solved(workspace, FLOOR, (case, floor), problem, case.layout)

    def pair() -> Pair:
        cases = [case, Case("The floor", problem, plan)]
        free, floored = cases[::-1] if has_floor else cases
        free, floored = replace(free, name="No floor"), replace(floored, name="With the floor")
        return Pair(free, floored, floor_price(free, floored))

    found_pair = remembered(workspace, "compare-floored", plan, pair)
    action = "Drop the floor" if has_floor else "Adopt the floor"
    st.sidebar.button(action, on_click=workspace.show, args=(problem, plan))
    return found_pair


def _solved(
    workspace: Workspace, question: str, key: object, problem: Problem, start: Layout | None
) -> Plan:
    slot = f"compare-job-{question}"
    old_key, old_job = workspace.extras.get(slot, (key, None))
    if old_job and old_key != key and not old_job.done:
        old_job.stop()
    job = remembered(workspace, slot, key, lambda: ask(workspace, problem, start))
    if not job.wait(0.5):

        def progress() -> None:
            share = min(job.elapsed / problem.scenario.solve.seconds, 1.0)
            st.progress(share, "Working out the plan to compare with…")
            st.button(
                "Use the best so far", on_click=job.stop, disabled=job.progress.layout is None
            )

        wait_until(lambda: job.done, progress)
        st.stop()
    if job.plan is None or job.plan.layout is None:
        st.warning(plain(job.error or (job.plan and job.plan.reason) or "It was stopped too soon."))
        if not (job.plan and job.plan.status == "infeasible"):
            st.button("Try again", on_click=workspace.extras.pop, args=(slot, None))
        st.stop()
    return job.plan
