"""The tuning figures of the annealing over sites and staff."""

from typing import NamedTuple


class Parameters(NamedTuple):
    # The first round's moves for each centre that could change, and each later round's growth.
    moves_per_centre: int = 20
    growth: float = 3.0
    share_for_first_plan: float = 0.1
    # A round's temperature falls in so many steps.
    steps: int = 200
    # The share of moves that go to a site nearby, and how many of its nearest sites they try.
    near_moves: float = 0.8
    near_sites: int = 24
    # With no more plans than this, each is tried, which proves the best.
    plans_to_try: int = 50_000
    # Steps of the price bound in a round, and the rounds that take them.
    bound_steps: int = 60
    bounding_rounds: int = 3


PARAMETERS = Parameters()
