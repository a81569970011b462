"""The highest floor: the least share that any group has served, made as large as it can be."""

from collections.abc import Callable
from dataclasses import replace
from itertools import takewhile

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.layout import Layout
from planner.solvers import loop
from planner.solvers.loop import Lane
from planner.solvers.packing.finish import finished
from planner.solvers.packing.method import PackingSearch
from planner.solvers.packing.packing import Packing, simplified
from planner.solvers.packing.parameters import PARAMETERS as P
from planner.solvers.packing.rounds import built_from, improved, kind_of
from planner.solvers.packing.searcher import Searcher
from planner.solvers.packing.shares import best_flow
from planner.solvers.packing.state import copy_state, new_state
from planner.solvers.run import Run


def raise_floor(
    packing: Packing, sizes: Floats, run: Run, enough: float, *, only_if_enough: bool = False
) -> None:
    """The run's objective is the least share of its size that a group is served.

    The search ends at a share that is `enough` or, `only_if_enough`, once that is out of reach.
    """
    p = replace(packing.within(run), floors=np.zeros(len(sizes)), rises=sizes)
    if p.split and (p.most == p.kept_staff).all() and (flow := best_flow(p, p.most)):
        run.offer(finished(p, flow))
        run.tighten(p.least_share(p.by_group(flow)))
    else:
        loop.solve(_Fairest(p, run, enough, enough * only_if_enough))


class _Fairest(PackingSearch):
    def __init__(self, packing: Packing, run: Run, enough: float, worth_finding: float) -> None:
        super().__init__(packing, run)
        self.enough, self.worth_finding = enough, worth_finding

    def first_plan(self) -> None:
        """Bisect on the floor, each time opening the best sites for the groups that are short."""
        p, run, searcher = self.packing, self.run, self.searchers[0]
        rises = p.rises
        assert rises is not None
        searcher.seed(run.seed)
        in_reach = np.bincount(p.group, p.value * (np.diff(p.start) > 0), len(p.floors))
        run.tighten(p.least_share(in_reach))
        searcher.floor = self.enough if self.enough < run.bound else 0.0
        kept = p.only_pairs(p.keep[p.site])

        def base() -> Layout | None:
            """Today's sites, doing what they can for the groups that are short."""
            fixed = replace(kept, rises=None, floors=p.floors + searcher.floor * rises)
            return (p.split and best_flow(fixed, p.kept_staff)) or run.today

        for start in (run.start, base()) if run.start else (base(),):
            if run.best is None or not self.is_done():
                self.take(built_from(searcher, start))
        low, high, best = run.objective or 0.0, run.bound, None
        while high - low > P.floor_step and not (self.is_done() or run.stop.is_set()):
            # A plan that raises nothing is no answer, however short the time.
            if run.remaining <= 0 and (best or high - low < P.floor_worth_waiting_for):
                break
            searcher.floor = middle = (low + high) / 2
            searcher.build(kind_of(p), base())
            if searcher.best_value >= 0:
                low = max(searcher.best_value, middle)
                best = Searcher(p, copy_state(searcher.state))
            else:
                high = middle
        if best:
            self.take(best.layout())
        if not self.is_done():
            self._tighten(self.prices.improve(1, 0.0, lambda _: False))

    def is_done(self) -> bool:
        run = self.run
        return (run.objective or 0) >= self.enough or run.proved or run.bound < self.worth_finding

    def search(self, lane: Lane) -> list[Layout]:
        searcher = self.searchers[lane.index]
        searcher.aim(self.packing.centres, self.packing.servers, min(self.enough, lane.bound))
        searcher.seed(*lane.seeds)
        searcher.floor = max((self.run.objective or 0) - 1e-9, 0)
        way = 1 - self.rounds % 2 if self.alone else lane.index
        return [improved(searcher, self.current, lane, self.moves, way)]

    def break_ties(self, seconds: float) -> None:
        """The search for the most people at this floor does that."""


def needed_for_floors(
    packing: Packing, layout: Layout, before: Ints, order: Ints, out_of_time: Callable[[], bool]
) -> set[int]:
    """Of the sites in `order`, those whose growth from `before` the floors cannot do without.

    Each is taken back in turn, and stays so if the floors can still be kept.
    """
    staff = layout.servers
    p = simplified(replace(packing, fewest=np.maximum(staff, 1), most=staff, keep=staff > 0))
    kept, needed = Searcher(p, new_state(p)), set(order.tolist())
    # Room that is ample with the plan's staff may not be so with fewer.
    kept.load(kind_of(replace(p, fewest=np.ones_like(staff))), staff, layout)
    for j in takewhile(lambda _: not out_of_time(), order.tolist()):
        trial = Searcher(p, copy_state(kept.state))
        keeps = trial.keeps_rules_with(j, int(before[j]))
        if not keeps and p.split and len(p.point) <= P.pairs_to_mend_exactly:
            flow = best_flow(p, trial.staff)
            keeps = flow is not None and bool((p.by_group(flow) >= p.floors * (1 - 1e-9)).all())
        if keeps:
            kept = trial
            needed.remove(j)
    return needed
