"""When only a full house meets the bound: list each site's exact fills, and pick disjoint ones."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from planner.plan import Layout
from planner.solvers.highs import Milp
from planner.solvers.packing.packing import Packing

_FILLS_FOR_A_SITE = 150
_MOST_FILLS = 6_000


def full_house(packing: Packing, seconds: float) -> Layout | None:
    """A plan in which every centre of the budget is full to the last person, if one is found."""
    p, fills = packing, []
    for j in np.flatnonzero(p.fillable).tolist():
        pairs = np.flatnonzero(p.site == j)
        found = _subsets(p.weight[pairs].astype(np.int64).tolist(), int(p.top_capacity[j]))
        fills += [(j, p.point[pairs[subset]]) for subset in islice(found, _FILLS_FOR_A_SITE)]
        if len(fills) > _MOST_FILLS:
            return None
    if not fills:
        return None
    site, sizes = np.array([j for j, _ in fills]), [len(points) for _, points in fills]
    point = np.concatenate([points for _, points in fills])
    milp = Milp(maximise=True)
    chosen = milp.variables(len(fills), integer=True)
    milp.rows(p.point_count, (point, np.repeat(chosen, sizes), 1), upper=1)
    milp.rows(p.site_count, (site, chosen, 1), lower=p.keep, upper=1)
    milp.rows(1, (0, chosen, 1), lower=p.centres, upper=p.centres)
    milp.rows(1, (0, chosen, p.most[site]), upper=p.servers)
    values = milp.solve(seconds, options={"mip_max_nodes": 200}).values
    if values is None:
        return None
    taken = np.repeat(values > 0.5, sizes)
    staff = p.most * np.isin(np.arange(p.site_count), site[values > 0.5])
    return Layout(staff, point[taken], np.repeat(site, sizes)[taken], np.ones(taken.sum()))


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
