"""The tuning figures of the multiple-cover search."""

from typing import NamedTuple


class Parameters(NamedTuple):
    """Rounds and lanes take turns through the values of a tuple."""

    moves_per_vehicle: int = 40  # In the first round, with `least_moves` more.
    least_moves: int = 2000
    hot: tuple[float, ...] = (0.06, 0.035, 0.09)  # Temperatures, as shares of a vehicle's worth.
    cooling: float = 0.13  # The share of that left at the end.
    penalties: tuple[float, ...] = (2, 0.5)  # For a vehicle short of a floor, in vehicles' worth.
    bound_steps: int = 100  # In the first round. Each next has twice as many.
    patience: int = 3  # Rounds without gain before HiGHS starts, or "fast" ends.
    share_before_highs: float = 0.3  # Of the time: HiGHS starts when one round would take more.
    pairs_per_second_for_highs: int = 15_000  # With more, the second core does better annealing.


PARAMETERS = Parameters()
