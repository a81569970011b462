"""The number of people in a centre through a day: a birth-death chain, by uniformisation."""

import math

import numpy as np

from planner.core.arrays import Floats
from planner.system.compiled import compiled, inner

# States that are less likely than this are left out of the sums.
_NEGLIGIBLE = 1e-14


@compiled
def through_the_day(
    at_door: float, rates: Floats, part: float, service_rate: float, servers: int, to_the_end: bool
) -> tuple[Floats, Floats, Floats]:
    """`at_door` people are expected at opening, then `rates` an hour, each for `part` hours.

    Returns how many visits find each number of people present and, at opening and after each
    part, a newcomer's mean wait and the chance that the centre is empty. With `to_the_end`, the
    parts go on after closing until it is more likely empty than not.
    """
    visits = at_door + rates.sum() * part
    # Place n + 1 is for n people, so that every state has two neighbours.
    size = int(visits + 12 * math.sqrt(visits)) + 43
    chance, found, leaving, spare = (
        np.zeros(size),
        np.zeros(size),
        np.zeros(size),
        np.zeros((2, size)),
    )
    later = 1.0
    for n in range(size - 2):
        leaving[n + 1] = min(n, servers) * service_rate
        chance[n + 1] = _poisson(n, at_door)
        later -= chance[n + 1]
        # Whenever more than n are at the door, one of them has just n ahead.
        found[n + 1] = later if later > 1e3 * _NEGLIGIBLE else 0.0
    waits, empty = [0.0], [0.0]
    for k in range(10**9):
        wait = 0.0
        for n in range(servers, size - 2):
            wait += chance[n + 1] * (n - servers + 1)
        waits.append(wait / (servers * service_rate))
        empty.append(chance[1])
        if k >= len(rates) and not (to_the_end and chance[1] < 0.5):
            break
        rate = rates[k] if k < len(rates) else 0.0
        _advance(chance, found, spare[0], spare[1], leaving, rate, part)
    return found[1:-1], np.array(waits[1:]), np.array(empty[1:])


@inner
def _poisson(n: int, mean: float) -> float:
    return math.exp(n * math.log(mean) - mean - math.lgamma(n + 1.0)) if mean else 1.0 * (n == 0)


@inner
def _advance(
    chance: Floats,
    found: Floats,
    now: Floats,
    new: Floats,
    leaving: Floats,
    rate: float,
    hours: float,
) -> None:
    """Takes the chances so many hours on, and adds what the arrivals of those hours find."""
    fastest, last = leaving[-2], len(chance) - 1
    ticks, low, high = rate + fastest, 1, last
    for n in range(len(chance)):
        now[n], new[n], chance[n] = chance[n], 0.0, 0.0
    tick, later, each = 0, 1.0, 1 / ticks
    while True:
        while now[low] < _NEGLIGIBLE:
            now[low] = new[low] = 0.0
            low += 1
        while now[high - 1] < _NEGLIGIBLE:
            high -= 1
            now[high] = new[high] = 0.0
        exactly = _poisson(tick, ticks * hours)
        if tick > ticks * hours and exactly < _NEGLIGIBLE:
            return
        later = max(later - exactly, 0.0)
        low, high, arriving = max(low - 1, 1), min(high + 1, last), later * rate * each
        # Slices that start at 0 let the compiler work on several states at once.
        below, here, above = now[low - 1 : high - 1], now[low:high], now[low + 1 : high + 1]
        out, down, into = leaving[low:high], leaving[low + 1 : high + 1], new[low:high]
        for n in range(high - low):
            into[n] = (below[n] * rate + here[n] * (fastest - out[n]) + above[n] * down[n]) * each
        _add(found[low:high], arriving, here)
        if exactly > _NEGLIGIBLE:
            _add(chance[low:high], exactly, here)
        now, new, tick = new, now, tick + 1


@inner
def _add(total: Floats, weight: float, values: Floats) -> None:
    for n in range(len(total)):
        total[n] += weight * values[n]
