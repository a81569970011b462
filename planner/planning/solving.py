"""From a problem to a checked plan, whichever the model and the method."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from planner.core.layout import Layout
from planner.core.plan import Plan
from planner.language import doubt, msg
from planner.models import model_of, papers_method
from planner.models.problem import Problem
from planner.planning.findings import questions_asked, with_findings
from planner.planning.restoring import stored_start
from planner.planning.results import plan_of
from planner.planning.searching import new_run, or_the_most_served, search
from planner.planning.today.best import improved, todays_best
from planner.planning.today.changes import with_changes
from planner.planning.today.years import with_years
from planner.solvers.run import Run
from planner.system.kernel_cache import NotCompiledError, cached_only

# Of the time limit: the most that today's network gets before the plan is solved, and after.
_SHARE_FOR_TODAY, _SHARE_FOR_TODAY_AGAIN = 0.2, 0.1
# Put by for ranking the actions. That may outlast the limit by a share of it, and gets a
# moment even after Stop.
_SECONDS_FOR_A_POINT, _SHARE_FOR_ACTIONS = 1e-5, 0.15
_SHARE_OF_GRACE, _SECONDS_OF_GRACE = 0.15, 0.4
# For the solves that follow the plan's: those of one year, of all years, and of an eased question.
_SHARE_FOR_A_YEAR, _MOST_FOR_YEARS, _SHARE_FOR_A_FINDING = 0.05, 0.3, 0.08
_SHARE_TO_SEARCH = 0.8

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
    given = scenario.model.common
    usual &= not (given.has_floor or questions_asked(problem))
    return offered and small and usual and not problem.existing.any()


def stopgap_plan(problem: Problem, stop: threading.Event | None = None) -> Plan | None:
    method = model_of(problem.scenario.model.kind).stopgap
    assert method is not None
    run = new_run(problem, problem.scenario.solve.seconds, None, stop or threading.Event())
    search(problem, method, run)
    plan = plan_of(problem, run)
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
    is_papers, has_today = settings.method == "paper", problem.existing.any() and not problem.aside
    method = papers_method(problem) if is_papers else model_of(kind).solve
    if has_today or not is_papers:
        warm_up(kind)
    run = new_run(problem, settings.seconds, start, stop or threading.Event())

    def report() -> None:
        # A plan that opens nothing is a fallback, and no first answer.
        if watch and (run.best is None or run.best.servers.any()):
            watch(run)

    for_findings = _SHARE_FOR_A_FINDING * questions_asked(problem) * settings.seconds
    run.seconds -= for_findings
    if has_today:
        plan = _solved_from_today(problem, method, run, report)
    else:
        run.on_change = report
        search(problem, method, run)
        plan = or_the_most_served(problem, run)
    if not (for_findings or problem.scenario.years):
        return plan
    # A late plan still gets some findings, in half of the grace. Each needs time to finish, too.
    left, grace = settings.seconds - run.elapsed, _SHARE_OF_GRACE / 2 * settings.seconds
    left = max(_SHARE_TO_SEARCH * left, min(for_findings / 2, left + grace))
    plan = with_findings(problem, plan, min(left, 2 * for_findings), run.stop)
    return replace(plan, seconds=run.elapsed)


def _solved_from_today(
    problem: Problem, method: Callable[[Problem, Run], None], run: Run, report: Callable[[], None]
) -> Plan:
    """Today's network, then one search from it, and one result that is measured against it."""
    limit, is_ours = run.seconds, run.method != "paper"
    question, today = todays_best(problem, _SHARE_FOR_TODAY * limit, run.stop)
    if is_ours and today.layout and today.model == question.scenario.model.kind:
        run.today = today.layout
        run.offer(today.layout)
    # Today's network is only a fallback. Shown as a first answer, it would undo the plan on screen.
    run.on_change = report
    run.seconds -= min(_SECONDS_FOR_A_POINT * len(problem.points), _SHARE_FOR_ACTIONS * limit)
    # On a large region, solving today again takes as long as the first time, whatever its limit.
    again = _SHARE_FOR_TODAY_AGAIN * limit + max(run.elapsed - _SHARE_FOR_TODAY * limit, 0)
    run.seconds -= min(again, 2 * _SHARE_FOR_TODAY * limit) * (today.status == "feasible")
    # Each year but the last is solved twice, and that takes at least as long as proving today.
    a_year = max(_SHARE_FOR_A_YEAR * limit, 2 * run.elapsed * (today.status == "optimal"))
    years = problem.scenario.years
    for_years = min(a_year * (years.count - 1), _MOST_FOR_YEARS * limit) if years else 0
    run.seconds -= for_years
    search(problem, method, run)
    if run.best and today.status in ("feasible", "no-plan"):
        today = improved(question, today, run.best, _SHARE_FOR_TODAY_AGAIN * limit, run.stop)
        if is_ours and today.layout:
            run.offer(today.layout)
    plan, least = plan_of(problem, run), run.elapsed + _SECONDS_OF_GRACE
    until = math.inf if run.iterations else (1 + _SHARE_OF_GRACE) * limit

    def out_of_time(extra: float = 0) -> bool:
        return run.elapsed > (least if run.stop.is_set() else max(least, until + extra))

    return with_years(problem, with_changes(problem, plan, today, out_of_time), for_years, run.stop)
