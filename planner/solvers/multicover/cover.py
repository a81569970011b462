"""The question as arrays, and its Lagrangian bound."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from planner.core.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Cover:
    """Pairs are ordered by point, nearest first.

    A point earns its `worth` with `need` vehicles in reach, and must have `floor`. A site holds
    none, or from `fewest` to `most`. `calls` weigh the travel that breaks ties.
    """

    point: Ints
    site: Ints
    travel: Floats
    calls: Floats
    worth: Floats
    need: Ints
    floor: Ints
    fewest: Ints
    most: Ints
    keep: Bools
    budget: int

    @cached_property
    def matrix(self) -> Any:
        """Points by sites, sparse, with 1 for a pair in reach."""
        shape = (len(self.need), len(self.most))
        return sparse.csr_array((np.ones(len(self.point)), (self.point, self.site)), shape)

    @property
    def kept(self) -> Ints:
        return np.where(self.keep, self.fewest, 0)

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


def lagrangian_bound(cover: Cover, known: float, steps: int, over: Callable[[], bool]) -> float:
    """Price each point's need; the best fleet at those prices fills the dearest sites first."""
    by_site = cover.matrix.T.tocsr()
    room = np.maximum(np.minimum(cover.most, cover.budget) - cover.kept, 0)
    kept, spare = cover.kept, cover.budget - cover.kept.sum()
    fair, full = cover.worth / cover.need, np.maximum(cover.need, cover.floor)
    centre, best, pace = fair / 2, np.inf, 0.1
    price, direction = centre, np.zeros(len(fair))
    for step in range(steps):
        score = by_site @ price
        order = np.argsort(-score)
        placed = kept.astype(np.float64)
        placed[order] += np.clip(spare - (np.cumsum(room[order]) - room[order]), 0, room[order])
        if_covered, if_not = cover.worth - price * full, -price * cover.floor
        wanted = np.where(if_covered > if_not, full, cover.floor)
        bound = score @ placed + np.maximum(if_covered, if_not).sum()
        pace *= 1.1 if bound < best else max(1 - 18 / steps, 0.9)
        if bound < best:
            centre, best = price, float(bound)
        slack = cover.matrix @ placed - wanted
        direction += (slack - direction) * max(1 / (step + 1), 0.03)
        useful = np.where((centre <= 0) & (direction > 0), 0, direction) * fair
        norm = useful @ direction
        if norm <= 0 or best <= known or over():
            break
        price = np.maximum(centre - min(pace, 2) * (best - known) / norm * useful, 0)
    return best
