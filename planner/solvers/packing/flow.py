"""Allocation as a flow. Short augmenting paths keep it near the maximum as sites change."""

import numpy as np

from planner.solvers.packing.moves import is_pressing, nearest_open, shift, slack
from planner.solvers.packing.parameters import PARAMETERS as P
from planner.solvers.packing.state import State
from planner.system.compiled import inlined, inner


@inlined
def _take_unserved(b: State, j: int, wanted: float, pressing_only: bool) -> float:
    left = wanted
    for k in range(b.site[j].first, b.site[j].last):
        i = b.pair[k].point
        if b.point[i].rest > 0 and (not pressing_only or is_pressing(b, i)):
            amount = min(b.point[i].rest, left)
            shift(b, k, amount)
            left -= amount
            if left <= 0:
                break
    return wanted - left


@inlined
def _branch_out(b: State, n: int, nodes: int) -> int:
    """Add the sites that serve points in reach of node n as its children; return the count."""
    tally, site = b.tally[0], b.site[b.node[n].site]
    for k in range(site.first, site.last):
        point = b.point[b.pair[k].point]
        for at in range(point.first, point.first + point.open):
            other = b.pair[b.open_links[at]]
            if other.flow > 0:
                owner = b.site[other.site]
                if owner.seen != tally.search and owner.exhausted != tally.stamp:
                    owner.seen, owner.node = tally.search, nodes
                    child = b.node[nodes]
                    child.site, child.parent, child.room, child.moved = other.site, n, 0.0, 0.0
                    nodes += 1
                if owner.seen == tally.search and b.node[owner.node].parent == n:
                    b.node[owner.node].room += other.flow
    return nodes


@inlined
def _hand_up(b: State, n: int) -> None:
    """Move to node n's site what its children gained on its behalf."""
    tally, site = b.tally[0], b.site[b.node[n].site]
    for k in range(site.first, site.last):
        point = b.point[b.pair[k].point]
        for at in range(point.first, point.first + point.open):
            other = b.open_links[at]
            owner = b.site[b.pair[other].site]
            if b.pair[other].flow > 0 and owner.seen == tally.search:
                child = b.node[owner.node]
                if child.parent == n and child.moved > 0:
                    amount = min(child.moved, b.pair[other].flow)
                    child.moved -= amount
                    shift(b, other, -amount)
                    shift(b, k, amount)


@inner
def pull(b: State, j: int, reach: int, pressing_only: bool) -> None:
    """Fill site j's slack with unserved demand, through up to `reach` sites that pass it along.

    A tree of sites grows from j. Each takes unserved demand for as much as can be passed up to
    the root, then hands as much of its own to its parent.
    """
    tally = b.tally[0]
    while slack(b, j) > 0 and b.site[j].exhausted != tally.stamp:
        tally.search += 1
        root = b.node[0]
        root.site, root.parent, root.room, root.moved = j, -1, slack(b, j), 0.0
        b.site[j].seen, b.site[j].node = tally.search, 0
        nodes, done = 1, 0
        while done < min(nodes, reach) and root.room > 0:
            passable, n = np.inf, done
            while n >= 0:
                passable, n = min(passable, b.node[n].room), b.node[n].parent
            if passable > 0:
                taken, n = _take_unserved(b, b.node[done].site, passable, pressing_only), done
                while n >= 0:
                    b.node[n].room -= taken
                    b.node[n].moved += taken
                    n = b.node[n].parent
                if taken < passable and nodes < reach:
                    nodes = _branch_out(b, done, nodes)
            done += 1
        if root.moved == 0 and pressing_only:
            return
        if root.moved == 0:
            for n in range(done):
                b.site[b.node[n].site].exhausted = tally.stamp
        for n in range(done - 1, 0, -1):
            if b.node[n].moved > 0:
                _hand_up(b, b.node[n].parent)


@inner
def _refill(b: State, j: int) -> None:
    """The groups that are short of their floors come first."""
    for turn in range(int(b.tally[0].short == 0), 2):
        pull(b, j, P.reach, turn == 0)


@inner
def _rehome(b: State, j: int) -> None:
    """Find room for what is unserved around site j, at sites up to a few steps away."""
    tally, site = b.tally[0], b.site[j]
    tally.search += 1
    found = 0
    for k in range(site.first, site.last):
        i = b.pair[k].point
        point = b.point[i]
        while point.rest > 0 and b.pair[k].stamp == tally.stamp:
            home = nearest_open(b, i, True)
            if home < 0:
                found = _queue_sites_of(b, i, found)
                break
            shift(b, home, min(point.rest, slack(b, b.pair[home].site)))
    done = 0
    while done < found < P.reach:
        full = b.site[b.spare[done]]
        if full.load >= full.cap:
            for k in range(full.first, full.last):
                if b.pair[k].flow > 0:
                    found = _queue_sites_of(b, b.pair[k].point, found)
        done += 1
    for n in range(found):
        _refill(b, int(b.spare[n]))


@inlined
def _queue_sites_of(b: State, i: int, found: int) -> int:
    point, search = b.point[i], b.tally[0].search
    for at in range(point.first, point.first + point.open):
        j = b.pair[b.open_links[at]].site
        if b.site[j].seen != search:
            b.site[j].seen, b.spare[found] = search, j
            found += 1
    return found


@inner
def _attract(b: State, j: int) -> None:
    """Take over the flow for which site j is the nearer."""
    for k in range(b.site[j].first, b.site[j].last):
        point = b.point[b.pair[k].point]
        for at in range(point.first, point.first + point.open):
            other = b.open_links[at]
            amount = min(b.pair[other].flow, slack(b, j))
            if amount > 0 and b.pair[other].link > b.pair[k].link:
                shift(b, other, -amount)
                shift(b, k, amount)


@inner
def mend_flow(b: State, shrunk: int, grown: int) -> None:
    """Mend the flow after one site lost staff and another gained some. Either may be -1."""
    tally = b.tally[0]
    if shrunk >= 0:
        site = b.site[shrunk]
        for k in range(site.last - 1, site.first - 1, -1):
            flow = b.pair[k].flow
            amount = flow if shrunk == grown else min(flow, site.load - site.cap)
            if amount > 0:
                shift(b, k, -amount)
    if grown >= 0 and slack(b, grown) > 0:
        _take_unserved(b, grown, slack(b, grown), True)
        if tally.breaking_ties:
            _attract(b, grown)
        else:
            _refill(b, grown)
    if shrunk >= 0:
        _rehome(b, shrunk)
    if grown >= 0 and tally.breaking_ties:
        _refill(b, grown)
