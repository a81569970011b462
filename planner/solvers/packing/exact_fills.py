"""When only full centres meet the bound: list each site's exact fills, and pick disjoint ones."""

from collections.abc import Callable, Iterator
from itertools import chain, islice, takewhile

import numpy as np

from planner.core.arrays import Ints
from planner.core.layout import Layout
from planner.solvers.packing.packing import Packing
from planner.system.compiled import Random, below, lean, random_state

_FILLS_FOR_A_SITE = 1_000
_DRAWS_AT_A_TIME = 2_000_000
_MOST_DRAWS = 60_000_000


def perfect_packing(packing: Packing, seed: int, should_stop: Callable[[], bool]) -> Layout | None:
    """A plan in which every centre of the budget is full to the last person, if one is found."""
    p = packing
    fills = list(takewhile(lambda _: not should_stop(), exact_fills(p, _FILLS_FOR_A_SITE)))
    start = np.cumsum([0, *map(len, fills)], dtype=np.int64)
    member = np.fromiter(chain.from_iterable(fills), np.int64)
    owner, random = np.full(p.point_count + p.site_count, -1, dtype=np.int64), random_state(seed)
    for _ in range(min(_MOST_DRAWS, 10_000 * len(fills)) // _DRAWS_AT_A_TIME + bool(fills)):
        missing = p.centres - np.count_nonzero(owner[p.point_count :] >= 0)
        if not missing or should_stop():
            break
        pick_disjoint(start, member, owner, int(missing), _DRAWS_AT_A_TIME, random)
    opened = owner[p.point_count :] >= 0
    if opened.sum() < p.centres:
        return None
    point = np.flatnonzero(owner[: p.point_count] >= 0)
    site = member[start[owner[point] + 1] - 1] - p.point_count
    return Layout(p.most * opened, point, site, np.ones(len(point)))


def exact_fills(p: Packing, most_for_a_site: int | None = None) -> Iterator[list[int]]:
    """A fill lists its points and then its site, which is numbered after the points."""
    for j in np.flatnonzero(p.top_capacity == p.top_capacity.max()).tolist():
        pairs = np.flatnonzero(p.site == j)
        points = p.point[pairs].tolist()
        found = _subsets(p.weight[pairs].astype(np.int64).tolist(), int(p.top_capacity[j]))
        for subset in islice(found, most_for_a_site):
            yield [*(points[n] for n in subset), p.point_count + j]


@lean
def pick_disjoint(
    start: Ints, member: Ints, owner: Ints, missing: int, draws: int, random: Random
) -> None:
    """Draw fills, and take each that clashes with at most one already taken, in its place."""
    for _ in range(draws):
        fill, clash = below(random, len(start) - 1), -1
        for at in range(start[fill], start[fill + 1]):
            other = owner[member[at]]
            if other >= 0 and clash >= 0 and other != clash:
                break
            clash = max(clash, other)
        else:
            if clash >= 0:
                for at in range(start[clash], start[clash + 1]):
                    owner[member[at]] = -1
            for at in range(start[fill], start[fill + 1]):
                owner[member[at]] = fill
            missing -= clash < 0
            if missing == 0:
                return


def _subsets(weights: list[int], room: int) -> Iterator[list[int]]:
    """Every subset that sums to `room`, those of the earliest items first."""
    # Bit t of totals[n] says whether some of the first n items sum to t.
    totals = [1]
    for weight in weights:
        totals.append((totals[-1] | totals[-1] << weight) & ((2 << room) - 1))
    stack: list[tuple[int, int, list[int]]] = [(len(weights), room, [])]
    while stack:
        n, left, taken = stack.pop()
        if left == 0:
            yield taken
        elif left > 0 and totals[n] >> left & 1:
            stack += [(n - 1, left - weights[n - 1], [*taken, n - 1]), (n - 1, left, taken)]
