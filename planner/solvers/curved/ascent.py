"""The price ascent at a node of the tree, with the means of its answers to branch on."""

import math

from planner.solvers.ascent import learn, step_towards
from planner.solvers.curved.network import Network
from planner.solvers.curved.relaxation import Relaxation, evaluate, item_rows, refine
from planner.solvers.curved.site_problem import take_relaxed
from planner.solvers.curved.state import NONE
from planner.system.compiled import inner, lean


@inner
def _find_subgradient(net: Network, node: Relaxation) -> None:
    for price in node.prices:
        price.subgradient = 1.0
    tally, staff = node.tally[0], 0
    for j in range(len(node.places)):
        place = node.places[j]
        if place.chosen == NONE:
            continue
        staff += net.options[place.chosen].staff
        first, end = item_rows(node, j)
        items = node.items[first : end + 1]
        if not tally.effort:
            take_relaxed(items, node.values[place.chosen])
        elif place.held != place.chosen:
            refine(net, node, place.chosen)
        for at in node.near[place.first : place.near_end]:
            link = node.links[at]
            if link.forced or (link.load == 0 and link.cost < node.prices[link.point].now):
                node.prices[link.point].subgradient -= 1
        for item in items[:-1]:
            node.prices[node.links[item.pair].point].subgradient -= item.take
    if tally.multiplier:
        tally.overspent += staff - net.budget


@inner
def _average(node: Relaxation, weight: float) -> None:
    """Blend the last answer into the means. Links and options hold sums; `weight` is this one's."""
    for j in range(len(node.places)):
        if node.places[j].chosen != NONE:
            node.option_mean[node.places[j].chosen] += weight
            first, end = item_rows(node, j)
            for item in node.items[first:end]:
                node.links[item.pair].mean += weight * item.take


@lean
def focus(net: Network, node: Relaxation, margin: float) -> None:
    """Cap each price a little above its best, and list the links that can pay under the caps."""
    for price in node.prices:
        price.ceiling = price.best + margin * abs(price.best) if price.best else math.inf
        if net.budget >= 0:
            price.ceiling = min(price.ceiling, 0.0)
    for j in range(len(node.places)):
        place = node.places[j]
        place.near_end = place.first
        for at in range(place.first, place.end):
            link = node.links[at]
            least = link.cost + net.sites[j].least_price * link.load
            if link.forced or least < node.prices[link.point].ceiling:
                node.near[place.near_end] = at
                place.near_end += 1
    node.tally[0].work += len(node.links)


@lean
def ascend(net: Network, node: Relaxation, target: float, cutoff: float, steps: int) -> None:
    ascent, tally = node.ascent[0], node.tally[0]
    for _ in range(steps):
        near = ascent.bound + 0.05 * abs(ascent.bound) + 1e-9
        step_towards(node.prices, ascent, min(target, near))
        bound = evaluate(net, node, tally.effort > 0)
        if bound >= cutoff:
            ascent.bound = bound
            return
        _find_subgradient(net, node)
        share = learn(node.prices, ascent, bound)
        weight = tally.memory * share / (1 - share) if share < 1 else 1.0
        tally.memory += weight
        _average(node, weight)
        if tally.memory > 1e100:
            for link in node.links:
                link.mean /= tally.memory
            for option in range(len(node.option_mean)):
                node.option_mean[option] /= tally.memory
            tally.memory = 1.0
        tally.work += 6 * len(node.prices)
