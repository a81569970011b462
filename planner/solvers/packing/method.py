"""A whole solve on two cores: a plan at once, rounds of search, a bound, then HiGHS.

Rounds are measured in moves and their results are taken in a fixed order, so the same seed leads
to the same plans. Only a round that would outlast the time limit is cut to fit the clock.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from planner.arrays import Floats
from planner.plan import Layout
from planner.solvers.highs import Outcome
from planner.solvers.packing.bounds import PriceBound
from planner.solvers.packing.exact_fills import perfect_packing
from planner.solvers.packing.finish import finished
from planner.solvers.packing.milp import PackingMilp
from planner.solvers.packing.nearest import rationed
from planner.solvers.packing.packing import Packing, simplified
from planner.solvers.packing.rounds import Round, built_from, improved, is_nearly_full, shortened
from planner.solvers.packing.searcher import Searcher
from planner.solvers.packing.state import copy_state, new_state
from planner.solvers.packing.transport import best_flow, contested_points, without_settled_points
from planner.solvers.run import Run

# In pairs: up to which size HiGHS is tried, is waited for, and breaks ties exactly.
_PAIRS_FOR_HIGHS = 12_000
_UNCAPACITATED_PAIRS_FOR_HIGHS = 400_000
_PAIRS_FOR_SURE_PROOF = 1_000
_PAIRS_FOR_EXACT_TIES = 120
_SHARE_OF_TIME_FOR_TIES = 0.08
_SECONDS_OF_GRACE = 0.3
_SECONDS_FOR_A_PAIR = 1e-6
_GROWTH = 3
_TRACE_OF_TRAVEL = 1e-5


def solve_packing(packing: Packing, run: Run) -> bool:
    """Offer plans and bounds to the run. Returns False if it is proved that no plan exists."""
    if layout := _without_a_search(packing):
        run.offer(finished(packing, layout), on_tie=True)
        run.tighten(packing.value_of(layout))
        return True
    with ThreadPoolExecutor(1) as second_core:
        method = _Method(packing, run, second_core)
        try:
            method.solve()
        finally:
            method.ended = True
    return not method.impossible


def _without_a_search(p: Packing) -> Layout | None:
    """With no sites or staff to choose, a flow or the nearest rule gives the best allocation."""
    if p.minimise or p.floors.any() or (p.most != p.kept_staff).any():
        return None
    if p.is_flow:
        return best_flow(p, p.most, by_travel=True)
    if not p.nearest:
        return None
    layout = rationed(p, p.most, split=p.split)
    return layout if p.split or len(layout.point) == len(p.nearest_pairs(p.most)) else None


class _Method:
    def __init__(self, packing: Packing, run: Run, second_core: ThreadPoolExecutor) -> None:
        self.given, self.run, self.second_core = packing, run, second_core
        contested, p = None, simplified(packing)
        if p.keep.any() and p.same_weight_everywhere and not p.minimise:
            contested = contested_points(packing if p.split else p)
            if p.is_flow and len(p.point) > _PAIRS_FOR_SURE_PROOF:
                p = simplified(without_settled_points(packing, contested))
        self.packing = p
        state = new_state(p)
        self.searchers = [Searcher(p, state), Searcher(p, copy_state(state))]
        self.prices = PriceBound(p, contested)
        self.ended = self.impossible = False
        # Whether HiGHS has the second core.
        self.alone = False
        # The search's own best plan and bound, which HiGHS's progress does not disturb.
        self.current = Layout(np.zeros_like(p.most), p.point[:0], p.site[:0], p.weight[:0])
        self.objective: float | None = None
        kept = p.fewest[p.keep].sum() if p.minimise == "servers" else p.keep.sum()
        self.bound = float(kept) if p.minimise else p.reachable_value + p.settled
        self.rounds = self.moves_made = self.bound_runs = 0
        # Additions to a large network start well, and gain most from the bound's view of the sites.
        self.level = int(p.settled > 0)
        self.stride = 1
        # Reading a plan off a state and checking it cannot be cut short.
        self.seconds_to_finish = 0.0

    def solve(self) -> None:
        self._first_plan()
        self.seconds_to_finish = min(
            self.run.elapsed, len(self.packing.point) * _SECONDS_FOR_A_PAIR
        )
        p, method = self.packing, self.run.method
        limit = _UNCAPACITATED_PAIRS_FOR_HIGHS if p.uncapacitated else _PAIRS_FOR_HIGHS
        use_highs = method == "exact" or (method == "auto" and len(p.point) <= limit)
        while self._worth_going_on() and self.level < (1 if method == "exact" else 3):
            self._round()
        small = len(p.point) <= _PAIRS_FOR_HIGHS
        if small and self._worth_going_on() and is_nearly_full(self.searchers[0], self.current):
            self._take(perfect_packing(p, self.run.seed, self._should_stop) or self.current)
        # Where only the last people are missing, the search is the likelier to finish the proof.
        nearly = self.objective is not None and abs(self.objective - self.bound) < 1e-3 * self.bound
        if nearly and method == "auto" and len(p.point) > 2 * _PAIRS_FOR_SURE_PROOF:
            use_highs = use_highs and (p.uncapacitated or p.split)
        if use_highs and self._worth_going_on() and not self.run.proved:
            self._prove()
        while self._worth_going_on():
            self._round()
        if self.run.best is not None:
            in_time = self.run.elapsed < self.run.seconds + _SECONDS_OF_GRACE
            if self.run.iterations or in_time:
                self._break_ties(self.run.best)
            elif p.is_flow:
                # Until now the flow paid no heed to travel.
                shorter = best_flow(self.given, self.run.best.servers, by_travel=True)
                self._keep_if_no_worse(shorter, self.run.best)
            start, self.run.start = self.run.start, None
            if start is not None and not self.run.evaluate(start).violations:
                self._keep_if_no_worse(start, self.run.best)

    @property
    def _seconds(self) -> float:
        """What is left for the search, once time is put by for finishing and for ties."""
        return (
            self.run.remaining - self.seconds_to_finish - _SHARE_OF_TIME_FOR_TIES * self.run.seconds
        )

    @property
    def _size(self) -> int:
        """The centres that a round has to work on. Whole points are packed anew at kept ones."""
        staff = self.current.servers
        return self.packing.movable(staff) if self.packing.split else len(self.current.open_sites)

    def _should_stop(self) -> bool:
        return self.ended or self._seconds <= 0

    def _worth_going_on(self) -> bool:
        if (
            self.impossible
            or self._should_stop()
            or self.moves_made >= (self.run.iterations or math.inf)
        ):
            return False
        if self.objective is None:
            return True
        exact = abs(self.objective - self.bound) <= 1e-9 * abs(self.bound)
        # A gap within the tolerance is proof, but the last few people are often a round away.
        close = abs(self.objective - self.bound) <= 0.9e-5 * abs(self.bound)
        return not (exact or (close and (self.level > 4 or not self.packing.value_step)))

    def _tighten(self, bound: float) -> None:
        p, bound = self.packing, self.packing.rounded_bound(bound)
        self.bound = max(self.bound, bound) if p.minimise else min(self.bound, bound)
        self.run.tighten(self.bound)
        if p.minimise:
            self.impossible |= self.bound > (p.centres if p.minimise == "centres" else p.servers)

    def _finished(self, layout: Layout) -> Layout:
        """A layout of the search's packing as one of the packing that was given."""
        if self.packing.settled:
            layout = best_flow(self.given, layout.servers)
        return finished(self.given, layout)

    def _take(self, layout: Layout) -> bool:
        """Offer a layout, and go on from it if it is the search's best."""
        layout = self._finished(layout)
        score = self.run.evaluate(layout)
        if score.violations:
            if self.objective is None:
                self.current = layout
            return False
        sign = -1 if self.packing.minimise else 1
        if self.objective is not None and (score.objective - self.objective) * sign <= 1e-10 * abs(
            self.objective
        ):
            return False
        self.current, self.objective = layout, score.objective
        self.run.offer(layout)
        return True

    def _first_plan(self) -> None:
        p, searcher = self.packing, self.searchers[0]
        searcher.aim(p.centres, p.servers, p.target if p.minimise else math.inf)
        searcher.seed(self.run.seed)
        if self.run.start is not None:
            self._take(built_from(searcher, self.run.start))
        self._take(built_from(searcher, self.run.today))
        self._tighten(self.prices.improve(1, 0.0, lambda _: False))
        if p.settled:
            self.prices.start_near(self.current.servers)

    def _aim(self, searcher: Searcher) -> None:
        p = self.packing
        budgets = {"centres": p.centres, "servers": p.servers}
        if p.minimise and self.objective is not None:
            budgets[p.minimise] = int(max(self.objective - self.stride, self.bound))
        goal = p.target if p.minimise else self.bound - p.settled
        searcher.aim(budgets["centres"], budgets["servers"], goal)

    def _round(self) -> None:
        """Both cores search, or one searches while the other improves the bound."""
        moves = 25 * (self._size + 10) * _GROWTH**self.level
        if self.run.iterations:
            moves = min(moves, self.run.iterations - self.moves_made)
        finish_line = [math.inf]
        alone = self.alone
        bounding = not alone and self.bound_runs <= (self.level - 1) // 2
        if bounding:
            other = self.second_core.submit(self._improve_bound)
        elif not alone:
            rival = self.second_core.submit(self._search, 1, moves, finish_line)
        results = [self._search(0, moves, finish_line)]
        if bounding:
            self._use_bound(other.result())
        elif not alone:
            results.append(rival.result())
        if finish_line[0] < math.inf:
            # Whoever met the goal in fewer moves wins, not whoever was quicker today.
            results = [min(results, key=lambda result: result[0])]
        gained = [self._take(layout) for _, layout in results]
        self.rounds += 1
        self.moves_made += moves
        if not (self.packing.minimise and self.objective is not None):
            self.level += 1
        elif any(gained):
            self.stride = max(1, min(2 * self.stride, int(self.objective - self.bound) // 4))
        elif self.stride > 1:
            self.stride //= 2
        else:
            self.level += 1

    def _search(self, index: int, moves: int, finish_line: list[float]) -> tuple[float, Layout]:
        """The moves it took to meet the goal (endless if it was not met), and the plan."""
        searcher = self.searchers[index]
        searcher.seed(self.run.seed, self.rounds, index)
        self._aim(searcher)
        small = self._size < 50
        heat = (0.1, 0.03)[(index + self.rounds) % 2] if small else (0.03, 0.015)[index]

        def should_stop() -> bool:
            return self._should_stop() or searcher.moves_made > finish_line[0]

        other_way = self.rounds % 2 == 0 if self.alone else index == 1
        round_ = Round(moves, heat, self._seconds, should_stop, other_way)
        layout = improved(searcher, self.current, round_)
        value = self.packing.value_of(layout)
        if value < searcher.tally["goal"] or self.run.evaluate(layout).violations:
            return math.inf, layout
        finish_line[0] = min(finish_line[0], searcher.moves_made)
        return searcher.moves_made, layout

    def _improve_bound(self) -> float:
        p, objective = self.packing, self.objective
        steps, stride = 200 * 3**self.bound_runs, 1 / 2**self.bound_runs
        self.bound_runs += 1

        def should_stop(bound: float) -> bool:
            bound = p.rounded_bound(bound)
            self.run.tighten(bound)
            return self._should_stop() or bound == objective

        return self.prices.improve(steps, stride, should_stop, max(0.9 * self._seconds, 1e-3))

    def _use_bound(self, bound: float) -> None:
        """Sites that the bound finds far from worth opening are seldom proposed."""
        self._tighten(bound)
        if not (self.packing.nearest or self.packing.floors.any()):
            for searcher in self.searchers:
                searcher.state.site["proposal_chance"] = np.exp(-self.prices.shortfall / 0.1) + 0.02

    def _prove(self) -> None:
        """HiGHS starts from the search's plan on one core while the search goes on on the other."""
        start, start_objective = self.current, self.objective
        milp = PackingMilp(self.packing)
        proof = self.second_core.submit(self._run_highs, milp, start, start_objective)
        proof.add_done_callback(lambda _: setattr(self, "ended", not self.run.iterations))
        self.alone = True
        while not self.run.iterations and self._worth_going_on():
            self._round()
        self.alone = False
        if len(self.packing.point) > _PAIRS_FOR_SURE_PROOF and not self.run.iterations:
            self.ended = True
        outcome = proof.result()
        self.impossible |= outcome.status == "infeasible" and self.run.best is None
        if outcome.status == "optimal" and outcome.values is not None:
            # Of the equally good plans now at hand, take the one that every run has.
            self.run.offer(self._finished(milp.decode(outcome.values)), on_tie=True)
            self.run.offer(start, on_tie=True)
        if outcome.status != "infeasible":
            self.run.tighten(self.packing.rounded_bound(milp.objective(outcome.bound)))
        self.ended = self.run.proved

    def _run_highs(self, milp: PackingMilp, start: Layout, objective: float | None) -> Outcome:
        p, run = self.packing, self.run
        options: dict[str, float] = {"random_seed": run.seed}
        if p.value_step:
            options |= {"mip_abs_gap": 0.99, "mip_rel_gap": 1e-6}
        if run.iterations:
            options["mip_max_nodes"] = min(run.iterations // 100 + 1, 10**9)
        return milp.milp.solve(
            self._seconds,
            start=None if objective is None else milp.encode(start),
            on_values=lambda values: run.offer(self._finished(milp.decode(values))),
            on_bound=lambda bound: run.tighten(p.rounded_bound(milp.objective(bound))),
            should_stop=self._should_stop,
            options=options,
        )

    def _break_ties(self, layout: Layout) -> None:
        """Of equal plans: the most people, then the previous sites, then the least travel."""
        p, run, searcher = self.packing, self.run, self.searchers[0]
        # After Stop or a proof this may take a moment more than what is left.
        seconds = max(run.remaining, min(_SECONDS_OF_GRACE, run.seconds))
        if p.minimise:
            used = len(layout.open_sites) if p.minimise == "centres" else layout.servers.sum()
            p = replace(p, minimise=None, target=0.0, **{str(p.minimise): int(used)})  # type: ignore[arg-type]
        searcher.aim(p.centres, p.servers, p.reachable_value)
        searcher.seed(run.seed)
        searcher.state.site["proposal_chance"] = 1
        per_site = np.zeros(p.site_count)
        if run.start is not None:
            per_site[run.start.servers == 0] = 2 * p.value.sum() * p.travel.max(initial=0) + 1
        searcher.state.site["preference"] = per_site
        searcher.state.site["staff_preference"] = per_staff = self._where_few_are_left_out()
        if self.packing.minimise and self._served(layout) < searcher.tally["goal"]:
            moves = 200 * (len(layout.open_sites) + 10)
            fuller = improved(searcher, layout, Round(moves, 0.02, seconds / 2, run.stop.is_set))
            layout = self._keep_if_no_worse(fuller, layout)
            seconds /= 2
        searcher.aim(p.centres, p.servers, math.inf)
        shorter = shortened(searcher, layout, seconds)
        if p.is_flow:
            shorter = self._finished(shorter)
            best = shorter if self._is_no_worse(shorter, layout) else layout
            shorter = best_flow(self.given, best.servers, by_travel=True)
        layout = self._keep_if_no_worse(shorter, layout)
        if run.method != "fast" and 0 < len(p.point) <= _PAIRS_FOR_EXACT_TIES and run.proved:
            milp = PackingMilp(p, self._served(layout) - p.settled, (per_site, per_staff))
            exactly = {"mip_max_nodes": 500, "mip_rel_gap": 1e-9}
            outcome = milp.milp.solve(run.remaining, start=milp.encode(layout), options=exactly)
            if outcome.values is not None:
                exact = milp.decode(outcome.values)
                if p.is_flow:
                    exact = best_flow(self.given, exact.servers, by_travel=True)
                self._keep_if_no_worse(exact, layout)

    def _where_few_are_left_out(self) -> Floats:
        """A trace of travel for each member of staff, the less the more today leaves out nearby."""
        p, today = self.given, self.run.today
        if today is None:
            return np.zeros(p.site_count)
        unserved = p.value * (1 - today.served_share(p.point_count))
        nearby = np.bincount(p.site, unserved[p.point], p.site_count)
        trace = _TRACE_OF_TRAVEL * p.value.mean() * (p.travel.max(initial=0) or 1)
        return np.asarray(trace * (1 - nearby / (nearby.max() or 1)), dtype=np.float64)

    def _served(self, layout: Layout) -> float:
        return self.packing.value_of(layout)

    def _is_no_worse(self, layout: Layout, previous: Layout) -> bool:
        return self._served(layout) >= self._served(previous) * (1 - 1e-10)

    def _keep_if_no_worse(self, layout: Layout, previous: Layout) -> Layout:
        layout = finished(self.given, layout)
        no_fewer = self._is_no_worse(layout, previous)
        return layout if no_fewer and self.run.offer(layout, on_tie=True) else previous
