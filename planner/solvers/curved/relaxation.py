"""The Lagrangian bound: put a price on serving each point, and let the sites choose alone."""

import math
from typing import NamedTuple

from planner.core.arrays import Bools, Floats, Ints
from planner.solvers.curved.capacity import add_capacity
from planner.solvers.curved.network import Network
from planner.solvers.curved.site_problem import relax, sort_items, take_whole
from planner.solvers.curved.state import NO, NONE
from planner.solvers.records import Records, record_type
from planner.system.compiled import inlined, inner, lean


class Link:
    """A pair that the node still allows."""

    point: int
    forced: int  # 1 if it is taken whenever its site opens.
    cost: float
    load: float
    mean: float  # Its weighted sum over recent solutions.


class Place:
    """A site."""

    first: int  # Its links are `first:end`.
    end: int
    near_end: int  # Those that can pay under the prices' ceilings are `near[first:near_end]`.
    items: int  # How many are listed as items.
    lift: float  # By how much an item's key must beat the least price to be listed.
    chosen: int  # Its option.
    value: float  # What that adds to the bound.
    within: int  # Its option in the choice within the budget of staff.
    beyond: int  # And in the one over it. The multiplier is balanced between the two.
    held: int  # The option whose knapsack the items now hold.


class Tally:
    effort: int  # Steps allowed for solving a knapsack whole; 0 relaxes it.
    work: int
    memory: float  # The total weight in the sums of links and options.
    multiplier: float  # Of the budget of staff.
    overspent: float  # Staff beyond the budget, summed over the steps.


LINK, PLACE, TALLY = map(record_type, (Link, Place, Tally))


class Relaxation(NamedTuple):
    """What a node of the tree still allows, and the room to work out its bound."""

    links: Records
    places: Records
    allowed: Bools
    may_shut: Bools
    prices: Records
    ascent: Records
    tally: Records
    option_mean: Floats
    values: Records
    items: Records
    flips: Records
    buckets: Ints
    near: Ints
    upgrades: Records


@inlined
def item_rows(node: Relaxation, j: int) -> tuple[int, int]:
    """Where site j's items lie. The row after them carries their totals."""
    first = node.places[j].first + j
    return first, first + node.places[j].items


@inner
def _relax_site(net: Network, node: Relaxation, j: int) -> bool:
    """Value site j's options. False if its shortlist was too short, and it must be done again.

    Only items whose key beats the least price by `lift` are listed, which saves sorting.
    """
    place, least_price = node.places[j], net.sites[j].least_price
    items, threshold = node.items[place.first + j : place.end + j + 1], least_price + place.lift
    count, load, spent = 0, 0.0, 0.0
    for at in node.near[place.first : place.near_end]:
        link = node.links[at]
        cost = link.cost - node.prices[link.point].now
        if link.forced or (link.load == 0 and cost < 0):
            load, spent = load + link.load, spent + cost
        elif -cost > threshold * link.load:
            items[count].pair, items[count].key = at, -cost / link.load
            count += 1
    sort_items(items, count, node.buckets)
    for k in range(count):
        item = items[k]
        item.load, item.before, item.spent = node.links[item.pair].load, load, spent
        load, spent = load + item.load, spent - item.key * item.load
    items[count].before, items[count].spent = load, spent
    place.items, place.held = count, NONE
    node.tally[0].work += place.near_end - place.first + 10 * count
    lowest, most = math.inf, 0
    for option in range(net.sites[j].first, net.sites[j].end):
        if node.allowed[option]:
            result = node.values[option]
            relax(net.options[option], net.table, items[: count + 1], result)
            lowest, most = min(lowest, result.price), max(most, result.count)
            node.tally[0].work += 25
    if place.lift and lowest < threshold:
        place.lift = 0.0
        return False
    if not node.tally[0].effort:
        spare = most + most // 3 + 10
        enough = min(items[spare].key, lowest) if spare < count else 2 * threshold - lowest
        place.lift = max(enough - least_price, 0.0)
    return True


@inner
def _choose_at_multiplier(net: Network, node: Relaxation, multiplier: float) -> tuple[float, int]:
    """Each site's best option at this multiplier of staff. It gives their value, and staff."""
    total, staff = 0.0, 0
    for j in range(len(node.places)):
        place = node.places[j]
        place.chosen, place.value = NONE, 0.0 if node.may_shut[j] else math.inf
        for option in range(net.sites[j].first, net.sites[j].end):
            if node.allowed[option]:
                value = node.values[option].value + multiplier * net.options[option].staff
                if value < place.value:
                    place.chosen, place.value = option, value
        if place.chosen == NONE:
            total += place.value
        else:
            total += node.values[place.chosen].value
            staff += net.options[place.chosen].staff
    node.tally[0].work += len(node.allowed)
    return total, staff


@inner
def _choose(net: Network, node: Relaxation) -> float:
    """The best options within the budget, at the multiplier that gives the highest bound."""
    tally = node.tally[0]
    tally.multiplier = 0.0
    over, over_staff = _choose_at_multiplier(net, node, 0.0)
    for place in node.places:
        place.within = place.beyond = place.chosen
    if net.budget < 0 or over_staff <= net.budget:
        return over
    under, under_staff = _choose_at_multiplier(net, node, 1e100)
    if under_staff > net.budget:
        return math.inf
    for place in node.places:
        place.within = place.chosen
    bound = -math.inf
    for _ in range(60):
        tally.multiplier = max((under - over) / (over_staff - under_staff), 0.0)
        value, staff = _choose_at_multiplier(net, node, tally.multiplier)
        bound = value + tally.multiplier * (staff - net.budget)
        if bound >= under + tally.multiplier * (under_staff - net.budget) - 1e-12 * abs(bound):
            break
        if staff > net.budget:
            over, over_staff = value, staff
        else:
            under, under_staff = value, staff
        for place in node.places:
            if staff > net.budget:
                place.beyond = place.chosen
            else:
                place.within = place.chosen
    # Alternate between the two choices, so that the budget holds on average.
    spend = tally.overspent + (over_staff + under_staff) / 2 < net.budget
    for place in node.places:
        place.chosen = place.beyond if spend else place.within
    return bound


@inner
def refine(net: Network, node: Relaxation, option: int) -> None:
    j, tally = net.options[option].site, node.tally[0]
    first, end = item_rows(node, j)
    items, result = node.items[first : end + 1], node.values[option]
    steps = take_whole(net.options[option], net.table, items, result, node.flips, tally.effort)
    tally.work += 4 * steps + 3 * len(items)
    node.places[j].held = option


@inner
def evaluate(net: Network, node: Relaxation, whole_sites: bool) -> float:
    """The bound at the present prices. Only options that get chosen are worth solving whole."""
    for j in range(len(node.places)):
        while not _relax_site(net, node, j):
            pass
    bound, refined = 0.0, True
    while refined:
        bound, refined = _choose(net, node), False
        if whole_sites and net.total_load and bound < math.inf:
            extra, work = add_capacity(
                net, node.places, node.values, node.allowed, node.upgrades, node.flips, node.buckets
            )
            bound += extra
            node.tally[0].work += work
        for place in node.places:
            for option in (place.within, place.beyond):
                if node.tally[0].effort and option != NONE and not node.values[option].tried:
                    refine(net, node, option)
                    refined = True
    for price in node.prices:
        bound += price.now
    return bound


@lean
def bound_at_best(net: Network, node: Relaxation) -> float:
    """The bound at the best prices, as a sum over sites that each choose alone."""
    for price in node.prices:
        price.now = price.best
    return evaluate(net, node, NO)


@lean
def rule_out(
    net: Network, node: Relaxation, bound: float, cutoff: float, rise: Floats, fall: Floats
) -> None:
    """Forbid the options that would lift the bound to the cutoff, and say what each link would add.

    Follows `bound_at_best`. `rise` gets the bound if the link is used, and `fall` starts as a zero
    for each point.
    """
    multiplier = node.tally[0].multiplier
    for j in range(len(node.places)):
        place, site = node.places[j], net.sites[j]
        room = cutoff - bound + place.value
        node.may_shut[j] &= room > 0
        for option in range(site.first, site.end):
            result, charge = node.values[option], multiplier * net.options[option].staff
            if node.allowed[option]:
                if node.tally[0].effort and not result.tried and result.value + charge < room:
                    refine(net, node, option)
                node.allowed[option] = result.value + charge < room
        for at in range(place.first, place.end if len(rise) else place.first):
            link = node.links[at]
            taken, left = math.inf, 0.0 if node.may_shut[j] else math.inf
            for option in range(site.first, site.end):
                if node.allowed[option]:
                    result, charge = node.values[option], multiplier * net.options[option].staff
                    extra = link.cost - node.prices[link.point].now + result.price * link.load
                    extra = 0.0 if link.forced else extra
                    taken = min(taken, charge + max(result.value, result.relaxed + extra))
                    left = min(left, charge + max(result.value, result.relaxed - extra))
            left = min(left, room + 1)
            rise[at] = bound + taken - left
            fall[link.point] += left - place.value
    for at in range(len(rise)):
        rise[at] += fall[node.links[at].point]
