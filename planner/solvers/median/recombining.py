"""The best plan that can be put together from catchments that the search has come across."""

import numpy as np
from scipy.sparse import csc_array, vstack

from planner.core.arrays import Ints
from planner.core.layout import Layout
from planner.solvers.highs import Milp
from planner.solvers.median.parameters import PARAMETERS as P
from planner.solvers.median.question import Median
from planner.solvers.run import Run

# A site, its staff and the bytes of its points, with the catchment's travel.
Catchments = dict[tuple[int, int, bytes], float]


def recombined(q: Median, seen: Catchments, best: Layout, run: Run) -> Layout:
    """Set partitioning, over the catchments that its linear program finds most promising."""
    own = _catchments_of(q, best)
    keys, costs = list(known := own | seen), np.array(list(known.values()))
    costs *= 100 / (costs.mean() or 1)
    site, staff = (np.array([key[part] for key in keys], np.int64) for part in (0, 1))
    members = [np.frombuffer(key[2], np.int64) for key in keys]
    ends, points = np.cumsum([0, *map(len, members)]), len(q.trips.people)
    takes = csc_array((np.ones(ends[-1]), np.concatenate(members), ends), (points, len(keys)))
    is_at = csc_array((np.ones(len(keys)), (site, range(len(keys)))), (q.site_count, len(keys)))
    spends = csc_array([np.ones(len(keys)), staff, q.cost_of(site, staff)])
    matrix = vstack([takes, is_at, spends], format="csc")
    lower = np.concatenate([q.trips.people > 0, q.keep, np.full(len(q.limits), -np.inf)])
    upper = np.append(np.ones(points + q.site_count), q.limits)

    def program(columns: Ints, *, integer: bool) -> Milp:
        milp, part = Milp(maximise=False), matrix[:, columns].tocoo()
        milp.variables(len(columns), cost=costs[columns], upper=np.inf, integer=integer)
        milp.rows(len(lower), (part.row, part.col, part.data), lower=lower, upper=upper)
        return milp

    relaxed = program(np.arange(len(keys)), integer=False).solve(
        run.remaining, should_stop=run.stop.is_set, options={"presolve": "off"}
    )
    if relaxed.duals is None:
        return best
    # No catchment helps if it alone costs more than the best plan lies above the bound.
    extra = costs - relaxed.duals @ matrix
    extra[: len(own)] = -np.inf
    columns = np.sort(np.argsort(extra, kind="stable")[: P.columns_per_point * points])
    columns = columns[extra[columns] < costs[: len(own)].sum() - relaxed.bound]
    found = program(columns, integer=True).solve(
        run.remaining
        if run.iterations
        else min(run.remaining, P.share_for_a_program * run.seconds),
        start=1.0 * (columns < len(own)),
        should_stop=run.stop.is_set,
        options={"mip_max_nodes": P.nodes},
    )
    if found.values is None:
        return best
    taken, servers = columns[found.values > 0.5], np.zeros_like(q.most)
    servers[site[taken]], trips = staff[taken], takes[:, taken].tocoo()
    point = trips.row.astype(np.int64)
    return q.with_enough_staff(Layout(servers, point, site[taken][trips.col], np.ones(len(point))))


def _catchments_of(q: Median, layout: Layout) -> Catchments:
    t, owner = q.trips, np.full(len(q.trips.people), -1)
    owner[layout.point] = layout.site
    taken = t.site == np.repeat(owner, np.diff(t.start))
    travel = np.bincount(t.site[taken], t.travel[taken] * t.people[owner >= 0], q.site_count)
    return {
        (j, int(layout.servers[j]), np.flatnonzero(owner == j).tobytes()): float(travel[j])
        for j in layout.open_sites.tolist()
    }
