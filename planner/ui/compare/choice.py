"""Choosing the two plans to compare, and waiting for one that has yet to be solved."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NoReturn

import streamlit as st

from planner.analysis.compare import workflows
from planner.analysis.compare.cases import Case
from planner.analysis.compare.counterparts import classic_problem, takes_a_floor, with_even_arrivals
from planner.analysis.compare.workflows import NoPlanError, Pair, Step
from planner.core.errors import InputError
from planner.core.layout import Layout
from planner.core.plan import Plan
from planner.language import Message, msg, some, tr, verbatim
from planner.models.problem import Problem
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.text import plain, worded
from planner.ui.widgets.waiting import ask, wait_until

# Keys, which projects have saved as the report's baseline. They are never shown.
THIS_PLAN, TODAY, _SAVED = "This plan", "Today", "Saved: "


@dataclass(frozen=True)
class Offer:
    """A plan that exists. It is loaded only when it is called for."""

    label: Message
    load: Callable[[], Case]


def named_cases(workspace: Workspace, problem: Problem, plan: Plan) -> dict[str, Offer]:
    cases, name = workspace.pages.cases, msg("This plan")

    def this() -> Case:
        return cases[THIS_PLAN].get(workspace.plan_key, lambda: Case(name, problem, plan))

    def today() -> Case:
        case = this()
        solve = partial(_answer, workspace, case)
        return cases[TODAY].get(case, lambda: workflows.today_of(case, solve))

    offers = {THIS_PLAN: Offer(name, this)}
    if problem.existing.any():
        offers[TODAY] = Offer(msg("Today"), today)
    return offers | {
        _SAVED + saved: Offer(msg("Saved: {name}", name=saved), partial(_saved, workspace, saved))
        for saved in workspace.saved_scenarios()
    }


def choose_pair(workspace: Workspace, offers: dict[str, Offer]) -> Pair | None:
    """None if there is nothing to compare with. The page stops here while a plan is solved."""
    st.sidebar.markdown(f"#### {tr('Compare')}")
    labels = {key: offer.label for key, offer in offers.items()}
    chosen = _choice(workspace, "compare-b", tr("The plan in hand (B)"), labels)
    case = offers[chosen].load()
    others = {key: label for key, label in labels.items() if key not in (chosen, THIS_PLAN)}
    if chosen != THIS_PLAN:
        others[THIS_PLAN] = labels[THIS_PLAN]
    if classic_problem(case) is not None:
        others[Step.NO_QUEUES] = msg("What if we ignored queues?")
    if with_even_arrivals(case.problem) is not None:
        others[Step.EVEN_ARRIVALS] = msg("What would spreading arrivals buy?")
    if takes_a_floor(case.problem):
        others[Step.FLOOR] = msg("A floor for every district")
    if not others:
        return None
    other = _choice(workspace, "compare-a", tr("Compared with (A)"), others)
    if other == Step.NO_QUEUES:
        return _without_queues(workspace, case)
    if other == Step.EVEN_ARRIVALS:
        st.sidebar.caption(tr("A is the plan in hand. B has its centres and staff, and no rush."))
        return _worked_out(
            workspace, Step(other), case, partial(workflows.spreading_arrivals, case)
        )
    if other == Step.FLOOR:
        return _floor(workspace, case)
    before = offers[other].load()
    if other != TODAY and (rules := workflows.rules_to_share(before, case)):
        st.sidebar.caption(tr("These two differ in {rules}.", rules=some(rules)))
        usual = not workflows.shows_a_season(before, case)
        if st.sidebar.toggle(tr("Judge A's centres by B's rules"), usual, f"compare-judge-{usual}"):
            name = msg("{plan}, by B's rules", plan=before.name)
            judge = partial(workflows.judged_by, case, name, before.layout)
            solve = partial(_answer, workspace, (case, before))
            before = workspace.pages.cases[Step.JUDGED].get((case, before), lambda: judge(solve))
    return Pair(before, case)


def _choice(workspace: Workspace, key: str, label: str, options: dict[str, Message]) -> str:
    last, keys = workspace.pages.compared.get(key), list(map(str, options))
    index = keys.index(last) if last in keys else 0
    words = worded({option: plain(words) for option, words in options.items()})
    chosen: str = st.sidebar.radio(label, keys, index, format_func=words, key=key)
    workspace.pages.compared[key] = chosen
    return chosen


def _saved(workspace: Workspace, name: str) -> Case:
    saved = workspace.database.scenario(workspace.project, name)

    def load() -> Case:
        restored = saved.restored() if saved else None
        if restored is None:
            raise InputError(
                msg("{name} was saved without a plan. Open it, solve it and save again.", name=name)
            )
        stale = saved and saved.stale
        return Case(
            msg("{name} (as last solved)", name=name) if stale else verbatim(name), *restored
        )

    return workspace.pages.cases[_SAVED + name].get(saved and (saved.solved, saved.result), load)


def _without_queues(workspace: Workspace, ours: Case) -> Pair:
    pair = _worked_out(workspace, Step.NO_QUEUES, ours, partial(workflows.without_queues, ours))
    st.sidebar.caption(
        tr(
            "A is the classic plan: it covers the most people within the travel limit. Its "
            "centres are then judged by the same standard and rules as your plan."
        )
    )
    return pair


def _floor(workspace: Workspace, case: Case) -> Pair:
    floor = 0.0
    if not case.problem.scenario.model.common.has_floor:
        usual = workspace.pages.floor_percent or workflows.first_floor(case)
        percent = st.sidebar.number_input(
            tr("Serve at least (% of every district)"), 1, 100, usual, 5, key="compare-floor"
        )
        workspace.pages.floor_percent, floor = percent, percent / 100
    st.sidebar.caption(tr("A has no floor and B has one, so the difference is the floor's price."))
    workflow = partial(workflows.price_of_floor, case, floor)
    pair = _worked_out(workspace, Step.FLOOR, (case, floor), workflow)
    action, other = (
        (tr("Adopt the floor"), pair.after) if floor else (tr("Drop the floor"), pair.before)
    )
    st.sidebar.button(
        action, "compare-adopt", on_click=workspace.show, args=(other.problem, other.plan)
    )
    return pair


def _worked_out(
    workspace: Workspace, step: Step, key: object, workflow: Callable[[workflows.Solve], Pair]
) -> Pair:
    """The workflow starts again on each run of the page, until all of its solves have ended."""
    solve = partial(_answer, workspace, key)
    try:
        return workspace.pages.pairs[step].get(key, lambda: workflow(solve))
    except NoPlanError as none:
        _give_up(workspace, none.step, none.answer.reason, retry=none.answer.status != "infeasible")


def _give_up(workspace: Workspace, step: Step, reason: Message | None, *, retry: bool) -> NoReturn:
    st.warning(plain(reason or msg("It was stopped too soon.")))
    if retry:
        st.button(tr("Try again"), "compare-again", on_click=workspace.pages.side_jobs[step].forget)
    st.stop()


def _answer(
    workspace: Workspace, key: object, step: Step, problem: Problem, start: Layout | None
) -> Plan:
    """A workflow's `Solve`. A step is solved again only when `key` changes."""
    job = ask(workspace, step, key, problem, start)
    if not job.wait(0.5):

        def progress() -> None:
            share = min(job.elapsed / problem.scenario.solve.seconds, 1.0)
            st.progress(share, tr("Working out the plan to compare with…"))
            st.button(
                tr("Use the best so far"),
                "compare-stop",
                on_click=job.stop,
                disabled=job.progress.layout is None,
            )

        wait_until(lambda: job.done, progress)
        st.stop()
    if job.plan is None:
        _give_up(workspace, step, job.error, retry=True)
    return job.plan
