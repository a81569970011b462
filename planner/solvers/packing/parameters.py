"""The tuning figures of the packing search."""

from typing import NamedTuple


class Schedule(NamedTuple):
    """One cooling. Temperatures are shares of what one centre serves, or of its travel."""

    length: float  # In moves, or in multiples of the round's until it is `scaled`.
    hot: float
    cold: float
    site_share: float = 1.0  # The share of moves that change sites; the rest repack points.
    pool: int = 6  # The most points in one exchange between two sites.
    penalty: float = 1.0  # For a person over capacity, in people served. It rises with cooling.
    weight_growth: float = 0.0  # How fast those left out gain in worth, as a share of their value.
    breaking_ties: bool = False

    def scaled(self, moves: int) -> "Schedule":
        return self._replace(length=self.length * moves)


class Parameters(NamedTuple):
    """Where there are two schedules, the two cores take one each."""

    # Rounds. Each level has `growth` times the moves of the last.
    moves_per_centre: int = 25  # At the first level, counting `extra_centres` more than there are.
    extra_centres: int = 10
    growth: int = 3
    last_level_for_a_person: int = 4  # Until then, a gap within the tolerance is still chased.
    bound_steps: int = 200  # In the first round of bounding, which comes every second level.
    shortfall_scale: float = 0.1  # A site this far short in the bound is proposed e times less.
    least_proposal_chance: float = 0.02
    share_of_time_for_ties: float = 0.08
    # An exact flow may take half the time that is left, and at least this long.
    seconds_for_a_flow: float = 0.5
    seconds_for_a_point: float = 5e-6
    balancings: int = 6  # First plans that are tried where staff and money are both limited.
    # Moves.
    far_share: float = 0.2  # Of site moves: those that go to the unserved, not next door.
    exact_share: float = 0.7  # Of repackings: those by subset sums, where weights allow.
    longest_chain: int = 3  # Of sites that each repack at the next one's expense.
    reach: int = 8  # The most sites in a tree of augmenting paths.
    # Floors for groups. The penalty for each person short is in people served.
    floor_penalty: float = 10.0  # At first. It grows while the group is short, and else decays.
    floor_penalty_growth: float = 1.5
    floor_penalty_decay: float = 0.97
    floor_worth_waiting_for: float = 0.05  # A first rise that is sought even with no time left.
    floor_step: float = 0.001  # By which a floor that is being raised stays ahead of the best.
    moves_to_mend_a_floor: int = 200
    pairs_to_mend_exactly: int = 1000  # Up to so many, a linear program follows if those fail.

    # The bound. Steps shrink to `last_step` of the first, or `last_soft_step` with a soft choice.
    last_step: float = 0.0006
    last_soft_step: float = 0.003
    softness: tuple[float, float] = (0.02, 0.001)  # Of the choice of sites, at first and at last.
    many_centres: int = 300  # From so many, the choice is soft after the first round.
    rows_for_a_tree: int = 120  # With no more points and sites, branch and price seeks a proof,
    steps_for_a_tree: int = 400  # in so many steps.

    # HiGHS. Sizes are in pairs.
    level_for_highs: int = 3
    pairs_for_highs: int = 12_000
    uncapacitated_pairs_for_highs: int = 400_000
    pairs_for_exact_ties: int = 120
    # Schedules, by how points are allocated. Those with no `hot` take one of the `temperatures`.
    temperatures: tuple[float, float] = (0.03, 0.015)
    flow: Schedule = Schedule(1, 0, 0.001)
    whole: Schedule = Schedule(2, 0, 0.002, site_share=0.4)
    fine_grain: int = 9  # With so many points to a centre, whole points pack almost as a flow.
    nearest: Schedule = Schedule(4, 0, 0.001)
    # One centre more or less swamps its neighbours, so this landscape is far rougher.
    nearest_whole: tuple[Schedule, Schedule] = (
        Schedule(4, 0.15, 0.015, penalty=1.5),
        Schedule(4, 0.07, 0.01, penalty=2.5),
    )
    # The same where the fewest centres are sought, and each that is saved must keep the rules.
    nearest_fewest: tuple[Schedule, Schedule] = (
        Schedule(10, 0.15, 0.02, penalty=5),
        Schedule(10, 0.1, 0.02, penalty=8),
    )
    penalty_growth: float = 1.1  # Of the penalty at a site that stays overloaded,
    penalty_decay: float = 0.995  # and at the others.
    # Classic covering: weighting alone and then a quench, or both at once.
    weighting: Schedule = Schedule(16, 0.001, 0.001, weight_growth=0.3)
    classic: tuple[Schedule, Schedule] = (
        Schedule(2, 0.004, 0.0005),
        Schedule(18, 0.025, 0.002, weight_growth=0.03),
    )
    nearly_full: float = 0.001  # With this share of all capacity left, exact fills are listed.
    repackings: int = 16  # The most coolings of the packing at chosen sites,
    loss_worth_repacking: float = 0.003  # if no more than this share is missing. Else there are 2.
    mending: Schedule = Schedule(1, 0.01, 0.001, site_share=0.3, pool=10)  # With sites fixed.
    # Among equal plans.
    trading: Schedule = Schedule(1, 1e-9, 1e-9, site_share=0.0, pool=10, breaking_ties=True)
    shortening: Schedule = Schedule(1, 0.03, 0.001, site_share=0.3, pool=8, breaking_ties=True)


PARAMETERS = Parameters()
