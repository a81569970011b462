"""Annealing over sites and staff, for the models in which nobody is allocated."""

import math
import time
from abc import abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from planner.core.arrays import Ints
from planner.core.layout import Layout
from planner.solvers.allowance import Allowance
from planner.solvers.loop import Lane, Structure
from planner.solvers.run import Run
from planner.solvers.siting.enumeration import Changes, every_plan
from planner.solvers.siting.parameters import PARAMETERS as P
from planner.system.compiled import Random, random_state

_LONGEST_STEP = 2000
Cooling = Callable[[float, float], Iterator[tuple[int, float]]]


def cooling(lane: Lane, moves: int, is_last: bool) -> Cooling:
    """Steps of moves at a falling temperature. The clock takes over if it would cut them off."""

    def steps(hot: float, cold: float) -> Iterator[tuple[int, float]]:
        began, step = time.perf_counter(), min(moves // P.steps + 1, _LONGEST_STEP)
        while not lane.should_stop():
            by_clock = (time.perf_counter() - began) / (0.97 * lane.seconds)
            by_moves = 0 if is_last else lane.moves / moves
            if (done := max(by_moves, by_clock * (is_last or by_clock > 0.5))) >= 1:
                return
            # The last steps take only what gains.
            yield step, hot * (cold / hot) ** done * min((1 - done) * 10, 1)
            lane.moves += step

    return steps


class Rounds:
    """Each round is longer than the one before, and the last takes all the time that is left."""

    def __init__(self, moves: int) -> None:
        self._next, self._began = float(moves), time.perf_counter()
        self.moves, self.is_last = moves, False

    def begin(self, iterations_left: float, seconds: float) -> None:
        now = time.perf_counter()
        self.is_last = (now - self._began) * P.growth * 2.5 > seconds
        self.moves, self._began = int(max(min(self._next, iterations_left), 1)), now
        self._next *= P.growth


class Siting(Structure[Ints]):
    """A model gives the search, the bound and the exact value of any staff."""

    # Whether `value_of` is exact for every plan, so that trying them all is a proof.
    can_try_all = True

    def __init__(self, run: Run, allowance: Allowance, layout_of: Callable[[Ints], Layout]) -> None:
        super().__init__(run)
        self.allowance, self.layout_of, self.schedule = allowance, layout_of, Rounds(1)
        self.untried: list[Changes] | None = None
        self.best_tried = -math.inf, allowance.kept_staff

    @abstractmethod
    def anneal(self, core: int, staff: Ints, random: Random, steps: Cooling) -> list[Ints]: ...

    @abstractmethod
    def tighter_bound(self, lane: Lane) -> float: ...

    @abstractmethod
    def value_of(self, staff: Ints) -> float:
        """The exact objective of these staff, or -inf if some other plan is known to match it."""

    @property
    def staff(self) -> Ints:
        return self.run.best.servers if self.run.best else self.allowance.kept_staff

    def first_plan(self) -> None:
        run, a = self.run, self.allowance
        if (a.most == a.kept_staff).all():
            self.take(a.kept_staff)
            run.tighten(run.objective or 0)
            return
        size = min(a.servers - a.kept_staff.sum(), np.count_nonzero(a.most > a.kept_staff))
        size = min(size, a.centres) + 2

        def greedily(hot: float, cold: float) -> Iterator[tuple[int, float]]:
            # A model that came with a plan of its own needs no more than a share of the time.
            until = (
                (1 - P.share_for_first_plan) * min(run.remaining, run.seconds) if run.best else 0
            )
            return ((8, 0.0) for n in range(size) if run.remaining > until or n < 8 * (not until))

        start = run.start.servers if run.start else self.staff
        for found in self.anneal(0, start, random_state(run.seed), greedily):
            self.take(found)
        self.schedule = Rounds(P.moves_per_centre * (a.movable(self.staff) + 5))

    def begin_round(self, cores: int) -> int:
        self.schedule.begin(self.iterations_left, self.run.remaining - self.seconds_put_by)
        return int(cores > 1 and (self.rounds < P.bounding_rounds or bool(self.untried)))

    def search(self, lane: Lane) -> list[Ints]:
        steps = cooling(lane, self.schedule.moves, self.schedule.is_last)
        return self.anneal(lane.index, self.staff, random_state(*lane.seeds), steps)

    def bound(self, lane: Lane) -> list[Ints]:
        if self.rounds == 0 and self.can_try_all:
            self.untried = every_plan(self.allowance, P.plans_to_try)
        if self.rounds < P.bounding_rounds:
            self.run.tighten(self.tighter_bound(lane))
        until = math.inf if self.run.iterations else 3 * self.run.elapsed + 0.2
        for _ in range(min(len(self.untried or ()), self.run.iterations or P.plans_to_try)):
            if not self.untried or lane.should_stop() or self.run.elapsed > until:
                break
            staff = self.allowance.kept_staff
            for j, n in self.untried.pop():
                staff[j] = n
            # Plans come after their parts, so of two that tie, the smaller stays.
            if (value := self.value_of(staff)) >= self.best_tried[0] * (1 - 1e-12):
                self.best_tried = value, staff
        return []

    def take(self, found: Ints) -> bool:
        """Time is put by for the last round's plans, which may be slow to check."""
        run, began = self.run, self.run.elapsed
        if run.best is not None and np.array_equal(found, run.best.servers):
            return False
        better = run.offer(self.layout_of(found))
        self.seconds_put_by = run.elapsed - began
        return better

    def end_round(self, lanes: list[Lane]) -> int:
        if self.untried == []:
            self.offer_on_tie(self.layout_of(self.best_tried[1]))
            self.run.tighten(max(self.best_tried[0], self.run.objective or 0))
        return self.schedule.moves

    def break_ties(self, seconds: float) -> None:
        """With nobody allocated, there is nothing to choose between."""
