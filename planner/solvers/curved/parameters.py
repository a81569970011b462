"""The tuning figures of the search and the tree. Work is about the pairs looked at."""

from typing import NamedTuple


class Parameters(NamedTuple):
    first_round: int = 500_000  # In work. Rounds and coolings each grow by `growth`.
    longest_round: int = 30_000_000
    growth: float = 1.5
    utilisations: tuple[float, ...] = (0.75, 0.5, 0.3, 1e-9)  # For first plans, until one fits.
    # Annealing. Costs are shares of a site's mean cost.
    hottest: float = 0.01
    cooling: float = 0.02  # The share of that left at the end.
    resize_share: float = 0.2  # Of the changes. The next three are cumulative from it:
    open_share: float = 0.35  # open a site,
    swap_share: float = 0.75  # open one in place of its neighbour,
    far_swap_share: float = 0.85  # or of any other. The rest shut one.
    another_change: float = 0.3  # The chance that a move makes one more change.
    rough_gain: float = 2e-4  # The least gain worth moving a point for after a move,
    fine_gain: float = 1e-5  # and in the second descent, which a move gets
    nearly_accepted: float = 0.002  # if it comes this near to being accepted.
    # The tree.
    nodes_per_lane: int = 30  # Dealt out for a round.
    patience: int = 3  # Rounds without gain, beyond a third of all, before it gets both cores.
    window: int = 25  # Steps between looks at an ascent's progress,
    price_margin: float = 0.3  # and how far prices may rise in that time.
    shrinking: float = 0.92  # Of the steps, after each that fails.
    root_tail: tuple[int, float] = (6, 0.02)  # An ascent ends when so many windows close less than
    node_tail: tuple[int, float] = (2, 0.1)  # this share of the gap.
    knapsack_effort: int = 300  # Steps allowed for solving one site's knapsack whole.


PARAMETERS = Parameters()
