"""The trips between the cells of points and sites, searched on two cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from functools import partial
from operator import length_hint

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.inputs import limits
from planner.language import msg
from planner.travel.terrain.search import Going, Searcher
from planner.travel.trips import Progress, Trips

_LANES = 2


def route(
    going: Going, points: Ints, sites: Ints, from_sites: bool, longest: float, progress: Progress
) -> Trips:
    """`points` and `sites` are cells; a site's is -1 if it lies too far off to matter."""
    origins = np.unique(sites[sites >= 0])
    if np.isinf(longest):
        limits.check_pairs(len(points) * len(sites))
    found: dict[int, tuple[Ints, Floats]] = {}
    sizes = [0]

    def search(k: int, searcher: Searcher) -> None:
        """Number -1 starts from every site at once, and so finds each point's nearest."""
        sources, most = (origins, np.inf) if k < 0 else (origins[k : k + 1], longest)
        found[k] = searcher.search(sources, from_sites, most)
        sizes[0] += len(found[k][0]) * (k >= 0)
        limits.check_pairs(sizes[0])

    # One site's search with no limit gives both its trips and the nearest.
    searches = range(-1, len(origins) * (len(origins) > 1))
    _in_lanes(going, points, [partial(search, k) for k in searches], progress)
    cells, minutes = found.pop(-1)
    nearest = np.full(len(points), np.inf)
    reached, point = _places_in(cells, points)
    nearest[point] = minutes[reached]
    each = [found[k] for k in sorted(found)] or [
        (cells[minutes <= longest], minutes[minutes <= longest])
    ]
    origin = np.repeat(origins if len(origins) else [-2], [len(cells) for cells, _ in each])
    cells, minutes = (np.concatenate(column) for column in zip(*each, strict=True))
    by_point, point = _places_in(cells, points)
    by_site, site = _places_in(origin[by_point], sites)
    return Trips(point[by_site], site, minutes[by_point][by_site], nearest, longest)


def _in_lanes(
    going: Going, points: Ints, searches: Sequence[Callable[[Searcher], None]], progress: Progress
) -> None:
    """Whatever `progress` raises ends them all at once, which is how the work is stopped."""
    wanted, stop = np.zeros(len(going.pace), dtype=bool), np.zeros(1, dtype=bool)
    wanted[points] = True
    waiting = iter(searches)

    def lane() -> None:
        searcher = Searcher(going, wanted, stop)
        for search in waiting:
            if not stop[0]:
                search(searcher)

    with ThreadPoolExecutor(_LANES) as pool:
        lanes = [pool.submit(lane) for _ in searches[:_LANES]]
        try:
            while wait(lanes, 0.25, FIRST_EXCEPTION).not_done:
                if any(each.done() and each.exception() for each in lanes):
                    break
                done = len(searches) - length_hint(waiting)
                words = msg(
                    "Finding the ways to the sites: {done} of {searches}",
                    done=done,
                    searches=len(searches),
                )
                progress(0.25 + 0.75 * done / len(searches), words)
        finally:
            stop[0] = True
    for each in lanes:
        each.result()


def _places_in(cells: Ints, places: Ints) -> tuple[Ints, Ints]:
    """A row for each place in each of the cells: the cell's index, and the place's."""
    order = np.argsort(places, kind="stable")
    first, end = (np.searchsorted(places[order], cells, side) for side in ("left", "right"))
    limits.check_pairs(int((end - first).sum()))
    index = np.repeat(np.arange(len(cells)), end - first)
    return index, order[np.arange(len(index)) + (end - np.cumsum(end - first))[index]]
