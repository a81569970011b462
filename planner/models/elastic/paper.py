"""Marianov, Rios and Barros (2005): two-stage heuristic concentration."""

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.layout import Layout
from planner.language import Message, msg
from planner.models.elastic.formulation import (
    joining_shares,
    server_capacity,
    share_at,
    staff_range,
)
from planner.models.problem import Problem
from planner.models.site_columns import server_budget
from planner.scenario.models import Elastic
from planner.solvers.run import Run
from planner.system.compiled import inner, lean

STARTS = 200
KEPT_SOLUTIONS = 5
_POINTS_PER_CALL = 200


class _Centres(NamedTuple):
    """By site: the staff, one server's rate, the demand that arrives and the demand served."""

    staff: Ints
    rate: Floats
    arriving: Floats
    served: Floats
    joining: Floats
    as_published: bool


def check(problem: Problem) -> Message | None:
    if ((problem.sites.servers > 1) & ~problem.sites.keep & ~problem.sites.closed).any():
        return msg("a number of staff set for a site that is not kept")
    none, nothing = np.zeros(0, dtype=np.int64), np.zeros(0)
    centres = _Centres(none, nothing, nothing, nothing, nothing, True)
    _settle(centres)
    _one_opt(centres, none, none, nothing, none)
    return None


@inner
def _staying(load: float, servers: int, joining: Floats, as_published: bool) -> float:
    """The sum of γ·P in (8), for M/M/s/K or else for the exact chain."""
    top, total, weighted = 1.0, 1.0, 0.0
    for n in range(servers + len(joining) - 1):
        share = joining[max(n - servers, 0)]
        weighted += share * top
        top *= load * (1.0 if as_published else share) / min(n + 1, servers)
        total += top
        if total > 1e100:
            top, weighted, total = top / total, weighted / total, 1.0
    return float((weighted + (joining[-1] * top if as_published else 0.0)) / total)


@inner
def _equilibrium(centres: _Centres, j: int, arriving: float) -> float:
    """Newton-Raphson with a two-point derivative, (21), kept inside a bracket of the root."""
    load, staff, joining = max(arriving, 0.0) / centres.rate[j], centres.staff[j], centres.joining
    if not centres.as_published:
        return float(arriving * _staying(load, staff, joining, centres.as_published))
    low, high, served, delta = 0.0, load, min(load, staff), 1e-6 * load
    while high - low > 1e-10 * load:
        above = load * _staying(served + delta, staff, joining, centres.as_published) - delta
        below = load * _staying(served - delta, staff, joining, centres.as_published) + delta
        surplus = (above + below) / 2 - served
        low, high = (served, high) if surplus > 0 else (low, served)
        step = -surplus * 2 * delta / (above - below)
        if abs(step) < 1e-10 * load:
            break
        served = served + step if low < served + step < high else (low + high) / 2
    return float(served * centres.rate[j])


@lean
def _settle(centres: _Centres) -> None:
    for j in range(len(centres.staff)):
        if centres.staff[j]:
            centres.served[j] = _equilibrium(centres, j, centres.arriving[j])


@lean
def _one_opt(centres: _Centres, start: Ints, site: Ints, demand: Floats, chosen: Ints) -> bool:
    """Step 2c: try each point at each other facility. Returns whether any moved."""
    moved = False
    for i in range(len(chosen)):
        for new in range(start[i], start[i + 1]):
            old = chosen[i]
            if new == old:
                continue
            j, k = site[old], site[new]
            without = _equilibrium(centres, j, centres.arriving[j] - demand[old])
            with_it = _equilibrium(centres, k, centres.arriving[k] + demand[new])
            if without + with_it > (centres.served[j] + centres.served[k]) * (1 + 1e-9):
                centres.arriving[j] -= demand[old]
                centres.arriving[k] += demand[new]
                centres.served[j], centres.served[k] = without, with_it
                chosen[i], moved = new, True
    return moved


class _Heuristic:
    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run, self.settings = problem, run, problem.settings(Elastic)
        fewest, most = staff_range(problem)
        self.kept = np.where(problem.sites.keep, fewest, 0)
        self.most = np.where(problem.sites.closed, 0, most)
        reach = problem.reach
        self.demand = (
            share_at(self.settings.travel_decay, reach.travel) * problem.visits[reach.point]
        )
        self.rate, self.joining = server_capacity(problem), joining_shares(self.settings)
        self.random = np.random.default_rng(run.seed)
        self.known: dict[bytes, float] = {}
        self.best = -1.0

    def served(self, staff: Ints) -> float:
        """Step 2: each point to its closest facility, then One-Opt."""
        key = np.repeat(np.arange(len(staff)), staff).tobytes()
        if key in self.known:
            return self.known[key]
        reach = self.problem.reach
        pairs = np.flatnonzero(staff[reach.site] > 0)
        point, site, demand = reach.point[pairs], reach.site[pairs], self.demand[pairs]
        chosen = np.flatnonzero(np.diff(point, prepend=-1))
        start = np.append(chosen, len(pairs))
        arriving = np.bincount(site[chosen], demand[chosen], len(staff)).astype(np.float64)
        served = np.zeros(len(staff))
        centres = _Centres(
            staff, self.rate, arriving, served, self.joining, self.settings.as_published
        )
        _settle(centres)
        moved = True
        while moved:
            moved = False
            for first in range(0, len(chosen), _POINTS_PER_CALL):
                if self.run.remaining > 0:
                    some = chosen[first : first + _POINTS_PER_CALL]
                    moved |= _one_opt(centres, start[first:], site, demand, some)
        total = self.known[key] = float(served.sum())
        if total > self.best:
            self.best = total
            self.run.offer(Layout(staff.copy(), point[chosen], site[chosen], np.ones(len(chosen))))
        return total

    def random_staff(self) -> Ints:
        """Step 1."""
        staff = self.kept.copy()
        while (left := server_budget(self.problem) - staff.sum()) > 0 and (staff < self.most).any():
            sites = self.random.choice(np.flatnonzero(staff < self.most), left)
            staff = np.minimum(staff + np.bincount(sites, minlength=len(staff)), self.most)
        return staff

    def two_opt(self, staff: Ints, fixed: Ints, most: Ints) -> None:
        """Step 7: move the servers outside CSO two at a time among this solution's own sites."""
        free_sites = np.flatnonzero(staff > fixed).tolist()
        # Servers at one site are alike, so pairs of sites stand for pairs of servers.
        best, improved = self.served(staff), True
        while improved:
            improved = False
            for sources in combinations_with_replacement(free_sites, 2):
                for targets in combinations_with_replacement(free_sites, 2):
                    moved = staff.copy()
                    np.subtract.at(moved, list(sources), 1)
                    if self.run.over:
                        return
                    if (moved < fixed).any():
                        break
                    np.add.at(moved, list(targets), 1)
                    if (moved <= most).all() and (served := self.served(moved)) > best:
                        staff, best, improved = moved, served, True


def solve(problem: Problem, run: Run) -> None:
    heuristic = _Heuristic(problem, run)
    found: dict[bytes, tuple[float, Ints]] = {}
    for _ in range(STARTS):  # Steps 3 and 4
        staff = heuristic.random_staff()
        found[staff.tobytes()] = heuristic.served(staff), staff
        if run.over:
            return
    ranked = sorted(found.values(), key=lambda solution: -solution[0])
    concentration = np.array([staff for _, staff in ranked[:KEPT_SOLUTIONS]])
    in_all, most = concentration.min(axis=0), np.minimum(heuristic.most, concentration.max())
    for staff in concentration:  # Steps 5 to 8
        heuristic.two_opt(staff, in_all, most)
