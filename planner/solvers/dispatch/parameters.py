"""The tuning figures of the search for the most calls in time."""

from typing import NamedTuple


class Parameters(NamedTuple):
    hot: float = 0.02  # Temperatures, as shares of what a vehicle reaches in time.
    cold: float = 0.001
    stations_listed: int = 12  # A point's list has about so many stations,
    most_pairs: int = 2_000_000  # within so many pairs for all points.
    negligible: float = 0.02  # Beyond the limit, calls are followed until this share is left.
    bound_steps: int = 250  # For the cover of each number of free vehicles.
    groups: int = 4  # Of numbers of free vehicles, in the bound. Each round doubles them.


PARAMETERS = Parameters()
