"""The order of work. Two lanes, for search or for the tree, meet after each round.

Rounds are measured in work done and not in seconds, so a run repeats exactly until its clock ends.
"""

import heapq
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from planner.arrays import Ints
from planner.plan import PROOF_GAP, Layout
from planner.queues.single_server import FULL_UTILISATION
from planner.solvers.compiled import random_state
from planner.solvers.curved import relaxation
from planner.solvers.curved.ascent import ascend, focus
from planner.solvers.curved.curves import tabulate
from planner.solvers.curved.guess import first_options
from planner.solvers.curved.network import Network, Options, build_network
from planner.solvers.curved.node import Brancher, Node, root_of
from planner.solvers.curved.search import adopt, anneal, best_of
from planner.solvers.curved.state import NONE, empty_state
from planner.solvers.curved.tree import Choice, Explorer
from planner.solvers.run import Run

_FIRST_ROUND, _LONGEST_ROUND = 500_000, 30_000_000
_WORK_PER_CALL = 3_000_000
_HOTTEST, _COOLING = 0.01, 0.02
# A lane this far behind the best plan takes it up at once.
_BEHIND = 1e-4
# With this many bytes of open nodes the tree stops growing, and the search has both lanes.
_TREE_BYTES = 600e6


class _Annealer:
    """Cycles of cooling, each from the best plan known and half as long again as the last."""

    def __init__(self, net: Network, run: Run, lane: int) -> None:
        self.net, self.run = net, run
        self.state = empty_state(net, random_state(run.seed, lane))
        self.length, self.done = 2.0 * _FIRST_ROUND + 500 * len(net.start), 0
        self.moves = 0

    @property
    def best_cost(self) -> float:
        return float(self.state.tally["best_cost"][0])

    def work(self, amount: int, best: Choice, best_cost: float) -> list[Choice]:
        """The lane's best plan, if this much work improves it."""
        tally, before = self.state.tally, self.best_cost
        until = tally["work"][0] + amount
        if self.done and best_cost + _BEHIND * abs(best_cost) < before:
            adopt(self.net, self.state, *best)
        while tally["work"][0] < until and self.run.remaining > 0:
            began = tally["work"][0]
            if not self.done:
                adopt(
                    self.net,
                    self.state,
                    *(best_of(self.state) if self.best_cost < before else best),
                )
            heat = _HOTTEST * _COOLING ** (self.done / self.length)
            anneal(self.net, self.state, int(min(_WORK_PER_CALL, self.length / 20)), heat)
            self.done += tally["work"][0] - began
            if self.done >= self.length:
                self.length, self.done = 1.5 * self.length, 0
        self.moves = int(tally["moves"][0])
        return [best_of(self.state)] if self.best_cost < before else []


class _Solver:
    def __init__(self, net: Network, run: Run, layout_of: Callable[[Choice], Layout]) -> None:
        self.net, self.run, self.layout_of = net, run, layout_of
        self.sign = -1 if run.maximise else 1
        self.annealers = [_Annealer(net, run, lane) for lane in range(2)]
        cuts = Brancher(net)
        self.explorers = [Explorer(cuts, run.seed, lambda: run.remaining <= 0) for _ in range(2)]
        self.nodes: list[Node] = []
        self.perturbed = math.inf
        # No plan costs this much: every site open at its dearest and at the brink of overload.
        options = net.options
        brink = options["weight"] * (1 + options["shape"] / (1 - FULL_UTILISATION))
        self.dearest = 2 * float((options["fixed"] + brink).sum() + net.pairs["cost"].sum()) + 1

    @property
    def cost(self) -> float:
        return math.inf if self.run.objective is None else self.sign * self.run.objective

    @property
    def cutoff(self) -> float:
        return (
            self.cost - 0.9 * PROOF_GAP * abs(self.cost) if self.cost < math.inf else self.dearest
        )

    def begin(self, starts: list[Ints]) -> None:
        state = self.annealers[0].state
        anywhere = np.full(len(state.points), NONE)
        for options in starts:
            adopt(self.net, state, options, anywhere)
        # Ever more sites, until everyone fits.
        for utilisation in (0.75, 0.5, 0.3, 1e-9):
            adopt(self.net, state, first_options(self.net, self.run.seed, utilisation), anywhere)
            if self.annealers[0].best_cost < math.inf or self.run.remaining <= 0:
                break
        self.best = np.array(state.sites["option"]), np.array(state.points["pair"])
        if self.annealers[0].best_cost < math.inf:
            self.best = best_of(state)
        self.offer([self.best])

    def offer(self, choices: list[Choice]) -> bool:
        """Whether the objective improved."""
        before = self.cost
        for choice in choices:
            pairs = self.net.pairs[choice[1][choice[1] != NONE]]
            perturbed = (pairs["perturbed"] - pairs["cost"]).sum()
            perturbed += self.net.sites["preference"][choice[0] != NONE].sum()
            if self.run.offer(self.layout_of(choice), on_tie=perturbed < self.perturbed):
                self.best, self.perturbed = choice, perturbed
        return self.cost < before - 1e-9 * abs(self.cost) or self.cost < before == math.inf

    def polish(self) -> None:
        """Take the gains too small for the search to chase, such as shorter trips on ties."""
        state = self.annealers[0].state
        adopt(self.net, state, *self.best)
        self.offer([(np.array(state.sites["option"]), np.array(state.points["pair"]))])

    def play_round(self, pool: ThreadPoolExecutor, work: int, tree_lanes: int) -> bool:
        """One round with this many lanes on the tree; whether it found a better plan."""
        cost, cutoff, branch = self.cost, self.cutoff, self.run.method != "fast"
        shares: list[list[Node]] = [[] for _ in range(tree_lanes)]
        for turn in range(min(len(self.nodes), 30 * tree_lanes)):
            shares[turn % tree_lanes].append(heapq.heappop(self.nodes))
        trees = [
            pool.submit(explorer.explore, share, cost, cutoff, work, branch)
            for explorer, share in zip(self.explorers, shares, strict=False)
        ]
        searches = [
            pool.submit(a.work, work, self.best, cost) for a in self.annealers[: 2 - tree_lanes]
        ]
        found = [choice for search in searches for choice in search.result()]
        for explorer, tree in zip(self.explorers, trees, strict=False):
            for node in tree.result():
                heapq.heappush(self.nodes, node)
            found += explorer.found
        return self.offer(found)

    def tree_lanes(self, quiet: int, rounds: int) -> int:
        """The tree gets both lanes once the search stalls, and none once it stops paying."""
        if not self.nodes:
            return 0
        if self.run.method == "fast":
            return int(self.nodes[0].depth < 2)
        if len(self.nodes) * self.nodes[0].size > _TREE_BYTES:
            return 0
        stalled = self.run.method == "exact" or (quiet > 3 + rounds / 3 and rounds % 5 > 0)
        return 2 if stalled and len(self.nodes) > 1 else 1

    def finish(self, rescue: Callable[[], Choice | None]) -> bool:
        run, work, rounds, quiet = self.run, _FIRST_ROUND, 0, 0
        with ThreadPoolExecutor(2) as pool:
            self.play_round(pool, work, 0)
            if run.best is None and not run.over:
                self.play_round(pool, 20 * work + 2000 * len(self.net.start), 0)
            if run.best is None and not run.over and (fitting := rescue()):
                self.offer([fitting])
            if run.over:
                return False
            self.nodes = [root_of(self.net, np.zeros(0))]
            while not run.over:
                lanes = self.tree_lanes(quiet, rounds)
                quiet = 0 if self.play_round(pool, work, lanes) else quiet + 1
                rounds, work = rounds + 1, min(int(1.5 * work), _LONGEST_ROUND)
                if not self.nodes and run.best is None:
                    return True
                bound = min(self.nodes[0].bound if self.nodes else math.inf, self.cutoff)
                run.tighten(self.sign * bound)
                moves = sum(annealer.moves for annealer in self.annealers)
                moves += 100 * sum(explorer.nodes for explorer in self.explorers)
                settled = run.method == "fast" and not lanes and quiet > 5 + rounds / 2
                if settled or moves >= (run.iterations or math.inf):
                    break
        return False


def solve(
    net: Network,
    run: Run,
    starts: list[Ints],
    layout_of: Callable[[Choice], Layout],
    rescue: Callable[[], Choice | None] = lambda: None,
) -> bool:
    """Offer plans and bounds to the run until it is over. True if it proves there is no plan.

    `rescue` is asked for any plan that fits, if the search finds none.
    """
    solver = _Solver(net, run, layout_of)
    solver.begin(starts)
    impossible = solver.finish(rescue)
    if run.best is not None and not run.stop.is_set():
        solver.polish()
    return impossible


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
