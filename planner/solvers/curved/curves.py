"""What a site costs at a given load: a single-server queue's formula, or a table of gains.

An option is one way to open a site. Its load is scaled to x. With no staff it is a queue, costing
fixed + weight * (x + shape * x² / (1 - x)). With staff it costs fixed - weight * table[staff](x).
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import isotonic_regression

from planner.core.arrays import Floats, Ints
from planner.queues.single_server import FULL_UTILISATION
from planner.solvers.records import Records, record_type
from planner.system.compiled import inlined, inner


class Piece:
    """Of a table of gains, from `x` to the next piece."""

    x: float
    gain: float  # At `x`.
    slope: float
    hull: float  # The concave envelope over the gain, at `x`.
    hull_slope: float


PIECE = record_type(Piece)


def tabulate(
    gain: Callable[[Floats, Ints], Floats], staff: Ints, largest: float, pieces: int
) -> Records:
    """Lines that lie just above `gain(x, staff)` on [0, largest], in row `staff` of a table.

    The pieces are even in x / (x + staff), which puts most of them where the curve bends.
    """
    table = np.zeros((int(staff.max(initial=0)) + 1, pieces + 1), PIECE)
    column = staff[:, None]
    spread = np.linspace(0, 1, pieces + 1) * largest / (largest + column)
    x = column * spread / (1 - spread)
    ends = gain(x, column)
    # Over a concave piece the chord is short by at most twice what it lacks in the middle.
    lack = gain((x[:, 1:] + x[:, :-1]) / 2, column) - (ends[:, 1:] + ends[:, :-1]) / 2
    lack = np.pad(np.abs(lack), ((0, 0), (2, 2)), mode="edge")
    ends += 2 * np.max([lack[:, k : k + pieces + 1] for k in range(4)], axis=0)
    ends = np.maximum.accumulate(ends, axis=1)
    table["x"][staff], table["gain"][staff] = x, ends
    table["slope"][staff, :-1] = np.diff(ends) / np.diff(x)
    for row in (table[size] for size in staff):
        # The envelope's slopes are the nearest to the curve's that never rise.
        widths = np.diff(row["x"])
        slopes = isotonic_regression(row["slope"][:-1], weights=widths, increasing=False).x
        row["hull_slope"] = np.append(slopes, slopes[-1])
        row["hull"] = row["gain"][0] + np.append(0, np.cumsum(slopes * widths))
    return table


@inlined
def _piece(option: Any, table: Records, x: float) -> Any:
    at = int(x / (x + option.staff) * option.span)
    return table[option.staff, max(min(at, table.shape[1] - 2), 0)]


@inlined
def cost_at(option: Any, table: Records, load: float) -> float:
    """inf if the queue is overloaded."""
    x = load * option.scale
    if option.staff:
        piece = _piece(option, table, x)
        return float(option.fixed - option.weight * (piece.gain + piece.slope * (x - piece.x)))
    if x >= FULL_UTILISATION:
        return math.inf
    return float(option.fixed + option.weight * (x + option.shape * x * x / (1 - x)))


@inlined
def price_at(option: Any, table: Records, load: float) -> float:
    """The slope of the cost's convex envelope."""
    x = load * option.scale
    if option.staff:
        return float(-option.weight * option.scale * _piece(option, table, x).hull_slope)
    if x >= FULL_UTILISATION:
        return math.inf
    return float(option.weight * option.scale * (1 + option.shape * (1 / (1 - x) ** 2 - 1)))


@inner
def best_at_price(option: Any, table: Records, price: float) -> tuple[float, float]:
    """The load at which cost - price * load is least, and that least value."""
    unit = option.weight * option.scale
    if option.staff:
        low, high = 0, table.shape[1] - 1
        while low < high:
            middle = (low + high) // 2
            if -unit * table[option.staff, middle].hull_slope < price:
                low = middle + 1
            else:
                high = middle
        x, curve = table[option.staff, low].x, -table[option.staff, low].hull
    else:
        x = 1 - 1 / math.sqrt(1 + (price / unit - 1) / option.shape) if price > unit else 0.0
        x = min(x, FULL_UTILISATION)
        curve = x + option.shape * x * x / (1 - x)
    load = x / option.scale
    return load, option.fixed + option.weight * curve - price * load


@inlined
def soft_cost_at(option: Any, table: Records, load: float) -> float:
    """For the search: past `knee` a queue's cost goes on as a steep line, so overloads compare."""
    x = load * option.scale
    if option.staff or x <= option.knee:
        return cost_at(option, table, load)
    step = 1e-3 if x >= FULL_UTILISATION else 0.0
    at_knee = cost_at(option, table, option.knee / option.scale)
    return float(at_knee + option.penalty * (x - option.knee + step))


@inlined
def soft_price_at(option: Any, table: Records, load: float) -> float:
    x = load * option.scale
    if option.staff:
        return float(-option.weight * option.scale * _piece(option, table, x).slope)
    if x <= option.knee:
        return price_at(option, table, load)
    return float(option.penalty * option.scale)
