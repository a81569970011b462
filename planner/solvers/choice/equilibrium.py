"""Who goes where, and the waits, once nobody would choose otherwise."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from planner.core.arrays import Floats, Ints
from planner.solvers.choice import kernels
from planner.solvers.pairs import Pairs, index_pairs, starts_of
from planner.solvers.siting.neighbourhood import new_neighbourhood

EXACT = 1e-10
_SWEEPS, _ATTEMPTS, _FEW_CHANGES = 12, 300, 4
_SPARSE = 12  # With one pair in so many in use, dense matrices are the quicker.


@dataclass(frozen=True, eq=False)
class Choice:
    """Pairs are ordered by point, nearest first. Times are in minutes, and rates per minute."""

    point: Ints
    site: Ints
    trip: Floats
    people: Floats
    rates: Floats
    service: Floats
    spread: float
    patience: float
    standard: float

    @cached_property
    def pairs(self) -> Pairs:
        start = starts_of(self.point, len(self.people))
        return index_pairs(start, self.site, len(self.service), by=self.trip)

    def within(self, minutes: float) -> "Choice":
        near = self.trip <= minutes
        return replace(self, point=self.point[near], site=self.site[near], trip=self.trip[near])


class Equilibrium:
    """Follows changes of staff, each time from where it stood."""

    def __init__(self, choice: Choice) -> None:
        c, sites = choice, len(choice.service)
        self.choice, self.neighbourhood = c, new_neighbourhood(c.pairs, c.people)
        self.market = kernels.Market(
            np.array(c.rates, np.float64),
            np.array(c.people, np.float64),
            np.exp(-c.trip.astype(np.float64) / c.spread),
            1 / c.service,
            float(np.exp(-c.patience / c.spread)),
            float(c.spread),
            float(c.standard),
            np.zeros(sites, kernels.CENTRE),
            np.zeros(len(c.point)),
            np.zeros(sites),
            np.zeros(sites),
            np.zeros(2),
            np.zeros(sites, np.int64),
            np.zeros(sites, np.bool_),
            np.zeros(sites, kernels.CENTRE),
            np.zeros(sites, np.bool_),
            np.zeros(sites, np.int64),
            np.zeros(sites, np.int64),
            np.zeros(sites, np.bool_),
            np.zeros(4, np.int64),
        )

    def value_with(self, staff: Ints, tolerance: float = EXACT) -> float:
        """The people seen in time.

        Best responses always converge, but slowly where neighbours are all nearly full. Newton's
        steps in between, ever more cautious if they do not help, make up for that.
        """
        m, n, opened = self.market, self.neighbourhood, np.flatnonzero(staff)
        few = int(np.count_nonzero(m.centres["staff"] != staff)) <= _FEW_CHANGES
        kernels.restaff(m, n, np.array(staff, np.int64), few)
        # A response costs as much as the choices of the points that it touches.
        choices = n.open_end - n.pairs.start[:-1]
        responses = (
            int(_SWEEPS * (len(opened) + 20) * (choices.sum() / max(choices @ choices, 1)) ** 2) + 1
        )
        least, caution, waits = np.inf, 1.0, m.centres["wait"][opened]
        for attempt in range(_ATTEMPTS):
            if attempt or not few:
                kernels.respond_together(m, n, opened, waits)
            if kernels.settle(m, n, tolerance, responses):
                break
            excess = m.arriving[opened] - np.maximum(m.centres["load"][opened], 0)
            size = float(np.abs(excess).sum())
            caution = min(2 * caution, 1) if size < 1.001 * least else caution / 2
            least, waits = min(least, size), self._newton(opened, excess, caution)
        else:
            kernels.settle(m, n, max(tolerance, 1e-8), 2000 * len(opened))
        m.value[0] = m.coming[opened] @ m.centres["in_time"][opened]
        return float(m.value[0])

    def _newton(self, opened: Ints, excess: Floats, caution: float) -> Floats:
        m, c, centres = self.market, self.choice, self.market.centres[opened]
        used = np.flatnonzero(m.share)
        point, column = c.point[used], np.searchsorted(opened, c.site[used])
        shares = sparse.csr_array(
            (m.share[used] * np.sqrt(m.rates[point]), (point, column)), (len(m.rates), len(opened))
        )
        wait, odds, capacity = centres["wait"], centres["odds"], centres["staff"] * m.speed[opened]
        busy, waiting = odds / (1 + odds), wait * capacity / (1 + odds)
        steepness = wait * (centres["staff"] / (1 + odds) ** 2 + busy * (2 - waiting))
        # The visits that a minute more of waiting lets each centre take.
        room = capacity * np.maximum(busy, 1e-30) / (1 + odds) / np.maximum(steepness, 1e-60)
        own = m.arriving[opened] + m.spread * room
        if len(used) * _SPARSE > shares.shape[0] * len(opened):
            step = np.linalg.solve(np.diag(own) - (full := shares.toarray()).T @ full, excess)
        else:
            step = spsolve(sparse.csc_array(sparse.diags_array(own) - shares.T @ shares), excess)
        step = np.nan_to_num(m.spread * step)
        return np.asarray(
            np.maximum(wait + caution * np.clip(step, -3 * m.spread, 3 * m.spread), 0)
        )
