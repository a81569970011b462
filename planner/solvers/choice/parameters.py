"""The tuning figures of the search for walk-in clinics."""

from typing import NamedTuple


class Parameters(NamedTuple):
    hot: float = 0.012  # Temperatures are shares of what a centre sees in time.
    cold: float = 0.0015
    tangents: int = 32  # To the visits seen late, in the bound.
    bound_steps: int = 60  # In a round.


PARAMETERS = Parameters()
