"""Choosing the two plans to compare, and solving one of them where it does not exist yet."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NoReturn

import streamlit as st

from planner.analysis.compare.cases import Case, differing_rules, districts_of
from planner.analysis.compare.counterparts import (
    classic_problem,
    classic_staff,
    floor_price,
    swamped_sentence,
    takes_a_floor,
    with_floor,
)
from planner.analysis.whatif import allocated, held, today_as_plan
from planner.core.arrays import Ints
from planner.core.errors import InputError
from planner.core.layout import Layout
from planner.core.plan import Plan
from planner.language import some
from planner.models.problem import Problem
from planner.planning.today.question import todays_question
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.text import plain
from planner.ui.widgets.waiting import ask, wait_until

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
        key = workspace.plan_key
        return workspace.pages.cases[THIS_PLAN].get(key, lambda: Case(THIS_PLAN, problem, plan))

    def as_today() -> Case:
        if plan.changes and plan.changes.today.layout:
            today = plan.changes.today
        else:
            today = _answer(workspace, TODAY, this(), todays_question(problem), None)
        return workspace.pages.cases[TODAY].get(
            today,
            lambda: Case(TODAY, problem, today_as_plan(problem, today)),
        )

    cases: dict[str, Callable[[], Case]] = {THIS_PLAN: this}
    if problem.existing.any():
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
    if other == FLOOR:
        return _floor(workspace, case)
    before = cases[other]()
    same_sites = before.problem.sites.ids == case.problem.sites.ids
    alike = same_sites and before.plan.model == case.plan.model
    if alike and other != TODAY and (rules := differing_rules(before, case)):
        st.sidebar.caption(f"These two differ in {some(rules)}.")
        if st.sidebar.toggle("Judge A's centres by B's rules", True):
            name, layout = f"{before.name}, by B's rules", before.layout
            before = _judged(workspace, name, case, before, layout.servers, layout.levels)
    return Pair(before, case)


def _judged(
    workspace: Workspace, name: str, by: Case, key: object, staff: Ints, levels: dict[int, str]
) -> Case:
    """These sites and staff, with their people allocated under another case's rules."""
    question = held(by.problem, staff, levels)
    answer = _answer(workspace, "judged", (by, key), question, None)

    def case() -> Case:
        return Case(name, by.problem, allocated(by.problem, staff, levels, answer))

    return workspace.pages.cases["judged"].get(answer, case)


def _choice(workspace: Workspace, key: str, label: str, options: list[str]) -> str:
    last = workspace.pages.compared.get(key)
    index = options.index(last) if last in options else 0
    chosen: str = st.sidebar.radio(label, options, index, format_func=plain, key=key)
    workspace.pages.compared[key] = chosen
    return chosen


def _saved(workspace: Workspace, name: str) -> Case:
    saved = workspace.database.scenario(workspace.project, name)

    def load() -> Case:
        restored = saved.restored() if saved else None
        if restored is None:
            raise InputError(f"{name} was saved without a plan. Open it, solve it and save again.")
        return Case(f"{name} (as last solved)" if saved and saved.stale else name, *restored)

    return workspace.pages.cases[_SAVED + name].get(saved and (saved.solved, saved.result), load)


def _without_queues(workspace: Workspace, ours: Case) -> Pair:
    classic = classic_problem(ours)
    assert classic is not None
    plan = _solved(workspace, NO_QUEUES, ours, classic, None)

    ignoring = _judged(workspace, "Ignoring queues", ours, plan, classic_staff(ours, plan), {})

    def pair() -> Pair:
        return Pair(ignoring, ours, swamped_sentence(ignoring, ours))

    st.sidebar.caption(
        "A is the classic plan: it covers the most people within the travel limit. Its "
        "centres are then judged by the same standard and rules as your plan."
    )
    return workspace.pages.pairs[NO_QUEUES].get(ignoring, pair)


def _floor(workspace: Workspace, case: Case) -> Pair:
    has_floor = bool(case.problem.scenario.value("model.district_floor"))
    floor = 0.0
    if not has_floor:
        found = districts_of(case)
        worst = int(found[0]["served"].min()) if found else 0
        usual = workspace.pages.floor_percent or min(worst // 5 * 5 + 10, 100)
        percent = st.sidebar.number_input(
            "Serve at least (% of every district)", 1, 100, usual, 5, key="compare-floor"
        )
        workspace.pages.floor_percent, floor = percent, percent / 100
    st.sidebar.caption("A has no floor and B has one, so the difference is the floor's price.")
    problem = with_floor(case.problem, floor)
    plan = _solved(workspace, FLOOR, (case, floor), problem, case.layout)

    def pair() -> Pair:
        cases = [case, Case("The floor", problem, plan)]
        free, floored = cases[::-1] if has_floor else cases
        free, floored = replace(free, name="No floor"), replace(floored, name="With the floor")
        return Pair(free, floored, floor_price(free, floored))

    found_pair = workspace.pages.pairs[FLOOR].get(plan, pair)
    action = "Drop the floor" if has_floor else "Adopt the floor"
    st.sidebar.button(action, on_click=workspace.show, args=(problem, plan))
    return found_pair


def _solved(
    workspace: Workspace, question: str, key: object, problem: Problem, start: Layout | None
) -> Plan:
    plan = _answer(workspace, question, key, problem, start)
    if plan.layout is None:
        _give_up(workspace, question, plan.reason, retry=plan.status != "infeasible")
    return plan


def _give_up(workspace: Workspace, question: str, reason: str | None, *, retry: bool) -> NoReturn:
    st.warning(plain(reason or "It was stopped too soon."))
    if retry:
        st.button("Try again", on_click=workspace.pages.side_jobs[question].forget)
    st.stop()


def _answer(
    workspace: Workspace, question: str, key: object, problem: Problem, start: Layout | None
) -> Plan:
    """The answer may be that there is no plan."""
    last = workspace.pages.side_jobs[question]
    if last.result and last.key != key and not last.result.done:
        last.result.stop()
    job = last.get(key, lambda: ask(workspace, problem, start))
    if not job.wait(0.5):

        def progress() -> None:
            share = min(job.elapsed / problem.scenario.solve.seconds, 1.0)
            st.progress(share, "Working out the plan to compare with…")
            st.button(
                "Use the best so far", on_click=job.stop, disabled=job.progress.layout is None
            )

        wait_until(lambda: job.done, progress)
        st.stop()
    if job.plan is None:
        _give_up(workspace, question, job.error, retry=True)
    return job.plan
