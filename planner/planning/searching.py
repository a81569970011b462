"""One search for one question."""

import threading
from collections.abc import Callable
from functools import partial

from planner.core.layout import Layout
from planner.core.plan import Plan
from planner.models import model_of
from planner.models.budgets import kept_beyond_budget
from planner.models.problem import Problem
from planner.planning.fairness import at_floor, search_with_floor
from planner.planning.results import plan_of
from planner.planning.today.question import without_target
from planner.solvers.run import Run


def new_run(problem: Problem, seconds: float, start: Layout | None, stop: threading.Event) -> Run:
    settings, model = problem.scenario.solve, model_of(problem.scenario.model.kind)
    limits = settings.method, settings.seed, settings.iterations
    run = Run(partial(model.evaluate, problem), model.maximise, seconds, *limits, start, stop=stop)
    run.roughly = problem.roughly
    run.tighten(model.quick_bound(problem))
    return run


def search(problem: Problem, method: Callable[[Problem, Run], None], run: Run) -> None:
    """Lets the method offer its layouts to the run, unless it is plain that there are none."""
    model = model_of(problem.scenario.model.kind)
    fewest_staff = model.staff_range(problem)[0]
    has_floor = problem.scenario.model.common.has_floor
    free = at_floor(problem, None) if has_floor else problem
    run.reason = model.obstacle(free) or kept_beyond_budget(problem, fewest_staff)
    if run.reason is None and has_floor:
        search_with_floor(problem, method, run)
    elif run.reason is None:
        method(problem, run)


def solved_aside(
    question: Problem, seconds: float, start: Layout | None, stop: threading.Event
) -> Plan:
    """The answer to a question that is asked on the way to another's."""
    run = new_run(question, seconds, start, stop)
    search(question, model_of(question.scenario.model.kind).solve, run)
    return or_the_most_served(question, run)


def or_the_most_served(question: Problem, run: Run) -> Plan:
    """The run's plan. Given centres that fall short of a target still serve all that they can."""
    if not run.best and question.centres_given and question.scenario.model.without_target:
        most = solved_aside(without_target(question), run.seconds / 2, run.start, run.stop)
        # If its layout meets the target after all, the search had only run out of time.
        if most.layout and not run.offer(most.layout):
            return most
    return plan_of(question, run)
