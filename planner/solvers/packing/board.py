"""A search's working state, laid out for compiled code. Each thread has its own board."""

from typing import Any, NamedTuple

import numpy as np

from planner.solvers.compiled import Random, random_state
from planner.solvers.packing.packing import Packing

# How points are allocated: as a divisible flow, whole to any site, or whole to the nearest.
FLOW, WHOLE, NEAREST = 0, 1, 2

# A trade between sites tries every subset of at most this many points.
LARGEST_POOL = 12
# Exact filling chooses among this many points, at sites whose capacity is a modest whole number.
SUBSET_ITEMS = 66
_LARGEST_EXACT_CAPACITY = 2**18


def _record(floats: str, ints: str, longs: str = "") -> np.dtype[np.void]:
    kinds = (("f8", floats), ("i8", longs), ("i4", ints))
    return np.dtype([(name, kind) for kind, names in kinds for name in names.split()], align=True)


# Pairs are grouped by site, best value for weight first. `link` is the pair's place in the
# packing's own order, so that of one point's pairs the nearer has the lower link.
PAIR = _record("weight travel flow", "point site link stamp")
# `worth` is the value plus a bonus that grows while a point that must be served is not.
# `rest` is its unallocated weight as a flow, and `at` its pair when allocated whole.
POINT = _record("value worth size rest", "at first degree open group stamp best_at")
# `lost` is the value that a site turns away, under the nearest rule when points may split.
# `novelty` is charged as travel while a site that the previous plan lacks is open, and
# `staff_novelty` for each of its staff. `cost` is the money that opening it takes.
SITE = _record(
    "cap load lost novelty staff_novelty promise cost",
    "first last fewest most keep staff slot movable_slot seen node dry best_staff",
)
GROUP = _record("floor served price", "")
# A node of a search tree over sites: what can pass to its parent, and what will.
NODE = _record("room moved", "site parent")
# A point that a trade may move: to `pair`, changing two loads and the score.
ITEM = _record("key first second gain", "point pair")
UNDO = _record("old", "index")
TALLY = _record(
    "served score travel ratio best best_travel goal temperature cooling penalty unrest "
    "site_share far_share exact_share money spent staff_cost",
    "kind tidy classic forgiving must_serve_all faults centres servers max_centres max_servers "
    "movable staff_paid logged unsettled stamp search pool reach",
    "moves saved_at",
)


class Board(NamedTuple):
    tally: Any
    pair: Any
    point: Any
    site: Any
    group: Any
    capacity: Any
    # A point's pairs, and those of them whose site is open, start at `point.first` in these two.
    links: Any
    open_links: Any
    link_sites: Any
    gains: Any
    opened: Any
    # The open sites that may shut or lose staff.
    movable: Any
    undo: Any
    node: Any
    item: Any
    sums: Any
    subset: Any
    bits: Any
    spare: Any
    random: Random


def new_board(packing: Packing) -> Board:
    """A board with every site shut."""
    weight = packing.product.safe_weight if packing.product else packing.weight
    value, site_count = packing.value[packing.point], packing.site_count
    if packing.value_follows_weight:
        # One key sorts several times faster than two.
        order = np.argsort(packing.site + packing.travel / (2 * packing.travel.max(initial=0) + 1))
    else:
        order = np.lexsort((packing.travel, -value / np.maximum(weight, 0.5), packing.site))
    pair = np.zeros(len(order), PAIR)
    pair["weight"], pair["travel"] = weight[order], (value * packing.travel)[order]
    pair["point"], pair["site"], pair["link"] = packing.point[order], packing.site[order], order
    links = np.empty(len(order), np.int32)
    links[order] = np.arange(len(order))

    point = np.zeros(packing.point_count, POINT)
    point["value"], point["size"], point["group"] = packing.value, packing.size, packing.group
    point["first"], point["degree"] = packing.start[:-1], np.diff(packing.start)

    site = np.zeros(site_count, SITE)
    bounds = np.searchsorted(pair["site"], np.arange(site_count + 1))
    site["first"], site["last"], site["promise"] = bounds[:-1], bounds[1:], 1
    site["fewest"], site["most"], site["keep"] = packing.fewest, packing.most, packing.keep

    group = np.zeros(len(packing.floors), GROUP)
    group["floor"] = packing.floors * (1 - 1e-10)

    tally = np.zeros(1, TALLY)
    tally["ratio"] = packing.reachable_value / max(float(packing.size.sum()), 1)
    tally["forgiving"], tally["money"] = packing.split, np.inf
    if money := packing.money:
        site["cost"], tally["money"] = money.site_costs, money.limit
        tally["staff_cost"], tally["staff_paid"] = money.staff_cost, money.staff_paid
    staff = packing.fewest[packing.most > 0]
    alike = len(staff) > 0 and staff.min() == staff.max() and not packing.money
    tally["classic"] = packing.uncapacitated and alike and not packing.floors.any()
    largest = float(packing.top_capacity.max(initial=0))
    exact = packing.value_follows_weight and largest <= _LARGEST_EXACT_CAPACITY
    tally["exact_share"] = 0.7 * exact
    return Board(
        tally,
        pair,
        point,
        site,
        group,
        np.ascontiguousarray(packing.capacity, dtype=np.float64),
        links,
        np.zeros_like(links),
        packing.site.astype(np.int32),
        np.zeros((2, site_count)),
        np.zeros(site_count, np.int32),
        np.zeros(site_count, np.int32),
        np.zeros(max(len(pair), len(point)) + 1, UNDO),
        np.zeros(site_count + 1, NODE),
        np.zeros(LARGEST_POOL, ITEM),
        np.zeros((3, 2**LARGEST_POOL)),
        np.zeros(SUBSET_ITEMS + 1, np.int32),
        np.zeros((SUBSET_ITEMS + 1, int(largest) // 64 + 1 if exact else 1), np.uint64),
        np.zeros(len(point) + site_count + 1, np.int32),
        random_state(0),
    )


def copy_board(board: Board) -> Board:
    """As bytes, since NumPy copies records a field at a time."""
    return Board(*(array.view(np.uint8).copy().view(array.dtype) for array in board))


def clear_board(board: Board, kind: int) -> None:
    """Shut every site and forget every allocation, weight and best plan."""
    tally, point, site, group = board.tally, board.point, board.site, board.group
    board.pair["flow"] = board.pair["stamp"] = 0
    point["worth"], point["rest"] = point["value"], point["size"]
    point["at"] = point["best_at"] = -1
    point["open"] = point["stamp"] = 0
    for name in ("cap", "load", "lost", "staff", "seen", "dry", "best_staff"):
        site[name] = 0
    group["served"], group["price"] = 0, 1
    for name in (
        "served",
        "travel",
        "tidy",
        "centres",
        "servers",
        "movable",
        "spent",
        "logged",
        "unsettled",
        "search",
        "saved_at",
    ):
        tally[name] = 0
    tally["score"], tally["faults"] = -group["floor"].sum(), np.count_nonzero(group["floor"] > 0)
    tally["kind"], tally["stamp"], tally["best"], tally["moves"] = kind, 1, -1, 0
