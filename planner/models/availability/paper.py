"""Marianov and ReVelle (1996): formulation (18) to (22), by branch and bound on HiGHS."""

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.language import Message, msg, setting
from planner.models.availability.formulation import layout_of
from planner.models.availability.needs import cover_of
from planner.models.problem import Problem
from planner.scenario.words import Servers
from planner.solvers.highs import Milp
from planner.solvers.run import Run


def check(problem: Problem) -> Message | None:
    return None


def _places(counts: Ints) -> tuple[Ints, Ints]:
    """For `counts[j]` places at each j: the j of each place, and its k from 1."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner] + 1


def solve(problem: Problem, run: Run) -> None:
    cover, milp = cover_of(problem), Milp(maximise=True)
    room = np.minimum(cover.most, cover.servers)
    site, k = _places(np.where(room >= cover.fewest, room, 0))
    x = milp.variables(len(site), lower=k <= cover.kept_staff[site], integer=True)
    point, b = _places(np.where(cover.worth > 0, cover.need, 0))
    last = b == cover.need[point]
    y = milp.variables(len(point), cost=cover.worth[point] * last, integer=last)
    # The inner sum of (19), written once for each site.
    sites, size = np.arange(len(room)), len(cover.need)
    placed = milp.variables(len(room), upper=room)
    milp.rows(len(room), (site, x, 1), (sites, placed, -1), lower=0, upper=0)

    in_reach = (cover.point, placed[cover.site], 1)
    milp.rows(size, in_reach, (point, y, -1), lower=0)  # (19)
    later = np.flatnonzero(b > 1)
    rows = np.arange(len(later))
    milp.rows(len(rows), (rows, y[later - 1], 1), (rows, y[later], -1), lower=0)  # (20)
    milp.rows(1, (0, x, 1), upper=cover.servers)  # (21)
    if cover.floor.any():
        milp.rows(size, in_reach, lower=cover.floor)
    # The paper fills a depot's places in order through a second objective, which would blur the
    # bound. These rows do that, and make the places up to a site's fewest go together.
    later = np.flatnonzero(k > 1)
    rows, free = np.arange(len(later)), k[later] > cover.fewest[site[later]]
    milp.rows(len(rows), (rows, x[later - 1], 1), (rows, x[later], -1), lower=0, upper=free)

    def offer(values: Floats) -> None:
        run.offer(layout_of(problem, np.rint(values[placed]).astype(np.int64)))

    run.offer(layout_of(problem, cover.kept_staff))
    outcome = milp.solve(
        run.remaining, on_values=offer, on_bound=run.tighten, should_stop=lambda: run.over
    )
    if outcome.values is not None:
        offer(outcome.values)
    run.tighten(outcome.bound)
    if outcome.status == "infeasible":
        run.impossible(
            msg(
                "{vehicles} cannot meet the workload limit or the minimum reliability everywhere. "
                'Set {method} to "auto" to learn how many it takes.',
                vehicles=Servers.VEHICLES.count(cover.servers),
                method=setting("solve.method"),
            )
        )
