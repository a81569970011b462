"""Raising the Lagrangian bound, by the volume algorithm."""

import math

from planner.solvers.curved.network import Network
from planner.solvers.curved.relaxation import Relaxation, evaluate, item_rows, refine
from planner.solvers.curved.site_problem import take_relaxed
from planner.solvers.curved.state import NONE
from planner.system.compiled import inner, lean

# The most that one answer counts in the means, and the failures after which steps shrink.
_SHARE, _PATIENCE = 0.1, 5


@inner
def _find_slack(net: Network, node: Relaxation) -> None:
    for price in node.prices:
        price.slack = 1.0
    ascent, staff = node.ascent[0], 0
    for j in range(len(node.places)):
        place = node.places[j]
        if place.chosen == NONE:
            continue
        staff += net.options[place.chosen].staff
        first, end = item_rows(node, j)
        items = node.items[first : end + 1]
        if not ascent.effort:
            take_relaxed(items, node.values[place.chosen])
        elif place.held != place.chosen:
            refine(net, node, place.chosen)
        for at in node.near[place.first : place.near_end]:
            link = node.links[at]
            if link.forced or (link.load == 0 and link.cost < node.prices[link.point].now):
                node.prices[link.point].slack -= 1
        for item in items[:-1]:
            node.prices[node.links[item.pair].point].slack -= item.take
    if ascent.wage:
        ascent.overspent += staff - net.budget


@inner
def _average(node: Relaxation, share: float, weight: float) -> None:
    """Blend the last answer into the means. Links and options hold sums; `weight` is this one's."""
    for price in node.prices:
        price.drift += share * (price.slack - price.drift)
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
    node.ascent[0].work += len(node.links)


@lean
def ascend(net: Network, node: Relaxation, target: float, cutoff: float, steps: int) -> None:
    """Step from the best prices along the mean of recent slacks."""
    ascent, optional = node.ascent[0], net.budget >= 0
    for _ in range(steps):
        norm = 0.0
        for price in node.prices:
            if not (optional and price.best >= 0 and price.drift > 0):
                norm += price.scale * price.drift**2
        goal = min(target, ascent.bound + 0.05 * abs(ascent.bound) + 1e-9)
        stride = ascent.pace * (goal - ascent.bound) / max(norm, 1e-9) if ascent.steps else 0.0
        for price in node.prices:
            price.now = min(price.best + stride * price.scale * price.drift, price.ceiling)
        bound = evaluate(net, node, ascent.effort > 0)
        if bound >= cutoff:
            ascent.bound = bound
            return
        _find_slack(net, node)
        along, apart, agreement = 0.0, 1e-300, 0.0
        for price in node.prices:
            if not (optional and price.now >= 0 and price.slack > 0 and price.drift > 0):
                along += price.scale * price.drift * (price.drift - price.slack)
                apart += price.scale * (price.drift - price.slack) ** 2
                agreement += price.scale * price.drift * price.slack
        share = min(max(along / apart, _SHARE / 10), _SHARE) if ascent.steps else 1.0
        share = max(share, 1 / (ascent.steps + 1))
        weight = ascent.memory * share / (1 - share) if ascent.steps else 1.0
        ascent.memory += weight
        _average(node, share, weight)
        if ascent.memory > 1e100:
            for link in node.links:
                link.mean /= ascent.memory
            for option in range(len(node.option_mean)):
                node.option_mean[option] /= ascent.memory
            ascent.memory = 1.0
        ascent.work += 6 * len(node.prices)
        if bound > ascent.bound or not ascent.steps:
            ascent.bound, ascent.failures = bound, 0
            ascent.pace = min(ascent.pace * (1.1 if agreement >= 0 else 1.0), 2.0)
            for price in node.prices:
                price.best = price.now
        else:
            ascent.failures += 1
            ascent.pace *= 0.66 if ascent.failures % _PATIENCE == 0 else 1.0
        ascent.steps += 1
