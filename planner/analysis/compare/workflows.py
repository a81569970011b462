"""Comparisons that need a plan which does not exist yet. The caller says how to solve for it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum, auto

from planner.analysis.compare.cases import Case, differing_rules, districts_of
from planner.analysis.compare.counterparts import (
    IGNORING_QUEUES,
    classic_centres,
    classic_problem,
    floor_price,
    swamped_sentence,
    with_even_arrivals,
    with_floor,
    worth_of_spreading,
)
from planner.analysis.compare.travel import cut_off
from planner.analysis.whatif import allocated, held, today_as_plan
from planner.core.difference import difference
from planner.core.layout import Layout
from planner.core.plan import Plan
from planner.language import Message, msg
from planner.models.problem import Problem
from planner.planning.today.question import todays_question, without_target


class Step(StrEnum):
    """What a solve is for. A workflow takes each step at most once."""

    TODAY = auto()
    JUDGED = auto()
    NO_QUEUES = auto()
    FLOOR = auto()
    EVEN_ARRIVALS = auto()


# Answers a problem, from a layout if there is one. The answer may be that there is no plan.
Solve = Callable[[Step, Problem, Layout | None], Plan]


class NoPlanError(Exception):
    """A step that the comparison cannot do without ended with no plan."""

    def __init__(self, step: Step, answer: Plan) -> None:
        super().__init__(step, answer)
        self.step, self.answer = step, answer


@dataclass(frozen=True, eq=False)
class Pair:
    before: Case
    after: Case
    # The answer to the question that was asked, where one was.
    finding: Message | None = None


def today_of(case: Case, solve: Solve) -> Case:
    """Today's network under the case's rules."""
    problem, changes = case.problem, case.plan.changes
    if changes and changes.today.layout:
        today = changes.today
    else:
        today = solve(Step.TODAY, todays_question(problem), None)
    return Case(msg("Today"), problem, today_as_plan(problem, today))


def rules_to_share(before: Case, after: Case) -> list[Message]:
    """The rules that differ, if the centres of one can be judged by the rules of the other."""
    same_sites = before.problem.sites.ids == after.problem.sites.ids
    alike = same_sites and before.plan.model == after.plan.model
    return differing_rules(before, after) if alike else []


def shows_a_season(before: Case, after: Case) -> bool:
    """Whether the same centres are set side by side to see whom a change in travel cuts off."""
    return not len(difference(before.layout, after.layout).sites) and any(cut_off(before, after))


def judged_by(case: Case, name: Message, centres: Layout, solve: Solve) -> Case:
    """These sites and sizes, with their people allocated under the case's rules."""
    answer = solve(Step.JUDGED, held(case.problem, centres), None)
    return Case(name, case.problem, allocated(case.problem, centres, answer))


def without_queues(ours: Case, solve: Solve) -> Pair:
    """The classic plan, judged by our rules, and ours. For a case that has a `classic_problem`."""
    classic = classic_problem(ours)
    assert classic is not None
    centres = classic_centres(ours, _needed(solve, Step.NO_QUEUES, classic, None))
    ignoring = judged_by(ours, IGNORING_QUEUES, centres, solve)
    return Pair(ignoring, ours, swamped_sentence(ignoring, ours))


def spreading_arrivals(ours: Case, solve: Solve) -> Pair:
    """Ours, and its centres and staff with no rush. For a case that has `with_even_arrivals`."""
    problem = with_even_arrivals(ours.problem)
    assert problem is not None
    # A question with a target would stop at that, whatever room the centres then had.
    question = without_target(held(problem, ours.layout))
    answer = solve(Step.EVEN_ARRIVALS, question, ours.layout)
    even = Case(msg("Even arrivals"), problem, allocated(problem, ours.layout, answer))
    return Pair(ours, even, worth_of_spreading(ours, even))


def first_floor(case: Case) -> int:
    """A round percentage, a little above what the worst district has."""
    found = districts_of(case)
    worst = int(found[0]["served"].min()) if found else 0
    return min(worst // 5 * 5 + 10, 100)


def price_of_floor(case: Case, floor: float, solve: Solve) -> Pair:
    """Without a floor and with one. `floor` is for the other plan: 0 if the case has its own."""
    problem = with_floor(case.problem, floor)
    other = replace(case, problem=problem, plan=_needed(solve, Step.FLOOR, problem, case.layout))
    free, floored = (case, other) if floor else (other, case)
    free, floored = (
        replace(free, name=msg("No floor")),
        replace(floored, name=msg("With the floor")),
    )
    return Pair(free, floored, floor_price(free, floored))


def _needed(solve: Solve, step: Step, problem: Problem, start: Layout | None) -> Plan:
    answer = solve(step, problem, start)
    if answer.layout is None:
        raise NoPlanError(step, answer)
    return answer
