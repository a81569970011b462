"""Packing on the solve loop: annealing in ever longer rounds, a price bound, and HiGHS."""

import math

import numpy as np

from planner.core.layout import PROOF_GAP, Layout, relative_gap
from planner.solvers import loop
from planner.solvers.loop import Lane, Program, Structure
from planner.solvers.packing import ties
from planner.solvers.packing.bounds import PackingBound
from planner.solvers.packing.exact_fills import perfect_packing
from planner.solvers.packing.finish import finished
from planner.solvers.packing.milp import PackingMilp
from planner.solvers.packing.nearest import rationed
from planner.solvers.packing.packing import Packing, simplified
from planner.solvers.packing.parameters import PARAMETERS as P
from planner.solvers.packing.rounds import balanced, built_from, improved, kind_of
from planner.solvers.packing.searcher import Searcher
from planner.solvers.packing.shares import best_flow
from planner.solvers.packing.state import WHOLE, copy_state, new_state
from planner.solvers.packing.transport import contested_points, without_settled_points
from planner.solvers.packing.tree import is_beyond_reach
from planner.solvers.run import Run

_MOVES_PER_NODE = 100
# Reading a plan off a state and checking it, which cannot be cut short.
_SECONDS_FOR_A_PAIR = 1e-6
_PAIRS_WORTH_SETTLING = 1_000


def solve_packing(packing: Packing, run: Run) -> bool:
    """Offer plans and bounds to the run. Returns False if it is proved that no plan exists."""
    packing = packing.within(run)
    layout = _without_a_search(packing, run)
    if layout and not (packing.has_floors and run.evaluate(layout).violations):
        run.offer(finished(packing, layout), on_tie=True)
        run.tighten(packing.value_of(layout))
        loop.keep_start(run)
        return True
    return loop.solve(PackingSearch(packing, run))


def _without_a_search(p: Packing, run: Run) -> Layout | None:
    """With no sites or staff to choose, a flow or the nearest rule gives the best allocation."""
    if p.minimise or (p.most != p.kept_staff).any():
        return None
    if p.is_flow:
        flow = best_flow(p, p.most, by_travel=not run.roughly)
        run.long_trips = flow is None
        return flow or best_flow(p, p.most)
    if not p.nearest:
        return None
    layout = rationed(p, p.most, split=p.split)
    return layout if p.split or len(layout.point) == len(p.nearest_pairs(p.most)) else None


class PackingSearch(Structure[Layout]):
    def __init__(self, packing: Packing, run: Run) -> None:
        super().__init__(run)
        contested, p = None, simplified(packing)
        if p.keep.any() and p.same_weight_everywhere and not p.minimise:
            contested = contested_points(packing if p.split else p)
            if p.is_flow and len(p.point) > _PAIRS_WORTH_SETTLING:
                p = simplified(without_settled_points(packing, contested))
        self.given, self.packing, state = packing, p, new_state(p)
        self.searchers = [Searcher(p, state), Searcher(p, copy_state(state))]
        self.prices = PackingBound(p, contested)
        # The search goes on from the run's best plan or, while there is none, its last attempt.
        self.attempt = Layout(np.zeros_like(p.most), p.point[:0], p.site[:0], p.weight[:0])
        # Additions to a large network start well, and gain most from the bound's view of the sites.
        self.level = int(p.settled > 0)
        self.bounding_rounds = self.moves = 0
        self.bounding = self.alone = self.tried_exact_fills = False
        self.tried_to_prove = -math.inf
        # When minimising, by how much the next round tries to beat the best plan.
        self.stride = 1

    @property
    def current(self) -> Layout:
        return self.run.best or self.attempt

    def first_plan(self) -> None:
        p, run, searcher = self.packing, self.run, self.searchers[0]
        kept = p.kept_staff.sum() if p.minimise == "servers" else p.keep.sum()
        searcher.aim(p.centres, p.servers, p.target if p.minimise else math.inf)
        searcher.seed(run.seed)
        if run.start is not None:
            self.take(built_from(searcher, run.start))
        base = (p.has_floors and run.best) or run.today
        if len(self.prices.choice.relaxed) > 1:
            layout = balanced(searcher, base, lambda: run.remaining < run.seconds / 2)
        else:
            layout = built_from(searcher, base)
        began = run.elapsed
        self.take(layout)
        taking = run.elapsed - began
        if run.best is None and p.nearest and p.minimise:
            # Under the nearest rule, the fewest are sent to each centre when all are open.
            run.offer(finished(self.given, rationed(self.given, self.given.most, split=p.split)))
        self._tighten(float(kept) if p.minimise else p.reachable_value + p.settled)
        self._tighten(self.prices.improve(1, 0.0, lambda _: False))
        if p.settled:
            self.prices.start_near(self.current.servers)
        finishing = max(min(run.elapsed, len(p.point) * _SECONDS_FOR_A_PAIR), 2 * taking)
        self.seconds_put_by = finishing + P.share_of_time_for_ties * run.seconds

    def is_done(self) -> bool:
        """A gap within the tolerance is proof, but the last few people are often a round away."""
        chasing = self.packing.value_step and self.level <= P.last_level_for_a_person
        gap = 1 if self.run.objective is None else relative_gap(self.run.objective, self.run.bound)
        return gap <= (1e-9 if chasing else 0.9 * PROOF_GAP)

    def begin_round(self, cores: int) -> int:
        p, staff = self.packing, self.current.servers
        # Whole points are packed anew at kept centres too.
        size = p.movable(staff) if p.split else len(self.current.open_sites)
        moves = P.moves_per_centre * (size + P.extra_centres) * P.growth**self.level
        self.moves, self.alone = int(min(moves, max(self.iterations_left, 1))), cores == 1
        # Among many centres two searches end nearly alike, so the bound has the first two rounds.
        due = max((self.level - 1) // 2, 1 if self.prices.has_many_centres else -1)
        self.bounding = not self.alone and self.bounding_rounds <= due
        return self.bounding

    def search(self, lane: Lane) -> list[Layout]:
        p, run, searcher = self.packing, self.run, self.searchers[lane.index]
        budgets = {"centres": p.centres, "servers": p.servers}
        if p.minimise and run.objective is not None:
            budgets[p.minimise] = int(max(run.objective - self.stride, lane.bound))
        searcher.aim(**budgets, goal=p.target if p.minimise else lane.bound - p.settled)
        searcher.seed(*lane.seeds)
        way = 1 - self.rounds % 2 if self.alone else lane.index
        layout = improved(searcher, self.current, lane, self.moves, way)
        enough = p.value_of(layout) >= searcher.tally["goal"]
        score = run.evaluate(layout) if enough else None
        is_least = not (p.minimise and p.nearest) or (score and score.objective <= lane.bound)
        lane.met_goal = bool(score and is_least and not score.violations)
        return [layout]

    def bound(self, lane: Lane) -> list[Layout]:
        def should_stop(bound: float) -> bool:
            self._tighten(bound)
            return lane.should_stop() or self.run.bound == self.run.objective

        steps, stride = P.bound_steps * P.growth**self.bounding_rounds, 0.5**self.bounding_rounds
        self.prices.improve(steps, stride, should_stop, max(0.9 * lane.seconds, 1e-3))
        return []

    def _tighten(self, bound: float) -> None:
        p = self.packing
        self.run.tighten(p.rounded_bound(bound))
        if p.minimise:
            self.impossible |= self.run.bound > getattr(p, p.minimise)

    def _finished(self, layout: Layout) -> Layout:
        """A layout of the search's packing as one of the packing that was given."""
        if self.packing.settled:
            layout = best_flow(self.given, layout.servers) or layout
        return finished(self.given, layout)

    def take(self, found: Layout) -> bool:
        self.attempt = self._finished(found)
        return self.run.offer(self.attempt)

    def end_round(self, lanes: list[Lane]) -> int:
        p, run = self.packing, self.run
        self.bounding_rounds += self.bounding
        if self.bounding and not p.nearest:
            # Sites that the bound finds far from worth opening are seldom proposed.
            chance = np.exp(-self.prices.shortfall / P.shortfall_scale) + P.least_proposal_chance
            for searcher in self.searchers:
                searcher.state.site["proposal_chance"] = chance
        if not p.minimise or run.objective is None or p.nearest:
            self.level += 1
        elif not self.quiet_rounds:
            self.stride = max(1, min(2 * self.stride, int(run.objective - run.bound) // 4))
        elif self.stride > 1:
            self.stride //= 2
        else:
            self.level += 1
        if self._is_warmed_up() and not self.tried_exact_fills and not self.is_done():
            self.tried_exact_fills = True
            if len(p.point) <= P.pairs_for_highs and self._is_nearly_full():
                self.take(perfect_packing(p, run.seed, lanes[0].should_stop) or self.current)
        if self.alone and not self.is_done():
            self._try_to_prove(lanes[0])
        return self.moves

    def _try_to_prove(self, lane: Lane) -> None:
        """Beside HiGHS and once for each plan, if the knapsacks are small enough to be exact."""

        def should_stop() -> bool:
            lane.moves += _MOVES_PER_NODE
            return lane.should_stop()

        p, served = self.packing, self.run.objective
        small = self.prices.pricing.exact and p.point_count + p.site_count <= P.rows_for_a_tree
        plain = p.value_step and not (p.minimise or p.nearest or p.uncapacitated or p.has_floors)
        if small and plain and served is not None and served != self.tried_to_prove:
            self.tried_to_prove = served
            if is_beyond_reach(p, served + p.value_step, P.steps_for_a_tree, should_stop):
                self.run.tighten(served)

    def _is_nearly_full(self) -> bool:
        """Whether the bound is every centre full, and only the last few people are missing."""
        p, tally = self.packing, self.searchers[0].tally
        if kind_of(p) != WHOLE or p.minimise or p.has_floors or not tally["exact_share"]:
            return False
        full = p.centres * p.top_capacity.max(initial=0) * tally["ratio"]
        served = p.value_of(self.current)
        return bool(self.run.bound >= full * (1 - 1e-9) and served >= full * (1 - P.nearly_full))

    def _is_warmed_up(self) -> bool:
        level = 1 if self.run.method == "exact" else P.level_for_highs
        return self.level >= level and self.iterations_left > 0

    def exact(self) -> Program | None:
        p, run = self.packing, self.run
        limit = P.uncapacitated_pairs_for_highs if p.uncapacitated else P.pairs_for_highs
        # Where only the last people are missing, the search is the likelier to finish the proof.
        nearly = run.objective is not None and relative_gap(run.objective, run.bound) < 1e-3
        if nearly and not (p.uncapacitated or p.split):
            limit = 2000
        if (
            run.proved
            or not self._is_warmed_up()
            or (run.method == "auto" and len(p.point) > limit)
        ):
            return None
        milp = PackingMilp(p)
        return Program(
            milp.milp,
            milp.encode(run.best) if run.best else None,
            lambda values: self._finished(milp.decode(values)),
            _MOVES_PER_NODE,
            lambda bound: p.rounded_bound(milp.objective(bound)),
            {"mip_abs_gap": 0.99, "mip_rel_gap": 1e-6} if p.value_step else {},
        )

    def break_ties(self, seconds: float) -> None:
        ties.break_ties(self.given, self.searchers[0], self.run, seconds)

    def offer_on_tie(self, layout: Layout) -> bool:
        return ties.offer_if_no_fewer(self.given, self.run, layout)
