"""Shortest paths that touch only the roads within the limit, so their cost is local."""

import heapq

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.system.compiled import compiled


@compiled
def spread(
    first_edge: Ints,
    head: Ints,
    cost: Floats,
    sources: Ints,
    head_start: Floats,
    longest: float,
    best: Floats,
    reached: Ints,
) -> int:
    """Dijkstra's search from the sources, each of which has already travelled its `head_start`.

    `best` must be inf throughout. It gets the travel to the nodes within `longest`, which are
    listed in `reached`; their number is returned.
    """
    waiting = [(0.0, 0) for _ in range(0)]
    for k in range(len(sources)):
        if head_start[k] <= longest and head_start[k] < best[sources[k]]:
            best[sources[k]] = head_start[k]
            heapq.heappush(waiting, (head_start[k], sources[k]))
    size = 0
    while waiting:
        so_far, node = heapq.heappop(waiting)
        if so_far > best[node]:
            continue
        reached[size] = node
        size += 1
        for edge in range(first_edge[node], first_edge[node + 1]):
            further = so_far + cost[edge]
            if further < best[head[edge]] and further <= longest:
                best[head[edge]] = further
                heapq.heappush(waiting, (further, head[edge]))
    return size


class Graph:
    """Directed edges with costs, searched again and again without fresh memory."""

    def __init__(self, tail: Ints, head: Ints, cost: Floats, nodes: int) -> None:
        order = np.argsort(tail, kind="stable")
        self._edges = np.searchsorted(tail[order], np.arange(nodes + 1)), head[order], cost[order]
        self._best = np.full(nodes, np.inf)
        self._reached = np.empty(nodes, dtype=np.int64)

    def search(self, sources: Ints, head_start: Floats, longest: float) -> tuple[Ints, Floats]:
        """The nodes within `longest` of any source, and the travel to each."""
        size = spread(*self._edges, sources, head_start, longest, self._best, self._reached)
        nodes = self._reached[:size].copy()
        travel = self._best[nodes]
        self._best[nodes] = np.inf
        return nodes, travel
