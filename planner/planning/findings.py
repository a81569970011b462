"""What a plan's limits cost: each is eased in turn, and the question solved again from the plan."""

import math
import threading
import time
from dataclasses import replace

import numpy as np

from planner.core.arrays import Floats
from planner.core.plan import Plan
from planner.language import Message, msg, rounded_money, together
from planner.models import model_of
from planner.models.budgets import budgets_of, in_words, usage
from planner.models.first_settings import rough
from planner.models.problem import Problem, asking
from planner.planning.fairness import at_floor, holding_its_floor, out_of_reach
from planner.planning.searching import solved_aside
from planner.scenario.models import IN_MONEY, Ceiling

_MORE, _A_LITTLE_HIGHER = 0.1, 0.001
# A budget has run out when no more than this share is left, or less than the cheapest thing costs.
_CRUMBS = 0.02


def questions_asked(problem: Problem) -> int:
    """How many solves the findings take."""
    given = problem.scenario.model.common
    return 0 if problem.aside else given.highest_floor + len(_budgets(problem))


def _budgets(problem: Problem) -> list[Ceiling]:
    given = problem.scenario.model.common
    compared = given.salary_budget is not None and given.minimise is None
    return [key for key in IN_MONEY if key in given.ceilings and compared]


def with_findings(problem: Problem, plan: Plan, seconds: float, stop: threading.Event) -> Plan:
    """The plan with what its floor costs, and what more of each budget would buy."""
    if plan.layout is None or not questions_asked(problem):
        return plan
    each = seconds / questions_asked(problem)
    until = math.inf if problem.scenario.solve.iterations else time.monotonic() + seconds
    findings: list[Message | None] = []
    held, model = holding_its_floor(problem, plan.layout), model_of(plan.model)

    def gain_in(question: Problem) -> tuple[float, bool] | None:
        """On the plan, in its objective, and whether that is proved."""
        if stop.is_set() or (left := until - time.monotonic()) <= 0:
            return None
        other = solved_aside(
            replace(question, aside=True, roughly=True), min(each, left), plan.layout, stop
        )
        proved = other.status == plan.status == "optimal"
        # What a plan gains within the present limits is the search's luck, and not their price.
        if other.layout is None or not model.evaluate(held, other.layout).violations:
            return 0, proved
        gain = (other.objective or 0) - (plan.objective or 0)
        return max(gain if model.maximise else -gain, 0), proved

    if plan.floor and problem.scenario.model.common.highest_floor:
        findings.append(_price_of_floor(problem, gain_in(at_floor(problem, None))))
        if (higher := plan.floor.share + _A_LITTLE_HIGHER) <= 1:
            cause = out_of_reach(at_floor(problem, higher))
            findings.append(
                cause and together([msg("A larger budget cannot raise the floor."), cause])
            )
    for key in _budgets(problem):
        amount, prices = problem.scenario.model.common.ceilings[key], _prices(problem, key)
        # Enough to buy something, however small the budget.
        more = max(rough(_MORE * amount), float(np.median(prices)) if len(prices) else 0)
        found = gain_in(asking(held, {f"model.{key}": amount + more}))
        buys = _buys(plan, in_words(problem, key, more), found)
        findings.append(together([_left_of(problem, plan, key), buys]))
    return replace(plan, findings=tuple(filter(None, findings)))


def _price_of_floor(problem: Problem, found: tuple[float, bool] | None) -> Message:
    if found is None:
        return msg("There was no time to work out what this fairness costs.")
    loss, proved = found
    if round(loss) == 0:
        return msg("No plan was found that serves more people by being less fair.")
    people = problem.amount(loss)
    return msg(
        "This fairness costs {people}, whom a plan with no floor would serve on top.",
        people=people if proved else msg("about {amount}", amount=people),
    )


def _prices(problem: Problem, key: Ceiling) -> Floats:
    """Of the things that a budget pays for."""
    if key == "salary_budget":
        return np.array([problem.scenario.model.common.salary], dtype=np.float64)
    budgets = budgets_of(problem)
    opening = budgets.site_costs[~problem.sites.closed]
    prices = np.unique(np.r_[opening, budgets.upgrade_costs, budgets.server_cost])
    return np.asarray(prices[prices > 0])


def _left_of(problem: Problem, plan: Plan, key: Ceiling) -> Message:
    assert plan.layout is not None
    given = problem.scenario.model.common
    left = given.ceilings[key] - usage(problem, plan.layout.servers)[key]
    which = msg("the money to spend once") if key == "budget" else msg("the money for salaries")
    cheapest = _prices(problem, key).min(initial=math.inf)
    if left <= _CRUMBS * given.ceilings[key] or left < cheapest:
        return msg("{budget!u} ran out.", budget=which)
    return msg(
        "Of {budget}, {left} is left.", budget=which, left=rounded_money(left, given.currency)
    )


def _buys(plan: Plan, amount: Message, found: tuple[float, bool] | None) -> Message:
    assert plan.details is not None
    figure = plan.details.objective
    if found is None:
        return msg("There was no time to work out what more would buy.")
    gain, proved = found
    if round(gain, figure.decimals) == 0:
        none = msg("Another {amount} would gain nothing.", amount=amount)
        return none if proved else msg("No gain was found from another {amount}.", amount=amount)
    change = figure.format(gain)
    change = change if proved else msg("about {amount}", amount=change)
    if figure.better > 0:
        return msg("Another {amount} would gain {change}.", amount=amount, change=change)
    return msg(
        "Another {amount} would save {change} in {figure!l}.",
        amount=amount,
        change=change,
        figure=figure.label,
    )
