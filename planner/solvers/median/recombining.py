"""The best plan that can be put together from catchments that the search has come across."""

import numpy as np

from planner.arrays import Floats
from planner.plan import Layout
from planner.solvers.highs import Milp
from planner.solvers.median.question import Median
from planner.solvers.siting.roster import new_roster

# A site, its staff and the bytes of its points, with the catchment's travel.
Catchments = dict[tuple[int, int, bytes], float]
_COLUMNS_PER_POINT, _NODES = 7, 500


def recombined(q: Median, seen: Catchments, prices: Floats, seconds: float) -> Layout | None:
    """Set partitioning, over the catchments that the bound's prices make look best."""
    keys = sorted(
        seen, key=lambda key: (seen[key] - prices[np.frombuffer(key[2], np.int64)].sum(), key)
    )
    keys = keys[: _COLUMNS_PER_POINT * len(prices)]
    site, staff = (np.array([key[part] for key in keys], np.int64) for part in (0, 1))
    members = [np.frombuffer(key[2], np.int64) for key in keys]
    point, owner = np.concatenate(members), np.repeat(np.arange(len(keys)), list(map(len, members)))
    milp, roster, needed = Milp(maximise=False), new_roster(q), 1 * (q.trips.people > 0)
    costs = np.array([seen[key] for key in keys])
    chosen = milp.variables(len(keys), cost=100 * costs / (costs.mean() or 1), integer=True)
    milp.rows(len(needed), (point, owner, 1), lower=needed, upper=1)
    milp.rows(q.site_count, (site, chosen, 1), lower=q.keep, upper=1)
    uses = np.ones(len(keys)), staff, roster.rents[site] + roster.wage * staff
    for used, ceiling in zip(uses, roster.ceilings, strict=True):
        milp.rows(1, (0, chosen, used), upper=ceiling)
    if (values := milp.solve(seconds, options={"mip_max_nodes": _NODES}).values) is None:
        return None
    taken, servers = values > 0.5, np.zeros_like(q.most)
    servers[site[taken]], rows = staff[taken], taken[owner]
    return q.with_enough_staff(Layout(servers, point[rows], site[owner[rows]], np.ones(rows.sum())))
