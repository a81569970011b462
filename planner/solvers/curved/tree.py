"""Branch and bound on the Lagrangian bound: sites first, then their sizes, then points."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.solvers.compiled import random_state
from planner.solvers.curved import relaxation
from planner.solvers.curved.network import Network
from planner.solvers.curved.relaxation import Relaxation
from planner.solvers.curved.search import adopt, best_of
from planner.solvers.curved.site_problem import FLIP, ITEM, MOST_FLIPS, VALUE
from planner.solvers.curved.state import NONE, empty_state

# Each site's option and each point's pair.
Choice = tuple[Ints, Ints]

_WINDOW = 25
_WORK_PER_CALL = 4_000_000
_MOST_LINK_TESTS = 30_000_000
_EFFORT = 300
_TAIL = 0.1
_PACE = 0.3


@dataclass(eq=False)
class Node:
    """A part of all plans. `pairs` are ordered by site; `progress` is an unfinished ascent."""

    bound: float
    pairs: Ints
    allowed: Bools
    may_shut: Bools
    prices: Floats
    depth: int = 0
    progress: Relaxation | None = None
    history: list[float] = field(default_factory=list)

    def __lt__(self, other: "Node") -> bool:
        return self.bound < other.bound

    @property
    def size(self) -> int:
        return self.pairs.nbytes + self.allowed.nbytes + self.prices.nbytes + 500


def root_of(net: Network, prices: Floats) -> Node:
    allowed = np.ones(len(net.options), dtype=bool)
    return Node(-math.inf, net.by_site, allowed, net.sites["keep"] == 0, prices)


class Explorer:
    """Works through nodes. Its results depend on its arguments alone, never on the clock."""

    def __init__(self, net: Network, seed: int, stop: Callable[[], bool]) -> None:
        self.net, self.stop = net, stop
        self.point, self.site = np.array(net.pairs["point"]), np.array(net.pairs["site"])
        self.option_site = np.array(net.options["site"])
        self.scratch = empty_state(net, random_state(seed))
        self.point_count, self.site_count = len(net.start) - 1, len(net.sites)
        heaviest = np.zeros(self.point_count)
        np.maximum.at(heaviest, self.point, net.pairs["load"])
        self.scale = 0.05 + heaviest / (heaviest.mean() or 1.0)
        self.found: list[Choice] = []
        self.work = self.nodes = 0

    def explore(
        self, nodes: list[Node], best: float, cutoff: float, work: int, branch: bool
    ) -> list[Node]:
        """Do about this much work on these nodes, lowest bound first; returns those left open."""
        self.found, until = [], self.work + work
        self.scratch.tally["best_cost"] = best
        while nodes and self.work < until and not self.stop():
            node = heapq.heappop(nodes)
            if node.bound < cutoff:
                for child in self._advance(node, best, cutoff, until, branch):
                    heapq.heappush(nodes, child)
            if not branch and nodes and nodes[0].depth:
                break
        return nodes

    def _advance(
        self, node: Node, best: float, cutoff: float, until: int, branch: bool
    ) -> list[Node]:
        if node.progress is None:
            self.nodes += 1
            self.work += 30_000 + 5 * len(node.pairs)
            if not self._propagate(node):
                return []
            if self._is_leaf(node):
                self._take_leaf(node)
                return []
            node.progress = self.relaxation_of(node)
        relaxed, ascent = node.progress, node.progress.ascent
        while not self._has_tailed_off(node, best):
            if self.work >= until or self.stop():
                if not node.depth and ascent["steps"][0]:
                    self._round(node, relaxed)
                return [node]
            steps = int(
                np.clip(_WORK_PER_CALL // (len(node.pairs) + 25 * len(node.allowed)), 1, 25)
            )
            steps = min(steps, _WINDOW - int(ascent["steps"][0]) % _WINDOW)
            ascent["work"] = 0
            relaxation.ascend(self.net, relaxed, best, cutoff, steps)
            self.work += int(ascent["work"][0]) + 2000
            node.bound = max(node.bound, float(ascent["bound"][0]))
            if node.bound >= cutoff:
                return []
            if ascent["steps"][0] % _WINDOW == 0:
                node.history.append(float(ascent["bound"][0]))
        self._round(node, relaxed)
        return self._children(node, relaxed, cutoff, branch)

    def _has_tailed_off(self, node: Node, best: float) -> bool:
        windows, share = (2, _TAIL) if node.depth else (6, 0.02)
        if len(node.history) <= windows:
            return False
        gap = best - node.history[-1] if best < math.inf else abs(node.history[-1])
        gained = node.history[-1] - node.history[-1 - windows]
        return gained <= share * gap or len(node.history) > 400

    def _propagate(self, node: Node) -> bool:
        """Draw the consequences of the node's decisions; False if they contradict each other."""
        net = self.net
        can_open = np.bincount(self.option_site[node.allowed], minlength=self.site_count) > 0
        pairs, may_shut = node.pairs[can_open[self.site[node.pairs]]], node.may_shut
        while net.budget < 0:
            if net.nearest:
                last = np.full(self.point_count, len(self.point))
                certain = pairs[~may_shut[self.site[pairs]]]
                np.minimum.at(last, self.point[certain], certain)
                pairs = pairs[pairs <= last[self.point[pairs]]]
            choices = np.bincount(self.point[pairs], minlength=self.point_count)
            if not choices.all():
                return False
            needed = self.site[pairs[choices[self.point[pairs]] == 1]]
            if not may_shut[needed].any():
                break
            may_shut = may_shut.copy()
            may_shut[needed] = False
        node.pairs, node.may_shut = pairs, may_shut
        return bool((can_open | may_shut).all())

    def _ways(self, node: Node) -> Ints:
        """How many ways each site can still go."""
        return (
            np.bincount(self.option_site[node.allowed], minlength=self.site_count) + node.may_shut
        )

    def _is_leaf(self, node: Node) -> bool:
        return bool(
            self._ways(node).max() <= 1 and np.bincount(self.point[node.pairs]).max(initial=0) <= 1
        )

    def _take_leaf(self, node: Node) -> None:
        options, pairs = np.full(self.site_count, NONE), np.full(self.point_count, NONE)
        options[self.option_site[node.allowed]] = np.flatnonzero(node.allowed)
        pairs[self.point[node.pairs]] = node.pairs
        self.found.append((options, pairs))
        self.work += 100_000

    def relaxation_of(self, node: Node) -> Relaxation:
        net, pairs = self.net, node.pairs
        point = self.point[pairs]
        choices = np.bincount(point, minlength=self.point_count)
        links = np.zeros(len(pairs), relaxation.LINK)
        links["point"], links["forced"] = point, choices[point] == 1
        links["cost"], links["load"] = net.pairs["cost"][pairs], net.pairs["load"][pairs]
        if net.nearest:
            first = np.full(self.point_count, len(self.point))
            np.minimum.at(first, point, pairs)
            links["forced"] = pairs == first[point]
        places = np.zeros(self.site_count, relaxation.PLACE)
        ends = np.searchsorted(self.site[pairs], np.arange(self.site_count + 1))
        places["first"], places["end"] = ends[:-1], ends[1:]
        prices = np.zeros(self.point_count, relaxation.PRICE)
        prices["best"], prices["scale"] = node.prices * (choices > 1), self.scale * (choices > 1)
        ascent = np.zeros(1, relaxation.ASCENT)
        ascent["pace"] = _PACE if node.depth else 0.1
        ascent["effort"] = _EFFORT if node.depth or len(pairs) < 2000 else 0
        return Relaxation(
            links,
            places,
            node.allowed.copy(),
            node.may_shut.copy(),
            prices,
            ascent,
            np.zeros(len(node.allowed)),
            np.zeros(len(node.allowed), VALUE),
            np.empty(len(pairs) + self.site_count, ITEM),
            np.zeros(MOST_FLIPS + 2, FLIP),
            np.zeros(self.point_count + 2, dtype=np.int64),
        )

    def _round(self, node: Node, relaxed: Relaxation) -> None:
        """Make a plan from the mean of the relaxed answers."""
        mean = relaxed.option_mean / relaxed.ascent["memory"][0]
        opened = np.bincount(self.option_site, mean, self.site_count)
        options, pairs = np.full(self.site_count, NONE), np.full(self.point_count, NONE)
        order = np.argsort(mean + node.allowed, kind="stable")
        options[self.option_site[order]] = order
        likeliest = np.argsort(-opened, kind="stable")[: round(opened.sum())]
        is_open = ~node.may_shut
        is_open[likeliest] = True
        options[~is_open] = NONE
        taken = np.where(relaxed.links["forced"], np.inf, relaxed.links["mean"])
        used = np.flatnonzero((taken > 0) & is_open[self.site[node.pairs]])
        order = node.pairs[used[np.argsort(taken[used], kind="stable")]]
        pairs[self.point[order]] = order
        tally = self.scratch.tally
        best, tally["work"] = tally["best_cost"][0], 0
        adopt(self.net, self.scratch, options, pairs)
        self.work += int(tally["work"][0])
        if tally["best_cost"][0] < best:
            self.found.append(best_of(self.scratch))

    def _children(self, node: Node, relaxed: Relaxation, cutoff: float, branch: bool) -> list[Node]:
        net = self.net
        tests = len(node.pairs) * node.allowed.sum() / self.site_count
        rise = np.zeros(0 if net.nearest or tests > _MOST_LINK_TESTS else len(node.pairs))
        stays = np.ones(len(node.pairs), dtype=bool)
        if cutoff < math.inf:
            relaxation.rule_out(net, relaxed, cutoff, rise, np.zeros(self.point_count))
            stays = rise < cutoff if len(rise) else stays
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
        memory = relaxed.ascent["memory"][0]
        mean, used = relaxed.option_mean / memory, relaxed.links["mean"][stays] / memory
        return self._split(child, mean, used)

    def _split(self, node: Node, mean: Floats, used: Floats) -> list[Node]:
        """Two nodes that share out this one's plans, parting what the relaxed answers mixed."""
        site, sites = self.option_site, self.net.sites
        mean = mean * node.allowed
        opened = np.bincount(site, mean, self.site_count)
        ways = self._ways(node)
        site_doubt = np.where(node.may_shut & (ways > 1), np.minimum(opened, 1 - opened), -1)
        # A cut after an option parts the sizes up to it, with shutting, from the larger ones.
        before = np.concatenate([[0], np.cumsum(mean)])
        larger = before[sites["end"][site]] - before[1:]
        counted = np.concatenate([[0], np.cumsum(node.allowed)])
        can_cut = node.allowed & (counted[sites["end"][site]] > counted[1:])
        size_doubt = np.where(can_cut, np.minimum(larger, 1 - larger), -1)
        point = self.point[node.pairs]
        free = np.bincount(point)[point] > 1
        pair_doubt = np.where(free & (not self.net.nearest), np.minimum(used, 1 - used), -1)
        doubts = [site_doubt.max(), 0.5 * size_doubt.max(), 0.05 * pair_doubt.max(initial=-1)]
        possible = [site_doubt.max() > -1, can_cut.any(), pair_doubt.max(initial=-1) > -1]
        if not any(possible):
            return [node]
        kind = int(np.argmax(np.where(possible, doubts, -np.inf)))
        if kind == 2:
            at = np.argmax(np.where(free, (pair_doubt + 1e-3) * self.scale[point], -np.inf))
            is_it = np.arange(len(point)) == at
            parts = (~is_it, is_it | (point != point[at]))
            return [replace(node, pairs=node.pairs[part], history=[]) for part in parts]
        cut = int(np.argmax(size_doubt))
        j = int(site[cut] if kind else np.argmax(site_doubt))
        is_larger = (site == j) & (np.arange(len(site)) > (cut if kind else -1))
        must_open = node.may_shut & (np.arange(self.site_count) != j)
        only_larger = node.allowed & ((site != j) | is_larger)
        return [
            replace(node, allowed=node.allowed & ~is_larger, history=[]),
            replace(node, allowed=only_larger, may_shut=must_open, history=[]),
        ]
