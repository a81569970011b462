"""A plan's staff by site, and what they use of the budgets, for kernels to change."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.solvers.allowance import Allowance
from planner.system.compiled import inner, lean

CENTRES, STAFF, MONEY, MOVABLE = range(4)
Changes = tuple[tuple[int, int], ...]


class Roster(NamedTuple):
    fewest: Ints
    most: Ints
    keep: Bools
    rents: Floats  # What opening each site costs.
    wage: float
    ceilings: Floats  # By CENTRES, STAFF and MONEY.
    used: Floats  # The same, and then the length of `movable`.
    staff: Ints
    movable: Ints  # The sites that could shut or give up staff.
    place: Ints  # Each site's place in that list.


def new_roster(allowance: Allowance, staff: Ints | None = None) -> Roster:
    """The kept sites, and as much of `staff` as the rules allow."""
    a, money, size = allowance, allowance.money, allowance.site_count
    purse = money.limit + money.staff_cost * money.staff_paid if money else math.inf
    roster = Roster(
        np.array(a.fewest, np.int64),
        np.array(a.most, np.int64),
        np.array(a.keep),
        np.array(money.site_costs, np.float64) if money else np.zeros(size),
        float(money.staff_cost) if money else 0.0,
        np.array([a.centres, a.servers, purse], np.float64),
        np.zeros(4),
        *np.zeros((3, size), np.int64),
    )
    refill(roster, np.array(a.kept_staff if staff is None else staff, np.int64))
    return roster


@lean
def refill(r: Roster, staff: Ints) -> None:
    r.staff[:], r.used[:] = 0, 0.0
    for j in range(len(staff)):
        if r.keep[j]:
            set_staff(r, j, r.fewest[j])
    for j in range(len(staff)):
        before = r.staff[j]
        if staff[j] > 0 and r.most[j] > 0:
            set_staff(r, j, min(max(staff[j], r.fewest[j]), r.most[j]))
            if not fits(r):
                set_staff(r, j, before)


@inner
def set_staff(r: Roster, j: int, staff: int) -> None:
    before, least = r.staff[j], r.fewest[j] * r.keep[j]
    opened = int(staff > 0) - int(before > 0)
    r.used[CENTRES] += opened
    r.used[STAFF] += staff - before
    r.used[MONEY] += opened * r.rents[j] + (staff - before) * r.wage
    r.staff[j], count = staff, int(r.used[MOVABLE])
    if staff > least >= before:
        r.movable[count], r.place[j] = j, count
        r.used[MOVABLE] += 1
    elif before > least >= staff:
        last = r.movable[count - 1]
        r.movable[r.place[j]], r.place[last] = last, r.place[j]
        r.used[MOVABLE] -= 1


@inner
def fits(r: Roster) -> bool:
    return bool(
        r.used[CENTRES] <= r.ceilings[CENTRES]
        and r.used[STAFF] <= r.ceilings[STAFF]
        and r.used[MONEY] <= r.ceilings[MONEY]
    )


def every_plan(allowance: Allowance, most: int) -> list[Changes] | None:
    """Each as the sites whose staff it raises, with their staff. None if there are too many."""
    r = new_roster(allowance)
    free = np.flatnonzero(r.most > r.staff)
    # The open sites come first, so that the others are not looked at once none may open.
    free, opened = (
        free[np.argsort(r.staff[free] == 0, kind="stable")],
        np.count_nonzero(r.staff[free]),
    )
    looked_at = 0
    rows = list(
        zip(
            *(a.tolist() for a in (free, *(b[free] for b in (r.staff, r.fewest, r.most, r.rents)))),
            strict=True,
        )
    )

    def extend(
        so_far: Changes, first: int, centres: float, staff: float, money: float
    ) -> Iterator[Changes]:
        nonlocal looked_at
        yield so_far
        untried = range(first, 0 if staff < 1 else opened if centres < 1 else len(rows))
        looked_at += len(untried)
        for row in untried:
            j, kept, fewest, top, rent = rows[row]
            for n in range(max(fewest, kept + 1), top + 1):
                cost = rent * (not kept) + r.wage * (n - kept)
                left = centres - (not kept), staff - (n - kept), money - cost
                if min(left) < 0:
                    break
                yield from extend((*so_far, (j, n)), row + 1, *left)

    plans = []
    for plan in islice(extend((), 0, *(r.ceilings - r.used[:MOVABLE]).tolist()), most + 1):
        # Every part of a plan is a plan too.
        if 2 ** len(plan) > most or len(plan) * len(rows) > most or looked_at > 20 * most:
            return None
        plans.append(plan)
    return plans if len(plans) <= most else None
