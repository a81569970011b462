"""The best allocation of divisible points to given sites, with floors for their groups."""

import math
import time

import numpy as np

from planner.core.arrays import Ints
from planner.core.layout import Layout
from planner.solvers.highs import Milp, Outcome
from planner.solvers.packing.packing import Packing
from planner.solvers.packing.transport import Transport, without_settled_points

# Travel counts for so little that only a chain of thousands of hand-overs could outweigh value.
_VALUE_OVER_TRAVEL = 1e4
# The same for all the value beside a floor that rises.
_FLOOR_OVER_VALUE = 1e3


def best_flow(packing: Packing, staff: Ints, *, by_travel: bool = False) -> Layout | None:
    """The most value and, `by_travel`, the least travel. None if there was no time for it.

    A flow does it unless a floor is in the way. The floors are kept if these staff can keep them.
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
    contested = flow.contested()
    rest = without_settled_points(flow.packing, contested)
    if not len(rest.point):
        return layout
    outcome = _by_program(rest, staff)
    if outcome.status != "optimal" or outcome.values is None:
        return layout if outcome.status == "infeasible" else None
    shared = rest.layout_of_shares(staff, outcome.values[: len(rest.point)])
    same = ~contested[layout.point]
    return Layout(
        staff,
        np.append(layout.point[same], shared.point),
        np.append(layout.site[same], shared.site),
        np.append(layout.share[same], shared.share),
    )


def _by_program(p: Packing, staff: Ints) -> Outcome:
    """Its first values are the pairs' shares."""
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
    return milp.solve(math.inf, should_stop=lambda: not p.may_go_on(time.perf_counter() - began))
