"""Curved costs on the solve loop: annealing, beside a tree of Lagrangian bounds."""

import heapq
import math
from collections.abc import Callable
from itertools import chain, product

import numpy as np

from planner.core.arrays import Ints
from planner.core.layout import PROOF_GAP, Layout
from planner.queues.single_server import FULL_UTILISATION
from planner.solvers.curved import relaxation
from planner.solvers.curved.ascent import ascend, focus
from planner.solvers.curved.curves import tabulate
from planner.solvers.curved.guess import first_options, first_prices, packed
from planner.solvers.curved.network import Network, Options, build_network
from planner.solvers.curved.node import Brancher, Node, root_of
from planner.solvers.curved.parameters import PARAMETERS as P
from planner.solvers.curved.search import adopt, anneal, best_of, present_of
from planner.solvers.curved.state import NONE, empty_state
from planner.solvers.curved.tree import Choice, Explorer
from planner.solvers.loop import CORES, Lane, Structure
from planner.solvers.run import Run
from planner.system.compiled import random_state

_WORK_PER_CALL = 3_000_000
_MOVES_PER_NODE = 100
# A lane this far behind the best plan takes it up at once.
_BEHIND = 1e-4
# With this many bytes of open nodes the tree stops growing, and the search has both lanes.
_TREE_BYTES = 600e6


class _Annealer:
    """Coolings that span rounds, each from the best plan known and longer than the last."""

    def __init__(self, net: Network, seed: int, lane: int) -> None:
        self.net, self.state = net, empty_state(net, random_state(seed, lane))
        self.length, self.done = 2.0 * P.first_round + 500 * len(net.start), 0

    @property
    def best_cost(self) -> float:
        return float(self.state.tally["best_cost"][0])

    def work(self, lane: Lane, amount: int, best: Choice, best_cost: float) -> list[Choice]:
        """The lane's best plan, if this much work improves it."""
        net, state, tally, before = self.net, self.state, self.state.tally[0], self.best_cost
        until, moves = tally["work"] + amount, tally["moves"]
        if self.done and best_cost + _BEHIND * abs(best_cost) < before:
            adopt(net, state, *best)
        while (began := tally["work"]) < until and not lane.should_stop():
            if not self.done:
                adopt(net, state, *(best_of(state) if self.best_cost < before else best))
            temperature = P.hottest * P.cooling ** (self.done / self.length)
            anneal(net, state, int(min(_WORK_PER_CALL, self.length / 20)), temperature)
            self.done += tally["work"] - began
            if self.done >= self.length:
                self.length, self.done = P.growth * self.length, 0
        lane.moves = int(tally["moves"] - moves)
        return [best_of(state)] if self.best_cost < before else []


class Curved(Structure[Choice]):
    """`rescue` is asked for any plan that fits, if the search finds none."""

    def __init__(
        self,
        net: Network,
        run: Run,
        starts: list[Ints],
        layout_of: Callable[[Choice], Layout],
        rescue: Callable[[], Choice | None] = lambda: None,
    ) -> None:
        super().__init__(run)
        self.net, self.starts, self.layout_of, self.rescue = net, starts, layout_of, rescue
        self.sign = -1 if run.maximise else 1
        self.annealers = [_Annealer(net, run.seed, lane) for lane in range(CORES)]
        cuts = Brancher(net)
        self.explorers = [
            Explorer(cuts, run.seed, lambda: run.remaining <= 0) for _ in range(CORES)
        ]
        # The open nodes, once the tree is planted, and each lane's share of them in this round.
        self.nodes: list[Node] | None = None
        self.shares: dict[int, list[Node]] = {}
        self.work, self.perturbed = P.first_round, math.inf
        # No plan costs this much: every site open at its dearest and at the brink of overload.
        options = net.options
        brink = options["weight"] * (1 + options["shape"] / (1 - FULL_UTILISATION))
        self.dearest = 2 * float((options["fixed"] + brink).sum() + net.pairs["cost"].sum()) + 1

    @property
    def cost(self) -> float:
        return math.inf if self.run.objective is None else self.sign * self.run.objective

    @property
    def cutoff(self) -> float:
        cost = self.cost
        return cost - 0.9 * PROOF_GAP * abs(cost) if cost < math.inf else self.dearest

    def first_plan(self) -> None:
        annealer, state = self.annealers[0], self.annealers[0].state
        anywhere = np.full(len(state.points), NONE)
        for options in self.starts:
            adopt(self.net, state, options, anywhere)
        for attempt in product(P.utilisations, (False, True)):
            adopt(self.net, state, first_options(self.net, self.run.seed, *attempt), anywhere)
            if annealer.best_cost < math.inf or self.run.remaining <= 0:
                break
        self.best = best_of(state) if annealer.best_cost < math.inf else present_of(state)
        self.take(self.best)
        if self.run.best is None and self.net.budget < 0 and not self.net.nearest:
            self.take(packed(self.net))

    def take(self, found: Choice) -> bool:
        before, pairs = self.cost, self.net.pairs[found[1][found[1] != NONE]]
        perturbed = (pairs["perturbed"] - pairs["cost"]).sum()
        perturbed += self.net.sites["preference"][found[0] != NONE].sum()
        if self.run.offer(self.layout_of(found), on_tie=perturbed < self.perturbed):
            self.best, self.perturbed = found, perturbed
        return self.cost < before - 1e-9 * abs(self.cost) or self.cost < before == math.inf

    def _tree_lanes(self) -> int:
        """The tree gets both lanes once the search stalls, and none once it stops paying."""
        nodes, rounds = self.nodes, self.rounds - 1
        if not nodes or len(nodes) * nodes[0].size > _TREE_BYTES:
            return 0
        if self.run.method == "fast":
            return int(nodes[0].depth < 2)
        stalled = self.quiet_rounds > P.patience + rounds / 3 and rounds % 5 > 0
        return CORES if (stalled or self.run.method == "exact") and len(nodes) > 1 else 1

    def begin_round(self, cores: int) -> int:
        lanes, nodes = self._tree_lanes(), self.nodes or []
        dealt = [heapq.heappop(nodes) for _ in range(min(len(nodes), P.nodes_per_lane * lanes))]
        self.shares = {cores - 1 - turn: dealt[turn::lanes] for turn in range(lanes)}
        return lanes

    def search(self, lane: Lane) -> list[Choice]:
        return self.annealers[lane.index].work(lane, self.work, self.best, self.cost)

    def bound(self, lane: Lane) -> list[Choice]:
        explorer, branch = self.explorers[lane.index], self.run.method != "fast"
        before = explorer.nodes
        explorer.explore(self.shares[lane.index], self.cost, self.cutoff, self.work, branch)
        lane.moves = _MOVES_PER_NODE * (explorer.nodes - before)
        return explorer.found

    def end_round(self, lanes: list[Lane]) -> int:
        run, nodes = self.run, self.nodes
        if nodes is not None:
            for node in chain(*self.shares.values()):
                heapq.heappush(nodes, node)
            self.work = min(int(P.growth * self.work), P.longest_round)
            self.impossible = not nodes and run.best is None
            if not self.impossible:
                run.tighten(self.sign * min(nodes[0].bound if nodes else math.inf, self.cutoff))
        elif run.best is None and self.rounds == 1:
            # One long round for any plan that fits, before the rescue.
            self.work = 20 * self.work + 2000 * len(self.net.start)
        else:
            if run.best is None and not run.over and (fitting := self.rescue()):
                self.take(fitting)
            self.nodes, self.work = [root_of(self.net, first_prices(self.net))], P.first_round
        return sum(lane.moves for lane in lanes)

    def is_done(self) -> bool:
        stalled = self.quiet_rounds > 5 + self.rounds / 2 and not self.shares
        return self.run.proved or (self.run.method == "fast" and stalled)

    def break_ties(self, seconds: float) -> None:
        """Take the gains too small for the search to chase, such as shorter trips."""
        if not self.run.stop.is_set():
            adopt(self.net, self.annealers[0].state, *self.best)
            self.take(present_of(self.annealers[0].state))


def warm_up() -> None:
    zero, one = np.zeros(1, dtype=np.int64), np.ones(1)
    table = tabulate(lambda x, _: x / (1 + x), zero + 1, 1.0, 4)
    net = build_network(
        zero,
        zero,
        cost=one,
        load=one,
        travel=one,
        visits=one,
        options=Options(zero, one, one, staff=1, table=table),
        keep=zero > 0,
        preferred=zero > 0,
        budget=1,
    )
    state = empty_state(net, random_state(0))
    adopt(net, state, zero, zero)
    anneal(net, state, 1, 0.0)
    relaxed = Explorer(Brancher(net), 0, lambda: False).relaxation_of(root_of(net, one))
    focus(net, relaxed, 1.0)
    relaxation.bound_at_best(net, relaxed)
    ascend(net, relaxed, 0.0, 0.0, 1)
    relaxation.rule_out(net, relaxed, 0.0, 0.0, one.copy(), one.copy())
