"""A part of all plans: what follows from its decisions, and how to cut it in two."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.solvers.curved.network import Network
from planner.solvers.curved.relaxation import Relaxation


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


class Brancher:
    """Works on nodes with plain copies of the network's columns, which numpy reads faster."""

    def __init__(self, net: Network) -> None:
        self.net = net
        self.point, self.site = np.array(net.pairs["point"]), np.array(net.pairs["site"])
        self.option_site = np.array(net.options["site"])
        self.point_count, self.site_count = len(net.start) - 1, len(net.sites)
        heaviest = np.zeros(self.point_count)
        np.maximum.at(heaviest, self.point, np.array(net.pairs["load"]))
        # A point's size, which scales its price steps and its claim to be branched on.
        self.scale = 0.05 + heaviest / (heaviest.mean() or 1.0)

    def propagate(self, node: Node) -> bool:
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

    def is_leaf(self, node: Node) -> bool:
        return bool(
            self._ways(node).max() <= 1 and np.bincount(self.point[node.pairs]).max(initial=0) <= 1
        )

    def split(self, node: Node, mean: Floats, used: Floats) -> list[Node]:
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
