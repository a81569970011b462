"""Lagrangian bounds: drop "at most one centre for a point" and price the points instead.

Any prices give a valid bound. They are improved by steps along an average of recent
subgradients, each point's step in proportion to its value, so that villages and cities converge
together. The nearest rule and district floors are left out, which only loosens the bound.
"""

import math
from collections.abc import Callable

import numpy as np

from planner.arrays import Floats, Ints
from planner.solvers.packing.packing import Packing
from planner.solvers.packing.pricing import Pricing, best_levels


class PriceBound:
    def __init__(self, packing: Packing) -> None:
        self.packing, self.pricing = packing, Pricing(packing)
        self.bound = -math.inf if packing.minimise else math.inf
        # How far each site's earnings fall short of what it takes to be chosen, as a share.
        self.shortfall = np.zeros(packing.site_count)
        self._reachable = np.diff(packing.start) > 0
        self._wage = 0.0
        if packing.minimise:
            self._scale = self._fair_share_of_cost()
            self._best_prices = np.full(packing.point_count, 0.5)
        else:
            self._scale = packing.value * self._reachable
            self._best_prices = np.ones(packing.point_count)
        # Each site's earnings at the latest prices, as a share of what it takes to be chosen.
        self._net = np.zeros(packing.site_count)

    def improve(self, steps: int, stride: float, should_stop: Callable[[float], bool]) -> float:
        """Take steps from the best prices so far, shrinking from `stride` to almost nothing."""
        prices = self._best_prices.copy()
        direction, spread = np.zeros(len(prices)), np.zeros(len(prices))
        minimising = bool(self.packing.minimise)
        evaluate = self._least_count if minimising else self._most_value
        for step in range(steps):
            bound, excess = evaluate(prices)
            if bound > self.bound if minimising else bound < self.bound:
                self.bound, self._best_prices = bound, prices.copy()
                self.shortfall = np.clip(1 - self._net, 0, 1)
            if should_stop(self.bound):
                break
            direction += max(min(25 / steps, 0.3), 1 / (step + 1)) * (excess - direction)
            spread += max(0.05, 1 / (step + 1)) * (excess**2 - spread)
            length = stride * 0.0006 ** (step / steps)
            prices -= length * direction / (np.sqrt(spread) + 0.3)
            np.clip(prices, 0, None if minimising else 1, out=prices)
        return self.bound

    def _most_value(self, prices: Floats) -> tuple[float, Floats]:
        earned = self.pricing.earnings(self._scale * prices)
        total, staff = self._best_sites(earned)
        unpriced = float(self._scale @ (1 - prices))
        return unpriced + total, self.pricing.usage(staff) - 1

    def _best_sites(self, earned: Floats) -> tuple[float, Ints]:
        """The best sites within the budgets; the budget of staff is relaxed by a wage."""
        p = self.packing
        if p.servers >= np.sort(p.most)[::-1][: p.centres].sum():
            return self._best_sites_at(earned, 0.0)
        low, high = 0.0, self._wage * 1.1 or float(earned.max()) + 1e-300
        best = self._best_sites_at(earned, high)
        while best[1].sum() > p.servers:
            low, high = high, high * 2
            best = self._best_sites_at(earned, high)
        trial = max(low, self._wage * 0.9)
        for _ in range(9):
            found = self._best_sites_at(earned, trial)
            low, high = (trial, high) if found[1].sum() > p.servers else (low, trial)
            best = min(best, found, key=lambda each: each[0])
            trial = (low + high) / 2
        self._wage = high
        return best

    def _best_sites_at(self, earned: Floats, wage: float) -> tuple[float, Ints]:
        p, net = self.packing, self._net
        staff = np.zeros(p.site_count, dtype=np.int64)
        best_levels(earned, p.fewest, p.most, wage, net, staff)
        chosen = (net > 0) & ~p.keep
        places = p.centres - int(p.keep.sum())
        hurdle = 0.0
        if np.count_nonzero(chosen) > places:
            order = np.argpartition(-np.where(chosen, net, 0), places)
            chosen[order[places:]] = False
            hurdle = float(net[order[places]])
        chosen |= p.keep
        total = float(net[chosen].sum()) + wage * p.servers
        # Compare sites by their earnings before wages, which are positive.
        wages = wage * staff
        needed = hurdle + wages
        net[:] = np.divide(net + wages, needed, out=np.ones(len(net)), where=needed > 0)
        return total, staff * chosen

    def _least_count(self, prices: Floats) -> tuple[float, Floats]:
        p, net, profit = self.packing, self._net, self._scale * prices
        earned = self.pricing.earnings(profit)
        staff = np.zeros(p.site_count, dtype=np.int64)
        by_staff = p.minimise == "servers"
        best_levels(earned, p.fewest, p.most, float(by_staff), net, staff)
        net -= not by_staff
        chosen = (net > 0) | p.keep
        wanted = self._cheapest_to_serve(profit)
        bound = float(profit @ wanted - net[chosen].sum())
        net += 1 if not by_staff else staff
        np.divide(net, staff, out=net, where=by_staff & (staff > 0))
        staff *= chosen
        return bound, self.pricing.usage(staff) - wanted

    def _cheapest_to_serve(self, profit: Floats) -> Floats:
        """The shares of points that reach the target at the least total price."""
        value = self.packing.value * self._reachable
        if self.packing.target >= value.sum() * (1 - 1e-12):
            return (value > 0).astype(np.float64)
        per_person = np.where(value > 0, value, 1.0)
        order = np.argsort(np.where(value > 0, profit / per_person, np.inf))
        before = np.cumsum(value[order]) - value[order]
        wanted = np.zeros(len(value))
        wanted[order] = np.clip((self.packing.target - before) / per_person[order], 0, 1)
        return wanted * (value > 0)

    def _fair_share_of_cost(self) -> Floats:
        """A first guess at each point's price: its part of the capacity or reach of a site."""
        p = self.packing
        cost = np.where(p.minimise == "servers", p.most, 1)[p.site]
        by_load = cost * p.weight / np.maximum(p.top_capacity[p.site], 1)
        by_reach = 1 / np.bincount(p.site, minlength=p.site_count)[p.site]
        share = np.full(p.point_count, np.inf)
        np.minimum.at(share, p.point, np.maximum(by_load, by_reach / 2))
        return np.where(self._reachable, 2 * share, 0.0)
