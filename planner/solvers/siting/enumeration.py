"""Every plan within an allowance, where there are few enough to try them all."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from planner.solvers.allowance import Allowance

Changes = tuple[tuple[int, int], ...]


def every_plan(a: Allowance, most: int) -> list[Changes] | None:
    """Each as the sites whose staff it raises, with their staff. None if there are too many."""
    kept, looked_at = a.kept_staff, 0
    free = np.flatnonzero(a.most > kept)
    # The open sites come first, so that the others are not looked at once none may open.
    free, opened = free[np.argsort(~a.keep[free], kind="stable")], np.count_nonzero(a.keep[free])
    rows = np.column_stack([free, kept[free], a.fewest[free], a.most[free]]).tolist()

    def extend(
        so_far: Changes, first: int, centres: float, staff: float, money: float
    ) -> Iterator[Changes]:
        nonlocal looked_at
        yield so_far
        untried = range(first, 0 if staff < 1 else opened if centres < 1 else len(rows))
        looked_at += len(untried)
        for row in untried:
            j, there, fewest, top = rows[row]
            for n in range(max(fewest, there + 1), top + 1):
                cost = a.cost[j, n] - a.cost[j, there] if len(a.cost) else 0
                left = centres - (not there), staff - (n - there), money - cost
                if min(left) < 0:
                    break
                yield from extend((*so_far, (j, n)), row + 1, *left)

    plans = []
    for plan in islice(extend((), 0, *(a.limits - a.used_by(kept)).tolist()), most + 1):
        # Every part of a plan is a plan too.
        if 2 ** len(plan) > most or len(plan) * len(rows) > most or looked_at > 20 * most:
            return None
        plans.append(plan)
    return plans if len(plans) <= most else None
