"""Least-time paths over a raster. No graph is built, and a search touches only what it reaches."""

import heapq
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.core.arrays import Bools, Floats, Ints
from planner.system.compiled import compiled, inlined

# Rows and columns: four straight steps, four diagonal ones and eight knight's moves.
STEPS = np.array(
    [
        *((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)),
        *((1, 2), (1, -2), (-1, 2), (-1, -2), (2, 1), (2, -1), (-2, 1), (-2, -1)),
    ]
)


class Going(NamedTuple):
    """How hard each cell is to cross. Cells are numbered row after row."""

    # Minutes per metre on the flat. Both inf, for a barrier, and NaN, for no data, are impassable.
    pace: Floats
    # Whether slopes count in a cell, and its height in metres or NaN. Both are empty if none do.
    walked: Bools
    height: NDArray[np.float32]
    # For each row, the length of each step that is allowed.
    metres: Floats


@inlined
def _is_sealed(one: float, other: float) -> bool:
    """Whether a barrier shuts the corner between two cells. No data alone leaves it open."""
    return (one == np.inf and not other < np.inf) or (other == np.inf and not one < np.inf)


@inlined
def _step_minutes(going: Going, cell: int, width: int, step: int, metres: float, up: int) -> float:
    pace, down, across = going.pace, STEPS[step, 0] * width, STEPS[step, 1]
    to = cell + down + across
    # Every step crosses four cells, if each of a short step's two counts twice.
    third, fourth = cell, to
    if step >= 8:
        half = (down if step >= 12 else across) // 2
        third, fourth = cell + half, to - half
    elif step >= 4 and _is_sealed(pace[cell + down], pace[cell + across]):
        return np.inf
    total = pace[cell] + pace[to] + pace[third] + pace[fourth]
    if len(going.height):
        slope = up * (np.float64(going.height[to]) - np.float64(going.height[cell])) / metres
        if not math.isnan(slope):
            hills, total = math.exp(3.5 * abs(slope + 0.05) - 0.175), 0.0
            for each in (cell, to, third, fourth):
                total += pace[each] * (hills if going.walked[each] else 1.0)
    return float(metres * total / 4)


@compiled
def spread(
    going: Going,
    sources: Ints,
    outward: bool,
    longest: float,
    wanted: Bools,
    left: int,
    stop: Bools,
    best: Floats,
    touched: NDArray[np.int32],
) -> int:
    """Dijkstra's search, for travel out from the sources or in to them.

    `best` must be inf throughout. It gets the minutes of the cells within `longest`, which are
    listed in `touched`; their number is returned. The search ends early once it
    has settled `left` of the `wanted` cells, and then only their minutes are final.
    """
    rows, neighbours = going.metres.shape
    width, up, size = len(best) // rows, 1 if outward else -1, 0
    waiting = [(0.0, 0) for _ in range(0)]
    for cell in sources:
        if best[cell] > 0:
            best[cell], touched[size] = 0.0, cell
            waiting.append((0.0, cell))
            size += 1
    while waiting and left and not stop[0]:
        so_far, cell = heapq.heappop(waiting)
        if so_far > best[cell]:
            continue
        left -= wanted[cell]
        row, column = divmod(cell, width)
        for step in range(neighbours):
            down, across = STEPS[step, 0], STEPS[step, 1]
            to = cell + down * width + across
            if not (0 <= row + down < rows and 0 <= column + across < width) or best[to] <= so_far:
                continue
            further = so_far + _step_minutes(going, cell, width, step, going.metres[row, step], up)
            if further < best[to] and further <= longest:
                if best[to] == np.inf:
                    touched[size] = to
                    size += 1
                best[to] = further
                heapq.heappush(waiting, (further, to))
    return size


class Searcher:
    """One thread's searches, which reuse their memory. Setting `stop[0]` cuts them short."""

    def __init__(self, going: Going, wanted: Bools, stop: Bools) -> None:
        self._going, self._wanted, self._stop = going, wanted, stop
        self._count = int(np.count_nonzero(wanted))
        self._best = np.full(len(wanted), np.inf)
        self._touched = np.empty(len(wanted), dtype=np.int32)

    def search(self, sources: Ints, outward: bool, longest: float) -> tuple[Ints, Floats]:
        """The wanted cells within `longest` of any source, and the minutes of each."""
        limits = float(longest), self._wanted, self._count, self._stop
        size = spread(self._going, sources, outward, *limits, self._best, self._touched)
        touched = self._touched[:size]
        cells = touched[self._wanted[touched]].astype(np.int64)
        minutes = self._best[cells]
        self._best[touched] = np.inf
        return cells, minutes
