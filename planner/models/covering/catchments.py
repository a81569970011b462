"""What the two covering heuristics share: each site's points, and who is allocated so far."""

from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Ints
from planner.core.layout import Layout
from planner.models.problem import Problem

FREE = -1


@dataclass(frozen=True, eq=False)
class Catchments:
    """Site j's points are `point[start[j]:start[j + 1]]`, nearest first; `pair` is into Reach."""

    start: Ints
    point: Ints
    pair: Ints

    @classmethod
    def of(cls, problem: Problem) -> "Catchments":
        reach = problem.reach
        pair = np.lexsort((np.round(reach.travel, 9), reach.site))
        start = np.searchsorted(reach.site[pair], np.arange(len(problem.sites) + 1))
        return cls(start, reach.point[pair], pair)


def layout_of(owner: Ints, located: list[int], staff: Ints) -> Layout:
    """`owner` is each point's site, or FREE."""
    servers = np.zeros_like(staff)
    servers[located] = staff[located]
    points = np.flatnonzero(owner != FREE)
    return Layout(servers, points, owner[points], np.ones(len(points)))
