"""Three estimates of the chance that every vehicle in reach of a point is out on a call."""

from collections.abc import Iterator
from itertools import count
from typing import Literal

import numpy as np

from planner.core.arrays import Floats, Ints

Estimate = Literal["queueing", "independent", "system-wide"]

# The need of a point that no number of vehicles can satisfy.
NEVER = 10**9
_ROUNDING = 1e-12


def chance_all_busy(estimate: Estimate, load: Floats, vehicles: Ints) -> Floats:
    """`load` is each neighbourhood's erlangs, or for "system-wide" the erlangs per vehicle."""
    if estimate == "queueing":
        chance = np.ones(len(load))
        most = int(vehicles.max(initial=0))
        for size, blocked in zip(range(1, most + 1), _erlang_b(load), strict=False):
            chance[vehicles == size] = blocked[vehicles == size]
        return chance
    each = load / np.maximum(vehicles, 1) if estimate == "independent" else load
    return np.minimum(each, 1.0) ** vehicles


def vehicles_needed(estimate: Estimate, load: Floats, chance: float) -> Ints:
    """The fewest vehicles, at least 1, that are all busy with at most this chance."""
    chance *= 1 + _ROUNDING
    if estimate == "system-wide" and chance < 1:
        with np.errstate(divide="ignore"):
            exact = np.ceil(np.log(chance) / np.log(load))
        return np.where(load < 1, np.clip(exact, 1, NEVER), NEVER).astype(np.int64)
    # Both chances fall as vehicles are added, and too few to carry the load never suffice.
    needed = np.maximum(np.floor(load * (1 - chance)), 1).astype(np.int64)
    if chance >= 1:
        return np.ones_like(needed)
    short = np.arange(len(load))
    if estimate == "independent":
        while len(short):
            short = short[chance_all_busy(estimate, load[short], needed[short]) > chance]
            needed[short] += 1
        return needed
    needed[:] = 1
    for blocked in _erlang_b(load):
        if not (blocked > chance).any():
            break
        needed += blocked > chance
    return needed


def _erlang_b(load: Floats) -> Iterator[Floats]:
    """Erlang B with 1, 2, 3, ... vehicles."""
    blocked = np.ones(len(load))
    for vehicles in count(1):
        blocked = load * blocked / (vehicles + load * blocked)
        yield blocked
