"""Lagrangian bounds: drop "at most one centre for a point" and price the points instead.

Any prices give a valid bound. They are improved by steps along an average of recent
subgradients, each point's step in proportion to its value, so that villages and cities converge
together. The nearest rule and district floors are left out, which only loosens the bound.
"""

import math
import time
from collections.abc import Callable

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.solvers.packing.packing import Packing
from planner.solvers.packing.parameters import PARAMETERS as P
from planner.solvers.packing.pricing import Pricing, best_levels
from planner.solvers.packing.site_choice import BestChoice, SoftChoice
from planner.solvers.packing.transport import Transport

# With a soft choice of sites, the bound itself is worked out only every so many steps.
_STEPS_BETWEEN_BOUNDS = 10
_FAR_BELOW_THE_BOUND = 0.6


class PriceBound:
    def __init__(self, packing: Packing, contested: Bools | None = None) -> None:
        """The first prices are those of the minimum cut, where `contested` gives one."""
        self.packing, self.pricing, self.choice = packing, Pricing(packing), BestChoice(packing)
        self.bound = -math.inf if packing.minimise else math.inf
        # How far each site's earnings fall short of what it takes to be chosen, as a share.
        self.shortfall = np.zeros(packing.site_count)
        free = packing.centres - int(packing.keep.sum())
        self.has_many_centres = not packing.minimise and P.many_centres <= free < packing.site_count
        self._reachable = np.diff(packing.start) > 0
        if packing.minimise:
            self._scale = self._fair_share_of_cost()
            self._best_prices = np.full(packing.point_count, 0.5)
        else:
            self._scale = packing.value * self._reachable
            self._best_prices = np.ones(packing.point_count) * (contested is None or contested)

    def start_near(self, staff: Ints) -> None:
        """Where a flow gains far less than the first bound allows, lower the prices at once.

        The points that are still contested with these staff keep theirs.
        """
        p = self.packing
        today = Transport(p, staff > 0).with_staff(p.kept_staff)
        planned = today.with_staff(staff)
        share = (planned.value - today.value) / max(self.bound - p.settled - today.value, 1e-300)
        if share < _FAR_BELOW_THE_BOUND:
            self._best_prices *= np.where(planned.contested(), 1, _FAR_BELOW_THE_BOUND * share)

    def improve(
        self,
        steps: int,
        stride: float,
        should_stop: Callable[[float], bool],
        seconds: float = math.inf,
    ) -> float:
        """Take steps from the best prices so far, shrinking from `stride` to almost nothing.

        They shrink sooner if the steps would outlast `seconds`.
        """
        prices, began = self._best_prices.copy(), time.perf_counter()
        direction, spread = np.zeros(len(prices)), np.zeros(len(prices))
        minimising, soft = bool(self.packing.minimise), None
        # Plain steps come down sooner from the first prices, but stall among many centres.
        refining = stride < 1 and self.has_many_centres
        softly = not minimising and (refining or bool(self.choice.budgets))
        for step in range(steps):
            progress = max(step / steps, (time.perf_counter() - began) / seconds - 0.02)
            last = step == steps - 1 or progress >= 1
            in_full = not soft or last or step % _STEPS_BETWEEN_BOUNDS == 0
            pricing = self.pricing if in_full or not soft else soft.pricing
            earned = pricing.earnings(self._scale * prices)
            if in_full:
                evaluate = self._least_count if minimising else self._most_value
                bound, staff, wanted = evaluate(prices, earned)
                if bound > self.bound if minimising else bound < self.bound:
                    self.bound, self._best_prices = bound, prices.copy()
                    self.shortfall = np.clip(1 - self.choice.standing, 0, 1)
            if should_stop(self.bound) or last:
                break
            if softly:
                soft = soft or SoftChoice(self.pricing, self.choice, earned)
                if in_full:
                    soft.narrow(earned)
                first, final = P.softness
                weights = soft.weights(earned, stride * first * (final / first) ** progress)
                length, memory = stride / 2 * P.last_soft_step**progress, 50 / steps
            else:
                weights = np.zeros(earned.shape)
                weights[np.flatnonzero(staff), staff[staff > 0]] = 1
                length, memory = stride * P.last_step**progress, 25 / steps
            excess = pricing.usage(weights) - wanted
            direction += max(min(memory, 0.3), 1 / (step + 1)) * (excess - direction)
            spread += max(0.05, 1 / (step + 1)) * (excess**2 - spread)
            prices -= length * direction / (np.sqrt(spread) + 0.3)
            np.clip(prices, 0, None if minimising else 1, out=prices)
        return self.bound

    def _most_value(self, prices: Floats, earned: Floats) -> tuple[float, Ints, Floats]:
        """The bound, the staff that give it, and how often each point should be taken."""
        total, staff = self.choice(earned)
        unpriced = float(self._scale @ (1 - prices))
        return self.packing.settled + unpriced + total, staff, np.ones(len(prices))

    def _least_count(self, prices: Floats, earned: Floats) -> tuple[float, Ints, Floats]:
        p, net, profit = self.packing, self.choice.standing, self._scale * prices
        staff = np.zeros(p.site_count, dtype=np.int64)
        by_staff = p.minimise == "servers"
        best_levels(earned, p.fewest, p.most, float(by_staff), net, staff)
        net -= not by_staff
        chosen = (net > 0) | p.keep
        wanted = self._cheapest_to_serve(profit)
        bound = float(profit @ wanted - net[chosen].sum())
        net += 1 if not by_staff else staff
        np.divide(net, staff, out=net, where=by_staff & (staff > 0))
        return bound, staff * chosen, wanted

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
