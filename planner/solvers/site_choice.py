"""Which sites and staff earn the most within the budgets, for the Lagrangian bounds.

The budget of centres is kept exactly. Those of staff and money are relaxed by a multiplier each.
"""

import math

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.solvers.allowance import CENTRES, MONEY, STAFF, Allowance
from planner.system.compiled import inlined, lean

_BISECTIONS = 9
# An option this many temperatures behind a site's best gets no weight.
_NEGLIGIBLE = 9.0


def best_levels(a: Allowance, earned: Floats, multipliers: Floats) -> tuple[Floats, Ints]:
    """Each site's best earnings net of its charge for the budgets, and the staff that earn them."""
    net, staff = np.empty(a.site_count), np.empty(a.site_count, np.int64)
    _best_levels(earned, a.fewest, a.most, a.cost, multipliers, net, staff)
    return net, staff


class BestChoice:
    def __init__(self, allowance: Allowance) -> None:
        self.allowance = a = allowance
        binds = {STAFF: a.servers < np.sort(a.most)[::-1][: a.centres].sum(), MONEY: len(a.cost)}
        self.relaxed = [budget for budget, can_bind in binds.items() if can_bind]
        self.multipliers = np.zeros(3)
        # The net earnings of the best site that the budget of centres leaves out.
        self.threshold = 0.0

    def __call__(self, earned: Floats) -> tuple[float, Ints]:
        """No plan earns more than this, and the staff that come closest."""
        found = [self._at_best_multiplier(earned, budget) for budget in self.relaxed]
        return min(found, key=lambda each: each[0]) if found else self._chosen(earned)

    def standing(self, earned: Floats) -> Floats:
        """Each site's earnings at the latest multipliers, as a share of what gets a site chosen."""
        net, staff = best_levels(self.allowance, earned, self.multipliers)
        gross = earned[np.arange(len(staff)), staff] * (staff > 0)
        needed = self.threshold + np.where(staff > 0, gross - net, 1)
        return np.divide(gross, needed, out=np.ones(len(net)), where=needed > 1e-200)

    def _at_best_multiplier(self, earned: Floats, budget: int) -> tuple[float, Ints]:
        """Bisection on one budget's multiplier, from around where it last ended."""
        a, multipliers, last = self.allowance, self.multipliers, self.multipliers[budget]

        def at(multiplier: float) -> tuple[tuple[float, Ints], bool]:
            multipliers[budget] = multiplier
            found = self._chosen(earned)
            return found, a.used_by(found[1])[budget] > a.limits[budget] + 1e-10 * dearest

        dearest = (np.abs(a.cost).max() or 1.0) if budget == MONEY and not last else 1.0
        low, high = 0.0, last * 1.1 or float(earned.max()) / dearest + 1e-300
        best, broken = at(high)
        while broken:
            low, high = high, high * 2
            best, broken = at(high)
        middle = max(low, last * 0.9)
        for _ in range(_BISECTIONS):
            found, broken = at(middle)
            low, high = (middle, high) if broken else (low, middle)
            best, middle = min(best, found, key=lambda each: each[0]), (low + high) / 2
        multipliers[budget] = high
        return best

    def _chosen(self, earned: Floats) -> tuple[float, Ints]:
        a = self.allowance
        net, staff = best_levels(a, earned, self.multipliers)
        chosen, places, self.threshold = (net > 0) & ~a.keep, a.centres - int(a.keep.sum()), 0.0
        if np.count_nonzero(chosen) > places:
            order = np.argpartition(-np.where(chosen, net, 0), places)
            chosen[order[places:]] = False
            self.threshold = float(net[order[places]])
        chosen |= a.keep
        refund = self.multipliers[self.relaxed] @ a.limits[self.relaxed]
        return float(net[chosen].sum() + refund), staff * chosen


class SoftChoice:
    """The same choice spread over all options that are nearly as good, by a softmax.

    Thousands of options tie when staff are priced. A step that heeds only the few that are chosen
    lowers no other's earnings, and the bound stalls.
    """

    def __init__(self, best: BestChoice, earned: Floats) -> None:
        a, self.multipliers, self.relaxed = best.allowance, best.multipliers.copy(), best.relaxed
        if a.centres < np.count_nonzero(a.most):
            self.relaxed, self.multipliers[CENTRES] = [*best.relaxed, CENTRES], best.threshold
        rows, kept = np.arange(a.site_count), a.kept_staff
        gains = (earned[rows, a.most] - earned[rows, kept]) * (a.most > 0)
        # The largest option sets the scale of temperatures, and of the steps in each multiplier.
        j, dearest = int(gains.argmax()), (a.cost_of(rows, a.most) - a.cost_of(rows, kept)).max()
        self._scale = max(float(gains[j]), 1e-300)
        self._sizes = 1, max(int(a.most[j] - kept[j]), 1), float(dearest) or 1.0
        self._fixed, self._limits, self._weights = a.used_by(kept), a.limits, np.zeros(earned.shape)

    def weights(self, a: Allowance, earned: Floats, softness: float) -> Floats:
        """By site and staff. Each call also moves the multipliers towards using up the budgets."""
        temperature, used = softness * self._scale, np.zeros(3)
        for budget in 2 * self.relaxed:
            sites = a.fewest, a.most, a.keep, a.cost
            _softmax(earned, *sites, self.multipliers, temperature, self._weights, used)
            size, fixed = self._sizes[budget], self._fixed[budget]
            wanted, there = (
                max(each[budget] - fixed, 1e-9 * size) for each in (used, self._limits)
            )
            step = temperature * min(max(math.log(wanted / there), -5), 5) / size
            self.multipliers[budget] = max(self.multipliers[budget] + step, 0.0)
        return self._weights

    def forget(self) -> None:
        """Call this when sites are taken out of the allowance."""
        self._weights[:] = 0


@inlined
def _charge(cost: Floats, multipliers: Floats, j: int, staff: int) -> float:
    money = multipliers[MONEY] * cost[j, staff] if len(cost) else 0.0
    return float(multipliers[CENTRES] + multipliers[STAFF] * staff + money)


@lean
def _best_levels(
    earned: Floats,
    fewest: Ints,
    most: Ints,
    cost: Floats,
    multipliers: Floats,
    net: Floats,
    staff: Ints,
) -> None:
    for j in range(len(most)):
        net[j], staff[j] = -np.inf, 0
        for s in range(fewest[j], most[j] + 1):
            value = earned[j, s] - _charge(cost, multipliers, j, s)
            if value > net[j]:
                net[j], staff[j] = value, s


@lean
def _softmax(
    earned: Floats,
    fewest: Ints,
    most: Ints,
    keep: Bools,
    cost: Floats,
    multipliers: Floats,
    temperature: float,
    weights: Floats,
    used: Floats,
) -> None:
    centres = staff = money = 0.0
    for j in range(len(most)):
        best = shut = -np.inf if keep[j] else 0.0
        for s in range(fewest[j], most[j] + 1):
            weights[j, s] = earned[j, s] - _charge(cost, multipliers, j, s)
            best = max(best, weights[j, s])
        total = 1.0 if best == shut else math.exp((shut - best) / temperature)
        for s in range(fewest[j], most[j] + 1):
            behind = (best - weights[j, s]) / temperature
            weights[j, s] = math.exp(-behind) if behind < _NEGLIGIBLE else 0.0
            total += weights[j, s]
        for s in range(fewest[j], most[j] + 1):
            if weights[j, s] > 0:
                weights[j, s] /= total
                centres, staff = centres + weights[j, s], staff + s * weights[j, s]
                money += weights[j, s] * cost[j, s] if len(cost) else 0.0
    used[CENTRES], used[STAFF], used[MONEY] = centres, staff, money
