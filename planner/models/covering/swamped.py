"""Under the nearest rule: kept centres that are swamped whatever the budget opens."""

from functools import partial

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.core.layout import Layout
from planner.language import Message, msg, plural, some, together
from planner.models.budgets import affordable_staff, budgets_of
from planner.models.covering.formulation import capacities, staff_range
from planner.models.covering.questions import ALLOW_SPLITTING, ANY_CENTRE
from planner.models.model import nearest_layout
from planner.models.problem import Problem
from planner.models.rules import LOAD_TOLERANCE
from planner.queues.standards import most_for_each, staff_needed
from planner.scenario.models import MOST_STAFF_AT_A_SITE, Covering


def swamped_whatever_opens(problem: Problem) -> Message | None:
    """A proof that needs no search, from the most that each opening could take off each centre."""
    model, keep = problem.settings(Covering), problem.sites.keep
    if not model.nearest or model.split or not keep.any():
        return None
    fewest, most = staff_range(problem)
    most = affordable_staff(problem, (fewest, most))
    if not (swamped := _excess(problem, fewest) > 0).any():
        return None
    centre, candidate, relief = _reliefs(problem, swamped, most > 0)
    ceilings, new = _ceilings(problem, fewest), (most > 0) & ~keep
    affordable = [np.cumsum(np.sort(opening[new])) <= left for left, opening, _ in ceilings]
    openings = min(map(np.count_nonzero, [new, *affordable]))
    order = np.lexsort((-relief, centre))
    place = np.arange(len(order)) - np.searchsorted(centre[order], centre[order])
    best = np.bincount(centre[order], relief[order] * (place < openings), len(keep))
    best = np.minimum(best, _load(problem) - _load(problem, most))
    excess = _excess(problem, most)
    if (hopeless := (excess > 0) & (best < excess * (1 - 1e-9))).any():
        cause = plural(
            "{sites} is swamped by the people who live nearest, whatever else opens.",
            "{sites} are swamped by the people who live nearest, whatever else opens.",
            hopeless.sum(),
            sites=problem.site_names(_worst_first(hopeless, excess)),
        )
        return together([cause, _cure(problem, hopeless)])
    # Count in centres cured: by openings where no staff can do it, then by openings and staff.
    for staff in (most, fewest):
        excess = _excess(problem, staff)
        parts = np.minimum(relief / np.where(excess > 0, excess, np.inf)[centre], 1)
        hires = _hires_to_cure(problem, excess, staff, most)
        cured = np.r_[np.bincount(candidate, parts, len(keep)), np.ones(len(hires))]
        for left, opening, wage in ceilings:
            costs = np.append(opening, wage * hires)
            if _most_for(left, cured, costs) < np.count_nonzero(excess) - 1e-6:
                return beyond_the_budget(problem)
    return None


def beyond_the_budget(problem: Problem) -> Message:
    cause = plural(
        "The people who live nearest swamp {n} kept centre, and no plan within the budget "
        "relieves every centre.",
        "The people who live nearest swamp {n} kept centres, and no plan within the budget "
        "relieves every centre.",
        int(np.count_nonzero(_excess(problem, staff_range(problem)[0]))),
    )
    return together([cause, _cure(problem)])


def advice(problem: Problem) -> Message | None:
    """For a search that finds no plan, if swamped centres may be why."""
    model = problem.settings(Covering)
    swamped = model.nearest and not model.split and _excess(problem, staff_range(problem)[0]).any()
    return _cure(problem) if swamped else None


def _cure(problem: Problem, among: Bools | None = None) -> Message:
    """The staff with which the kept centres would cope even if nothing else opened."""
    excess = _excess(problem, staff_range(problem)[0])
    swamped = _worst_first(excess > 0 if among is None else among, excess)
    staff, fewest = _staff_for(problem, _load(problem), swamped), staff_range(problem)[0]
    name_of = problem.sites.name_of
    each = [
        msg("{site} needs {staff} staff (it has {now})", site=name_of(j), staff=n, now=fewest[j])
        if n <= MOST_STAFF_AT_A_SITE
        else msg("{site} needs more staff than a centre can have", site=name_of(j))
        for j, n in zip(swamped[:3].tolist(), staff[:3].tolist(), strict=True)
    ]
    needs, extra = some(each, 3, of=len(swamped)), (staff - fewest[swamped]).sum()
    if len(swamped) > 1:
        needs = msg("{needs}: {extra} extra staff in all", needs=needs, extra=extra)
    return msg(
        "With nothing else open, {needs}. Allow that, or let a centre serve as many as it can "
        "({split}), or {any_centre}.",
        needs=needs,
        split=ALLOW_SPLITTING,
        any_centre=ANY_CENTRE,
    )


def _hires_to_cure(problem: Problem, excess: Floats, staff: Ints, most: Ints) -> Floats:
    """For each swamped centre that can grow, no more than the staff that would cure it."""
    at = np.flatnonzero((excess > 0) & (most > staff))
    # No hire adds more than the first would if all the staff were then busy all the time.
    each = partial(most_for_each, problem.scenario.standard, problem.scenario.service)
    first = np.array([*map(each, problem.service_minutes[at])]) * (staff[at] + 1)
    first -= capacities(problem, staff * (excess > 0))[at]
    return np.asarray(np.maximum(excess[at] / first, 1), dtype=np.float64)


def _most_for(budget: float, values: Floats, costs: Floats) -> float:
    """A knapsack whose items may be taken in part."""
    costs = np.maximum(costs, 1e-300)
    order = np.argsort(costs / np.maximum(values, 1e-9))
    left = budget - (np.cumsum(costs[order]) - costs[order])
    return float(values[order] @ (np.clip(left + 1e-290, 0, costs[order]) / costs[order]))


def _load(problem: Problem, also_open: Ints | None = None) -> Floats:
    keep = problem.sites.keep
    staff = keep.astype(np.int64) if also_open is None else also_open + keep
    return nearest_layout(problem, Layout.unallocated(staff)).by_site(problem.rates)


def _excess(problem: Problem, staff: Ints) -> Floats:
    """Visits beyond each kept centre's capacity while nothing else is open."""
    room = capacities(problem, staff * problem.sites.keep) * (1 + LOAD_TOLERANCE)
    return np.maximum(_load(problem) - room, 0)


def _worst_first(which: Bools, excess: Floats) -> Ints:
    return np.flatnonzero(which)[np.argsort(-excess[which], kind="stable")]


def _staff_for(problem: Problem, load: Floats, sites: Ints) -> Ints:
    standard, service = problem.scenario.standard, problem.scenario.service
    needed = [staff_needed(standard, service, problem.service_minutes[j], load[j]) for j in sites]
    return np.array(needed, dtype=np.int64)


def _reliefs(problem: Problem, swamped: Bools, usable: Bools) -> tuple[Ints, Ints, Floats]:
    """For each swamped centre and each candidate: the visits for which the candidate is nearer."""
    reach, size = problem.reach, len(swamped)
    pairs = reach.nearest_open(problem.sites.keep.astype(np.int64))
    pairs = pairs[swamped[reach.site[pairs]]]
    own = np.full(len(problem.points), -1)
    own[reach.point[pairs]] = pairs
    nearer = np.flatnonzero((np.arange(len(reach)) < own[reach.point]) & usable[reach.site])
    keys = reach.site[own[reach.point[nearer]]] * size + reach.site[nearer]
    distinct, which = np.unique(keys, return_inverse=True)
    relief = np.bincount(which, problem.rates[reach.point[nearer]], len(distinct))
    return distinct // size, distinct % size, relief.astype(np.float64)


def _ceilings(problem: Problem, fewest: Ints) -> list[tuple[float, Floats, float]]:
    """What the kept sites leave of each budget, and what an opening and a hire take of it."""
    budgets, kept = budgets_of(problem), fewest * problem.sites.keep
    opening_costs = budgets.site_costs + budgets.server_cost * fewest
    ceilings = [
        (budgets.centres, np.count_nonzero(kept), np.ones(len(kept)), 0.0),
        (budgets.servers, kept.sum(), fewest.astype(np.float64), 1.0),
        (budgets.money, budgets.costs(kept).sum(), opening_costs, budgets.server_cost),
    ]
    return [
        (float(ceiling * (1 + 1e-9) - used), opening, wage)
        for ceiling, used, opening, wage in ceilings
        if ceiling is not None
    ]
