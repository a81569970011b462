"""A packing problem: open sites, choose their staff, and fill their capacity with points."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.core.layout import Layout
from planner.solvers.allowance import Allowance
from planner.solvers.packing.parameters import PARAMETERS as P
from planner.solvers.pairs import Pairs, index_pairs, starts_of
from planner.solvers.run import Run
from planner.system.compiled import lean

_CAPACITY_SLACK = 1e-10


@dataclass(frozen=True, eq=False)
class ProductLimit:
    """At each site, (Σ first) × (Σ second) ≤ limit, summed over the pairs allocated to it."""

    first: Floats
    second: Floats
    limit: float
    # Weights whose sum, if within the capacity, keeps the product within the limit.
    safe_weight: Floats


@dataclass(frozen=True, eq=False)
class Packing(Allowance):
    """Pairs are ordered by point, nearest site first.

    It maximises the value allocated or, given `minimise`, the count that allocates `target`.
    """

    value: Floats
    point: Ints
    site: Ints
    weight: Floats
    travel: Floats
    # By site and number of staff.
    capacity: Floats
    group: Ints
    floors: Floats
    # If given, the floors rise by a share of these, and it is that share which is maximised.
    rises: Floats | None = None
    split: bool = False
    nearest: bool = False
    minimise: Literal["centres", "servers"] | None = None
    target: float = 0.0
    product: ProductLimit | None = None
    # The value of points that every plan serves, and whose pairs have been taken out.
    settled: float = 0.0
    # Whether an exact flow that has taken so many seconds may take more.
    may_go_on: Callable[[float], bool] = lambda _: True

    @property
    def point_count(self) -> int:
        return len(self.value)

    @cached_property
    def top_capacity(self) -> Floats:
        return self.capacity_with(self.most)

    @cached_property
    def start(self) -> Ints:
        return starts_of(self.point, self.point_count)

    @cached_property
    def pairs(self) -> Pairs:
        """A site's rows have the best value for weight first, and then the nearest."""
        rank = self.travel
        if not self.value_follows_weight:
            weight = self.product.safe_weight if self.product else self.weight
            ratio = self.value[self.point] / np.maximum(weight, 1e-12 * weight.max())
            rank = 1e-5 * rank / (rank.max() or 1) - np.log(ratio + 1e-12 * ratio.max() + 1e-300)
        return index_pairs(self.start, self.site, self.site_count, by=rank)

    @cached_property
    def size(self) -> Floats:
        """Each point's weight at its nearest site; 0 if it has none."""
        return np.where(np.diff(self.start) > 0, np.append(self.weight, 0)[self.start[:-1]], 0.0)

    @cached_property
    def same_weight_everywhere(self) -> bool:
        return bool((self.weight == self.size[self.point]).all())

    @cached_property
    def value_follows_weight(self) -> bool:
        """Whether a unit of capacity is worth the same whoever fills it."""
        value = self.value[self.point]
        ratio = value.sum() / max(float(self.weight.sum()), 1e-300)
        return bool(np.abs(value - ratio * self.weight).sum() <= 1e-8 * value.sum())

    @cached_property
    def is_flow(self) -> bool:
        """Whether the best allocation to given sites is a transportation problem."""
        return self.split and not self.nearest

    @cached_property
    def has_floors(self) -> bool:
        return self.rises is not None or bool((self.floors > 0).any())

    def by_group(self, layout: Layout) -> Floats:
        served = self.value[layout.point] * layout.share
        return np.bincount(self.group[layout.point], served, len(self.floors)).astype(np.float64)

    def least_share(self, served: Floats | Ints) -> float:
        """How far the floors could rise with so much served in each group."""
        assert self.rises is not None
        counted = self.rises > 0
        return float(((served - self.floors)[counted] / self.rises[counted]).min(initial=1))

    def within(self, run: Run) -> "Packing":
        """The same, with flows that give up when the run's time is over."""
        least = P.seconds_for_a_flow + P.seconds_for_a_point * self.point_count
        return replace(self, may_go_on=lambda seconds: seconds < max(run.remaining, least))

    def capacity_with(self, staff: Ints) -> Floats:
        return self.capacity[np.arange(self.site_count), staff]

    def value_of(self, layout: Layout) -> float:
        return float(self.value[layout.point] @ layout.share)

    @cached_property
    def uncapacitated(self) -> bool:
        """Whether even the smallest staff can take everyone in reach, at every site."""
        in_reach = np.bincount(self.site, self.weight, self.site_count)
        least = self.capacity_with(np.minimum(self.fewest, self.most))
        return self.product is None and bool((least >= in_reach).all())

    @cached_property
    def reachable_value(self) -> float:
        return float(self.value[np.diff(self.start) > 0].sum())

    @cached_property
    def value_step(self) -> float:
        """Every plan's objective is a multiple of this; 0 if there is no such number."""
        if self.minimise:
            return 1.0
        whole = not self.split or self.uncapacitated
        counts = whole and self.rises is None
        return common_step(self.value[np.diff(self.start) > 0]) if counts else 0.0

    def rounded_bound(self, bound: float) -> float:
        """A bound moved to the nearest objective that a plan can have."""
        step = self.value_step
        if not step or not np.isfinite(bound):
            return bound
        if self.minimise:
            return float(np.ceil(bound - 1e-6))
        return float(np.floor(bound / step * (1 + 1e-9) + 1e-6) * step)

    def pairs_of(self, layout: Layout) -> Ints:
        """The pair of each of the layout's allocations; -1 where this packing has none."""
        found = np.full(len(layout.point), -1, dtype=np.int64)
        _find_pairs(self.start, self.site, layout.point, layout.site, found)
        return found

    def layout_of_shares(self, staff: Ints, sent: Floats) -> Layout:
        """A solver's share on each pair, cleared of the noise that its tolerances allow."""
        sent = np.where((sent > 1e-9) & (staff[self.site] > 0), sent, 0.0)
        if self.split:
            sent = np.where(sent > 1 - 1e-9, 1.0, sent)
            sent /= np.maximum(np.bincount(self.point, sent, self.point_count), 1)[self.point]
            load = np.bincount(self.site, sent * self.weight, self.site_count)
            over = load / np.maximum(self.capacity_with(staff), 1e-300)
            sent /= np.where(over > 1 + 1e-10, over, 1)[self.site]
        used = sent > 1e-12
        return Layout(staff, self.point[used], self.site[used], sent[used])

    def nearest_pairs(self, staff: Ints) -> Ints:
        """For each point with an open site in reach, its pair with the nearest."""
        pairs = np.flatnonzero(staff[self.site] > 0)
        return pairs[np.diff(self.point[pairs], prepend=-1) > 0]

    def only_pairs(self, kept: Bools) -> "Packing":
        if kept.all():
            return self
        product = self.product
        if product:
            first, second, safe = product.first, product.second, product.safe_weight
            product = ProductLimit(first[kept], second[kept], product.limit, safe[kept])
        pairs = {name: getattr(self, name)[kept] for name in ("point", "site", "weight", "travel")}
        return replace(self, product=product, **pairs)


def simplified(packing: Packing) -> Packing:
    """The same problem without pairs that no plan uses, and with whole-number weights.

    Whole numbers add without rounding, and let a capacity be rounded down to what can be filled.
    """
    usable = packing.most[packing.site] > 0
    if not packing.nearest:
        usable &= packing.value[packing.point] > 0
        room = packing.top_capacity[packing.site] * (1 + _CAPACITY_SLACK)
        usable &= (room > 0) | (packing.weight == 0) if packing.split else packing.weight <= room
    packing = packing.only_pairs(usable)

    in_reach = np.bincount(packing.site, packing.weight, packing.site_count)
    weights = packing.size if packing.same_weight_everywhere else packing.weight
    exact = not (packing.split or packing.product) and packing.weight.all()
    unit = common_step(weights) if exact else 0.0
    if unit:
        weight = np.round(packing.weight / unit)
    else:
        unit = float(in_reach.max(initial=0)) / 2**48 or 1e-30
        weight = np.maximum(np.round(packing.weight / unit), 1)
    in_reach = np.bincount(packing.site, weight, packing.site_count)
    # A whole point that fits but for rounding must fit; a divisible one loses nothing by it.
    capacity = np.floor(packing.capacity / unit * (1 + _CAPACITY_SLACK * (not packing.split)))
    product = packing.product
    if product:
        product = replace(
            product, safe_weight=np.maximum(np.ceil(product.safe_weight / unit), weight)
        )
        in_reach = np.bincount(packing.site, product.safe_weight, packing.site_count)
    capacity = np.minimum(capacity, in_reach[:, None])
    # Staff beyond those who can take everyone in reach add nothing.
    enough = (capacity >= in_reach[:, None]) & (np.arange(capacity.shape[1]) >= 1)
    most = np.where(enough.any(axis=1), np.maximum(enough.argmax(axis=1), packing.fewest), 2**30)
    most = np.minimum(packing.most, most)
    return replace(packing, weight=weight, capacity=capacity, most=most, product=product)


def common_step(values: Floats) -> float:
    """The largest number of which all values are modest whole multiples; 0 if none is found."""
    positive = np.unique(values[values > 0])
    if not len(positive):
        return 0.0
    step, noise = float(positive[0]), float(positive[-1]) * 1e-12
    while positive[-1] / step < 1e7:
        left = np.abs(positive - np.round(positive / step) * step)
        if left.max() <= noise:
            return step
        # Euclid's algorithm, with the step refitted each time so that rounding cannot build up.
        a, b = float(positive[np.argmax(left > noise)]), step
        while b > positive[-1] * 5e-8:
            a, b = b, abs(a - round(a / b) * b)
        refitted = float(positive[0] / max(round(positive[0] / a), 1))
        if refitted >= step:
            break
        step = refitted
    return 0.0


@lean
def _find_pairs(start: Ints, site: Ints, points: Ints, sites: Ints, found: Ints) -> None:
    for row in range(len(points)):
        for pair in range(start[points[row]], start[points[row] + 1]):
            if site[pair] == sites[row]:
                found[row] = pair
                break
