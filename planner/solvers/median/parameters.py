"""The tuning figures of the search for the least travel."""

from typing import NamedTuple


class Parameters(NamedTuple):
    # The interchange. Its temperatures are shares of a centre's travel.
    hot: float = 0.05
    cold: float = 0.002
    few_centres: int = 40  # With fewer, a move touches many points: the first plan only descends.
    overload: float = 30  # Its penalty is so many times what it must outweigh.
    open_sites_listed: int = 6  # A point's list is long enough for about so many,
    shortest_list: int = 40  # and has at least so many sites in all.
    # A region has about so many rows, from so many centres, and at most so many other sites.
    rows: int = 80
    centres: tuple[int, int] = (3, 14)
    sites: int = 150
    near_sites: int = 8  # Of a row, to which its centre may move.
    neighbours: int = 4  # A row's nearest centres, which lead to the rest of a region.
    piece: float = 1 / 15  # The most of a centre's load in one row, where places may be split.
    region_hot: float = 0.35  # These three are shares of a row's mean cost.
    region_cold: float = 0.03
    first_penalty: float = 0.8
    # A region's moves for each row, and its threshold. Catchments to recombine must be varied.
    thorough: tuple[int, float] = (300, 0.2)
    varied: tuple[int, float] = (1000, 3.0)
    row_moves_in_one: int = 200  # Of the interchange's.
    patience: int = 3  # It begins again after so many regions for each centre have gained nothing,
    pairs_for_a_restart: int = 100_000  # if there are no more points times centres than this.
    # The bound. Every so often its sites are improved by a short cooling.
    bound_steps: int = 30
    bounding_rounds: int = 4
    bound_steps_beside_highs: int = 450
    polish_every: int = 2
    polish_step: int = 500
    polish: tuple[float, ...] = (0.02, 0.01, 0.005, 0.002, 0.0)
    # HiGHS gets a question with so few pairs, shares out split places, or recombines catchments.
    pairs_for_highs: int = 12_000
    pairs_for_shares: int = 60_000
    share_for_shares: float = 0.2  # Of the time.
    points_to_recombine: int = 1000
    rounds_before_recombining: int = 2
    columns_per_point: int = 4
    nodes: int = 500
    share_for_a_program: float = 0.1  # One with more catchments is often easier than a hard one.


PARAMETERS = Parameters()
