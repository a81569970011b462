"""A search's working state, laid out for compiled code. Each thread has its own state."""

from typing import NamedTuple

import numpy as np
from numpy import int32
from numpy.typing import NDArray

from planner.core.arrays import Floats, Ints
from planner.solvers.packing.packing import Packing
from planner.solvers.packing.parameters import PARAMETERS as P
from planner.solvers.pairs import Indices, starts_of
from planner.solvers.records import Records, record_type
from planner.solvers.roster import SiteStaff, Spending, empty_roster
from planner.system.compiled import Random, random_state

# How points are allocated: as a divisible flow, whole to any site, or whole to the nearest.
FLOW, WHOLE, NEAREST = 0, 1, 2

# A trade between sites tries every subset of at most this many points.
LARGEST_POOL = 12
# Exact filling chooses among this many points, at sites whose capacity is a modest whole number.
SUBSET_ITEMS = 66
_LARGEST_EXACT_CAPACITY = 2**18


class Pair:
    """Pairs are grouped by site, the best value for weight first."""

    point: int32
    site: int32
    link: int32  # Its place in the packing's order: of a point's pairs, the nearer is lower.
    weight: float
    travel: float  # The trip times the point's value.
    flow: float  # The weight sent along it as a flow, or turned away under the nearest rule.
    stamp: int32  # The move in which it was last logged.


class Point:
    value: float
    worth: float  # The value, plus a weight that grows while the point is left out.
    size: float  # Its weight.
    rest: float  # The part of that not yet allocated, as a flow.
    at: int32  # Its pair when allocated whole, or -1.
    best_at: int32  # The same in the best solution.
    first: int32  # Where its pairs start in `links` and `open_links`.
    degree: int32  # How many pairs it has.
    open: int32  # How many of them have an open site.
    group: int32  # Its district.
    stamp: int32  # The move in which it was last logged.


class Site(SiteStaff):
    first: int32  # Its pairs are `first:last`.
    last: int32
    preference: float  # Charged as travel while it is open, to break ties.
    staff_preference: float  # The same for each of its staff.
    proposal_chance: float  # How likely a move that draws it is to open it.
    best_staff: int32  # Its staff in the best solution.
    cap: float  # Its capacity with its present staff.
    load: float
    lost: int32  # How many of its points it turns away in part, under the nearest rule.
    penalty_weight: float  # Multiplies its penalty for overload, and grows while that lasts.
    slot: int32  # Its place in `opened`.
    seen: int32  # The last tree search that reached it.
    node: int32  # Its node in that search.
    exhausted: int32  # The move in which no augmenting path from it was found.
    unsettled: int32  # 1 if `lost` is out of date.


class Group:
    floor: float  # The least value to serve in this district: its base, plus a share of its rise.
    base: float
    rise: float
    served: float
    penalty: float  # For each unit short.
    first: int32  # Its points that have a site in reach are `first:last` of `members`.
    last: int32


class Node:
    """Of a tree of augmenting paths over sites."""

    site: int32
    parent: int32
    room: float  # What can still pass to its parent.
    moved: float  # What will.


class Item:
    """A point that an exchange between two sites may move."""

    point: int32
    pair: int32  # Where to.
    key: float  # The lowest keys are kept in the pool.
    first: float  # The change in one site's load.
    second: float  # The change in the other's.
    gain: float


class Undo:
    index: int32  # A pair in a flow, else a point.
    old: float  # Its flow, or its pair.


class Tally(Spending):
    """The search's totals and settings."""

    kind: int32  # FLOW, WHOLE or NEAREST.
    classic: int32  # 1 if capacity never binds.
    forgiving: int32  # 1 if a full site may turn away part of a point.
    must_serve_all: int32
    breaking_ties: int32  # 1 while travel is minimised and the value served is held.
    rising: int32  # 1 if the floors rise whenever they are met. The value is then their share.
    floors_first: int32  # 1 while sites are rated by the groups that are short alone.
    goal: float  # The value at which the search may end.
    ratio: float  # The mean value of a unit of weight.
    temperature: float
    cooling: float  # The factor by which that falls at each move.
    penalty: float  # For a unit of weight over capacity. It rises as the search cools.
    weight_growth: float  # This and the next two are as in `Schedule`.
    site_share: float
    pool: int32
    exact_share: float  # The share of repackings done by subset sums.
    served: float
    score: float  # The worth served, less penalties: what annealing maximises.
    travel: float
    faults: int32  # Overloaded sites and districts short of their floor.
    short: int32  # The latter alone.
    best: float  # The value of the best solution without faults, or -1.
    best_travel: float
    moves: int
    saved_at: int  # The move at which the best was saved.
    logged: int32  # Entries in `undo`.
    unsettled: int32  # Sites in `spare` whose `lost` is out of date.
    stamp: int32  # Counts the moves made final.
    search: int32  # Counts the tree searches.


PAIR, POINT, SITE, GROUP, NODE, ITEM, UNDO, TALLY = map(
    record_type, (Pair, Point, Site, Group, Node, Item, Undo, Tally)
)


class State(NamedTuple):
    tally: Records  # One record.
    pair: Records
    point: Records
    site: Records
    group: Records
    members: Indices
    capacity: Floats  # By site and staff.
    links: Indices  # Each point's pairs, nearest first.
    open_links: Indices  # Those whose site is open.
    link_sites: Indices  # The site of each of `links`.
    gains: Floats  # Classic covering: what each site would add, now and after a closure.
    opened: Indices
    cost: Floats  # These two are as in `Roster`.
    movable: Ints
    undo: Records
    node: Records
    item: Records
    sums: Floats  # For each subset of the pool: its two changes in load, and its gain.
    subset: Indices  # The pairs among which an exact fill chooses.
    bits: NDArray[np.uint64]  # The totals that their first n reach, as a bit set for each n.
    spare: Indices  # Scratch for points or sites.
    random: Random


def new_state(packing: Packing) -> State:
    """A state with every site shut."""
    weight = packing.product.safe_weight if packing.product else packing.weight
    value, site_count, index = packing.value[packing.point], packing.site_count, packing.pairs
    order, pair = index.pair, np.zeros(len(index.pair), PAIR)
    pair["weight"], pair["travel"] = weight[order], (value * packing.travel)[order]
    pair["point"], pair["site"], pair["link"] = index.point, index.site[order], order

    point = np.zeros(packing.point_count, POINT)
    point["value"], point["size"], point["group"] = packing.value, packing.size, packing.group
    point["first"], point["degree"] = packing.start[:-1], np.diff(packing.start)

    tally, site, cost, movable = empty_roster(packing, (TALLY, SITE))
    site["first"], site["last"] = index.site_start[:-1], index.site_start[1:]
    site["proposal_chance"] = 1

    group = np.zeros(len(packing.floors), GROUP)
    group["base"], tally["rising"] = packing.floors, packing.rises is not None
    group["rise"] = 0 if packing.rises is None else packing.rises
    members = np.flatnonzero(point["degree"] * packing.has_floors).astype(np.int32)
    members = members[np.argsort(packing.group[members], kind="stable")]
    starts = starts_of(packing.group[members], len(group))
    group["first"], group["last"] = starts[:-1], starts[1:]

    tally["ratio"] = packing.reachable_value / max(float(packing.size.sum()), 1)
    tally["forgiving"] = packing.split
    staff = packing.fewest[packing.most > 0]
    alike = len(staff) > 0 and staff.min() == staff.max() and not len(cost)
    tally["classic"] = packing.uncapacitated and alike and not packing.has_floors
    largest = float(packing.top_capacity.max(initial=0))
    exact = packing.value_follows_weight and largest <= _LARGEST_EXACT_CAPACITY
    tally["exact_share"], tally["pool"] = P.exact_share * exact, P.whole.pool
    return State(
        tally,
        pair,
        point,
        site,
        group,
        members,
        np.ascontiguousarray(packing.capacity, dtype=np.float64),
        index.rows,
        np.zeros_like(order),
        index.site,
        np.zeros((2, site_count)),
        np.zeros(site_count, np.int32),
        cost,
        movable,
        np.zeros(max(len(pair), len(point)) + 1, UNDO),
        np.zeros(site_count + 1, NODE),
        np.zeros(LARGEST_POOL, ITEM),
        np.zeros((3, 2**LARGEST_POOL)),
        np.zeros(SUBSET_ITEMS + 1, np.int32),
        np.zeros((SUBSET_ITEMS + 1, int(largest) // 64 + 1 if exact else 1), np.uint64),
        np.zeros(len(point) + site_count + 1, np.int32),
        random_state(0),
    )


def copy_state(state: State) -> State:
    """As bytes, since NumPy copies records a field at a time. What never changes is shared."""
    changing = set(State._fields) - {"members", "capacity", "links", "link_sites", "cost"}
    arrays = {name: getattr(state, name) for name in changing}
    return state._replace(**{n: a.view(np.uint8).copy().view(a.dtype) for n, a in arrays.items()})


def clear_state(state: State, kind: int, floor: float = 0.0) -> None:
    """Shut every site and forget every allocation, weight and best plan."""
    tally, point, site, group = state.tally, state.point, state.site, state.group
    state.pair["flow"] = state.pair["stamp"] = 0
    point["worth"], point["rest"] = point["value"], point["size"]
    point["at"] = point["best_at"] = -1
    point["open"] = point["stamp"] = 0
    site[["cap", "load", "lost", "staff", "seen", "exhausted", "unsettled", "best_staff"]] = 0
    group["served"], group["penalty"], site["penalty_weight"] = 0, P.floor_penalty, 1
    floors = (group["base"] + floor * group["rise"]) * (1 - 1e-10)
    group["floor"] = np.where(floors > 0, floors, -np.inf)
    totals = ["served", "score", "travel", "centres", "servers", "movable", "spent"]
    tally[[*totals, "breaking_ties", "logged", "unsettled", "search", "saved_at"]] = 0
    tally["faults"] = tally["short"] = np.count_nonzero(floors > 0)
    tally["kind"], tally["stamp"], tally["best"], tally["moves"] = kind, 1, -1, 0
