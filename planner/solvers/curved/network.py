"""The question as arrays of records, which kernels pass to each other cheaply."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from planner.core.arrays import Bools, Floats, Ints
from planner.solvers.curved.curves import PIECE
from planner.solvers.pairs import index_pairs, starts_of
from planner.solvers.records import Records, record_type


class Pair:
    point: int
    site: int
    cost: float
    perturbed: float  # The cost plus a trace of travel, to break ties. Only the search sees it.
    load: float


class Site:
    first: int  # Its options are `first:end`.
    end: int
    first_pair: int  # Its pairs are `by_site[first_pair:end_pair]`, those that rank it best first.
    end_pair: int
    keep: int
    preference: float  # A trace off its cost if the previous plan has it, to break ties.
    least_price: float  # No option's marginal cost of load is lower.


class Option:
    """`curves` explains the terms."""

    site: int
    staff: int
    fixed: float
    scale: float
    weight: float
    shape: float
    span: float  # Turns a load into a place in the table.
    knee: float  # The utilisation past which the search charges `penalty` instead of the curve.
    penalty: float


_PAIR, _SITE, _OPTION = map(record_type, (Pair, Site, Option))
_TRACE = 1e-7


@dataclass(frozen=True, eq=False)
class Options:
    """The ways to open each site, ordered by site and then size; `curves` explains the terms."""

    site: Ints
    scale: Floats
    weight: ArrayLike
    fixed: ArrayLike = 0.0
    shape: ArrayLike = 0.0
    staff: ArrayLike = 0
    table: Records | None = None


class Network(NamedTuple):
    """Point i's pairs are `start[i]:start[i + 1]`, nearest first.

    With a `budget` of staff, points may go unserved at no cost. Without one (-1) all must be
    served, and the search charges `lost` for each that is not.
    """

    pairs: Records
    start: Ints
    by_site: Ints
    sites: Records
    options: Records
    table: Records
    budget: int
    nearest: bool
    lost: float
    # The capacity that the open sites must reach, if all points must be served.
    total_load: float


def build_network(
    point: Ints,
    site: Ints,
    *,
    cost: Floats,
    load: Floats,
    travel: Floats,
    visits: Floats,
    options: Options,
    keep: Bools,
    preferred: Bools,
    budget: int | None = None,
    nearest: bool = False,
) -> Network:
    """Pairs come by point, nearest first. Ties go to `preferred` sites, then to less travel."""
    point_count = len(visits)
    start = starts_of(point, point_count)
    index = index_pairs(start, site, len(keep), by=np.arange(len(point)) - start[point])
    table = options.table if options.table is not None else np.zeros((1, 2), PIECE)
    records = np.zeros(len(options.site), _OPTION)
    for name in ("site", "staff", "fixed", "scale", "weight", "shape"):
        records[name] = getattr(options, name)

    sites = np.zeros(len(keep), _SITE)
    ends, pair_ends = starts_of(options.site, len(keep)), index.site_start
    sites["first"], sites["end"], sites["keep"] = ends[:-1], ends[1:], keep
    sites["first_pair"], sites["end_pair"] = pair_ends[:-1], pair_ends[1:]

    served = np.flatnonzero(np.diff(start))
    if budget is None:
        size = float(cost[start[served]].sum() + records["fixed"].max(initial=0))
        size = (size + float(records["weight"].max(initial=0))) or 1.0
        dearest = size + float(cost.max(initial=0)) * point_count / max(len(keep), 1)
        records["penalty"] = 1e3 * dearest * (1 + records["shape"])
        slack = np.sqrt(records["shape"] * records["weight"] / records["penalty"])
        records["knee"] = 1 - np.clip(slack, 2e-9, 0.5)
        lost = 1e4 * dearest
    else:
        last = table["x"][records["staff"], -1]
        records["span"] = (table.shape[1] - 1) * (last + records["staff"]) / last
        unit = records["weight"] * records["scale"]
        steepest = unit * table["slope"].max(axis=1)[records["staff"]]
        np.minimum.at(sites["least_price"], options.site, -steepest)
        capacity = budget * float(records["weight"].max(initial=0))
        size, lost = min(float(load[start[served]].sum()), capacity), 0.0

    pairs = np.zeros(len(point), _PAIR)
    pairs["point"], pairs["site"], pairs["cost"], pairs["load"] = point, site, cost, load
    travel = travel * (visits + 1e-3 * visits.mean() + 1e-300)[point]
    longest = float(travel[start[served + 1] - 1].sum()) or 1.0
    pairs["perturbed"] = cost + _TRACE * size * (travel / longest)
    sites["preference"] = np.where(preferred, -_TRACE * size, 0.0)
    limit = -1 if budget is None else int(budget)
    total = float(load[start[served]].sum()) * (1 + 5e-10) if budget is None else 0.0
    by_site = index.pair.astype(np.int64)
    return Network(
        pairs, start, by_site, sites, records, table, limit, bool(nearest), float(lost), total
    )
