"""The tuning figures of the multiple-cover search."""

from typing import NamedTuple


class Parameters(NamedTuple):
    """Rounds and lanes take turns through the values of a tuple."""

    moves_per_vehicle: int = 40  # In the first round, with `least_moves` more. Each next doubles.
    least_moves: int = 2000
    heats: tuple[float, ...] = (0.06, 0.035, 0.09)  # At first, as shares of a vehicle's worth.
    cooling: float = 0.15  # The share of that left at the end.
    penalties: tuple[float, ...] = (2, 0.5)  # For a vehicle short of a floor, in vehicles' worth.
    far_share: float = 0.25  # The share of moves to any site, not to one nearby.
    single_share: float = 0.6  # The share of moves of one vehicle, not of several.
    patience: int = 3  # Rounds without gain before HiGHS starts, or "fast" ends.
    share_before_highs: float = 0.3  # Of the time: HiGHS starts when one round would take more.
    pairs_per_second_for_highs: int = 15_000  # With more, the second core does better annealing.


PARAMETERS = Parameters()
