"""Branch and price, to prove that a small packing of whole points cannot be bettered.

A column is one way to fill a site. Unlike the program with a variable for each pair, this sees that
a large point leaves room into which nobody fits. It branches on who is served, then on the sites.
"""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from planner.core.arrays import Floats
from planner.solvers.highs import new_highs
from planner.solvers.packing.packing import Packing
from planner.solvers.packing.pricing import Pricing

_PRIMAL_OR_DUAL_SIMPLEX = 0
_NOISE = 1e-6


def is_beyond_reach(
    packing: Packing, goal: float, steps: int, should_stop: Callable[[], bool]
) -> bool:
    """True if so many steps prove that no plan serves `goal`.

    Only capacities and the number of centres are heeded: what fails with those fails with more.
    """
    p, master = packing, _Master(packing)
    # The least and most that each point is served, and then that each site is open.
    may = np.concatenate([np.diff(p.start) > 0, p.most > 0], dtype=np.float64)
    nodes = [(may * np.pad(p.keep, (p.point_count, 0)), may)]
    stake = np.append(p.value, np.full(p.site_count, 1e-3 * p.value.mean()))
    for _ in range(steps):
        if not nodes or should_stop():
            break
        least, most = nodes[-1]
        if master.rules_out(goal, least, most):
            nodes.pop()
        elif master.value >= goal - _NOISE or not master.add_fills():
            shares = master.shares()
            doubt = np.where(least < most, stake * (np.minimum(shares, 1 - shares) + 1e-5), -1)
            if doubt.max() < 0:
                break
            chosen = np.arange(len(doubt)) == doubt.argmax()
            nodes[-1:] = (least, most - chosen), (least + chosen, most)
    return not nodes


class _Master:
    """The linear program over the fills found so far, with a row for each point and each site."""

    def __init__(self, packing: Packing) -> None:
        p = self.packing = packing
        self.pricing, self.size = Pricing(p), p.point_count + p.site_count
        self.lp: Any = new_highs({"presolve": "off", "simplex_strategy": _PRIMAL_OR_DUAL_SIMPLEX})
        self.prices, self.earned = p.value, self.pricing.earnings(p.value)
        self.lp.changeObjectiveSense(highspy.ObjSense.kMaximize)
        for limit in [*[0] * self.size, p.centres]:
            self.lp.addRow(-np.inf, limit, 0, [], [])
        for i, value in enumerate(p.value):
            self.lp.addCol(value, 0, 1, 1, [i], [1])
        for row in range(p.point_count, self.size):
            self.lp.addCol(0, 0, 1, 2, [row, self.size], [-1, 1])
        # A point that must be served, and is in no fill yet, is bought at a ruinous price.
        for i in range(p.point_count):
            self.lp.addCol(-p.value.sum(), 0, np.inf, 1, [i], [-1])

    @property
    def value(self) -> float:
        return float(self.lp.getObjectiveValue())

    def shares(self) -> Floats:
        return np.array(self.lp.getSolution().col_value[: self.size])

    def rules_out(self, goal: float, least: Floats, most: Floats) -> bool:
        """By the latest prices or, failing that, by this node's own."""
        points = self.packing.point_count
        if self._bound(least, most) >= goal - _NOISE:
            self.lp.changeColsBounds(self.size, np.arange(self.size), least, most)
            self.lp.run()
            duals = np.maximum(self.lp.getSolution().row_dual, 0)
            self.prices, site_duals = duals[:points], duals[points:-1]
            self.earned = self.pricing.earnings(self.prices)
            self.paying = (self.earned.max(axis=1) > site_duals + _NOISE) & (most[points:] > 0)
        return self._bound(least, most) < goal - _NOISE

    def _bound(self, least: Floats, most: Floats) -> float:
        """From the prices alone, so that it holds whatever the program's tolerances."""
        p, points = self.packing, self.packing.point_count
        if (places := p.centres - int(least[points:].sum())) < 0:
            return -np.inf
        earned, net = self.earned.max(axis=1), p.value - self.prices
        free = np.sort(earned * (most - least)[points:])[::-1]
        sites = earned @ least[points:] + free[:places].sum()
        return float(net @ np.where(net > 0, most[:points], least[:points]) + sites)

    def add_fills(self) -> bool:
        """Each site's best fill at the latest prices, if that pays. False if none does."""
        for j in np.flatnonzero(self.paying):
            chosen = np.zeros(self.earned.shape)
            chosen[j, self.earned[j].argmax()] = 1
            rows = [*np.flatnonzero(self.pricing.usage(chosen)), self.packing.point_count + j]
            self.lp.addCol(0, 0, np.inf, len(rows), rows, [*[-1] * (len(rows) - 1), 1])
        return bool(self.paying.any())
