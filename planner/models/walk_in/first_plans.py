"""First plans for walk-in clinics, from serving the most people with the same budgets.

With too few staff for everyone, centres that are spread out are all swamped and see nobody in
time. No small change leads from there to a plan that serves one area well, so those come first.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, zip_longest

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.core.layout import Layout
from planner.inputs.globe import vectors
from planner.models.covering import formulation as covering
from planner.models.covering import own_choice
from planner.models.problem import Problem
from planner.scenario.models import Clinics, MaxCover
from planner.solvers.packing.packing import Packing, simplified
from planner.solvers.packing.rounds import built_from
from planner.solvers.packing.searcher import Searcher
from planner.solvers.packing.state import new_state

# Areas are grown from so many places that lie far apart. Each may have so much load in reach for
# a unit of its capacity, since some people stay away, and so many of the best at each get a plan.
_SEEDS, _FILLS, _AREAS = 24, (1.1, 0.95, 1.2), 5
# An area's load counts so many times, which draws the staff to where its visits are.
_AREA_LOAD = 1.1
# With less capacity than this share of the load, a plan for the whole region is hopeless.
_ENOUGH = 0.8
# For the whole region: how many of its nearest centres a point counts for, and the load as a share
# of the capacity. With the load scaled up to it, staff are spread as the visits are.
_TRIALS = ((1.5, 1.0), (3, 1.15), (3, None))
_NEAR_SITES = 40


def first_plans(problem: Problem, patience: float) -> Iterator[Ints]:
    """Each one's staff: for the whole region and, if that is too much, for areas of it."""
    model = problem.settings(Clinics).model_dump(include=set(Clinics.model_fields))
    question = problem.scenario.model_copy(update={"model": MaxCover(**model, split=True)})
    packing, pace = (
        covering.packing_of(replace(problem, scenario=question)),
        own_choice.pace(problem),
    )
    packing = packing.only_pairs(packing.travel * pace <= patience)
    # Nobody is turned away, so no point's visits count for more than another's.
    by_visits, load = replace(packing, value=problem.rates), float(problem.rates.sum()) or 1.0
    staff = _most_served(by_visits, _NEAR_SITES, 3)
    room, centres = float(covering.capacities(problem, staff).sum()), np.count_nonzero(staff) or 1
    for near, fill in _TRIALS * (room >= _ENOUGH * load):
        times = fill * room / load if fill else 1
        yield _most_served(by_visits, near * np.count_nonzero(packing.most) / centres, times)
    if room < load and len(packing.point):
        spots = vectors(problem.sites.x, problem.sites.y, problem.region.geographic)
        for area in _areas(packing, spots, room):
            yield _most_served(by_visits.only_pairs(area[packing.site]), _NEAR_SITES, _AREA_LOAD)


def _areas(p: Packing, spots: Floats, room: float) -> list[Bools]:
    """Sets of neighbouring sites that could take all the load in reach of them, the most first."""
    found: list[dict[bytes, float]] = [{} for _ in _FILLS]
    first = p.start[:-1][np.diff(p.start) > 0]
    seed, apart = int(np.bincount(p.site, p.weight).argmax()), np.full(p.site_count, np.inf)
    for _ in range(_SEEDS):
        distance = np.linalg.norm(spots - spots[seed], axis=1)
        outwards = np.argsort(distance, kind="stable")
        rank = np.argsort(outwards)
        joins = np.minimum.reduceat(rank[p.site], first)
        load = np.cumsum(np.bincount(joins, p.weight[first], p.site_count))
        capacity = np.minimum(np.cumsum(p.top_capacity[outwards]), room)
        people = np.cumsum(np.bincount(joins, p.value[p.point[first]], p.site_count))
        seen = people * np.minimum(capacity / (load + 1e-300), 1)
        for fill, areas in zip(_FILLS, found, strict=True):
            if (served := seen * (load <= fill * capacity)).any():
                areas[(rank <= served.argmax()).tobytes()] = float(served.max())
        apart = np.minimum(apart, distance)
        seed = int(apart.argmax())
    best = (sorted(areas, key=areas.__getitem__, reverse=True)[:_AREAS] for areas in found)
    in_turn = dict.fromkeys(filter(None, chain.from_iterable(zip_longest(*best))))
    return [np.frombuffer(area, np.bool_) for area in in_turn]


def _most_served(packing: Packing, sites: float, times: float) -> Ints:
    """If each point knew so many of its nearest sites, and brought so many times its load.

    Budget that is then left goes where a far greater load would need it.
    """
    rank = np.arange(len(packing.point)) - packing.start[packing.point]
    near, found = packing.only_pairs(rank < sites + 2), None
    for factor in (times, 3 * times):
        p = simplified(replace(near, weight=near.weight * factor))
        searcher = Searcher(p, new_state(p))
        searcher.seed(0)
        found = built_from(searcher, found and Layout.unallocated(found.servers))
        if (p.used_by(found.servers) >= p.limits).any():
            break
    assert found is not None
    return found.servers
