"""From a problem to a checked plan, whichever the model and the method."""

import json
import math
import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import chain, repeat
from typing import Any

import numpy as np

from planner.core.errors import InputError
from planner.core.layout import PROOF_GAP, Layout, relative_gap
from planner.core.plan import Plan, Status
from planner.language import NO_UNIT, Message, doubt, msg, setting, together
from planner.language.stored import restored
from planner.models import model_of, papers_method
from planner.models.budgets import broken_budgets, budget_notes, kept_beyond_budget
from planner.models.problem import Problem
from planner.planning.today.changes import with_changes
from planner.planning.today.question import (
    answered_by,
    todays_objective,
    todays_question,
    without_target,
)
from planner.solvers.run import Run
from planner.system.kernel_cache import NotCompiledError, cached_only

# Of the time limit: the most that today's network gets before the plan is solved, and after.
_SHARE_FOR_TODAY, _SHARE_FOR_TODAY_AGAIN = 0.2, 0.1
# Put by for ranking the actions, which cannot be cut short.
_SECONDS_FOR_A_POINT, _SHARE_FOR_ACTIONS = 1e-5, 0.15

_NO_PLAN = msg(
    "No plan that keeps every rule was found in the time allowed, and none is proved impossible."
)
_MORE_TIME = msg("Allow more time, or ease a standard or the budget.")
_PAIRS_FOR_A_STOPGAP = 5_000
_STOPGAP = doubt(
    msg(
        "This plan was made while the solvers were being compiled, which takes a minute or two on "
        "a new computer. Solving again after that may give a better one."
    )
)


@cache
def warm_up(kind: str) -> None:
    """Compile a model's kernels, so that no solve's clock runs meanwhile."""
    model_of(kind).warm_up()


def is_compiled(kind: str) -> bool:
    """If so, the kernels have now been loaded."""
    try:
        with cached_only():
            warm_up(kind)
    except NotCompiledError:
        return False
    return True


def has_stopgap(problem: Problem) -> bool:
    """Whether a fair plan can be had without waiting for the compiler."""
    scenario = problem.scenario
    settings, small = scenario.solve, len(problem.reach) <= _PAIRS_FOR_A_STOPGAP
    usual = settings.method == "auto" and not (settings.iterations or settings.start)
    offered = model_of(scenario.model.kind).stopgap is not None
    return offered and small and usual and not problem.existing.any()


def stopgap_plan(problem: Problem, stop: threading.Event | None = None) -> Plan | None:
    method = model_of(problem.scenario.model.kind).stopgap
    assert method is not None
    run = _new_run(problem, problem.scenario.solve.seconds, None, stop or threading.Event())
    plan = _solved(problem, method, run)
    if plan.layout is None:
        return None
    return plan if plan.status == "optimal" else replace(plan, notes=(*plan.notes, _STOPGAP))


def solve_problem(
    problem: Problem,
    *,
    start: Layout | None = None,
    watch: Callable[[Run], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Solve within the scenario's limits. `watch` is called whenever the plan or bound improves."""
    settings, kind = problem.scenario.solve, problem.scenario.model.kind
    start = start or stored_start(problem)
    method, has_today = model_of(kind).solve, problem.existing.any() and not problem.aside
    if settings.method == "paper":
        method = papers_method(problem)
    if settings.method != "paper" or has_today:
        warm_up(kind)
    run = _new_run(problem, settings.seconds, start, stop or threading.Event())
    report = partial(watch or (lambda _: None), run)
    if not has_today:
        run.on_change = report
        return _or_the_most_served(problem, _solved(problem, method, run), run)
    question, today = _todays_best(problem, _SHARE_FOR_TODAY * settings.seconds, run.stop)
    if today.layout and today.model == question.scenario.model.kind and settings.method != "paper":
        run.today = today.layout
        run.offer(today.layout)
    # Today's network is only a fallback. Shown as a first answer, it would undo the plan on screen.
    run.on_change = report
    for_actions = min(_SECONDS_FOR_A_POINT * len(problem.points), _SHARE_FOR_ACTIONS * run.seconds)
    run.seconds -= for_actions + _SHARE_FOR_TODAY_AGAIN * run.seconds * (today.status == "feasible")
    plan = _solved(problem, method, run)
    if plan.layout and today.status in ("feasible", "no-plan"):
        # What the plan's search found for today's centres is today's too, and no gain of the plan.
        seconds = _SHARE_FOR_TODAY_AGAIN * settings.seconds
        question = answered_by(question, today.model)
        again = _solved_aside(question, seconds, plan.layout, run.stop)
        if again.model == today.model:
            today = _better(question, today, again)
        elif today.layout is None:
            today = again
        if today.layout and settings.method != "paper" and run.offer(today.layout):
            plan = _plan_of(problem, run)
    return with_changes(problem, replace(plan, seconds=run.elapsed), today)


def _todays_best(problem: Problem, seconds: float, stop: threading.Event) -> tuple[Problem, Plan]:
    """A floor for districts that today's network cannot keep is no reason to give no gain."""
    if problem.scenario.model.common.district_floor:
        question, seconds = todays_question(problem, floor=True), seconds / 2
        today = _solved_aside(question, seconds, None, stop)
        if todays_objective(problem, today) is not None:
            return question, today
    question = todays_question(problem)
    return question, _solved_aside(question, seconds, None, stop)


def _new_run(problem: Problem, seconds: float, start: Layout | None, stop: threading.Event) -> Run:
    settings, model = problem.scenario.solve, model_of(problem.scenario.model.kind)
    limits = settings.method, settings.seed, settings.iterations
    run = Run(partial(model.evaluate, problem), model.maximise, seconds, *limits, start, stop=stop)
    run.tighten(model.quick_bound(problem))
    return run


def _solved(problem: Problem, method: Callable[[Problem, Run], None], run: Run) -> Plan:
    model = model_of(problem.scenario.model.kind)
    run.reason = model.obstacle(problem) or kept_beyond_budget(
        problem, model.staff_range(problem)[0]
    )
    if run.reason is None:
        method(problem, run)
    return _plan_of(problem, run)


def _solved_aside(
    question: Problem, seconds: float, start: Layout | None, stop: threading.Event
) -> Plan:
    method, run = (
        model_of(question.scenario.model.kind).solve,
        _new_run(question, seconds, start, stop),
    )
    return _or_the_most_served(question, _solved(question, method, run), run)


def _or_the_most_served(question: Problem, plan: Plan, run: Run) -> Plan:
    """Given centres that fall short of a target still serve all that they can."""
    if plan.layout or not (question.centres_given and question.scenario.model.without_target):
        return plan
    most = _solved_aside(without_target(question), run.seconds / 2, run.start, run.stop)
    if most.layout is None:
        return plan
    # The search may only have run out of time.
    return _plan_of(question, run) if run.offer(most.layout) else most


def _better(problem: Problem, first: Plan, second: Plan) -> Plan:
    """The better plan of two solves of one problem, with the tighter bound."""
    sign = 1 if model_of(first.model).maximise else -1
    found = [plan for plan in (first, second) if plan.layout]
    best = max(found, key=lambda plan: sign * (plan.objective or 0), default=second)
    if best.layout is None:
        return best
    bound = sign * min(sign * (plan.bound or 0) for plan in found)
    return checked_plan(problem, best.layout, bound, first.seconds + second.seconds)


def stored_start(problem: Problem) -> Layout | None:
    if (file := problem.scenario.solve.start) is None:
        return None
    try:
        return layout_from(problem, json.loads(file.read_bytes()))
    except (OSError, ValueError, KeyError, TypeError, OverflowError) as error:
        raise InputError(
            msg(
                "{start}: {file} cannot be read as a result of `queuemap solve --json` ({cause}). "
                "Name such a file, or remove the key.",
                start=setting("solve.start"),
                file=file.name,
                cause=repr(error),
            )
        ) from None


def _plan_of(problem: Problem, run: Run) -> Plan:
    """The run's best plan, or why there is none."""
    notes = tuple(run.notes)
    if run.best is not None:
        return checked_plan(problem, run.best, run.bound, run.elapsed, notes)
    if run.reason:
        return _assemble(problem, None, "infeasible", None, run.elapsed, run.reason, notes)
    bound = run.bound if math.isfinite(run.bound) else None
    reason = together([_NO_PLAN, run.advice or _MORE_TIME])
    return _assemble(problem, None, "no-plan", bound, run.elapsed, reason, notes)


def checked_plan(
    problem: Problem, layout: Layout, bound: float, seconds: float, notes: tuple[Message, ...] = ()
) -> Plan:
    """A solver's layout and bound as a plan, called optimal only if the two meet."""
    plan = _assemble(problem, layout, "feasible", bound, seconds, None, notes)
    if plan.violations or plan.objective is None:
        return plan
    model = model_of(plan.model)
    beyond = (plan.objective - bound) * (1 if model.maximise else -1)
    if beyond > PROOF_GAP * max(abs(plan.objective), 1e-3):
        # A checked plan disproves the bound, so the solver's numerics failed: claim nothing.
        warning = msg("The solver's bound failed a check, so a weaker and safe one is shown.")
        return replace(plan, bound=model.quick_bound(problem), notes=(*plan.notes, warning))
    if beyond >= 0:
        return replace(plan, status="optimal", bound=plan.objective)
    proved = relative_gap(plan.objective, bound) <= PROOF_GAP
    return replace(plan, status="optimal") if proved else plan


def score_layout(problem: Problem, layout: Layout) -> Plan:
    """A plan made by hand, with every rule that it breaks."""
    return _assemble(problem, layout, "scored", None, 0.0, None, ())


def against_the_same_today(problem: Problem, plan: Plan, other: Plan) -> Plan:
    """The plan with its changes, where `other` has worked today's network out for this problem."""
    return with_changes(problem, plan, other.changes.today) if other.changes else plan


def best_of(problem: Problem, layouts: Iterable[Layout], to_beat: float | None) -> Layout | None:
    """The best of these layouts that keeps the rules, if it beats this objective."""
    run = _new_run(problem, 0, None, threading.Event())
    run.objective = to_beat
    for layout in layouts:
        # The budget is by far the quickest rule to check.
        if not broken_budgets(problem, layout.servers):
            run.offer(layout)
    return run.best


def with_better(problem: Problem, plan: Plan, known: Sequence[Layout]) -> Plan:
    """The plan or a known layout that keeps the rules and beats it; and the same for its today."""

    def best(question: Problem, found: Plan) -> Plan:
        if found.bound is None or found.status == "optimal":
            return found
        layout = best_of(question, known, found.objective)
        return checked_plan(question, layout, found.bound, found.seconds) if layout else found

    better = best(problem, plan)
    if plan.changes is None:
        return better
    today = plan.changes.today
    better_today = best(answered_by(todays_question(problem), today.model), today)
    if better is plan and better_today is today:
        return plan
    afresh = better if better is not plan else _restored(problem, plan.to_store())
    return with_changes(problem, afresh, better_today)


def layout_from(problem: Problem, result: dict[str, Any]) -> Layout:
    """The decisions in a result's JSON, matched by id. Ids that the problem lacks are skipped."""
    site_row = {site: j for j, site in enumerate(problem.sites.ids)}
    point_row = {point: i for i, point in enumerate(problem.points.ids)}
    sites = [site for site in result["sites"] if site["id"] in site_row]
    servers = np.zeros(len(site_row), dtype=np.int64)
    servers[[site_row[site["id"]] for site in sites]] = [site["servers"] for site in sites]
    rows = [r for r in result["allocation"] if r["site"] in site_row and r["point"] in point_row]
    return Layout(
        servers,
        np.array([point_row[row["point"]] for row in rows], dtype=np.int64),
        np.array([site_row[row["site"]] for row in rows], dtype=np.int64),
        np.array([row["share"] for row in rows], dtype=np.float64),
        {site_row[site["id"]]: site["level"] for site in sites if "level" in site},
    )


def restore(problem: Problem, result: dict[str, Any]) -> Plan:
    """A stored result as a plan, with every figure worked out again from the inputs."""
    plan = _restored(problem, result)
    if "today" not in result or not problem.existing.any():
        return plan
    today = result["today"]["plan"]
    question = answered_by(todays_question(problem), today["model"])
    return with_changes(problem, plan, _restored(question, today))


def _restored(problem: Problem, result: dict[str, Any]) -> Plan:
    has_plan = result["objective"] is not None
    layout = layout_from(problem, result) if has_plan else None
    status, bound, seconds = result["status"], result["bound"], result["seconds"]
    # Older results hold their notes in English only.
    messages, english = result.get("messages", {}), result.get("notes", ())
    parts = chain(messages.get("notes", ()), repeat(None))
    notes = tuple(map(restored, parts, english))
    reason = result.get("reason") and restored(messages.get("reason"), result["reason"])
    if layout is not None and bound is not None:
        return checked_plan(problem, layout, bound, seconds, notes)
    if layout is not None:
        status = "scored"
    return _assemble(problem, layout, status, bound, seconds, reason, notes)


def gap_unit(problem: Problem) -> Message:
    """People, where there is a today and the objective counts them; else none."""
    counts_people = model_of(problem.scenario.model.kind).counts_people
    return problem.people_unit if counts_people and problem.existing.any() else NO_UNIT


def _assemble(
    problem: Problem,
    layout: Layout | None,
    status: Status,
    bound: float | None,
    seconds: float,
    reason: Message | None,
    notes: tuple[Message, ...],
) -> Plan:
    kind = problem.scenario.model.kind
    model = model_of(kind)
    score = model.evaluate(problem, layout) if layout else None
    details = model.describe(problem, layout) if layout else None
    if score and score.violations:
        status, bound = "scored", None
    notes = budget_notes(problem) + (details.notes if details else ()) + notes
    return Plan(
        model=kind,
        status=status,
        objective=score.objective if score else None,
        bound=bound,
        seconds=seconds,
        point_ids=problem.points.ids,
        site_ids=problem.sites.ids,
        layout=layout,
        details=details,
        reason=reason,
        violations=score.violations if score else (),
        notes=tuple(dict.fromkeys(problem.notes + notes)),
        gap_unit=gap_unit(problem),
    )
