"""Lagrangian bounds: drop "at most one centre for a point" and price the points instead.

A floor is dropped too, for a weight on its group's points. The nearest rule is left out, which only
loosens the bound.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.solvers.allowance import CENTRES, STAFF
from planner.solvers.ascent import Ascent, cheapest_to_serve
from planner.solvers.packing.packing import Packing
from planner.solvers.packing.parameters import PARAMETERS as P
from planner.solvers.packing.pricing import Pricing
from planner.solvers.packing.transport import Transport
from planner.solvers.site_choice import BestChoice, SoftChoice, best_levels

# With a soft choice of sites, the bound itself is worked out only every so many steps.
_STEPS_BETWEEN_BOUNDS = 10
_FAR_BELOW_THE_BOUND = 0.6
# A site is priced at every step if it earns this share of its charges.
_WORTH_PRICING = 0.75
_WEIGHT_STEP, _HEAVIEST = 1.0, 12.0


class PackingBound:
    def __init__(self, packing: Packing, contested: Bools | None = None) -> None:
        """The first prices are those of the minimum cut, where `contested` gives one."""
        self.packing, self.pricing, self.choice = packing, Pricing(packing), BestChoice(packing)
        # How far each site's earnings fall short of what it takes to be chosen, as a share.
        self.shortfall = np.zeros(packing.site_count)
        free = packing.centres - int(packing.keep.sum())
        self.has_many_centres = not packing.minimise and P.many_centres <= free < packing.site_count
        self._reachable = np.diff(packing.start) > 0
        if packing.minimise:
            self._sign, scale = 1, self._fair_share_of_cost()
            self._ascent = Ascent(scale / 2, scale)
        else:
            self._sign, scale = -1, packing.value * self._reachable
            self._ascent = Ascent(scale * (contested is None or contested), scale, ceiling=scale)
        # The logarithms of the groups' weights.
        groups = np.ones(len(packing.floors))
        self._floors = Ascent(0 * groups, groups * _WEIGHT_STEP, ceiling=_HEAVIEST)
        self._wanted = packing.floors

    @property
    def bound(self) -> float:
        return self._sign * self._ascent.bound

    def start_near(self, staff: Ints) -> None:
        """Where a flow gains far less than the first bound allows, lower the prices at once.

        The points that are still contested with these staff keep theirs.
        """
        p = self.packing
        today = Transport(p, staff > 0).with_staff(p.kept_staff)
        planned = today.with_staff(staff)
        share = (planned.value - today.value) / max(self.bound - p.settled - today.value, 1e-300)
        if share < _FAR_BELOW_THE_BOUND:
            self._ascent.restart(np.where(planned.contested(), 1, _FAR_BELOW_THE_BOUND * share))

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
        ascent, began, narrowed = self._ascent, time.perf_counter(), self.pricing
        minimising, soft = bool(self.packing.minimise), None
        ascent.restart()
        self._floors.restart()
        weighs = self.packing.has_floors and not minimising
        # Plain steps come down sooner from the first prices, but stall among many centres.
        refining = stride < 1 and self.has_many_centres
        softly = not minimising and (refining or weighs or bool(self.choice.relaxed))
        for step in range(steps):
            progress = max(step / steps, (time.perf_counter() - began) / seconds - 0.02)
            last, prices = step == steps - 1 or progress >= 1, ascent.prices
            in_full = not soft or last or step % _STEPS_BETWEEN_BOUNDS == 0
            pricing = self.pricing if in_full else narrowed
            earned = pricing.earnings(
                prices * self._weights()[self.packing.group] if weighs else prices
            )
            if in_full:
                evaluate = self._least_count if minimising else self._most_value
                staff, wanted = evaluate(prices, earned)
            if should_stop(self.bound) or last:
                break
            if softly:
                soft = soft or SoftChoice(self.choice, earned)
                # With centres alone to spend, most sites are nearly worth opening.
                if in_full and self.choice.relaxed:
                    narrowed = self._paying_their_way(soft, earned)
                first, final = P.softness
                softness = stride * first * (final / first) ** progress
                weights = soft.weights(narrowed.packing, earned, softness)
                length, memory = stride / 2 * P.last_soft_step**progress, 50 / steps
            else:
                weights = np.zeros(earned.shape)
                weights[np.flatnonzero(staff), staff[staff > 0]] = 1
                length, memory = stride * P.last_step**progress, 25 / steps
            unused = wanted - pricing.usage(weights)
            ascent.step_on(unused, length, min(memory, 0.3))
            if weighs:
                self._floors.step_on(self._shortfalls(prices * unused), length, min(memory, 0.3))
        return self.bound

    def _weights(self) -> Floats:
        """By group. Where the floors rise only their ratios count, and the heaviest is 1."""
        logarithms = self._floors.prices
        return np.exp(logarithms - (0 if self.packing.rises is None else logarithms.max()))

    def _shortfalls(self, lost: Floats) -> Floats:
        """How far the relaxed plan leaves each group below its floor, on a scale of about 1."""
        p, value = self.packing, self.packing.value * self._reachable
        size = np.bincount(p.group, value, len(p.floors))
        short = self._wanted - size + np.bincount(p.group, lost, len(p.floors))
        return np.clip(short / (0.05 * size + 1e-300), -1, 1)

    def _paying_their_way(self, soft: SoftChoice, earned: Floats) -> Pricing:
        """The pricing of only those sites that come near earning what they are charged."""
        p = self.packing
        near = (best_levels(p, earned, _WORTH_PRICING * soft.multipliers)[0] > 0) | p.keep
        soft.forget()
        return Pricing(replace(p.only_pairs(near[p.site]), most=p.most * near))

    def _most_value(self, prices: Floats, earned: Floats) -> tuple[Ints, Floats]:
        """Record the bound. Give the staff behind it, and how often each point should be taken."""
        p, (total, staff), weights = self.packing, self.choice(earned), self._weights()
        unpriced = np.bincount(p.group, p.value * self._reachable - prices, len(weights))
        total += float(weights @ unpriced)
        if p.rises is None:
            bound = p.settled + total - float((weights - 1) @ p.floors)
        else:
            bound = float((total - weights @ p.floors) / (weights @ p.rises))
            self._wanted = p.floors + min(bound, self.bound) * p.rises
        self._floors.record(-bound)
        if self._ascent.record(-bound):
            self.shortfall = np.clip(1 - self.choice.standing(earned), 0, 1)
        return staff, np.ones(len(prices))

    def _least_count(self, prices: Floats, earned: Floats) -> tuple[Ints, Floats]:
        p, multipliers = self.packing, self.choice.multipliers
        multipliers[STAFF if p.minimise == "servers" else CENTRES] = 1
        net, staff = best_levels(p, earned, multipliers)
        chosen, people = (net > 0) | p.keep, p.value * self._reachable
        wanted = cheapest_to_serve(prices, people, p.target, p.group, p.floors)
        if self._ascent.record(float(prices @ wanted - net[chosen].sum())):
            self.shortfall = np.clip(1 - self.choice.standing(earned), 0, 1)
        return staff * chosen, wanted

    def _fair_share_of_cost(self) -> Floats:
        """A first guess at each point's price: its part of the capacity or reach of a site."""
        p = self.packing
        cost = np.where(p.minimise == "servers", p.most, 1)[p.site]
        by_load = cost * p.weight / np.maximum(p.top_capacity[p.site], 1)
        by_reach = 1 / np.bincount(p.site, minlength=p.site_count)[p.site]
        share = np.full(p.point_count, np.inf)
        np.minimum.at(share, p.point, np.maximum(by_load, by_reach / 2))
        return np.where(self._reachable, 2 * share, 0.0)
