"""The one solve loop: a first plan, rounds on two cores, HiGHS beside the search, then ties.

Work is counted in moves, never in seconds, and results are taken in a fixed order. Of two threads
that could each end the solve, the one that needed less work wins, whichever was quicker today. So
the same seed leads to the same plan, unless the time limit cuts a round short.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from planner.core.arrays import Floats
from planner.core.layout import PROOF_GAP, Layout, relative_gap
from planner.solvers.highs import Milp
from planner.solvers.run import Run

Found = TypeVar("Found")
CORES = 2
# Breaking ties may outlast a Stop or the time limit by this much.
_SECONDS_OF_GRACE = 0.3
# HiGHS's work is its polls times the program's entries. So much of it counts as one node, and it
# is charged so many polls for the time before its first.
_ENTRIES_FOR_A_NODE, _POLLS_FOR_PRESOLVE = 1000, 10


@dataclass
class Lane:
    """What one core is given for one round. Its task counts the `moves` that it makes."""

    index: int
    seeds: tuple[int, ...]
    seconds: float
    bound: float  # As the round began: the other lane may be tightening it.
    must_stop: Callable[[int], bool]  # After so many moves.
    rivals: list["Lane"]  # The round's searches, of which the first to meet its goal wins.
    moves: int = 0
    met_goal: bool = False

    def should_stop(self) -> bool:
        beaten = any(rival.met_goal and rival.moves < self.moves for rival in self.rivals)
        return beaten or self.must_stop(self.moves)


@dataclass(frozen=True)
class Program:
    """An exact method: a mixed-integer program, and how to read its answers."""

    milp: Milp
    start: Floats | None
    layout_of: Callable[[Floats], Layout]
    # The search's moves that take about as long as one node of HiGHS's tree.
    moves_per_node: int
    bound_of: Callable[[float], float] = float
    options: dict[str, float] = field(default_factory=dict)


class Structure(ABC, Generic[Found]):
    """A kind of problem. `search` and `bound` run side by side, and the rest on one thread."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.rounds = self.quiet_rounds = 0  # All so far, and those since the plan last improved.
        self.iterations_left = run.iterations or math.inf
        self.seconds_put_by = 0.0  # For finishing, once the rounds are over.
        self.impossible = False

    @abstractmethod
    def first_plan(self) -> None: ...

    @abstractmethod
    def begin_round(self, cores: int) -> int:
        """Get a round ready, and say how many of these cores it gives to the bound."""

    @abstractmethod
    def search(self, lane: Lane) -> list[Found]: ...

    @abstractmethod
    def bound(self, lane: Lane) -> list[Found]: ...

    @abstractmethod
    def take(self, found: Found) -> bool:
        """Offer what a lane found to the run. True if the plan is the better for it."""

    @abstractmethod
    def end_round(self, lanes: list[Lane]) -> int:
        """Learn from the round, and say how many iterations it counts as."""

    @abstractmethod
    def break_ties(self, seconds: float) -> None:
        """Offer plans that are as good as the best and are preferred to it."""

    def exact(self) -> Program | None:
        """The program for HiGHS, when the time for it has come."""
        return None

    def is_done(self) -> bool:
        return self.run.proved

    def offer_on_tie(self, layout: Layout) -> bool:
        return self.run.offer(layout, on_tie=True)


def solve(structure: Structure[Found]) -> bool:
    """Offer plans and bounds to the structure's run. False if it is proved that no plan exists."""
    run = structure.run
    structure.first_plan()
    with ThreadPoolExecutor(CORES - 1) as other_core:
        loop = _Loop(structure, other_core)
        try:
            loop.go()
        finally:
            loop.ended = True
    if run.best is not None and not run.roughly:
        late = run.elapsed > run.seconds + _SECONDS_OF_GRACE and not run.iterations
        structure.break_ties(0 if late else max(run.remaining, min(_SECONDS_OF_GRACE, run.seconds)))
        keep_start(run, structure.offer_on_tie)
    return not structure.impossible


def keep_start(run: Run, offer: Callable[[Layout], bool] | None = None) -> None:
    """The plan that a solve started from stays, unless a better one was found."""
    if run.start is not None and not run.evaluate(run.start).violations:
        (offer or partial(run.offer, on_tie=True))(run.start)


class _Loop(Generic[Found]):
    def __init__(self, structure: Structure[Found], other_core: ThreadPoolExecutor) -> None:
        self.structure, self.run, self.other_core = structure, structure.run, other_core
        self.ended = self.bounded = False
        self.history: list[tuple[int, float | None]] = []  # Each round's moves, and its start.

    @property
    def seconds(self) -> float:
        return self.run.remaining - self.structure.seconds_put_by

    def out_of_time(self) -> bool:
        return self.ended or self.seconds <= 0

    def is_over(self) -> bool:
        impossible = self.structure.impossible or self.run.reason is not None
        return impossible or self.out_of_time() or self.structure.is_done()

    def go(self) -> None:
        structure, may_hand_over = self.structure, self.run.method != "fast"
        while not self.is_over():
            if may_hand_over and (program := structure.exact()):
                may_hand_over = False
                self.hand_over(program)
            elif structure.iterations_left > 0 or not self.bounded:
                # However few the iterations, a plan gets a round of bounding.
                self.round(CORES, lambda moves: self.out_of_time())
            else:
                break

    def round(self, cores: int, must_stop: Callable[[int], bool]) -> list[Lane]:
        structure, run = self.structure, self.run
        before, searching = run.objective, cores - structure.begin_round(cores)
        lanes = [
            Lane(n, (run.seed, structure.rounds, n), self.seconds, run.bound, must_stop, [])
            for n in range(cores)
        ]
        for lane in lanes[:searching]:
            lane.rivals = lanes[:searching]

        def work(lane: Lane) -> list[Found]:
            return structure.search(lane) if lane.rivals else structure.bound(lane)

        others = [self.other_core.submit(work, lane) for lane in lanes[1:]]
        results = [work(lanes[0]), *(other.result() for other in others)]
        if winners := [lane for lane in lanes if lane.met_goal]:
            results[:searching] = [results[min(winners, key=lambda lane: lane.moves).index]]
        gains = [structure.take(found) for result in results for found in result]
        structure.rounds += 1
        structure.quiet_rounds = 0 if any(gains) else structure.quiet_rounds + 1
        structure.iterations_left -= structure.end_round(lanes)
        self.bounded |= searching < cores
        self.history.append((lanes[0].moves, before))
        moves = np.cumsum([each[0] for each in self.history])
        halfway = self.history[np.searchsorted(moves, moves[-1] / 2)][1]
        run.late_gain = None if halfway is None else relative_gap(halfway, run.objective or 0)
        return lanes

    def hand_over(self, program: Program) -> None:
        """HiGHS starts from the search's plan on one core, and the search goes on on the other.

        Each keeps its own plan and bound meanwhile, so that neither's timing reaches the other.
        """
        run, proof = self.run, _Proof(program, self.run.branch())
        finished = self.other_core.submit(proof.solve, self.seconds, self.out_of_time)
        moves, handed = 0, run.best
        while not (run.iterations or self.is_over() or moves > proof.proved_at):
            lanes = self.round(1, lambda more: self.out_of_time() or moves + more > proof.proved_at)  # noqa: B023
            moves += lanes[0].moves
        if self.structure.is_done():
            # If the plan that both began with is the best, it cannot matter which proves it.
            proof.beaten_at = -1 if run.best is handed else moves
        self.structure.impossible |= not finished.result() and run.best is None
        self.ended = math.isfinite(min(proof.proved_at, proof.beaten_at))
        winner = proof.run if proof.proved_at <= proof.beaten_at else run
        run.join(winner if self.ended else None)


@dataclass
class _Proof:
    """HiGHS's side of the race. Its work is reckoned in the search's moves."""

    program: Program
    run: Run
    proved_at: float = math.inf
    beaten_at: float = math.inf

    @property
    def work(self) -> float:
        milp = self.program.milp
        nodes = (milp.polls + _POLLS_FOR_PRESOLVE) * milp.entry_count / _ENTRIES_FOR_A_NODE
        return nodes * self.program.moves_per_node

    def solve(self, seconds: float, out_of_time: Callable[[], bool]) -> bool:
        """False if the program has no solution."""
        program, run, searchs_bound = self.program, self.run, self.run.bound
        options = {"random_seed": run.seed, **program.options}
        if run.iterations:
            options["mip_max_nodes"] = min(run.iterations // program.moves_per_node + 1, 10**9)
        outcome = program.milp.solve(
            seconds,
            start=program.start,
            on_values=lambda values: run.offer(program.layout_of(values)),
            on_bound=lambda bound: run.tighten(program.bound_of(bound)),
            should_stop=lambda: out_of_time() or self.work > self.beaten_at,
            options=options,
        )
        if outcome.values is not None:
            run.offer(program.layout_of(outcome.values))
        if outcome.status == "infeasible":
            self.proved_at = -1 if run.best is None else math.inf
            return False
        run.tighten(program.bound_of(outcome.bound))
        if outcome.status == "optimal" and run.proved:
            # The search can prove nothing itself if the optimum falls short of its bound.
            race = relative_gap(run.objective or 0, searchs_bound) <= 2 * PROOF_GAP
            self.proved_at = self.work if race else -1
        return True
