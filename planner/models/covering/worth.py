"""What the covering models serve with part of a plan done."""

from dataclasses import replace

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.models.model import Worth
from planner.solvers.packing.nearest import rationed
from planner.solvers.packing.packing import Packing
from planner.solvers.packing.transport import Transport


def packing_worth(packing: Packing, fewer: Ints, capacities: tuple[Floats, Floats]) -> Worth:
    """Each site has its `fewer` staff or more, with one capacity for each. Points may split."""
    table = np.column_stack([np.zeros(len(fewer)), *capacities])
    in_play = capacities[1] > 0
    p = replace(packing.only_pairs(in_play[packing.site]), capacity=table, split=True)
    exact = packing.split

    def levels(staff: Ints) -> Ints:
        return np.where(staff > fewer, 2, np.minimum(staff, 1))

    if p.nearest or not p.same_weight_everywhere:
        return Worth(lambda staff: p.value_of(rationed(p, levels(staff), split=True)), exact)
    # Each allocation grows from the latest one that has no more staff anywhere.
    known = [Transport(p, in_play)]

    def served(staff: Ints) -> float:
        wanted = levels(staff)
        while (known[-1].staff > wanted).any():
            known.pop()
        known[1:] = [*known[1:][-1:], known[-1].with_staff(wanted)]
        return known[-1].value

    return Worth(served, exact)
