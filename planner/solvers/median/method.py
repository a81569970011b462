"""The least travel on the solve loop: interchange, regions where centres fill up, and HiGHS."""

import threading
from collections.abc import Callable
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
from planner.solvers.median.parameters import PARAMETERS as P
from planner.solvers.median.question import Median, packing_of
from planner.solvers.median.recombining import Catchments, recombined
from planner.solvers.median.regions import Regions
from planner.solvers.packing import warm
from planner.solvers.packing.milp import PackingMilp
from planner.solvers.run import Run
from planner.solvers.siting.bounds import AssignmentBound, Crowding, trips_of
from planner.solvers.siting.method import Rounds, cooling
from planner.system.compiled import random_state


class LeastTravel(Structure[Layout]):
    def __init__(self, run: Run, q: Median, any_plan: Callable[[Layout], Layout | None]) -> None:
        """`any_plan` looks for a valid plan near a given one that breaks the rules."""
        super().__init__(run)
        self.question, self.any_plan, t = q, any_plan, q.trips
        new, spare = (q.most > 0) & ~q.keep, q.servers - q.kept_staff.sum()
        affordable = [q.centres - q.keep.sum(), np.sum(np.cumsum(np.sort(q.fewest[new])) <= spare)]
        costs = q.cost_of(np.flatnonzero(new), q.fewest[new])
        affordable.append(np.sum(np.cumsum(np.sort(costs)) <= q.money))
        self.centres = int(q.keep.sum() + min(affordable))
        # A centre's load under the nearest rule is known only from whole lists.
        self.lists = lists_of(q, 1 if q.nearest and not q.room_for_all else self.centres)
        self.longest = float(t.travel.max(initial=0)) or 1.0
        self.schedule, self.attempt = Rounds(4 * int(new.sum()) + 50), q.kept_staff
        # Whether sending everyone to the nearest has been seen to break a rule.
        self.crowded = False
        whole = not (q.split or q.nearest or q.may_leave_out or self.exact_is_due)
        self.seen: Catchments | None = (
            {} if whole and len(t.people) <= P.points_to_recombine else None
        )
        # As the round began: the plan, and the catchments that HiGHS is to put together.
        self.start, self.to_recombine = run.best, Catchments()
        self.recombined = threading.Event()
        self.regions: Regions | None = None  # Beside HiGHS, one search goes on through the rounds.

    def first_plan(self) -> None:
        run, q, random = self.run, self.question, random_state(self.run.seed)
        start = run.start.servers if run.start else run.best.servers if run.best else q.kept_staff
        if run.start:
            run.offer(run.start)
        # Where centres are few, each move touches many points and the first plan takes only gains.
        step = q.site_count // 10 + 5 if self.centres >= P.few_centres else 2 * self.centres + 5
        temperatures = P.hot * np.linspace(1, 0, 30) ** 3 * (self.centres >= P.few_centres)
        steps = ((step, each) for n, each in enumerate(temperatures) if run.remaining > 0 or n < 3)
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
            self.seconds_put_by = P.share_for_shares * run.seconds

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
            P.overload * self.longest, self._left_out_cost(None) / 2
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
        if self.seen and self.crowded and self.rounds >= P.rounds_before_recombining and cores > 1:
            self.to_recombine = dict(self.seen)
            self.recombined.clear()
            return 1
        self.schedule.begin(self.iterations_left, self.run.remaining - self.seconds_put_by)
        self.schedule.is_last &= self.seen is None or not self.crowded
        return int(cores > 1 and (self.rounds < P.bounding_rounds or not self.crowded))

    def search(self, lane: Lane) -> list[Layout]:
        q, best, moves, found = self.question, self.start, self.schedule.moves, []
        by_regions = best is not None and not q.nearest and (self.crowded or q.may_leave_out)
        if not (by_regions and self.crowded) or (
            q.may_leave_out and self.rounds < P.bounding_rounds
        ):
            random = random_state(*lane.seeds)
            price = self._left_out_cost(best) * (1, 1.5, 1, 4)[(self.rounds + lane.index) % 4]
            # A valid plan must stay so.
            prices = (price, P.overload * price) if best else self._first_penalties()
            share = replace(lane, seconds=lane.seconds / (1 + by_regions))
            steps = cooling(share, moves, self.schedule.is_last)(P.hot, P.cold)
            steps = takewhile(lambda _: not self.run.proved, steps)
            start = best.servers if best else self.attempt
            found = [self._allocated(interchanged(q, self.lists, start, prices, random, steps))]
            lane.moves = share.moves
        if by_regions and best:
            regions = self.regions or Regions(q, self._better(best, found), lane.seeds, self.seen)
            done, effort = 0, P.thorough if self.seen is None else P.varied
            beside_highs = self.to_recombine and not self.run.iterations
            while not lane.should_stop() and (
                not self.recombined.is_set() if beside_highs else done < moves * P.row_moves_in_one
            ):
                done += self._anneal_a_region(regions, effort)
            self.regions = regions if self.to_recombine else None
            lane.moves += done // P.row_moves_in_one
            found.append(regions.layout)
        return found

    def _anneal_a_region(self, regions: Regions, effort: tuple[int, float]) -> int:
        """Anneal one more region, and say how many moves that took."""
        moves = 0
        if regions.is_stuck:
            moves = regions.restart(self._drawn_to_the_load(regions), P.thorough[0])
        return moves + regions.improve(*effort)

    def _drawn_to_the_load(self, regions: Regions) -> Ints:
        """Sites for the least travel if people counted partly by their load, with even staff."""
        q, t, lean = self.question, self.question.trips, regions.random.uniform(0.1, 1)
        by_load = t.load * t.people.sum() / (t.load.sum() or 1)
        trips = t._replace(people=(1 - lean) * t.people + lean * by_load)
        steps = ((q.site_count // 2, each) for each in np.geomspace(2 * P.hot, P.cold, 20).tolist())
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
        if self.to_recombine and self.start:
            try:
                if self.price_bound.ascent.steps < P.bound_steps_beside_highs:
                    steps, known = 2 * P.bound_steps, -(run.objective or 0)
                    run.tighten(-self.price_bound.improve(steps, known, lane.should_stop))
                return [recombined(q, self.to_recombine, self.start, run)]
            finally:
                self.recombined.set()
        steps = P.bound_steps + 8 * self.schedule.moves // q.site_count
        while run.objective is not None and not (run.proved or lane.should_stop()):
            run.tighten(-self.price_bound.improve(P.bound_steps, -run.objective, lane.should_stop))
            # The sites that the prices choose are often nearly the best.
            if not self.crowded:
                chosen = self.price_bound.staff
                if self.price_bound.ascent.steps % (P.bound_steps * P.polish_every) == 0:
                    temperatures = np.repeat(
                        P.polish, 3 * q.site_count // P.polish_step + 1
                    ).tolist()
                    moves = (
                        (P.polish_step, each) for each in temperatures if not lane.should_stop()
                    )
                    chosen = interchanged(
                        q, self.lists, chosen, self._first_penalties(), random, moves
                    )
                run.offer(q.to_the_nearest(chosen))
            steps -= P.bound_steps
            if steps <= 0 and not (self.schedule.is_last and not self.crowded):
                break
        return []

    @cached_property
    def price_bound(self) -> AssignmentBound:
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
        return AssignmentBound(q, t, crowding, prices, points_side)

    def take(self, found: Layout) -> bool:
        # A search that the bound's proof cut short got as far as the clock let it.
        better = not self.run.proved and self.run.offer(found)
        if better and self.regions and not np.array_equal(found.site, self.regions.layout.site):
            self.regions = None
        return better

    def end_round(self, lanes: list[Lane]) -> int:
        # The interchange has come up against the capacities or the floors.
        self.crowded |= self.quiet_rounds > 1 and not self.question.room_for_all
        return self.schedule.moves

    @property
    def exact_is_due(self) -> bool:
        return len(self.question.trips.site) <= P.pairs_for_highs * (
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
        """Split places get the shares that pieces only come near."""
        q, best = self.question, self.run.best
        if best is None or not q.split or self.run.proved:
            return
        count = 1 if q.nearest else max(min(P.pairs_for_shares // len(q.trips.people), 8), 1)
        pairs, staff = q.nearest_pairs(best.servers > 0, count), best.servers
        held = replace(q, fewest=np.maximum(staff, 1), most=staff, keep=staff > 0)
        program = PackingMilp(packing_of(held, pairs[pairs >= 0]), q.target)
        if (values := program.milp.solve(seconds).values) is not None:
            self.run.offer(q.with_enough_staff(program.decode(values)))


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
