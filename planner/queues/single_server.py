"""A centre as one server with any law of service times: Pollaczek-Khinchine, exact for M/G/1."""

import numpy as np

from planner.core.arrays import Floats

# A centre this close to its capacity is at it: the difference is rounding noise.
FULL_UTILISATION = 1 - 1e-9


def mean_waiting(utilisation: Floats, cv: Floats) -> Floats:
    """The mean number in the line, not counting the one being served; inf if overloaded."""
    stable = utilisation < FULL_UTILISATION
    busy = np.where(stable, utilisation, 0.0)
    return np.where(stable, (1 + cv**2) / 2 * busy**2 / (1 - busy), np.inf)
