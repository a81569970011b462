"""The solve loop, on a structure whose two threads can be slowed at will."""

import time

import numpy as np
import pytest

from planner.core.layout import Layout, Score
from planner.solvers import loop
from planner.solvers.highs import Milp
from planner.solvers.run import Run

WORTH = np.array([1.0, 5.0, 5.0])
NOBODY = np.zeros(0, dtype=np.int64)


def opening(site):
    return Layout(np.eye(3, dtype=np.int64)[site], NOBODY, NOBODY, np.zeros(0))


def new_run(**limits):
    run = Run(lambda layout: Score(float(WORTH @ layout.servers)), True, 60, **limits)
    run.tighten(5)
    return run


class Toy(loop.Structure):
    """Each lane finds an equally good plan after so many moves. HiGHS always finds site 2."""

    def __init__(self, run, moves_needed, slow=None, with_highs=False):
        super().__init__(run)
        self.moves_needed, self.slow, self.with_highs = moves_needed, slow, with_highs
        self.bounding_rounds = 0

    def first_plan(self):
        self.run.offer(opening(0))

    def begin_round(self, cores):
        return self.run.iterations is not None

    def search(self, lane):
        time.sleep(0.2 * (self.slow == lane.index))
        while lane.moves < self.moves_needed[lane.index] and not lane.should_stop():
            lane.moves += 1
        lane.met_goal = lane.moves == self.moves_needed[lane.index]
        return [opening(1 + lane.index)] * lane.met_goal

    def bound(self, lane):
        self.bounding_rounds += 1
        return []

    def take(self, found):
        return self.run.offer(found)

    def end_round(self, lanes):
        return sum(lane.moves for lane in lanes)

    def break_ties(self, seconds):
        pass

    def exact(self):
        if not self.with_highs:
            return None
        milp = Milp(maximise=True)
        milp.rows(1, (0, milp.variables(3, cost=WORTH, upper=[1, 0, 1], integer=True), 1), upper=1)

        def layout_of(values):
            time.sleep(0.2 * (self.slow == "highs"))
            return opening(int(values.argmax()))

        return loop.Program(milp, None, layout_of, moves_per_node=10_000)


def opened(toy):
    assert loop.solve(toy)
    assert toy.run.proved
    return toy.run.best.open_sites.tolist()


@pytest.mark.parametrize("slow", [0, 1])
@pytest.mark.parametrize(("moves", "site"), [((10, 20), 1), ((20, 10), 2), ((10, 10), 1)])
def test_the_search_that_needed_fewer_moves_wins_however_slow_it_was(slow, moves, site):
    assert opened(Toy(new_run(), moves, slow)) == [site]


@pytest.mark.parametrize("slow", [0, "highs"])
@pytest.mark.parametrize(("moves", "site"), [(3, 1), (50_000, 2)])
def test_there_is_no_photo_finish_between_the_search_and_highs(slow, moves, site):
    assert opened(Toy(new_run(), (moves,), slow, with_highs=True)) == [site]


def test_the_previous_plan_stays_on_a_tie_and_only_then():
    assert opened(Toy(new_run(start=opening(2)), (1, 5))) == [2]
    assert opened(Toy(new_run(start=opening(0)), (1, 5))) == [1]


def test_stop_keeps_the_first_plan():
    toy = Toy(new_run(), (1, 1))
    toy.run.stop.set()
    loop.solve(toy)
    assert (toy.run.objective, toy.rounds) == (1, 0)


def test_a_limit_in_iterations_still_gets_a_round_of_bounding():
    toy = Toy(new_run(iterations=1), (7,))
    loop.solve(toy)
    assert (toy.rounds, toy.bounding_rounds) == (1, 1)
