"""The baseline: the papers' formulations handed to HiGHS as they stand, with its own defaults."""

import time
from dataclasses import replace

import numpy as np

from planner.models.covering import formulation as covering
from planner.models.mobile_unit import formulation as mobile_unit
from planner.models.problem import Problem
from planner.scenario.models import FewestCentres, MobileUnit
from planner.solvers.highs import Milp
from planner.solvers.packing.packing import Packing


def plain_highs(problem: Problem, seconds: float) -> tuple[float | None, bool]:
    """The best objective that HiGHS finds in the time, and whether it proves it."""
    p = _packing(problem)
    pairs, sites = np.arange(len(p.point)), np.arange(p.site_count)
    site, staff = np.nonzero(np.arange(p.capacity.shape[1]) >= p.fewest[:, None])
    site, staff = site[staff <= p.most[site]], staff[staff <= p.most[site]]
    milp = Milp(maximise=not p.minimise)
    cost = np.zeros(len(site) + len(pairs) + len(sites))
    if p.minimise:
        cost[: len(site)] = staff if p.minimise == "servers" else 1
    else:
        cost[len(site) : -len(sites)] = p.value[p.point]
    level = milp.variables(len(site), cost=cost[: len(site)], integer=True)
    sent = milp.variables(len(pairs), cost=cost[len(site) : -len(sites)], integer=not p.split)
    opened = milp.variables(len(sites), lower=p.keep)
    milp.rows(len(sites), (site, level, 1), (sites, opened, -1), lower=0, upper=0)
    milp.rows(len(pairs), (pairs, sent, 1), (pairs, opened[p.site], -1), upper=0)
    milp.rows(p.point_count, (p.point, sent, 1), upper=1)
    milp.rows(1, (0, level, 1), upper=p.centres)
    milp.rows(1, (0, level, staff), upper=p.servers)
    if (p.fewest == p.most).all():
        milp.rows(len(sites), (p.site, sent, p.weight), upper=p.top_capacity)
    else:
        milp.rows(
            len(sites), (p.site, sent, p.weight), (site, level, -p.capacity[site, staff]), upper=0
        )
    if p.minimise:
        milp.rows(1, (0, sent, p.value[p.point]), lower=p.target)
    if p.nearest:
        row = np.repeat(pairs, pairs - p.start[p.point] + 1)
        nearer = row - (np.arange(len(row)) - np.searchsorted(row, row))
        milp.rows(len(pairs), (row, sent[nearer], 1), (pairs, opened[p.site], -1), lower=0)
    outcome = milp.solve(seconds)
    found = None if outcome.values is None else round(float(cost @ outcome.values), 3)
    return found, outcome.status == "optimal"


def plain_flow(problem: Problem) -> tuple[float, float]:
    """The most that the kept sites serve with split points, by a linear program, and its time."""
    began, p = time.perf_counter(), _packing(problem)
    p, milp = p.only_pairs(p.keep[p.site]), Milp(maximise=True)
    sent = milp.variables(len(p.point), cost=p.value[p.point])
    milp.rows(p.point_count, (p.point, sent, 1), upper=1)
    milp.rows(p.site_count, (p.site, sent, p.weight), upper=p.capacity_with(p.kept_staff))
    return milp.solve(600).bound, time.perf_counter() - began


def _packing(problem: Problem) -> Packing:
    model = problem.scenario.model
    if isinstance(model, MobileUnit):
        return mobile_unit.packing_of(problem)
    packing = covering.packing_of(problem)
    if isinstance(model, FewestCentres):
        return replace(packing, minimise=model.minimise, target=model.target * problem.people.sum())
    return packing
