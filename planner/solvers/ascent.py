"""The one price ascent, which raises a Lagrangian lower bound. An upper bound is negated for it.

Each point has a price, and any prices give a valid bound. They move along a running mean of the
subgradients, each in proportion to its point's size, so that villages and cities converge together.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.solvers.records import Records, record_type
from planner.system.compiled import inlined, lean

# The most that one subgradient counts in the mean, when the ascent chooses its share.
_LARGEST_SHARE = 0.1


class Price:
    now: float
    best: float  # The one that gave the bound.
    floor: float  # It stays between these two. Only a floor or a ceiling of 0 is for good.
    ceiling: float
    scale: float  # Of its steps.
    subgradient: float  # How far its point is from being served once.
    direction: float  # The running mean of that,
    spread: float  # and of its square.


class Progress:
    steps: int
    bound: float
    step_factor: float
    shrinking: float  # What a step that fails multiplies that factor by.


PRICE, PROGRESS = record_type(Price), record_type(Progress)


@inlined
def _is_held(price: Any, at: float, way: float) -> bool:
    return bool(at == 0 and (price.ceiling == 0 if way > 0 else price.floor == 0))


@inlined
def step_towards(prices: Records, progress: Any, target: float) -> None:
    """Step from the best prices, by Polyak's length for a target (the volume algorithm)."""
    norm = 1e-300
    for price in prices:
        if not _is_held(price, price.best, price.direction):
            norm += price.scale * price.direction**2
    length = progress.step_factor * (target - progress.bound) / norm if norm > 1e-200 else 0.0
    for price in prices:
        moved = price.best + length * price.scale * price.direction
        price.now = max(min(moved, price.ceiling), price.floor)


@inlined
def learn(prices: Records, progress: Any, bound: float) -> float:
    """Take in the bound and subgradients at the present prices, and give their share in the mean.

    That share makes the direction as short as it can be, within limits.
    """
    along, apart, agreement = 0.0, 1e-300, 0.0
    for price in prices:
        if not (
            price.subgradient * price.direction > 0 and _is_held(price, price.now, price.direction)
        ):
            along += price.scale * price.direction * (price.direction - price.subgradient)
            apart += price.scale * (price.direction - price.subgradient) ** 2
            agreement += price.scale * price.direction * price.subgradient
    share = min(max(along / apart, _LARGEST_SHARE / 10), _LARGEST_SHARE)
    share = max(share, 1 / (progress.steps + 1))
    rose = bound > progress.bound or not progress.steps
    for price in prices:
        price.direction += share * (price.subgradient - price.direction)
        price.best = price.now if rose else price.best
    factor = (1.1 if agreement >= 0 else 1.0) if rose else progress.shrinking
    progress.step_factor = min(max(progress.step_factor * factor, 1e-5), 2.0)
    progress.bound, progress.steps = bound if rose else progress.bound, progress.steps + 1
    return float(share)


@lean
def _learn_and_step(prices: Records, progress: Records, bound: float, target: float) -> None:
    learn(prices, progress[0], bound)
    step_towards(prices, progress[0], target)


@lean
def _step_on(prices: Records, length: float, share: float, spread_share: float) -> None:
    for price in prices:
        price.direction += share * (price.subgradient - price.direction)
        price.spread += spread_share * (price.subgradient**2 - price.spread)
        step = length * price.scale * price.direction / (math.sqrt(price.spread) + 0.3)
        price.now = max(min(price.now + step, price.ceiling), price.floor)


def cheapest_to_serve(
    prices: Floats, people: Floats, target: float, group: Ints, floors: Floats
) -> Floats:
    """The shares of points that meet the target and each group's floor at the least price."""
    if target >= people.sum() * (1 - 1e-12):
        return (people > 0).astype(np.float64)
    order, taken = np.argsort(prices / np.maximum(people, 1e-300)), np.zeros(len(people))
    if floors.any():
        rows = order[np.argsort(group[order], kind="stable")]
        in_all, own = np.bincount(group, people, len(floors)), people[rows]
        owed = (np.cumsum(in_all) - in_all + floors)[group[rows]] - np.cumsum(own) + own
        taken[rows] = np.clip(owed, 0, own)
    left = (people - taken)[order]
    taken[order] += np.clip(target - taken.sum() - np.cumsum(left) + left, 0, left)
    return taken / np.maximum(people, 1e-300)


class Ascent:
    """The ascent for a relaxation that is worked out in Python. Its prices are never negative."""

    def __init__(self, first: Floats, scale: Floats, ceiling: Floats | float = math.inf) -> None:
        self._prices, self._progress = np.zeros(len(first), PRICE), np.zeros(1, PROGRESS)
        self._prices["now"] = self._prices["best"] = first
        self._prices["scale"], self._prices["ceiling"] = scale, ceiling
        self._progress[["bound", "step_factor", "shrinking"]] = -math.inf, 0.1, 0.96

    @property
    def prices(self) -> Floats:
        return np.array(self._prices["now"])

    @property
    def best(self) -> Floats:
        return np.array(self._prices["best"])

    @property
    def bound(self) -> float:
        return float(self._progress["bound"][0])

    @property
    def steps(self) -> int:
        return int(self._progress["steps"][0])

    def improve(
        self,
        relaxed: Callable[[Floats], tuple[float, Floats]],
        target: float,
        steps: int,
        should_stop: Callable[[], bool],
    ) -> float:
        """Step towards the value of some plan. `relaxed` gives a bound and its subgradients."""
        for _ in range(steps):
            if should_stop() or self.bound >= target - 1e-9 * abs(target):
                break
            bound, self._prices["subgradient"] = relaxed(self.prices)
            _learn_and_step(self._prices, self._progress, bound, target)
        return self.bound

    def set_shrinking(self, factor: float) -> None:
        self._progress["shrinking"] = factor

    def restart(self, factors: Floats | float = 1.0) -> None:
        """Go back to the best prices, times these factors, and forget the way there."""
        self._prices["best"] *= factors
        self._prices["now"] = self._prices["best"]
        self._prices["direction"] = self._prices["spread"] = self._progress["steps"] = 0

    def record(self, bound: float) -> bool:
        """Keep the present prices if their bound is the best so far, and say whether it is."""
        if rose := bound > self.bound:
            self._progress["bound"], self._prices["best"] = bound, self._prices["now"]
        return rose

    def step_on(self, subgradient: Floats, length: float, share: float) -> None:
        """Step on from the present prices by a given length, whether or not they were better.

        This is for smoothed subgradients, which come without a bound to judge each step by.
        """
        self._prices["subgradient"] = subgradient
        self._progress["steps"] += 1
        _step_on(self._prices, length, max(share, 1 / self.steps), max(0.05, 1 / self.steps))
