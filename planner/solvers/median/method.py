"""The least travel on the solve loop: interchange, regions where centres fill up, and HiGHS."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property
from itertools import takewhile

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.layout import Layout, Score
from planner.solvers import loop
from planner.solvers.loop import Lane, Program, Structure
from planner.solvers.median import crowded
from planner.solvers.median.interchange import interchanged, lists_of
from planner.solvers.median.question import Median, packing_of
from planner.solvers.median.recombining import Catchments, recombined
from planner.solvers.median.regions import Regions
from planner.solvers.packing import warm
from planner.solvers.packing.milp import PackingMilp
from planner.solvers.run import Run
from planner.solvers.siting.method import Rounds, cooling
from planner.solvers.siting.prices import Crowding, PriceBound, trips_of
from planner.system.compiled import random_state

# The interchange's temperatures, as shares of a centre's travel.
_HOT, _COLD = 0.05, 0.002
_FEW_CENTRES = 40
# Overload costs so many times as much as what it must outweigh.
_OVERLOAD = 30
# A region's moves for each row, and its lenience. Catchments to recombine must be varied.
_THOROUGH, _VARIED = (300, 0.2), (1000, 3.0)
_ROW_MOVES_IN_ONE = 200  # Of the interchange's.
_BOUND_STEPS, _BOUNDING_ROUNDS, _BOUND_STEPS_BESIDE_HIGHS = 30, 4, 450
# Every so often the bound's sites are improved by a short cooling, through these temperatures.
_POLISH_EVERY, _POLISH_STEP, _POLISH = 2, 500, (0.02, 0.01, 0.005, 0.002, 0.0)
# HiGHS gets a question with no more pairs than this, or shares out split places over as many.
_PAIRS_FOR_HIGHS, _PAIRS_FOR_SHARES = 12_000, 60_000
# Or, at the end, it recombines the catchments of so many points.
_POINTS_TO_RECOMBINE = 1000
# The shares of the time that are put by for those two.
_SHARE_FOR_SHARES, _SHARE_TO_RECOMBINE = 0.2, 0.85


class LeastTravel(Structure[Layout]):
    def __init__(self, run: Run, q: Median, any_plan: Callable[[Layout], Layout | None]) -> None:
        """`any_plan` looks for a valid plan near a given one that breaks the rules."""
        super().__init__(run)
        self.question, self.any_plan, t = q, any_plan, q.trips
        new, spare = (q.most > 0) & ~q.keep, q.servers - q.kept_staff.sum()
        affordable = [q.centres - q.keep.sum(), np.sum(np.cumsum(np.sort(q.fewest[new])) <= spare)]
        if money := q.money:
            costs = np.sort((money.site_costs + money.staff_cost * q.fewest)[new])
            affordable.append(np.sum(np.cumsum(costs) <= money.limit))
        self.centres = int(q.keep.sum() + min(affordable))
        # A centre's load under the nearest rule is known only from whole lists.
        self.lists = lists_of(q, 1 if q.nearest and not q.room_for_all else self.centres)
        self.longest = float(t.travel.max(initial=0)) or 1.0
        self.schedule, self.attempt = Rounds(4 * int(new.sum()) + 50), q.kept_staff
        # Whether sending everyone to the nearest has been seen to break a rule.
        self.crowded = False
        whole = not (q.split or q.nearest or q.may_leave_out or self.exact_is_due)
        self.seen: Catchments | None = (
            {} if whole and len(t.people) <= _POINTS_TO_RECOMBINE else None
        )
        self.start = run.best  # As the round began.

    def first_plan(self) -> None:
        run, q, random = self.run, self.question, random_state(self.run.seed)
        start = run.start.servers if run.start else run.best.servers if run.best else q.kept_staff
        if run.start:
            run.offer(run.start)
        # Where centres are few, each move touches many points and the first plan takes only gains.
        step = q.site_count // 10 + 5 if self.centres >= _FEW_CENTRES else 2 * self.centres + 5
        heats = _HOT * np.linspace(1, 0, 30) ** 3 * (self.centres >= _FEW_CENTRES)
        steps = ((step, heat) for n, heat in enumerate(heats) if run.remaining > 0 or n < 3)
        self.attempt = interchanged(q, self.lists, start, self._first_penalties(), random, steps)
        layout = q.to_the_nearest(self.attempt)
        self.crowded = bool(run.evaluate(layout).violations)
        run.offer(self._allocated(self.attempt))
        if (
            self.crowded
            and not (q.nearest or q.may_leave_out)
            and len(q.trips.people) <= crowded.MOST_POINTS
        ):
            staff = crowded.drawn_to_overload(
                q, self.lists, self.attempt, self._first_penalties(), random, run
            )
            for count in crowded.CENTRES_TRIED:
                layout = crowded.by_flow(q, staff, count)
                if run.offer(layout) or run.remaining <= 0 or not run.evaluate(layout).violations:
                    break
        if run.best is None and (found := self.any_plan(layout)):
            run.offer(q.with_enough_staff(found))
        if q.split and not q.room_for_all:
            self.seconds_put_by = _SHARE_FOR_SHARES * run.seconds
        elif self.crowded and self.seen is not None:
            self.seconds_put_by = _SHARE_TO_RECOMBINE * min(run.remaining, run.seconds)

    def _allocated(self, staff: Ints) -> Layout:
        """To the nearest if that keeps the rules, and otherwise to wherever there is room."""
        q = self.question
        layout = q.to_the_nearest(staff)
        if self.crowded and not q.nearest:
            for fallback in (layout.servers, staff):
                if self.run.evaluate(layout).violations:
                    layout = q.as_room_allows(fallback)
        return layout

    def _first_penalties(self) -> tuple[float, float]:
        """With no valid plan yet, overload must cost less than serving nobody."""
        return self._left_out_cost(None), min(
            _OVERLOAD * self.longest, self._left_out_cost(None) / 2
        )

    def _left_out_cost(self, layout: Layout | None) -> float:
        """The travel that leaving one person out is worth."""
        q, t = self.question, self.question.trips
        if layout is None or not q.may_leave_out or (q.nearest and not q.split):
            return self.longest * min(t.people.sum() / t.people[t.people > 0].min(initial=1), 1e7)
        pairs = q.nearest_pairs(layout.servers > 0)[layout.point, 0]
        return float(t.travel[pairs].max(initial=0)) or self.longest

    def begin_round(self, cores: int) -> int:
        self.start = self.run.best
        self.schedule.begin(self.iterations_left, self.run.remaining - self.seconds_put_by)
        return int(cores > 1 and (self.rounds < _BOUNDING_ROUNDS or not self.crowded))

    def search(self, lane: Lane) -> list[Layout]:
        q, best, moves, found = self.question, self.start, self.schedule.moves, []
        by_regions = best is not None and not q.nearest and (self.crowded or q.may_leave_out)
        if not (by_regions and self.crowded) or (
            q.may_leave_out and self.rounds < _BOUNDING_ROUNDS
        ):
            random = random_state(*lane.seeds)
            price = self._left_out_cost(best) * (1, 1.5, 1, 4)[(self.rounds + lane.index) % 4]
            # A valid plan must stay so.
            prices = (price, _OVERLOAD * price) if best else self._first_penalties()
            share = replace(lane, seconds=lane.seconds / (1 + by_regions))
            steps = cooling(share, moves, self.schedule.is_last)(_HOT, _COLD)
            steps = takewhile(lambda _: not self.run.proved, steps)
            start = best.servers if best else self.attempt
            found = [self._allocated(interchanged(q, self.lists, start, prices, random, steps))]
            lane.moves = share.moves
        if by_regions and best:
            regions, done = Regions(q, self._better(best, found), lane.seeds, self.seen), 0
            effort = _THOROUGH if self.seen is None else _VARIED
            while not lane.should_stop() and done < moves * _ROW_MOVES_IN_ONE:
                done += self._wander(regions, effort)
            lane.moves += done // _ROW_MOVES_IN_ONE
            found.append(regions.layout)
        return found

    def _wander(self, regions: Regions, effort: tuple[int, float]) -> int:
        """Anneal one more region, and say how many moves that took."""
        moves = 0
        if regions.is_stuck:
            moves = regions.restart(self._drawn_to_the_load(regions), _THOROUGH[0])
        return moves + regions.improve(*effort)

    def _drawn_to_the_load(self, regions: Regions) -> Ints:
        """Sites for the least travel if people counted partly by their load, with even staff."""
        q, t, lean = self.question, self.question.trips, regions.random.uniform(0.1, 1)
        by_load = t.load * t.people.sum() / (t.load.sum() or 1)
        trips = t._replace(people=(1 - lean) * t.people + lean * by_load)
        steps = ((q.site_count // 2, heat) for heat in np.geomspace(2 * _HOT, _COLD, 20).tolist())
        start = regions.staff
        staff = interchanged(
            replace(q, trips=trips), self.lists, start, self._first_penalties(), regions.bits, steps
        )
        return np.where(
            q.keep, start, np.maximum(staff, start.sum() // np.count_nonzero(staff) * (staff > 0))
        )

    def _better(self, best: Layout, found: list[Layout]) -> Layout:
        scores = [(self.run.evaluate(layout), layout) for layout in (best, *found)]
        return min(scores, key=lambda each: (bool(each[0].violations), each[0].objective))[1]

    def bound(self, lane: Lane) -> list[Layout]:
        q, run, random = self.question, self.run, random_state(*lane.seeds)
        steps = _BOUND_STEPS + 8 * self.schedule.moves // q.site_count
        while run.objective is not None and not (run.proved or lane.should_stop()):
            run.tighten(-self.price_bound.improve(_BOUND_STEPS, -run.objective, lane.should_stop))
            # The sites that the prices choose are often nearly the best.
            if not self.crowded:
                chosen = self.price_bound.staff
                if self.price_bound.steps % (_BOUND_STEPS * _POLISH_EVERY) == 0:
                    heats = np.repeat(_POLISH, 3 * q.site_count // _POLISH_STEP + 1).tolist()
                    moves = ((_POLISH_STEP, heat) for heat in heats if not lane.should_stop())
                    chosen = interchanged(
                        q, self.lists, chosen, self._first_penalties(), random, moves
                    )
                run.offer(q.to_the_nearest(chosen))
            steps -= _BOUND_STEPS
            if steps <= 0 and not (self.schedule.is_last and not self.crowded):
                break
        return []

    @cached_property
    def price_bound(self) -> PriceBound:
        q, t, best = self.question, self.question.trips, self.run.best
        reachable = np.diff(t.start) > 0

        def points_side(prices: Floats) -> tuple[float, Floats]:
            """The cheapest people make up the target."""
            order = np.argsort(prices / np.maximum(t.people, 1e-300) + 1e300 * ~reachable)
            people, share = t.people[order], np.zeros(len(prices))
            share[order] = np.clip(
                (q.target - np.cumsum(people)) / np.maximum(people, 1e-300) + 1, 0, 1
            )
            return -float(prices @ share), share * (t.people > 0)

        pairs = q.nearest_pairs((best.servers if best else self.attempt) > 0, 2)
        travel = np.where(pairs >= 0, t.travel[pairs], self.longest).mean(axis=1)
        prices = t.people * np.minimum(travel, self._left_out_cost(best))
        ends = np.ascontiguousarray(q.capacity[:, :, None])
        crowding = Crowding(
            np.arange(q.site_count), np.ones(q.site_count), ends, np.zeros_like(ends)
        )
        return PriceBound(q, t, crowding, prices, points_side)

    def take(self, found: Layout) -> bool:
        # A search that the bound's proof cut short got as far as the clock let it.
        return not self.run.proved and self.run.offer(found)

    def end_round(self, lanes: list[Lane]) -> int:
        # The interchange has come up against the capacities or the floors.
        self.crowded |= self.quiet_rounds > 1 and not self.question.room_for_all
        return self.schedule.moves

    @property
    def exact_is_due(self) -> bool:
        return len(self.question.trips.site) <= _PAIRS_FOR_HIGHS * (
            1 + 50 * (self.run.method == "exact")
        )

    def exact(self) -> Program | None:
        q, best = self.question, self.run.best
        if not self.exact_is_due or (best is not None and self.rounds < 2) or not q.most.any():
            return None
        program = PackingMilp(packing_of(q, np.flatnonzero(q.most[q.trips.site])), q.target)
        start = program.encode(best) if best else None

        def layout_of(values: Floats) -> Layout:
            return q.with_enough_staff(program.decode(values))

        return Program(program.milp, start, layout_of, 10, lambda bound: bound * program.value_unit)

    def break_ties(self, seconds: float) -> None:
        """Catchments are recombined, or split places get the shares that pieces only come near."""
        q, best = self.question, self.run.best
        if best and self.seen and not self.run.proved:
            self._recombine(self.seen, best)
        if best is None or not q.split or self.run.proved:
            return
        count = 1 if q.nearest else max(min(_PAIRS_FOR_SHARES // len(q.trips.people), 8), 1)
        pairs, staff = q.nearest_pairs(best.servers > 0, count), best.servers
        held = replace(q, fewest=np.maximum(staff, 1), most=staff, keep=staff > 0)
        program = PackingMilp(packing_of(held, pairs[pairs >= 0]), q.target)
        if (values := program.milp.solve(seconds).values) is not None:
            self.run.offer(q.with_enough_staff(program.decode(values)))

    def _recombine(self, seen: Catchments, best: Layout) -> None:
        """HiGHS puts catchments together on one core, while the other finds more of them."""
        q, run = self.question, self.run
        regions = Regions(q, best, (run.seed,), seen)

        def put_together(known: Catchments) -> Layout:
            if (bound := self.price_bound).steps < _BOUND_STEPS_BESIDE_HIGHS:
                run.tighten(
                    -bound.improve(2 * _BOUND_STEPS, -(run.objective or 0), lambda: run.over)
                )
            return recombined(q, known, run.best or best, run)

        with ThreadPoolExecutor(1) as other_core:
            while not run.over:
                together = other_core.submit(put_together, dict(seen))
                while not (together.done() or run.iterations) and run.remaining > 0:
                    self._wander(regions, _VARIED)
                run.offer(regions.layout)
                if run.offer(together.result()):
                    regions = Regions(q, together.result(), (run.seed, len(seen)), seen)
                if run.iterations:
                    break


def warm_up() -> None:
    warm.warm_up()
    two, ones = np.arange(2), np.ones(2, np.int64)
    trips = trips_of(
        2 * np.arange(3), np.array([0, 1, 1, 0]), np.array([0, 1, 0, 1]), *np.ones((2, 2))
    )
    rules = np.full((2, 2), 9.0), 2, 0 * two, np.zeros(1)
    q = Median(trips, *rules, fewest=ones, most=ones, keep=two < 0, centres=1, servers=1)
    run = Run(lambda _: Score(1), False, 1, "fast", iterations=1)
    loop.solve(LeastTravel(run, q, lambda _: None))
    Regions(q, q.as_room_allows(two), (0,)).improve(1, 0)
