"""Which posts to fill, and from where.

Each further member of staff relieves a centre less than the last, and the sets of posts that the
moves and hires can fill form a matroid. So taking the best posts in turn is optimal. A flow then
settles the ties: the fewest moves, and then the shortest.
"""

import math
from collections import Counter
from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from planner.core.arrays import Bools, Floats, Ints
from planner.core.plan import Posting
from planner.inputs.globe import arc_km, vectors
from planner.models.budgets import hires_allowed
from planner.models.problem import Problem
from planner.models.staffing.needs import burdens, needs_of, pressures
from planner.scenario.models import Staffing
from planner.solvers.highs import Milp

# Beyond so many pairs of a giver and a taker, each is paired only with its nearest.
EVERY_PAIR, _NEAREST = 100_000, 6


def best_staff(problem: Problem) -> tuple[Ints, float]:
    """Each site's staff, and a bound on the objective that they meet."""
    needs, model = needs_of(problem), problem.settings(Staffing)
    site, gain = _posts(problem)
    spare = Counter[int]()
    for group, n in zip(needs.group.tolist(), (needs.today - needs.fewest).tolist(), strict=True):
        spare[group] += n
    filled, hired = np.zeros(len(site), dtype=bool), hires_allowed(model.common) or 0
    hires, left = hired, model.moved_servers + hired
    for post, group in enumerate(needs.group[site].tolist()):
        if left and (spare[group] or hires):
            hires, spare[group] = hires - (not spare[group]), max(spare[group] - 1, 0)
            filled[post], left = True, left - 1
    bound = float(burdens(problem, needs.today).sum() - gain[filled].sum())
    added = np.bincount(site[filled], minlength=len(needs.today))
    moves = max(int(filled.sum()) - hired, 0)
    if not moves:
        return needs.today + added, bound
    # Of posts that gain the same, any will do.
    tie = np.cumsum(np.diff(gain, prepend=np.inf) < -1e-12 * gain)
    in_part = (np.bincount(tie, filled) > 0) & (np.bincount(tie, ~filled) > 0)
    choice = in_part[tie]
    ties = site[choice], np.unique(tie[choice], return_inverse=True)[1], filled[choice]
    staff = needs.today.copy()
    for each in _flow(problem, needs.today - needs.fewest, added, moves, ties):
        staff[each.site] += each.servers
        if each.source is not None:
            staff[each.source] -= each.servers
    return staff, bound


def _posts(problem: Problem) -> tuple[Ints, Floats]:
    """The site and the gain of every post that could be filled, the best first."""
    needs = needs_of(problem)
    staff, sites, gains = needs.today, [np.zeros(0, dtype=np.int64)], [np.zeros(0)]
    before = burdens(problem, staff)
    while len(short := np.flatnonzero(staff < needs.most)):
        staff = staff + (staff < needs.most)
        after = burdens(problem, staff)
        sites.append(short)
        gains.append(before[short] - after[short])
        before = after
    order = np.argsort(-np.concatenate(gains), kind="stable")
    return np.concatenate(sites)[order], np.concatenate(gains)[order]


def postings_of(problem: Problem, staff: Ints) -> tuple[Posting, ...]:
    """The shortest way from today's staff to these, with the worst-off centres first."""
    return _postings_of(problem, staff.astype(np.int64).tobytes())


@lru_cache(maxsize=4)
def _postings_of(problem: Problem, staff_bytes: bytes) -> tuple[Posting, ...]:
    needs = needs_of(problem)
    change = np.frombuffer(staff_bytes, np.int64) - needs.today
    gone, added = np.maximum(-change, 0), np.maximum(change, 0)
    moves = int(np.minimum(*(np.bincount(needs.group, n) for n in (gone, added))).sum())
    none = np.zeros(0, dtype=np.int64)
    found = _flow(problem, gone, added, moves, (none, none, none > 0)) if added.any() else []
    pressure = pressures(problem, needs.today)
    return tuple(
        sorted(found, key=lambda p: (-pressure[p.site], p.site, p.source is None, p.distance))
    )


def _flow(
    problem: Problem, spare: Ints, added: Ints, moves: int, ties: tuple[Ints, Ints, Bools]
) -> list[Posting]:
    """So many moves, and hires for the rest, that fill the `added` posts.

    `ties` gives the site and the class of posts that can stand in for each other, and whether
    each is among the added.
    """
    if not moves:
        return [Posting(None, j, int(added[j])) for j in np.flatnonzero(added).tolist()]
    (tied_site, tie, is_added), size = ties, len(added)
    takers = np.union1d(np.flatnonzero(added), tied_site)
    source, site = _pairs(problem, spare, added, takers)
    distance = _distances(problem, source, site)
    program = Milp(maximise=False)
    moved = program.variables(len(site), cost=np.nan_to_num(distance), upper=np.inf)
    hired, tied = program.variables(len(takers), upper=np.inf), program.variables(len(tie))
    fixed = added - np.bincount(tied_site[is_added], minlength=size)
    program.rows(
        size, (site, moved, 1), (takers, hired, 1), (tied_site, tied, -1), lower=fixed, upper=fixed
    )
    program.rows(size, (source, moved, 1), upper=spare)
    program.rows(1, (0, hired, 1), lower=added.sum() - moves, upper=added.sum() - moves)
    wanted = np.bincount(tie, is_added)
    program.rows(len(wanted), (tie, tied, 1), lower=wanted, upper=wanted)
    # It is a network, so the simplex method ends on whole numbers.
    values = program.solve(math.inf, options={"solver": "simplex", "presolve": "off"}).values
    assert values is not None
    n = np.rint(values).astype(np.int64)
    return [
        *(
            Posting(int(source[k]), int(site[k]), int(n[k]), float(distance[k]))
            for k in np.flatnonzero(n[moved])
        ),
        *(Posting(None, int(takers[k]), int(n[hired[k]])) for k in np.flatnonzero(n[hired])),
    ]


def _pairs(problem: Problem, spare: Ints, added: Ints, takers: Ints) -> tuple[Ints, Ints]:
    sites, group, givers = problem.sites, needs_of(problem).group, np.flatnonzero(spare)
    spots = vectors(sites.x, sites.y, problem.region.geographic)
    groups = np.intersect1d(group[givers], group[takers]).tolist()
    ends = [(givers[group[givers] == g], takers[group[takers] == g]) for g in groups]
    few, found = sum(len(a) * len(b) for a, b in ends) <= EVERY_PAIR, []
    for giving, taking in ends:
        if few:
            found.append((giving[:, None] * len(sites) + taking).ravel())
            continue
        near = KDTree(spots[giving]).query(spots[taking], range(1, min(_NEAREST, len(giving)) + 1))[
            1
        ]
        found.append((giving[near] * len(sites) + taking[:, None]).ravel())
        near = KDTree(spots[taking]).query(spots[giving], range(1, min(_NEAREST, len(taking)) + 1))[
            1
        ]
        found.append((giving[:, None] * len(sites) + taking[near]).ravel())
        # Pairing them off as well makes sure that every move has a way.
        found.append(
            _paired_off(np.repeat(giving, spare[giving]), np.repeat(taking, added[taking]), spots)
            @ [len(sites), 1]
        )
    source, site = np.divmod(np.unique(np.concatenate(found)), len(sites))
    return source, site


def _paired_off(givers: Ints, takers: Ints, spots: Floats) -> Ints:
    """Rows of a giver and a taker, until either runs out. Halving the map keeps them near."""
    size = min(len(givers), len(takers))
    if size <= 4:
        return np.column_stack([givers[:size], takers[:size]])
    axis = np.ptp(spots[np.r_[givers, takers]], axis=0).argmax()
    halves = (np.array_split(each[np.argsort(spots[each, axis])], 2) for each in (givers, takers))
    return np.concatenate([_paired_off(a, b, spots) for a, b in zip(*halves, strict=True)])


def _distances(problem: Problem, source: Ints, site: Ints) -> Floats:
    """In km, or in the plane's own units."""
    sites, region = problem.sites, problem.region
    if region.why_no_map:
        return np.full(len(site), np.nan)
    spots = vectors(sites.x, sites.y, region.geographic)
    apart = np.linalg.norm(spots[source] - spots[site], axis=1)
    return arc_km(apart) if region.geographic else apart
