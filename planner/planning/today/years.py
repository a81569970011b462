"""A plan year by year: when each action fits the budgets, and what is served meanwhile."""

import threading
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.plan import Action, Plan, Served, Year
from planner.models.budgets import MONEY_TOLERANCE, budgets_of, staff_today
from planner.models.problem import Problem, asking
from planner.planning.fairness import at_floor
from planner.planning.searching import solved_aside
from planner.planning.today.question import given_centres, own_objective


def scheduled(problem: Problem, sites: Ints, staff: Ints) -> list[int | None]:
    """For these sites' changes in turn, the first year in which all so far fit every budget."""
    if (years := problem.scenario.years) is None:
        return [None] * len(sites)
    budgets, given = budgets_of(problem), problem.scenario.model.common
    today = budgets.staff_today
    hires, centres = staff - today, (staff > 0).astype(np.int64) - (today > 0)
    new = (staff > 0) & ~(problem.sites.keep & (today > 0))
    # What each site takes of each ceiling, and what today's network already does.
    uses: dict[str, tuple[Floats | Ints, float]] = {
        "centres": (centres, int(np.count_nonzero(today))),
        "servers": (hires, today.sum()),
        "new_centres": (new.astype(np.int64), 0),
        "extra_servers": (hires, 0),
        "budget": (budgets.costs(staff), 0),
        "salary_budget": (hires * (given.salary or 0), 0),
    }
    year = np.ones(len(sites), dtype=np.int64)
    for key, ceiling in given.ceilings.items():
        used, there = uses[key]
        released = max(ceiling - there, 0) * np.array(years.released) * (1 + MONEY_TOLERANCE)
        year = np.maximum(year, 1 + np.searchsorted(released, np.cumsum(used[sites])))
    return list(np.minimum(np.maximum.accumulate(year), years.count).tolist())


def staff_after(problem: Problem, actions: Sequence[Action]) -> Ints:
    staff = staff_today(problem)
    for action in actions:
        staff[action.site] = action.servers
    return staff


def in_year(problem: Problem, year: int) -> Problem:
    """With the people of that year. A floor for districts holds in the last year alone."""
    return asking(at_floor(problem, None), {"years.count": year, "years.shares": None})


def question_in(problem: Problem, staff: Ints, year: int) -> Problem:
    """The most that these staff can do for the people of that year."""
    return given_centres(in_year(problem, year), staff)


def with_years(
    problem: Problem, plan: Plan, seconds: float = 1.0, stop: threading.Event | None = None
) -> Plan:
    """The plan with each year's figures."""
    years, changes = problem.scenario.years, plan.changes
    if problem.aside or not (years and changes and plan.layout):
        return plan
    solved, halt = dict[tuple[float, bytes], Served](), stop or threading.Event()
    each = seconds / max(2 * (years.count - 1), 1)

    def value_of(answer: Plan) -> float | None:
        today = changes.today.details
        figure = today and answer.details and answer.details.like(today.objective)
        return figure.value if figure else None

    def served(question: Problem, answer: Plan) -> Served:
        return Served(own_objective(problem, question, answer), value_of(answer))

    def served_in(staff: Ints, year: int, start: Plan) -> Served:
        key = years.demand_in(year), staff.tobytes()
        if key not in solved and not halt.is_set():
            question = question_in(problem, staff, year)
            answer = solved_aside(replace(question, roughly=True), each, start.layout, halt)
            solved[key] = served(question, answer)
        return solved.get(key, Served(None, None))

    # The last year's figures are the plan's own and today's. Only they may keep a floor.
    today = staff_today(problem)
    idle = served(given_centres(problem, today), changes.today)
    if not changes.today.floor:
        solved[problem.scenario.growth, today.tobytes()] = idle
    own = Served(plan.objective, value_of(plan))
    rows = [
        Year(
            year,
            served_in(staff_after(problem, changes.done_by(year)), year, plan),
            served_in(today, year, changes.today),
        )
        for year in range(1, years.count)
    ]
    every = (*rows, Year(years.count, own, idle))
    return replace(plan, changes=replace(changes, years=every))
