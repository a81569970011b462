"""The figures of many centres at once. A day's take long, and alike centres can share the work."""

from collections.abc import Callable

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.queues.day import DayQueue
from planner.queues.standards import achieved, queue_of
from planner.scenario.service import Service, Standard

# Of so many with the same staff, some have their figures interpolated, to a fifth of the last
# digit that is shown.
_MANY, _TOLERANCE = 100, 0.02


def figures_of(
    standard: Standard, service: Service, minutes: Floats, staff: Ints, arrivals: Floats
) -> Floats:
    """Rows of the mean wait, what is `achieved` (a share in per cent) and when the last leaves."""
    found = np.zeros((len(staff), 3))
    kinds, kind_of = np.unique(minutes + 1j * staff, return_inverse=True)
    for k, kind in enumerate(kinds.tolist()):

        def at(rate: float, kind: complex = kind) -> list[float]:
            queue = queue_of(service, kind.real, int(kind.imag), rate)
            level = achieved(standard, queue) * (100 if standard.probability else 1)
            last = queue.last_leaves if isinstance(queue, DayQueue) else 0
            return [60 * queue.mean_wait, level, last]

        rates, rate_of = np.unique(arrivals[kind_of == k], return_inverse=True)
        if service.arrivals and len(rates) > _MANY:
            found[kind_of == k] = _interpolated(at, rates, 2 * kind.imag / kind.real)[rate_of]
        else:
            found[kind_of == k] = np.array([*map(at, rates.tolist())])[rate_of]
    return found


def _interpolated(at: Callable[[float], list[float]], rates: Floats, widest: float) -> Floats:
    """Halves the rising rates until a straight line meets the figures in the middle."""
    found = np.zeros((len(rates), 3))
    found[0], found[-1] = at(rates[0]), at(rates[-1])
    spans = [(0, len(rates) - 1)]
    while spans:
        low, high = spans.pop()
        if high - low < 2:
            continue
        along = (rates[low : high + 1, None] - rates[low]) / (rates[high] - rates[low])
        middle = low + int(np.clip(np.searchsorted(along[:, 0], 0.5), 1, high - low - 1))
        found[middle] = at(rates[middle])
        with np.errstate(invalid="ignore"):
            line = found[low] + along * (found[high] - found[low])
            fits = (np.abs(line[middle - low] - found[middle]) < _TOLERANCE).all()
        if fits and rates[high] - rates[low] < widest and along[middle - low, 0] < 0.7:
            found[low + 1 : high] = line[1:-1]
        else:
            spans += [(low, middle), (middle, high)]
    return found
