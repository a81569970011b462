"""First plans for walk-in clinics, from serving the most people with the same budgets.

With too few staff for everyone, centres that are spread out are all swamped and see nobody in
time. No small change leads from there to a plan that serves one area well, so those come first.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.inputs.globe import vectors
from planner.models.covering import formulation as covering
from planner.models.problem import Problem
from planner.scenario.models import Clinics, MaxCover
from planner.solvers.packing.packing import Packing, simplified
from planner.solvers.packing.rounds import built_from
from planner.solvers.packing.searcher import Searcher
from planner.solvers.packing.state import new_state

# Areas are grown from so many places that lie far apart, and so many of the best get a plan.
_SEEDS, _AREAS = 24, 4
# The most load in reach of an area, for each unit of its capacity: some people stay away.
_FILL = 1.1
# With less capacity than this share of the load, a plan for the whole region is hopeless.
_ENOUGH = 0.8


def first_plans(problem: Problem) -> Iterator[Ints]:
    """Each one's staff: for the whole region and, if that is too much, for areas of it."""
    model = problem.settings(Clinics).model_dump(include=set(Clinics.model_fields))
    question = problem.scenario.model_copy(update={"model": MaxCover(**model, split=True)})
    packing = covering.packing_of(replace(problem, scenario=question))
    staff = _most_served(packing)
    room, load = float(covering.capacities(problem, staff).sum()), float(problem.rates.sum())
    if room >= _ENOUGH * load:
        yield staff
    if room < load and len(packing.point):
        spots = vectors(problem.sites.x, problem.sites.y, problem.region.geographic)
        for area in _areas(packing, spots, room):
            yield _most_served(packing.only_pairs(area[packing.site]))


def _areas(p: Packing, spots: Floats, room: float) -> list[Bools]:
    """Sets of neighbouring sites that could take all the load in reach of them, the most first."""
    found, first = {}, p.start[:-1][np.diff(p.start) > 0]
    seed, apart = int(np.bincount(p.site, p.weight).argmax()), np.full(p.site_count, np.inf)
    for _ in range(_SEEDS):
        distance = np.linalg.norm(spots - spots[seed], axis=1)
        outwards = np.argsort(distance, kind="stable")
        rank = np.argsort(outwards)
        joins = np.minimum.reduceat(rank[p.site], first)
        load = np.cumsum(np.bincount(joins, p.weight[first], p.site_count))
        capacity = np.minimum(np.cumsum(p.top_capacity[outwards]), room)
        served = np.minimum(load, capacity) * (load <= _FILL * capacity)
        area = rank <= served.argmax()
        found[area.tobytes()] = float(served.max()), area
        apart = np.minimum(apart, distance)
        seed = int(apart.argmax())
    best = sorted(found.values(), key=lambda each: -each[0])[:_AREAS]
    return [area for served, area in best if served]


def _most_served(packing: Packing) -> Ints:
    p = simplified(packing)
    searcher = Searcher(p, new_state(p))
    searcher.aim(p.centres, p.servers, np.inf)
    searcher.seed(0)
    return built_from(searcher, None).servers
