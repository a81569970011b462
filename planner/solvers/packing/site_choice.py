"""Which sites and staff earn the most within the budgets, for the Lagrangian bound.

The budget of centres is kept exactly. Those of staff and money are relaxed by a price each.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.solvers.allowance import Allowance
from planner.solvers.packing.pricing import Pricing, best_levels
from planner.system.compiled import lean

_BISECTIONS = 9
# An option this many temperatures behind a site's best gets no weight.
_NEGLIGIBLE = 9.0
# A site is priced at every step if it earns this share of its costs.
_WORTH_PRICING = 0.75


@dataclass
class Budget:
    """Σ `per_site` over the open sites + `per_staff` × all staff ≤ `limit`, and its multiplier."""

    per_site: Floats
    per_staff: float
    limit: float
    price: float = 0.0

    def used_by(self, opened: Bools | Floats, staff: Ints | Floats) -> float:
        return float((self.per_site * opened).sum() + self.per_staff * staff.sum())

    def is_broken_by(self, staff: Ints) -> bool:
        return self.used_by(staff > 0, staff) > self.limit * (1 + 1e-10)


def _wage_and_rents(budgets: list[Budget], sites: int) -> tuple[float, Floats]:
    rents = sum((each.price * each.per_site for each in budgets), np.zeros(sites))
    return float(sum(each.price * each.per_staff for each in budgets)), rents


class BestChoice:
    def __init__(self, allowance: Allowance) -> None:
        self.allowance = p = allowance
        self.budgets: list[Budget] = []
        if p.servers < np.sort(p.most)[::-1][: p.centres].sum():
            self.budgets.append(Budget(np.zeros(p.site_count), 1.0, p.servers))
        if money := p.money:
            limit = money.limit + money.staff_cost * money.staff_paid
            self.budgets.append(Budget(money.site_costs, money.staff_cost, limit))
        # Each site's earnings at the latest prices, as a share of what it takes to be chosen.
        self.standing = np.zeros(p.site_count)
        # What the best site left out would earn.
        self.hurdle = 0.0

    def __call__(self, earned: Floats) -> tuple[float, Ints]:
        """No plan earns more than this, and the staff that come closest."""
        found = [self._at_best_price(earned, budget) for budget in self.budgets]
        return min(found, key=lambda each: each[0]) if found else self._at_prices(earned)

    def _at_best_price(self, earned: Floats, budget: Budget) -> tuple[float, Ints]:
        """Bisection on one budget's price, from around where it last ended."""
        last, dearest = budget.price, max(budget.per_staff, float(budget.per_site.max()), 1e-300)
        low, high = 0.0, last * 1.1 or float(earned.max()) / dearest + 1e-300
        budget.price = high
        while budget.is_broken_by((best := self._at_prices(earned))[1]):
            low, high = high, high * 2
            budget.price = high
        budget.price = max(low, last * 0.9)
        for _ in range(_BISECTIONS):
            found = self._at_prices(earned)
            broken = budget.is_broken_by(found[1])
            low, high = (budget.price, high) if broken else (low, budget.price)
            best = min(best, found, key=lambda each: each[0])
            budget.price = (low + high) / 2
        budget.price = high
        return best

    def _at_prices(self, earned: Floats) -> tuple[float, Ints]:
        p, net = self.allowance, self.standing
        staff = np.zeros(p.site_count, dtype=np.int64)
        wage, rents = _wage_and_rents(self.budgets, p.site_count)
        best_levels(earned, p.fewest, p.most, wage, net, staff)
        net -= rents
        chosen, places, self.hurdle = (net > 0) & ~p.keep, p.centres - int(p.keep.sum()), 0.0
        if np.count_nonzero(chosen) > places:
            order = np.argpartition(-np.where(chosen, net, 0), places)
            chosen[order[places:]] = False
            self.hurdle = float(net[order[places]])
        chosen |= p.keep
        total = float(net[chosen].sum()) + sum(each.price * each.limit for each in self.budgets)
        # Compare sites by their earnings before costs, which are positive.
        costs = wage * staff + rents
        needed = self.hurdle + costs
        net[:] = np.divide(net + costs, needed, out=np.ones(len(net)), where=needed > 1e-200)
        return total, staff * chosen


class SoftChoice:
    """The same choice spread over all options that are nearly as good, by a softmax.

    Thousands of options tie when staff are priced. A step that heeds only the few that are chosen
    lowers no other's earnings, and the bound stalls.
    """

    def __init__(self, pricing: Pricing, best: BestChoice, earned: Floats) -> None:
        self.packing = p = pricing.packing
        self.budgets = [replace(budget) for budget in best.budgets]
        # With centres alone to spend, most sites are nearly worth opening, so all are priced.
        self.pricing, self._narrows = pricing, bool(best.budgets)
        self._weights = np.zeros(earned.shape)
        if p.centres < np.count_nonzero(p.most):
            self.budgets.append(Budget(np.ones(p.site_count), 0.0, p.centres, best.hurdle))
        rows = np.arange(p.site_count)
        gains = (earned[rows, p.most] - earned[rows, p.kept_staff]) * (p.most > 0)
        # The largest option sets the scale of temperatures, and of the steps in each price.
        j = int(gains.argmax())
        self._scale = max(float(gains[j]), 1e-300)
        more = max(int(p.most[j] - p.kept_staff[j]), 1)
        self._sizes = [b.per_site.max() + b.per_staff * more for b in self.budgets]
        self.narrow(earned)

    def narrow(self, earned: Floats) -> None:
        """Leave out of `pricing`, for now, the sites that come nowhere near paying their way."""
        if not self._narrows:
            return
        p = self.packing
        wage, rents = _wage_and_rents(self.budgets, p.site_count)
        net, staff = np.zeros(p.site_count), np.zeros(p.site_count, dtype=np.int64)
        best_levels(earned, p.fewest, p.most, _WORTH_PRICING * wage, net, staff)
        near = (net > _WORTH_PRICING * rents) | p.keep
        self.pricing = Pricing(replace(p.only_pairs(near[p.site]), most=p.most * near))
        self._weights = np.zeros(earned.shape)

    def weights(self, earned: Floats, softness: float) -> Floats:
        """By site and staff. Each call also moves the prices towards using up the budgets."""
        p, temperature = self.pricing.packing, softness * self._scale
        opened, staff = np.zeros((2, p.site_count))
        for budget, size in 2 * list(zip(self.budgets, self._sizes, strict=True)):
            wage, rents = _wage_and_rents(self.budgets, p.site_count)
            limits = p.fewest, p.most, p.keep
            _softmax(earned, *limits, wage, rents, temperature, self._weights, opened, staff)
            fixed = budget.used_by(p.keep, p.kept_staff)
            used = max(budget.used_by(opened, staff) - fixed, 1e-9 * size)
            excess = min(max(math.log(used / max(budget.limit - fixed, 1e-9 * size)), -5), 5)
            budget.price = max(budget.price + temperature * excess / size, 0.0)
        return self._weights


@lean
def _softmax(
    earned: Floats,
    fewest: Ints,
    most: Ints,
    keep: Bools,
    wage: float,
    rents: Floats,
    temperature: float,
    weights: Floats,
    opened: Floats,
    staff: Floats,
) -> None:
    for j in range(len(most)):
        shut = -np.inf if keep[j] else rents[j]
        best = shut
        for s in range(fewest[j], most[j] + 1):
            best = max(best, earned[j, s] - wage * s)
        total = 1.0 if best == shut else math.exp((shut - best) / temperature)
        for s in range(fewest[j], most[j] + 1):
            behind = (best - earned[j, s] + wage * s) / temperature
            weights[j, s] = math.exp(-behind) if behind < _NEGLIGIBLE else 0.0
            total += weights[j, s]
        opened[j] = staff[j] = 0.0
        for s in range(fewest[j], most[j] + 1):
            if weights[j, s] > 0:
                weights[j, s] /= total
                opened[j] += weights[j, s]
                staff[j] += s * weights[j, s]
