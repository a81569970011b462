"""The question as arrays, and its Lagrangian bound."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from planner.core.arrays import Floats, Ints
from planner.solvers.allowance import Allowance
from planner.solvers.ascent import Ascent
from planner.solvers.pairs import Pairs, index_pairs, starts_of


@dataclass(frozen=True, eq=False)
class Cover(Allowance):
    """Pairs are ordered by point, nearest first.

    A point earns its `worth` with `need` vehicles in reach, and must have `floor`. `calls` weigh
    the travel that breaks ties.
    """

    point: Ints
    site: Ints
    travel: Floats
    calls: Floats
    worth: Floats
    need: Ints
    floor: Ints

    @cached_property
    def matrix(self) -> Any:
        """Points by sites, sparse, with 1 for a pair in reach."""
        shape = (len(self.need), len(self.most))
        return sparse.csr_array((np.ones(len(self.point)), (self.point, self.site)), shape)

    @cached_property
    def pairs(self) -> Pairs:
        start = starts_of(self.point, len(self.need))
        return index_pairs(start, self.site, self.site_count, by=self.travel)

    def merged(self) -> "Cover":
        """The same question with alike points as one, and without points that cannot matter."""
        # Sums of 64 random bits tell sets of sites apart; two sums make a clash unthinkable.
        marks = np.random.default_rng(0).integers(-(2**63), 2**63, (len(self.most), 2))
        keys = np.column_stack([self.matrix.astype(np.int64) @ marks, self.need, self.floor])
        matters = np.flatnonzero((self.worth > 0) | (self.floor > 0))
        _, first, group = np.unique(keys[matters], axis=0, return_index=True, return_inverse=True)
        order = np.argsort(first)
        stays = matters[first[order]]
        row = np.full(len(self.need), -1)
        row[stays] = np.arange(len(stays))
        pairs = row[self.point] >= 0
        worth = np.bincount(group.ravel(), self.worth[matters])[order].astype(np.float64)
        return replace(
            self,
            point=row[self.point[pairs]],
            site=self.site[pairs],
            travel=self.travel[pairs],
            calls=worth,
            worth=worth,
            need=np.where(worth > 0, self.need[stays], 1),
            floor=self.floor[stays],
        )


class CoverBound:
    """Price each point's need. The best fleet at those prices fills the dearest sites first."""

    def __init__(self, cover: Cover) -> None:
        each = cover.worth / cover.need
        self.cover, self.ascent = cover, Ascent(each / 2, each)

    def improve(self, steps: int, known: float, should_stop: Callable[[], bool]) -> float:
        return -self.ascent.improve(self._relaxed, -known, steps, should_stop)

    def _relaxed(self, prices: Floats) -> tuple[float, Floats]:
        c, placed = self.cover, self.cover.kept_staff.astype(np.float64)
        earned, full = prices @ c.matrix, np.maximum(c.need, c.floor)
        order = np.argsort(-earned)
        room = np.maximum(c.most - placed, 0)[order]
        placed[order] += np.clip(c.servers - placed.sum() - (np.cumsum(room) - room), 0, room)
        if_covered, if_not = c.worth - prices * full, -prices * c.floor
        bound = earned @ placed + np.maximum(if_covered, if_not).sum()
        return -float(bound), np.where(if_covered > if_not, full, c.floor) - c.matrix @ placed
