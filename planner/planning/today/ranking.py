"""The order in which to make a plan's changes, and what each adds to those before it."""

import heapq
import math
from collections.abc import Callable, Container, Iterable
from itertools import takewhile
from typing import Protocol

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.layout import Layout
from planner.models import model_of
from planner.models.budgets import budgets_of
from planner.models.model import Worth
from planner.models.problem import Problem

# Up to so many actions, all are weighed again at each step. Beyond, gains are taken only to shrink.
_ALWAYS_REWEIGHED = 12
_NEARLY_ALL = 0.9
# Seconds past the time limit. Until every action has been weighed once there is no order at all.
FOR_A_FIRST_ORDER = 0.7


class OutOfTime(Protocol):
    def __call__(self, extra: float = 0) -> bool:
        """Whether the time has run out, even with so many seconds more."""


def worth_of(question: Problem, before: Layout, after: Layout) -> Worth:
    model = model_of(question.scenario.model.kind)
    if model.worth:
        return model.worth(question, before, after)

    def as_it_stands(staff: Ints) -> float:
        layout = model.as_it_stands(question, Layout.unallocated(staff))
        return model.evaluate(question, layout).objective

    return Worth(as_it_stands, exact=False)


def budget_used(problem: Problem, staff: Ints) -> Floats:
    """What each site's change takes of the budget that the plan comes nearest to using up."""
    budgets = budgets_of(problem)
    today = budgets.staff_today
    centres, more = (staff > 0).astype(np.int64) - (today > 0), staff - today
    ceilings = [
        (budgets.money, 0, budgets.costs(staff)),
        (budgets.servers, today.sum(), more),
        (budgets.centres, np.count_nonzero(today), centres),
    ]
    shares = [
        (round(float(used.sum() / (ceiling - there)), 2), used)
        for ceiling, there, used in ceilings
        if ceiling is not None and ceiling > there and used.sum() > 0
    ]
    if problem.scenario.model.common.salary_budget is not None:
        # Two budgets that both run out count alike, so that each year spends some of each.
        both = [used / used.sum() for share, used in shares if share >= _NEARLY_ALL]
        shares += [(math.inf, np.sum(both, axis=0))] * (len(both) > 1)
    usual = more if problem.scenario.model.common.minimise == "servers" else np.ones(len(staff))
    return np.array(max(shares, key=lambda each: each[0], default=(0, usual))[1], dtype=np.float64)


def ranked(
    worth: Worth,
    sign: int,
    staffs: tuple[Ints, Ints],
    sites: Ints,
    used: Floats,
    out_of_time: OutOfTime,
    first: Container[int] = (),
) -> dict[int, float] | None:
    """Each changed site's gain, the most for each unit `used` first.

    The sites that must be `first` come before all others, and cuts come last.
    When time runs out, the gains as last weighed stand. None if some were never weighed.
    """
    if worth.in_order is not None:
        return worth.in_order
    (start, after), is_cut = _from_and_to(worth, staffs), staffs[1] < staffs[0]
    staff, gains = start.copy(), dict[int, float]()
    value = sign * worth.of(staff)

    def value_with(j: int) -> float:
        trial = staff.copy()
        trial[j] = after[j]
        return sign * worth.of(trial)

    def rank(j: int, gain: float) -> tuple[int, float, float, int]:
        # Rounding lets equal gains tie, so that they do not overtake each other by noise.
        gain = float(f"{gain:.8g}") if abs(gain) > 1e-11 * abs(value) else 0.0
        rate = gain / used[j] if used[j] > 0 else math.inf if gain > 0 else gain
        return int(is_cut[j]) - (j in first), -rate, -gain, j

    def weighed_afresh(extra: float = 0) -> list[tuple[int, float, float, int]]:
        left = (j for j in sites.tolist() if j not in gains)
        in_time = takewhile(lambda _: not out_of_time(extra), left)
        return sorted(rank(j, value_with(j) - value) for j in in_time)

    if len(heap := weighed_afresh(FOR_A_FIRST_ORDER)) < len(sites):
        return None
    while heap:
        if len(sites) <= _ALWAYS_REWEIGHED and gains:
            heap = max(weighed_afresh(), heap, key=len)
        if out_of_time():
            worth.exact = False
            return gains | {j: -loss for *_, loss, j in sorted(heap)}
        j = heapq.heappop(heap)[-1]
        reached = value_with(j)
        if heap and rank(j, reached - value) > heap[0]:
            heapq.heappush(heap, rank(j, reached - value))
        else:
            gains[j], staff[j] = reached - value, after[j]
            value = reached if math.isfinite(reached) else value
    return gains | (gains_in_turn(worth, sign, staffs, gains, out_of_time) if worth.truly else {})


def _from_and_to(worth: Worth, staffs: tuple[Ints, Ints]) -> tuple[Ints, Ints]:
    """What `worth` takes for today, and for the whole plan."""
    before, after = staffs
    return (np.zeros_like(before), np.ones_like(before)) if worth.by_change else (before, after)


def gains_in_turn(
    worth: Worth,
    sign: int,
    staffs: tuple[Ints, Ints],
    order: Iterable[int],
    out_of_time: Callable[[], bool],
) -> dict[int, float]:
    """What each site's change adds to those before it, for as many as there is time for."""
    (start, after), value_of = _from_and_to(worth, staffs), worth.truly or worth.of
    staff, gains = start.copy(), dict[int, float]()
    value = sign * value_of(staff)
    for j in order:
        if out_of_time():
            worth.exact = False
            break
        staff[j] = after[j]
        if math.isfinite(reached := sign * value_of(staff)):
            gains[j], value = reached - value, reached
        else:
            # The rules cannot be kept at this step, so a later one gets the gain of both.
            gains[j], worth.exact = 0.0, False
    return gains


def summing_to(total: float, gains: Floats) -> Floats | None:
    """Estimates that make the total, with their order and signs kept; None if they cannot.

    Those on the total's side of zero are scaled, and the others stand.
    """
    if len(gains) == 1 or not gains.any():
        return np.full(len(gains), total / len(gains))
    scaled = gains * (math.copysign(1, total)) > 0
    if not scaled.any():
        return None
    factor = (total - gains[~scaled].sum()) / gains[scaled].sum()
    return np.where(scaled, gains * factor, gains)
