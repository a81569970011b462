"""What max-cover and fewest-centres share: staff, capacities, rules, and the packing to solve.

Marianov & Serra (1998). Every queue standard is monotone in a centre's arrivals, so it becomes a
capacity, and the model a set of knapsacks.
"""

from typing import Any

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.core.layout import Layout
from planner.language import Message, msg
from planner.models import rules
from planner.models.budgets import (
    MONEY_TOLERANCE,
    affordable_staff,
    budgets_of,
    staff_may_grow,
    upgradable,
)
from planner.models.covering.worth import packing_worth
from planner.models.model import Worth
from planner.models.problem import Problem
from planner.queues.standards import capacity
from planner.scenario.models import Clinics, Covering
from planner.solvers.allowance import Allowance
from planner.solvers.packing import nearest
from planner.solvers.packing.packing import Packing

SOURCE = msg(
    "Marianov, V. and Serra, D. (1998). Probabilistic, maximal covering "
    "location-allocation models for congested systems. Journal of Regional Science 38(3)."
)

ASSUMPTIONS = (
    msg("Visits arrive at random during opening hours: at one rate, or by the day's shape."),
    msg("Each centre has one line, served in order by its staff. Nobody gives up and leaves."),
    msg(
        "The queue standard sets the most visits that a centre can take, and no centre is "
        "given more."
    ),
    msg(
        "People go to the centre that the plan gives them, which need not be their nearest "
        "unless that rule is switched on."
    ),
)


def staff_range(problem: Problem) -> tuple[Ints, Ints]:
    """A site's own `servers` fixes its staff, or is their least if it has `max_servers` too."""
    model, sites = problem.settings(Clinics), problem.sites
    own, own_most, grows = sites.servers, sites.max_servers, staff_may_grow(problem)
    chooses = model.max_servers_per_centre or (
        not model.servers_per_centre
        and (model.servers is not None or grows or model.common.minimise == "servers")
    )
    usual, usual_most = model.servers_per_centre or 1, model.max_servers_per_centre or 1
    fewest = np.where(own > 0, own, np.where(own_most > 0, np.minimum(own_most, usual), usual))
    most = np.where(own_most > 0, own_most, np.where(own, own, usual_most)) if chooses else fewest
    if grows:
        most = np.where(sites.keep, np.where(own_most > 0, own_most, usual_most), most)
        most = np.where(upgradable(problem, sites), np.maximum(most, usual_most), most)
    return fewest, np.maximum(most, fewest)


def capacities(problem: Problem, staff: Ints) -> Floats:
    """The visits per hour that each site can take with these staff."""
    standard, service = problem.scenario.standard, problem.scenario.service
    staffed, result = staff > 0, np.zeros(len(staff))
    kinds, kind_of = np.unique(
        problem.service_minutes[staffed] + 1j * staff[staffed], return_inverse=True
    )
    each = [capacity(standard, service, float(kind.real), int(kind.imag)) for kind in kinds]
    result[staffed] = np.array(each)[kind_of]
    return result


def over_capacity(problem: Problem, layout: Layout) -> Bools:
    room = capacities(problem, layout.servers)
    return (layout.by_site(problem.rates) > room * (1 + rules.LOAD_TOLERANCE)) & (
        layout.servers > 0
    )


def counted_shares(problem: Problem, layout: Layout, failing: Bools) -> Floats:
    """Each point's share that goes to a centre which meets the standard."""
    counted = layout.share * ~failing[layout.site]
    return np.bincount(layout.point, counted, len(problem.points)).astype(np.float64)


def check(problem: Problem, layout: Layout) -> tuple[float, list[Message]]:
    """The people served within the standards, and the rules broken."""
    model = problem.settings(Covering)
    broken = rules.broken_site_rules(problem, layout, staff_range(problem))
    broken += rules.broken_allocation_rules(problem, layout, split=model.split)
    if model.nearest:
        broken += rules.broken_nearest_rule(problem, layout, all_go=not model.split)
    failing = over_capacity(problem, layout)
    if failing.any():
        names = problem.site_names(failing)
        broken.append(msg("{sites} cannot meet the queue standard.", sites=names))
    served = counted_shares(problem, layout, failing)
    broken += rules.broken_district_floor(problem, served, model.common.district_floor)
    return float(problem.people @ served), broken


def rationed(problem: Problem, staff: Ints) -> Layout:
    return nearest.rationed(packing_of(problem), staff, split=problem.settings(Covering).split)


def worth(problem: Problem, before: Layout, after: Layout) -> Worth:
    fewer, more = (pick(before.servers, after.servers) for pick in (np.minimum, np.maximum))
    room = capacities(problem, fewer), capacities(problem, more)
    return packing_worth(packing_of(problem), fewer, room)


def packing_budgets(problem: Problem, most: Ints) -> dict[str, Any]:
    """The fields of a packing that limit what it may open."""
    budgets = budgets_of(problem)
    centres, servers = int(np.count_nonzero(most)), int(most.sum())
    limits: dict[str, Any] = {
        "centres": centres if budgets.centres is None else min(budgets.centres, centres),
        "servers": servers if budgets.servers is None else min(budgets.servers, servers),
    }
    if budgets.money is not None:
        sizes = range(int(most.max(initial=0)) + 1)
        cost = np.column_stack([budgets.costs(np.full(len(most), size)) for size in sizes])
        # A site that shuts saves its staff, so that saving goes with the budget.
        saved = cost[:, 0] * ~problem.sites.keep
        cost -= saved[:, None]
        cost[:, 0] = 0
        limits |= {"money": budgets.money * (1 + MONEY_TOLERANCE / 2) - saved.sum(), "cost": cost}
    return limits


def allowance_of(problem: Problem) -> Allowance:
    fewest, most = staff_range(problem)
    most = affordable_staff(problem, (fewest, most))
    budgets = packing_budgets(problem, most)
    return Allowance(fewest=fewest, most=most, keep=problem.sites.keep, **budgets)


def capacity_table(problem: Problem, a: Allowance, in_reach: Floats | float) -> Floats:
    """By site and staff. Once a site can take the load in reach, more staff change nothing."""
    table = np.zeros((a.site_count, int(a.most.max(initial=0)) + 1))
    for staff in range(1, table.shape[1]):
        growing = (a.fewest == staff) | (table[:, staff - 1] < in_reach)
        asked = np.where((a.fewest <= staff) & (staff <= a.most) & growing, staff, 0)
        table[:, staff] = np.maximum(capacities(problem, asked), table[:, staff - 1])
    return table


def packing_of(problem: Problem) -> Packing:
    """The question as knapsacks, aimed at serving the most people."""
    model, reach, allowed = problem.settings(Covering), problem.reach, allowance_of(problem)
    in_reach = np.bincount(reach.site, problem.rates[reach.point], len(problem.sites))
    group, floors = rules.district_floors(problem, model.common.district_floor)
    return Packing(
        value=problem.people,
        point=reach.point.astype(np.int64, copy=False),
        site=reach.site.astype(np.int64, copy=False),
        weight=problem.rates[reach.point],
        travel=reach.travel.astype(np.float64, copy=False),
        capacity=capacity_table(problem, allowed, in_reach.astype(np.float64)),
        **vars(allowed),
        group=group,
        floors=floors,
        split=model.split,
        nearest=model.nearest,
    )
