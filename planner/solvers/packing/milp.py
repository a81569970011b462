"""A packing as a mixed-integer program, for proofs and for exact tie-breaking."""

import numpy as np

from planner.core.arrays import Floats
from planner.core.layout import Layout
from planner.solvers.highs import Milp
from planner.solvers.packing.packing import Packing

# A floor's share is maximised on this scale, which keeps it clear of HiGHS's tolerances.
_PER_SHARE = 1e4


class PackingMilp:
    """One binary for each site and staff, one variable for each pair, one for each point.

    Given `tie_value`, it keeps at least that value within the packing's budgets and minimises
    travel plus what `preferences` charge for each site and each of its staff.
    """

    def __init__(
        self,
        packing: Packing,
        tie_value: float | None = None,
        preferences: tuple[Floats, Floats] | None = None,
    ) -> None:
        self.packing = p = packing
        breaking_ties = tie_value is not None
        self.milp = milp = Milp(maximise=not (p.minimise or breaking_ties))
        # With room for everyone, who goes where matters only to the travel.
        self.has_pairs = breaking_ties or not p.uncapacitated
        self.value_unit = p.value_step if not p.minimise and p.value_step else self._typical_value()
        value = p.value / self.value_unit

        options = np.maximum(p.most - p.fewest + 1, 0)
        self._first_level = np.cumsum(options) - options
        self._site = np.repeat(np.arange(p.site_count), options)
        self._staff = np.arange(len(self._site)) + (p.fewest - self._first_level)[self._site]
        cost = {"centres": 1, "servers": self._staff, None: 0}[p.minimise]
        if breaking_ties:
            per_site, per_staff = preferences or np.zeros((2, p.site_count))
            cost = (per_site[self._site] + per_staff[self._site] * self._staff) / self.value_unit
        self._level = milp.variables(len(self._site), cost=cost, integer=True)
        self._open = milp.variables(p.site_count, lower=p.keep, integer=True)
        self._served = milp.variables(
            p.point_count,
            cost=value if milp.maximise and p.rises is None else 0,
            lower=self._must_be_served(),
            integer=not p.split and self.has_pairs,
        )
        sites, points = np.arange(p.site_count), np.arange(p.point_count)
        milp.rows(
            p.site_count, (self._site, self._level, 1), (sites, self._open, -1), lower=0, upper=0
        )
        milp.rows(1, (0, self._open, 1), upper=p.centres)
        milp.rows(1, (0, self._level, self._staff), upper=p.servers)
        if len(p.cost):
            costs = p.cost[self._site, self._staff]
            unit = float(np.abs(costs).max(initial=0)) / 1e3 or 1.0
            milp.rows(1, (0, self._level, costs / unit), upper=p.money / unit)
        least = p.target if tie_value is None else tie_value
        if least:
            milp.rows(1, (0, self._served, value), lower=least * (1 - 1e-10) / self.value_unit)
        if p.has_floors:
            floors, served = p.floors / self.value_unit, [(p.group, self._served, value)]
            if p.rises is not None:
                self._share = milp.variables(1, cost=_PER_SHARE)
                served.append((np.arange(len(floors)), self._share, -p.rises / self.value_unit))
            milp.rows(len(floors), *served, lower=floors - 1e-10 * np.abs(floors))
        if self.has_pairs:
            self._add_pairs(value[p.point] * p.travel if breaking_ties else np.zeros(len(p.point)))
        else:
            covers = (p.point, self._open[p.site], -1)
            milp.rows(p.point_count, (points, self._served, 1), covers, upper=0)

    def _typical_value(self) -> float:
        positive = self.packing.value[self.packing.value > 0]
        return float(np.median(positive)) / 100 if len(positive) else 1.0

    def _must_be_served(self) -> Floats:
        p = self.packing
        value = p.value * (np.diff(p.start) > 0)
        spare = value.sum() - p.target * (1 - 1e-10)
        forced = value > 0 if spare <= 2e-10 * p.target else (value > spare) & (not p.split)
        return (forced & bool(p.minimise)).astype(np.float64)

    def _add_pairs(self, cost: Floats) -> None:
        p, milp = self.packing, self.milp
        pairs, points = np.arange(len(p.point)), np.arange(p.point_count)
        self._sent = sent = milp.variables(len(pairs), cost=cost, integer=not p.split)
        milp.rows(len(points), (p.point, sent, 1), (points, self._served, -1), lower=0, upper=0)
        milp.rows(len(pairs), (pairs, sent, 1), (pairs, self._open[p.site], -1), upper=0)
        # Small whole weights stay as they are, which lets HiGHS use their divisibility.
        unit = np.maximum(p.top_capacity / 1e5, 1.0)
        capacity = p.capacity[self._site, self._staff] / unit[self._site]
        loads = (p.site, sent, p.weight / unit[p.site])
        milp.rows(p.site_count, loads, (self._site, self._level, -capacity), upper=0)
        if p.nearest:
            self._add_nearest_rule()
        if p.product:
            self._add_product_limit()

    def _add_nearest_rule(self) -> None:
        p, milp, pairs = self.packing, self.milp, np.arange(len(self.packing.point))
        self._so_far = so_far = milp.running_sums(p.point, self._sent)
        rule = (pairs, self._open[p.site], 1), (pairs, so_far, -1)
        if p.split:
            milp.rows(len(pairs), *rule, (pairs, self._served[p.point], 1), upper=1)
        else:
            milp.rows(len(pairs), *rule, upper=0)

    def _add_product_limit(self) -> None:
        """`_carried` is the site's second sum where a pair is used, and 0 elsewhere."""
        p, milp, product = self.packing, self.milp, self.packing.product
        assert product is not None
        pairs, sites = np.arange(len(p.point)), np.arange(p.site_count)
        # The second sum is at most √(limit × the largest ratio of second to first).
        ratio = np.zeros(p.site_count)
        np.maximum.at(ratio, p.site, product.second / np.maximum(product.first, 1e-300))
        self._largest = np.maximum(np.sqrt(product.limit * ratio), 1e-300)
        self._second, self._carried = milp.variables(len(sites)), milp.variables(len(pairs))
        second = (p.site, self._sent, product.second / self._largest[p.site])
        milp.rows(len(sites), second, (sites, self._second, -1), lower=0, upper=0)
        carried = (pairs, self._second[p.site], 1), (pairs, self._carried, -1)
        milp.rows(len(pairs), *carried, (pairs, self._sent, 1), upper=1)
        weighted = 1e3 * product.first * self._largest[p.site] / product.limit
        milp.rows(len(sites), (p.site, self._carried, weighted), upper=1e3)

    def objective(self, value: float) -> float:
        """The program's objective or bound in the packing's own units."""
        if self.packing.rises is not None:
            return value / _PER_SHARE
        return value * self.value_unit + self.packing.settled if self.milp.maximise else value

    def encode(self, layout: Layout) -> Floats:
        """Every variable's value in this layout."""
        p, values = self.packing, np.zeros(self.milp.column_count)
        opened = layout.open_sites[p.most[layout.open_sites] > 0]
        staff = np.minimum(layout.servers, p.most)
        values[self._level[(self._first_level + staff - p.fewest)[opened]]] = 1
        values[self._open[opened]] = 1
        pairs, sent = p.pairs_of(layout), np.zeros(len(p.point))
        sent[pairs[pairs >= 0]] = layout.share[pairs >= 0]
        values[self._served] = np.minimum(np.bincount(p.point, sent, p.point_count), 1)
        if p.rises is not None:
            served = np.bincount(p.group, p.value * values[self._served], len(p.floors))
            values[self._share] = p.least_share(served)
        if self.has_pairs:
            values[self._sent] = sent
            if p.nearest:
                total = np.cumsum(sent)
                values[self._so_far] = np.clip(total - (total - sent)[p.start[p.point]], 0, 1)
            if p.product:
                second = np.bincount(p.site, sent * p.product.second, p.site_count) / self._largest
                values[self._second], values[self._carried] = second, second[p.site] * sent
        return values

    def decode(self, values: Floats) -> Layout:
        p = self.packing
        staff = np.zeros(p.site_count, dtype=np.int64)
        chosen = values[self._level] > 0.5
        staff[self._site[chosen]] = self._staff[chosen]
        if not self.has_pairs:
            sent = np.zeros(len(p.point))
            sent[p.nearest_pairs(staff)] = 1
        else:
            sent = values[self._sent] if p.split else np.round(values[self._sent])
        return p.layout_of_shares(staff, sent)
