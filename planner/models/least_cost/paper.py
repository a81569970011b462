"""Vidyarthi and Jayaswal (2014), Algorithm 1: solve P(H), add tangents, and solve again."""

import math

import numpy as np
from scipy.optimize import brentq

from planner.core.arrays import Floats, Ints
from planner.core.layout import Layout
from planner.language import Message, msg, setting
from planner.models.least_cost.formulation import hourly_cost
from planner.models.least_cost.levels import allowed_levels, too_little_capacity, travel_weights
from planner.models.problem import Problem
from planner.queues.single_server import FULL_UTILISATION
from planner.scenario.models import LeastCost
from planner.solvers.highs import Milp
from planner.solvers.run import Run

A_PRIORI_ERROR = 0.001
# No tangent can cut off a centre filled exactly to capacity, so after one this ceiling applies.
_CEILING = 1 - 1e-5
_MOST_TERMS = 30_000_000


def check(problem: Problem) -> Message | None:
    terms = (np.diff(problem.reach.start) ** 2).sum() / 2
    if problem.settings(LeastCost).nearest and terms > _MOST_TERMS:
        return msg(
            "{nearest} with this many sites in reach of each point",
            nearest=setting("model.nearest"),
        )
    return None


def a_priori_points(error: float = A_PRIORI_ERROR) -> list[float]:
    """Values of U whose tangents, with ρ ≤ 1, overstate ρ = U / (1 + U) by at most `error`."""

    def excess(far: float, near: float) -> float:
        return (far - near) ** 2 / (2 * near * far * (near + far)) - error

    # Points are held as 1 + U. The last tangent meets ρ = 1 with an error of 1 / (2 (1 + U)).
    points = [1.0]
    while 1 / (2 * points[-1]) > error:
        points.append(brentq(excess, points[-1], 1e15, args=(points[-1],)))
    return [point - 1 for point in points]


class _Model:
    """P(H), numbered as in the paper."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.levels, reach = problem, allowed_levels(problem), problem.reach
        usable = np.isin(reach.site, self.levels.site)
        self.point, self.site = reach.point[usable], reach.site[usable]
        self.access = reach.travel[usable] * travel_weights(problem)[self.point]

    def build(self, cut_site: Ints, cut_point: Floats, ceiling: float) -> Milp:
        problem, levels, milp = self.problem, self.levels, Milp(maximise=False)
        size, half = len(problem.sites), hourly_cost(problem) / 2
        sites, rows, at = np.arange(size), np.arange(len(levels.site)), levels.site
        # The objective is (15).
        x = milp.variables(len(self.point), cost=self.access, integer=True)
        y = milp.variables(len(rows), cost=levels.cost, integer=True)
        z = milp.variables(len(rows), cost=-half * levels.cv**2)
        w = milp.variables(len(rows), cost=half * levels.cv**2, upper=math.inf)
        rho = milp.variables(size, cost=half, upper=ceiling)
        u = milp.variables(size, cost=half, upper=math.inf)
        # The paper leaves M open. No tangent asks for more than this.
        big = 1 + 2 * cut_point.max()

        milp.rows(len(problem.points), (self.point, x, 1), lower=1, upper=1)  # (5)
        milp.rows(size, (at, y, 1), lower=problem.sites.keep, upper=1)  # (6)
        cuts = np.arange(len(cut_site))
        tangents = (cuts, u[cut_site], 1), (cuts, rho[cut_site], -((1 + cut_point) ** 2))
        milp.rows(len(cuts), *tangents, lower=-(cut_point**2))  # (14), as (22)
        demand = (self.site, x, problem.visits[self.point])
        milp.rows(size, demand, (at, z, -levels.capacity), lower=0, upper=0)  # (16)
        milp.rows(len(rows), (rows, z, 1), (rows, y, -1), upper=0)  # (17)
        milp.rows(size, (at, z, 1), (sites, rho, -1), lower=0, upper=0)  # (18)
        milp.rows(len(rows), (rows, w, 1), (rows, y, -big), upper=0)  # (19)
        milp.rows(size, (at, w, 1), (sites, u, -1), lower=0, upper=0)  # (20)

        # (16) does not open a site for a point that has no visits.
        idle = np.flatnonzero(problem.visits[self.point] == 0)
        if len(idle) or problem.settings(LeastCost).nearest:
            is_open = milp.variables(size)
            milp.rows(size, (at, y, 1), (sites, is_open, -1), lower=0, upper=0)
            links = np.arange(len(idle))
            milp.rows(
                len(idle), (links, x[idle], 1), (links, is_open[self.site[idle]], -1), upper=0
            )
        if problem.settings(LeastCost).nearest:
            pairs = np.arange(len(x))
            rank = pairs - np.searchsorted(self.point, self.point)
            row = np.repeat(pairs, rank)
            closer = row - 1 - (np.arange(len(row)) - (np.cumsum(rank) - rank)[row])
            others = (row, is_open[self.site[closer]], 1)
            milp.rows(
                len(x), (pairs, x, 1), (pairs, is_open[self.site], -1), others, lower=0
            )  # (8)
        return milp

    def read(self, values: Floats) -> tuple[Layout, Floats]:
        """The plan, and each site's utilisation."""
        pairs, levels, size = len(self.point), self.levels, len(self.problem.sites)
        used = values[:pairs] > 0.5
        chosen = np.flatnonzero(values[pairs : pairs + len(levels.site)] > 0.5)
        layout = levels.layout(chosen, self.point[used], self.site[used], size)
        capacity = np.full(size, np.inf)
        capacity[levels.site[chosen]] = levels.capacity[chosen]
        return layout, layout.by_site(self.problem.visits) / capacity


def solve(problem: Problem, run: Run) -> None:
    model = _Model(problem)
    cuts = {(j, point) for point in a_priori_points() for j in range(len(problem.sites))}
    ceiling = 1.0
    while not run.over:
        cut_site, cut_point = map(np.array, zip(*sorted(cuts), strict=True))
        # Under the ceiling P(H) is no longer a relaxation, so it gives no bound.
        tighten = run.tighten if ceiling == 1 else lambda _: None
        outcome = model.build(cut_site, cut_point, ceiling).solve(
            run.remaining,
            on_values=lambda values: run.offer(model.read(values)[0]),
            on_bound=tighten,
            should_stop=lambda: run.over,
        )
        tighten(outcome.bound)
        if outcome.status == "infeasible" and ceiling == 1:
            run.impossible(too_little_capacity(problem, math.inf))
        if outcome.values is None:
            return
        layout, rho = model.read(outcome.values)
        run.offer(layout)
        if rho.max() >= FULL_UTILISATION and ceiling == 1:
            ceiling = _CEILING
            continue
        rho = np.minimum(rho, _CEILING)
        new = {(j, float(rho[j] / (1 - rho[j]))) for j in layout.open_sites.tolist()}  # Line 7
        if new <= cuts:
            return
        cuts |= new
