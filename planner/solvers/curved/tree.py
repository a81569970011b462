"""Branch and bound on the Lagrangian bound: sites first, then their sizes, then points."""

import heapq
import math
from collections.abc import Callable

import numpy as np

from planner.core.arrays import Ints
from planner.solvers.ascent import PRICE, PROGRESS
from planner.solvers.curved import relaxation
from planner.solvers.curved.ascent import ascend, focus
from planner.solvers.curved.node import Brancher, Node
from planner.solvers.curved.parameters import PARAMETERS as P
from planner.solvers.curved.relaxation import Relaxation
from planner.solvers.curved.search import adopt, best_of
from planner.solvers.curved.site_problem import FLIP, ITEM, MOST_FLIPS, VALUE
from planner.solvers.curved.state import NONE, empty_state
from planner.system.compiled import random_state

# Each site's option and each point's pair.
Choice = tuple[Ints, Ints]

_WORK_PER_CALL = 4_000_000
_MOST_LINK_TESTS = 30_000_000


class Explorer:
    """Works through nodes. Its results depend on its arguments alone, never on the clock."""

    def __init__(self, cuts: Brancher, seed: int, stop: Callable[[], bool]) -> None:
        self.net, self.cuts, self.stop = cuts.net, cuts, stop
        self.scratch = empty_state(self.net, random_state(seed))
        self.found: list[Choice] = []
        self.work = self.nodes = 0

    def explore(
        self, nodes: list[Node], best: float, cutoff: float, work: int, branch: bool
    ) -> None:
        """Do about this much work on a heap of nodes, which is left with those still open."""
        self.found, until = [], self.work + work
        self.scratch.tally["best_cost"] = best
        while nodes and self.work < until and not self.stop():
            node = heapq.heappop(nodes)
            if node.bound < cutoff:
                for child in self._advance(node, best, cutoff, until, branch):
                    heapq.heappush(nodes, child)
            if not branch and nodes and nodes[0].depth:
                break

    def _advance(
        self, node: Node, best: float, cutoff: float, until: int, branch: bool
    ) -> list[Node]:
        if node.progress is None:
            self.nodes += 1
            self.work += 30_000 + 5 * len(node.pairs)
            if not self.cuts.propagate(node):
                return []
            if self.cuts.is_leaf(node):
                self._take_leaf(node)
                return []
            node.progress = self.relaxation_of(node)
        relaxed, ascent, tally = node.progress, node.progress.ascent, node.progress.tally
        while not self._has_tailed_off(node, best):
            if self.work >= until or self.stop():
                if not node.depth and ascent["steps"][0]:
                    self._round(node, relaxed)
                return [node]
            done, tally["work"] = int(ascent["steps"][0]), 0
            if done % P.window == 0:
                focus(self.net, relaxed, P.price_margin)
            steps = 1 + _WORK_PER_CALL // (len(node.pairs) + 25 * len(node.allowed))
            ascend(self.net, relaxed, best, cutoff, min(steps, P.window - done % P.window))
            self.work += int(tally["work"][0]) + 2000
            node.bound = max(node.bound, float(ascent["bound"][0]))
            if node.bound >= cutoff:
                return []
            if ascent["steps"][0] % P.window == 0:
                node.history.append(float(ascent["bound"][0]))
        self._round(node, relaxed)
        return self._children(node, relaxed, cutoff, branch)

    def _has_tailed_off(self, node: Node, best: float) -> bool:
        windows, share = P.node_tail if node.depth else P.root_tail
        if len(node.history) <= windows:
            return False
        gap = best - node.history[-1] if best < math.inf else abs(node.history[-1])
        gained = node.history[-1] - node.history[-1 - windows]
        return gained <= share * gap or len(node.history) > 400

    def _take_leaf(self, node: Node) -> None:
        cuts = self.cuts
        options, pairs = np.full(cuts.site_count, NONE), np.full(cuts.point_count, NONE)
        options[cuts.option_site[node.allowed]] = np.flatnonzero(node.allowed)
        pairs[cuts.point[node.pairs]] = node.pairs
        self.found.append((options, pairs))
        self.work += 100_000

    def relaxation_of(self, node: Node) -> Relaxation:
        cuts, net, pairs = self.cuts, self.net, node.pairs
        point = cuts.point[pairs]
        choices = np.bincount(point, minlength=cuts.point_count)
        links = np.zeros(len(pairs), relaxation.LINK)
        links["point"], links["forced"] = point, choices[point] == 1
        links["cost"], links["load"] = net.pairs["cost"][pairs], net.pairs["load"][pairs]
        if net.nearest:
            first = np.full(cuts.point_count, len(cuts.point))
            np.minimum.at(first, point, pairs)
            links["forced"] = pairs == first[point]
        places = np.zeros(cuts.site_count, relaxation.PLACE)
        ends = np.searchsorted(cuts.site[pairs], np.arange(cuts.site_count + 1))
        places["first"], places["end"] = ends[:-1], ends[1:]
        prices = np.zeros(cuts.point_count, PRICE)
        prices["best"], prices["scale"] = node.prices * (choices > 1), cuts.scale * (choices > 1)
        ascent, tally = np.zeros(1, PROGRESS), np.zeros(1, relaxation.TALLY)
        prices["floor"] = -math.inf
        ascent["step_factor"], ascent["shrinking"] = 0.3 if node.depth else 0.1, P.shrinking
        tally["effort"] = P.knapsack_effort if node.depth or len(pairs) < 2000 else 0
        return Relaxation(
            links,
            places,
            node.allowed.copy(),
            node.may_shut.copy(),
            prices,
            ascent,
            tally,
            np.zeros(len(node.allowed)),
            np.zeros(len(node.allowed), VALUE),
            np.empty(len(pairs) + cuts.site_count, ITEM),
            np.zeros(MOST_FLIPS + 2, FLIP),
            np.zeros(max(cuts.point_count, len(node.allowed)) + 2, dtype=np.int64),
            np.empty(len(pairs), dtype=np.int64),
            np.empty(len(node.allowed), ITEM),
        )

    def _round(self, node: Node, relaxed: Relaxation) -> None:
        """Make a plan from the mean of the relaxed answers."""
        cuts = self.cuts
        mean = relaxed.option_mean / relaxed.tally["memory"][0]
        opened = np.bincount(cuts.option_site, mean, cuts.site_count)
        options, pairs = np.full(cuts.site_count, NONE), np.full(cuts.point_count, NONE)
        order = np.argsort(mean + node.allowed, kind="stable")
        options[cuts.option_site[order]] = order
        likeliest = np.argsort(-opened, kind="stable")[: round(opened.sum())]
        is_open = ~node.may_shut
        is_open[likeliest] = True
        options[~is_open] = NONE
        taken = np.where(relaxed.links["forced"], np.inf, relaxed.links["mean"])
        used = np.flatnonzero((taken > 0) & is_open[cuts.site[node.pairs]])
        order = node.pairs[used[np.argsort(taken[used], kind="stable")]]
        pairs[cuts.point[order]] = order
        tally = self.scratch.tally
        best, tally["work"] = tally["best_cost"][0], 0
        adopt(self.net, self.scratch, options, pairs)
        self.work += int(tally["work"][0])
        if tally["best_cost"][0] < best:
            self.found.append(best_of(self.scratch))

    def _children(self, node: Node, relaxed: Relaxation, cutoff: float, branch: bool) -> list[Node]:
        cuts, net = self.cuts, self.net
        tests = len(node.pairs) * node.allowed.sum() / cuts.site_count
        rise = np.zeros(0 if net.nearest or tests > _MOST_LINK_TESTS else len(node.pairs))
        bound = relaxation.bound_at_best(net, relaxed)
        relaxation.rule_out(net, relaxed, bound, cutoff, rise, np.zeros(cuts.point_count))
        stays = rise < cutoff if len(rise) else np.ones(len(node.pairs), dtype=bool)
        child = Node(
            node.bound,
            node.pairs[stays],
            relaxed.allowed,
            relaxed.may_shut,
            np.array(relaxed.prices["best"]),
            node.depth + 1,
        )
        if not node.depth or not branch or len(child.pairs) < 0.5 * len(node.pairs):
            return [child]
        memory = relaxed.tally["memory"][0]
        mean, used = relaxed.option_mean / memory, relaxed.links["mean"][stays] / memory
        return self.cuts.split(child, mean, used)
