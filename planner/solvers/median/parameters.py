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
    # Where centres fill up, rows are annealed. Temperatures are shares of a point's travel.
    rows_hot: float = 0.15
    rows_cold: float = 0.02
    uneven: float = 0.5  # A row's temperature goes with this power of its price.
    most_pairs: int = 3_000_000
    piece: float = 1 / 4  # Where places may be split: the most of a centre's load in one row,
    tiny: float = 1 / 200  # and the least that is worth splitting.
    # A step has so many moves for each row and each centre, and then the penalties change.
    row_moves: float = 1.5
    site_moves: float = 0.5
    steps_to_settle: int = 30
    first_steps: int = 100
    # The shares of a row's moves. A row that is ousted swaps places, or goes anywhere near.
    plain_moves: float = 0.25
    part_moves: float = 0.3
    swaps: float = 0.7
    out_chance: float = 0.1
    # When a site moves, the chance that its rows go along. Else each tries so many centres.
    along: float = 0.6
    centres_tried: int = 6
    misses: int = 10  # A new site looks no further after so many points that it cannot draw.
    # The least penalty is a share of the mean trip, and softness is for a centre's load.
    least_penalty: float = 0.7
    softness: float = 3.0
    credit: float = 0.65
    rate: float = 0.03
    overflowing: float = 0.4  # The share of the bins in demand, until half way,
    last_overflowing: float = 0.01  # and at the end.
    # The repair of what overflows then, and the descent after it.
    repair_moves: int = 60
    repair_steps: int = 3000
    steps_before_sites: int = 300
    descents: int = 10
    share_to_anneal: float = 0.95  # Of a round's time, before those two.
    # The bound. Every so often its sites are improved by a short cooling.
    bound_steps: int = 30
    bounding_rounds: int = 4
    steps_for_prices: int = 90  # Before crowded centres get their first sites,
    share_for_prices: float = 0.15  # in at most this share of the time.
    steps_for_a_bound: int = 450  # With fewer so far, a core takes more before it anneals.
    shrinking: tuple[float, float] = (0.96, 0.85)  # Of a step that fails: later, and in those.
    polish_every: int = 2
    polish_step: int = 500
    polish: tuple[float, ...] = (0.02, 0.01, 0.005, 0.002, 0.0)
    pairs_for_highs: tuple[int, int] = (12_000, 600_000)  # Usually, and for the exact method.


PARAMETERS = Parameters()
