"""Histogram bins with round edges."""

import math
from itertools import pairwise

import numpy as np

from planner.core.arrays import Floats
from planner.language import Message, msg

_MOST_BINS = 12


def round_edges(largest: float) -> Floats:
    """From 0 to `largest` or just past it, in steps of 1, 2 or 5 times a power of ten."""
    largest = (largest or 1.0) * (1 - 1e-6)
    power = 10.0 ** math.floor(math.log10(largest / _MOST_BINS))
    step = next(k * power for k in (1, 2, 5, 10) if k * power * _MOST_BINS >= largest)
    return step * np.arange(math.ceil(largest / step) + 1, dtype=np.float64)


def bin_labels(edges: Floats) -> tuple[Message, ...]:
    return tuple(msg("{low:,g}–{high:,g}", low=low, high=high) for low, high in pairwise(edges))
