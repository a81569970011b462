"""The best allocation of divisible points to given sites, with floors for their groups."""

import math
import time
from dataclasses import replace

import numpy as np

from planner.core.arrays import Ints
from planner.core.layout import Layout
from planner.solvers.highs import Milp
from planner.solvers.packing.packing import Packing
from planner.solvers.packing.transport import Transport, without_settled_points

# Travel counts for so little that only a chain of thousands of hand-overs could outweigh value.
_VALUE_OVER_TRAVEL = 1e4
# The same for all the value beside a floor that rises.
_FLOOR_OVER_VALUE = 1e3


def best_flow(packing: Packing, staff: Ints, *, by_travel: bool = False) -> Layout | None:
    """The most value and, `by_travel`, the least travel. None if there was no time for it.

    The floors are kept if these staff can keep them.
    """
    p = packing
    if p.nearest:
        p = p.only_pairs(np.isin(np.arange(len(p.point)), p.nearest_pairs(staff)))
    flow = Transport(p, staff > 0, by_travel=by_travel).with_staff(staff)
    if not flow.is_best:
        return None
    layout = flow.layout()
    if p.rises is None and (not p.has_floors or (p.by_group(layout) >= p.floors).all()):
        return layout
    # Only the points on the far side of the flow's cut can gain from another allocation.
    contested, in_play = flow.contested(), flow.packing
    contested[in_play.point[in_play.weight == 0]] = False  # They take no room, so they are served.
    rest = without_settled_points(in_play, contested)
    if not len(rest.point):
        return layout
    is_flow = rest.value_follows_weight and rest.same_weight_everywhere
    shared = _by_flow(rest, staff, by_travel) if is_flow else _by_program(rest, staff, layout)
    if shared is None or shared is layout:
        return shared
    same = ~contested[layout.point]
    return Layout(
        staff,
        np.append(layout.point[same], shared.point),
        np.append(layout.site[same], shared.site),
        np.append(layout.share[same], shared.share),
    )


def _by_flow(p: Packing, staff: Ints, by_travel: bool) -> Layout | None:
    """Each group gets a spare site, with room for those whom its floor may leave unserved.

    Whoever is then still unserved is short of a floor, and the flow makes them as few as it can.
    """
    sites, groups, points = p.site_count, len(p.floors), np.flatnonzero(p.size)
    in_reach = np.bincount(p.group[points], p.value[points], groups).astype(np.float64)
    order = np.argsort(np.append(p.point, points), kind="stable")
    far = np.full(len(points), _VALUE_OVER_TRAVEL * (p.travel.max() or 1))
    wider = replace(
        p,
        point=np.append(p.point, points)[order],
        site=np.append(p.site, sites + p.group[points])[order],
        weight=np.append(p.weight, p.size[points])[order],
        travel=np.append(p.travel, far)[order],
        most=np.ones(sites + groups, np.int64),
    )
    room = p.capacity_with(staff)
    flow = Transport(wider, wider.most > 0, by_travel=by_travel)
    flow = flow.with_room(np.append(room, np.zeros(groups)))
    rises, weight = 0 * in_reach if p.rises is None else p.rises, p.size.sum() / in_reach.sum()
    share = 0.0 if p.rises is None else p.least_share(in_reach)
    while True:
        spare = np.maximum(in_reach - p.floors - share * rises, 0) * weight
        flow = flow.with_room(np.append(room, spare))
        whole = flow.layout()
        real = whole.site < sites
        layout = Layout(staff, whole.point[real], whole.site[real], whole.share[real])
        # The groups beyond the cut can be served no better together, so their mean share is a
        # ceiling on the floor. That comes down to the highest floor in a few steps (Dinkelbach).
        held = np.unique(p.group[points[flow.contested()[points]]])
        if not flow.is_best or not rises[held].any():
            return layout if flow.is_best else None
        ceiling = float((p.by_group(layout) - p.floors)[held].sum() / rises[held].sum())
        if ceiling >= share - 1e-12:
            return layout
        share = ceiling


def _by_program(p: Packing, staff: Ints, otherwise: Layout) -> Layout | None:
    """Where visits are not in proportion to people. `otherwise` is for floors that cannot hold."""
    unit, milp = p.value.mean(), Milp(maximise=True)
    value, trip = p.value[p.point] / unit, p.travel / max(float(p.travel.max()), 1e-300)
    scale = 1 if p.rises is None else _VALUE_OVER_TRAVEL
    sent = milp.variables(len(value), cost=value * (_VALUE_OVER_TRAVEL - trip) / scale)
    milp.rows(p.point_count, (p.point, sent, 1), upper=1)
    capacity = np.maximum(p.capacity_with(staff), 1e-9 * p.weight.max() + 1e-300)
    milp.rows(p.site_count, (p.site, sent, 1e3 * p.weight / capacity[p.site]), upper=1e3)
    served = [(p.group[p.point], sent, value)]
    if p.rises is not None:
        share = milp.variables(1, cost=_FLOOR_OVER_VALUE * len(p.value))
        served.append((np.arange(len(p.rises)), share[0], -p.rises / unit))
    milp.rows(len(p.floors), *served, lower=p.floors / unit)
    began = time.perf_counter()
    outcome = milp.solve(math.inf, should_stop=lambda: not p.may_go_on(time.perf_counter() - began))
    if outcome.status != "optimal" or outcome.values is None:
        return otherwise if outcome.status == "infeasible" else None
    return p.layout_of_shares(staff, outcome.values[sent])
