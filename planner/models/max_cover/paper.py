"""Marianov and Serra (1998), steps 0 to 7: fill each centre nearest first, then relocate."""

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.language import Message, msg, setting
from planner.models import rules
from planner.models.budgets import budgets_of
from planner.models.covering import formulation as covering
from planner.models.covering.catchments import FREE, Catchments, layout_of
from planner.models.problem import Problem
from planner.scenario.models import Covering
from planner.solvers.run import Run
from planner.system.compiled import lean

# Past this share of the time limit, the remaining centres are located without step 5.
_HURRY = 0.8


def check(problem: Problem) -> Message | None:
    settings = problem.settings(Covering)
    unsupported = {
        "model.nearest": settings.nearest,
        "model.split": settings.split,
        "model.district_floor": settings.district_floor,
        "model.budget": settings.budget is not None,
    }
    if path := next(filter(unsupported.get, unsupported), None):
        return setting(path)
    if not np.array_equal(*covering.staff_range(problem)):
        fixed = setting("model.servers_per_centre")
        return msg("a choice of staff at each centre (fix it with {staff})", staff=fixed)
    none, nothing = np.zeros(0, dtype=np.int64), np.zeros(0)
    _fill(none, none, none, nothing, nothing, nothing, none, nothing, nothing, False)
    return None


@lean
def _fill(
    sites: Ints,
    start: Ints,
    point: Ints,
    rates: Floats,
    people: Floats,
    limit: Floats,
    owner: Ints,
    incoming: Floats,
    served: Floats,
    allocate: bool,
) -> None:
    """Steps 1 to 3: each site takes free points, nearest first, until the next one does not fit."""
    for place, j in enumerate(sites):
        incoming[place] = served[place] = 0.0
        for i in point[start[j] : start[j + 1]]:
            # A point too big for the empty centre would otherwise block its list for good.
            if owner[i] == FREE and rates[i] <= limit[j]:
                if incoming[place] + rates[i] > limit[j]:
                    break
                incoming[place] += rates[i]
                served[place] += people[i]
                if allocate:
                    owner[i] = j


class _Heuristic:
    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run, self.budgets = problem, run, budgets_of(problem)
        self.staff = covering.staff_range(problem)[0]
        self.lists = Catchments.of(problem)
        self.limit = covering.capacities(problem, self.staff) * (1 + rules.LOAD_TOLERANCE / 2)
        # Without a queue standard a scenario need not give visits; people then stand in for them.
        self.rates = problem.rates if problem.rates.any() else problem.people
        self.owner = np.full(len(problem.points), FREE)
        self.located: list[int] = []
        # Step 0: candidates by their own call rate, or at random if they are not demand points.
        own = dict(zip(problem.points.ids, self.rates, strict=True))
        if all(site in own for site in problem.sites.ids):
            order = np.argsort([-own[site] for site in problem.sites.ids], kind="stable")
        else:
            order = np.random.default_rng(run.seed).permutation(len(self.staff))
        self.order = order[~problem.sites.closed[order]]

    def fill(self, sites: Ints, allocate: bool = False) -> tuple[Floats, Floats]:
        incoming, served = np.zeros((2, len(sites)))
        lists, figures = self.lists, (self.rates, self.problem.people, self.limit)
        _fill(sites, lists.start, lists.point, *figures, self.owner, incoming, served, allocate)
        return incoming, served

    def unused(self, others: list[int]) -> Ints:
        """The candidates whose staff the budget can pay beside these sites'."""
        budget = np.inf if self.budgets.servers is None else self.budgets.servers
        affordable = self.staff[self.order] + self.staff[others].sum() <= budget
        return np.compress(affordable & ~np.isin(self.order, others), self.order)

    def locate(self, site: int) -> None:
        self.located.append(site)
        self.fill(np.array([site]), allocate=True)

    def locate_busiest(self) -> bool:
        """Step 4."""
        sites = self.unused(self.located)
        incoming, _ = self.fill(sites)
        if len(self.located) == self.budgets.centres or not incoming.any():
            return False
        self.locate(int(sites[np.argmax(incoming >= incoming.max() * (1 - 1e-12))]))
        return True

    def relocate(self, reserve: float) -> None:
        """Step 5, until nothing improves or only `reserve` seconds are left."""
        improved = True
        while improved:
            improved = False
            for site in list(self.located):
                if self.run.remaining <= reserve:
                    return
                if self.problem.sites.keep[site]:
                    continue
                own = self.owner == site
                self.owner[own] = FREE
                sites = self.unused([other for other in self.located if other != site])
                _, served = self.fill(sites)
                if served.max() > self.problem.people[own].sum() * (1 + 1e-12):
                    better = sites[[np.argmax(served)]]
                    self.located[self.located.index(site)] = int(better[0])
                    self.fill(better, allocate=True)
                    improved = True
                else:
                    self.owner[own] = site

    def offer(self) -> None:
        self.run.offer(layout_of(self.owner, self.located, self.staff))


def solve(problem: Problem, run: Run) -> None:
    heuristic = _Heuristic(problem, run)
    for site in np.flatnonzero(problem.sites.keep):
        heuristic.locate(int(site))
    heuristic.offer()
    while not run.over and heuristic.locate_busiest():  # Step 6
        heuristic.relocate((1 - _HURRY) * run.seconds)
        heuristic.offer()
    heuristic.relocate(0.0)  # Step 7
    heuristic.offer()
