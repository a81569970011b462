"""Multiple cover on HiGHS."""

from collections.abc import Callable

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.layout import Layout
from planner.solvers.highs import Milp, Outcome
from planner.solvers.loop import Program
from planner.solvers.multicover.cover import Cover
from planner.solvers.run import Run

_MOVES_PER_NODE = 1000


def most_calls(cover: Cover, start: Ints | None, layout_of: Callable[[Ints], Layout]) -> Program:
    """Each point has one binary, which lifts its need from the floor to full cover."""
    most = np.minimum(cover.most, cover.servers)
    milp = Milp(maximise=True)
    placed, lumpy = _fleet(milp, cover, most, cost=0)
    covered = milp.variables(len(cover.need), cost=cover.worth, integer=True)
    extra = np.maximum(cover.need - cover.floor, 0)
    points = np.arange(len(extra))
    milp.rows(
        len(extra),
        (cover.point, placed[cover.site], 1),
        (points, covered, -extra),
        lower=cover.floor,
    )
    milp.rows(1, (0, placed, 1), upper=cover.servers)
    values = None
    if start is not None:
        parts = start, start[lumpy] > 0, cover.matrix @ start >= cover.need
        values = np.concatenate(parts, dtype=np.float64)
    return Program(milp, values, lambda new: layout_of(vehicles_in(cover, new)), _MOVES_PER_NODE)


def fewest_vehicles(cover: Cover, run: Run) -> Outcome:
    """The smallest fleet that meets every floor; stops at one within the budget."""
    milp = Milp(maximise=False)
    placed, _ = _fleet(milp, cover, cover.most, cost=1)
    milp.rows(len(cover.floor), (cover.point, placed[cover.site], 1), lower=cover.floor)
    sizes: list[int] = []
    return milp.solve(
        run.remaining,
        on_values=lambda found: sizes.append(int(vehicles_in(cover, found).sum())),
        should_stop=lambda: run.over or min(sizes, default=np.inf) <= cover.servers,
    )


def vehicles_in(cover: Cover, values: Floats) -> Ints:
    return np.rint(values[: len(cover.most)]).astype(np.int64)


def _fleet(milp: Milp, cover: Cover, most: Ints, cost: float) -> tuple[Ints, Ints]:
    """The vehicles at each site, and the sites that need a binary for "none, or at least"."""
    placed = milp.variables(len(most), cost=cost, lower=cover.kept_staff, upper=most, integer=True)
    lumpy = np.flatnonzero((cover.fewest > 1) & ~cover.keep)
    is_open, rows = milp.variables(len(lumpy), integer=True), np.arange(len(lumpy))
    milp.rows(len(rows), (rows, placed[lumpy], 1), (rows, is_open, -cover.fewest[lumpy]), lower=0)
    milp.rows(len(rows), (rows, placed[lumpy], 1), (rows, is_open, -most[lumpy]), upper=0)
    return placed, lumpy
