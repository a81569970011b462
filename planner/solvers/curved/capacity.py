"""The open sites must hold the whole load: a knapsack over their sizes that lifts the bound.

Prices alone let part of a site stand in for the last of the capacity. Where building costs
dominate, that part is most of the gap.
"""

import math

from planner.core.arrays import Bools, Ints
from planner.solvers.curved.network import Network
from planner.solvers.curved.site_problem import MOST_FLIPS, sort_items
from planner.solvers.curved.state import NONE
from planner.solvers.records import Records
from planner.system.compiled import inner

_EFFORT = 1000


@inner
def add_capacity(
    net: Network,
    places: Records,
    values: Records,
    allowed: Bools,
    upgrades: Records,
    path: Records,
    buckets: Ints,
) -> tuple[float, int]:
    """Move sites to larger options until the load fits, at the least extra cost.

    Returns that cost and the work done. If proving it takes too long, nothing changes.
    """
    lacking, count = net.total_load, 0
    for place in places:
        lacking -= 0.0 if place.chosen == NONE else 1 / net.options[place.chosen].scale
    if lacking <= 0:
        return 0.0, 0
    for option in range(len(allowed)):
        place = places[net.options[option].site]
        held = 0.0 if place.chosen == NONE else 1 / net.options[place.chosen].scale
        gained = 1 / net.options[option].scale - held
        if allowed[option] and gained > 0 and values[option].value < math.inf:
            upgrades[count].pair = option
            upgrades[count].key = (place.value - values[option].value) / gained
            count += 1
    sort_items(upgrades, count, buckets)

    least, best_depth, depth, at, steps = math.inf, 0, 0, 0, 0
    path[0].cost_so_far, path[0].load_so_far = 0.0, lacking
    while at < count or depth:
        step = path[depth]
        if at == count or step.cost_so_far - upgrades[at].key * step.load_so_far >= least:
            if not depth:
                break
            depth -= 1
            at = path[depth].chosen + 1
            continue
        steps += 1
        if steps > _EFFORT or depth == MOST_FLIPS:
            return 0.0, 4 * steps
        option = net.options[upgrades[at].pair]
        step.chosen, step.item, at = at, option.site, at + 1
        is_free = True
        for level in range(depth):
            is_free &= path[level].item != option.site
        chosen = places[option.site].chosen
        gained = 1 / option.scale - (0.0 if chosen == NONE else 1 / net.options[chosen].scale)
        cost = step.cost_so_far - upgrades[step.chosen].key * gained
        if is_free and cost < least and gained < step.load_so_far:
            depth += 1
            path[depth].cost_so_far, path[depth].load_so_far = cost, step.load_so_far - gained
        elif is_free and cost < least:
            least, best_depth = cost, depth + 1
            for level in range(best_depth):
                path[level].best = upgrades[path[level].chosen].pair
    for level in range(best_depth):
        place = places[net.options[path[level].best].site]
        place.chosen = place.within = place.beyond = path[level].best
    return least, 4 * steps + 10 * count
