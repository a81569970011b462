"""The least travel on the solve loop: interchange, annealing where centres fill up, and HiGHS."""

from collections.abc import Callable
from functools import cached_property
from itertools import takewhile

import numpy as np

from planner.core.arrays import Floats
from planner.core.layout import Layout, Score
from planner.solvers import loop
from planner.solvers.ascent import cheapest_to_serve
from planner.solvers.loop import Lane, Program, Structure
from planner.solvers.median.crowded import Crowded
from planner.solvers.median.interchange import interchanged, lists_of
from planner.solvers.median.parameters import PARAMETERS as P
from planner.solvers.median.question import Median, packing_of
from planner.solvers.packing import warm
from planner.solvers.packing.milp import PackingMilp
from planner.solvers.run import Run
from planner.solvers.siting.bounds import AssignmentBound, Crowding, trips_of
from planner.solvers.siting.method import Rounds, cooling
from planner.system.compiled import Random, random_state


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
        self.start = run.best  # As the round began.
        self.annealing: Crowded | None = None
        self.failed = False  # Whether the last round's annealing ended with a broken rule.

    def first_plan(self) -> None:
        run, q, random = self.run, self.question, random_state(self.run.seed)
        start = run.start.servers if run.start else run.best.servers if run.best else q.kept_staff
        if run.start:
            run.offer(run.start)
        # Where centres are few, each move touches many points and the first plan takes only gains.
        step = q.site_count // 10 + 5 if self.centres >= P.few_centres else 2 * self.centres + 5
        temperatures = P.hot * np.linspace(1, 0, 30) ** 3 * (self.centres >= P.few_centres)
        steps = ((step, each) for n, each in enumerate(temperatures) if run.remaining > 0 or n < 3)
        self.attempt = interchanged(q, self.lists, start, self.penalties, random, steps)
        layout = q.to_the_nearest(self.attempt)
        self.crowded = bool(run.evaluate(layout).violations) and q.target > 0
        run.offer(layout)
        if self.crowded and not q.nearest:
            layout = self._from_the_prices(random)
            self.take(layout)
        if run.best is None and (found := self.any_plan(layout)):
            run.offer(q.with_enough_staff(found))

    def _from_the_prices(self, random: Random) -> Layout:
        """By travel alone a city gets too few centres. The bound's prices know its crowding."""
        run, q = self.run, self.question
        seconds, began = P.share_for_prices * run.remaining, run.elapsed

        def past(shares: int) -> bool:
            return run.remaining <= 0 or run.elapsed > began + shares * seconds

        self._tighten(P.steps_for_prices, lambda: past(1))
        crowded = Crowded(q, self.price_bound, self.centres, self.attempt)
        self.attempt = crowded.greedy_staff(lambda: past(2))
        moves = int(P.first_steps * P.site_moves * self.centres) + 1
        lane = Lane(0, (), seconds or 1, 0, lambda _: run.remaining <= 0, [])
        steps = cooling(lane, moves, False)(2 * P.rows_cold, P.rows_cold)
        layout = crowded.annealed(q.to_the_nearest(self.attempt), random, steps, lambda: past(5))
        self.schedule = Rounds(3 * moves)
        return layout

    @cached_property
    def penalties(self) -> tuple[float, float]:
        """With no valid plan yet, overload must cost less than serving nobody."""
        left_out = self._left_out_cost(None)
        return left_out, min(P.overload * self.longest, left_out / 2)

    def _left_out_cost(self, layout: Layout | None) -> float:
        """The travel that leaving one person out is worth."""
        q, t = self.question, self.question.trips
        if layout is None or not q.may_leave_out or (q.nearest and not q.split):
            return self.longest * min(t.people.sum() / t.people[t.people > 0].min(initial=1), 1e7)
        pairs = q.nearest_pairs(layout.servers > 0)[layout.point, 0]
        return float(t.travel[pairs].max(initial=0)) or self.longest

    def begin_round(self, cores: int) -> int:
        self.start = self.run.best
        if self.crowded and not self.question.nearest:
            staff = self.start.servers if self.start else self.attempt
            self.annealing = Crowded(self.question, self.price_bound, self.centres, staff)
        self.schedule.begin(self.iterations_left, self.run.remaining)
        if self.annealing:
            return int(cores > 1 and not (self.rounds or self.schedule.is_last))
        return int(cores > 1 and (self.rounds < P.bounding_rounds or not self.crowded))

    def search(self, lane: Lane) -> list[Layout]:
        q, best, random = self.question, self.start, random_state(*lane.seeds)
        cooled = cooling(lane, self.schedule.moves, self.schedule.is_last)
        if crowded := self.annealing:
            began = self.run.elapsed
            if lane.index and self.price_bound.ascent.steps < P.steps_for_a_bound:
                count = P.steps_for_a_bound if self.schedule.is_last else 2 * P.bound_steps
                until = began + lane.seconds / 3
                self._tighten(count, lambda: lane.should_stop() or self.run.elapsed > until)
            lane.seconds = max(P.share_to_anneal * lane.seconds - (self.run.elapsed - began), 1e-3)
            stays = best is not None and self.failed and (self.rounds + lane.index) % 2 == 0
            start, steps = best or q.to_the_nearest(self.attempt), cooled(P.rows_hot, P.rows_cold)
            return [crowded.annealed(start, random, steps, lane.should_stop, stay_valid=stays)]
        price = self._left_out_cost(best) * (1, 1.5, 1, 4)[(self.rounds + lane.index) % 4]
        # A valid plan must stay so.
        prices = (price, P.overload * price) if best else self.penalties
        steps = takewhile(lambda _: not self.run.proved, cooled(P.hot, P.cold))
        staff = best.servers if best else self.attempt
        return [q.to_the_nearest(interchanged(q, self.lists, staff, prices, random, steps))]

    def _tighten(self, steps: int, should_stop: Callable[[], bool]) -> None:
        """Steps aim at the best plan or, since a crowded region may have none, twice the bound."""
        run, bound, ascent = self.run, self.price_bound, self.price_bound.ascent
        for _ in range(steps // P.bound_steps):
            # Crowding takes prices far from the first ones, so steps must find their length soon.
            ascent.set_shrinking(P.shrinking[self.crowded and ascent.steps < P.steps_for_prices])
            aim = run.objective or 0
            if self.crowded:
                aim = 2 * max(ascent.bound, float(ascent.best.sum()) / 4)
            run.tighten(-bound.improve(P.bound_steps, -aim, should_stop))

    def bound(self, lane: Lane) -> list[Layout]:
        q, run, random = self.question, self.run, random_state(*lane.seeds)
        steps = P.bound_steps + 8 * self.schedule.moves // q.site_count * (not self.annealing)
        while run.objective is not None and not (run.proved or lane.should_stop()):
            self._tighten(P.bound_steps, lane.should_stop)
            # The sites that the prices choose are often nearly the best.
            if not self.crowded:
                chosen = self.price_bound.staff
                if self.price_bound.ascent.steps % (P.bound_steps * P.polish_every) == 0:
                    heat = np.repeat(P.polish, 3 * q.site_count // P.polish_step + 1).tolist()
                    moves = ((P.polish_step, each) for each in heat if not lane.should_stop())
                    chosen = interchanged(q, self.lists, chosen, self.penalties, random, moves)
                run.offer(q.to_the_nearest(chosen))
            steps -= P.bound_steps
            if steps <= 0 and not (self.schedule.is_last and not self.crowded):
                break
        return []

    @cached_property
    def price_bound(self) -> AssignmentBound:
        q, t = self.question, self.question.trips
        plan = self.run.best or q.to_the_nearest(self.attempt)
        people = t.people * (np.diff(t.start) > 0)

        def points_side(prices: Floats) -> tuple[float, Floats]:
            share = cheapest_to_serve(prices, people, q.target, q.group, q.floors)
            return -float(prices @ share), share

        pairs = q.nearest_pairs(plan.servers > 0, 2)
        travel = np.where(pairs >= 0, t.travel[pairs], self.longest).mean(axis=1)
        prices = t.people * np.minimum(travel, self._left_out_cost(plan))
        sites, ends = np.arange(q.site_count), np.ascontiguousarray(q.capacity[:, :, None])
        crowding = Crowding(sites, np.ones(len(sites)), ends, np.zeros_like(ends))
        return AssignmentBound(q, t, crowding, prices, points_side)

    def take(self, found: Layout) -> bool:
        # A search that the bound's proof cut short got as far as the clock let it.
        better = not self.run.proved and self.run.offer(found)
        self.failed = not better and bool(self.run.evaluate(found).violations)
        return better

    def end_round(self, lanes: list[Lane]) -> int:
        # The interchange has come up against the capacities, the floors or the target.
        q = self.question
        self.crowded |= self.quiet_rounds > 1 and (q.may_leave_out or not q.room_for_all)
        return self.schedule.moves

    def exact(self) -> Program | None:
        q, best = self.question, self.run.best
        is_small = len(q.trips.site) <= P.pairs_for_highs[self.run.method == "exact"]
        if not is_small or (best is not None and self.rounds < 2) or not q.most.any():
            return None
        program = PackingMilp(packing_of(q, np.flatnonzero(q.most[q.trips.site])), q.target)
        start = program.encode(best) if best else None

        def layout_of(values: Floats) -> Layout:
            return q.with_enough_staff(program.decode(values))

        return Program(program.milp, start, layout_of, 10, lambda bound: bound * program.value_unit)

    def break_ties(self, seconds: float) -> None:
        """Plans seldom tie in travel."""


def warm_up() -> None:
    warm.warm_up()
    two, ones = np.arange(2), np.ones(2, np.int64)
    site = np.array([0, 1, 1, 0])
    trips = trips_of(2 * np.arange(3), site, np.arange(4) % 2, *np.ones((2, 2)))
    rules = np.full((2, 2), 9.0), 1.5, 0 * two, np.zeros(1)
    q = Median(trips, *rules, fewest=ones, most=ones, keep=two < 0, centres=1, servers=1)
    run = Run(lambda _: Score(1), False, 1, "fast", iterations=1)
    loop.solve(method := LeastTravel(run, q, lambda _: None))
    crowded = Crowded(q, method.price_bound, 1, two)
    crowded.annealed(q.to_the_nearest(two), random_state(0), [(1, 1.0)], lambda: False)
