"""The tuning figures of the search for walk-in clinics."""

from typing import NamedTuple


class Parameters(NamedTuple):
    hot: float = 0.012  # Temperatures are shares of what a centre sees in time.
    cold: float = 0.0015
    # Among so many pairs, the search forgets trips that are so many spreads beyond the patience.
    many_pairs: int = 100_000
    spreads: float = 6
    # First plans are settled roughly, in a share of the time and then of a round's.
    roughly: float = 0.005
    share_for_first_plans: float = 0.15
    share_for_more_plans: float = 0.5
    tangents: int = 32  # To the visits seen late, in the bound.
    bound_steps: int = 60  # In a round.


PARAMETERS = Parameters()
