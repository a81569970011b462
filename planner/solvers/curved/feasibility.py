"""Whether everyone fits at all: the most even allocation, on HiGHS."""

import math
from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.queues.single_server import FULL_UTILISATION
from planner.solvers.highs import Milp
from planner.solvers.run import Run


@dataclass(frozen=True, eq=False)
class Spread:
    """The best allocation found, as each point's pair, with its busiest site's utilisation."""

    pairs: Ints | None
    utilisation: float
    impossible: bool


def send_to_nearest(milp: Milp, point: Ints, used: Ints, is_open: Ints) -> None:
    """No point goes past an open site. `is_open` is the column of each pair's site."""
    pairs = np.arange(len(point))
    so_far = milp.running_sums(point, used)
    milp.rows(len(point), (pairs, so_far, 1), (pairs, is_open, -1), lower=0)


def most_even(
    point: Ints, site: Ints, share: Floats, keep: Bools, nearest: bool, run: Run, seconds: float
) -> Spread:
    """Minimise the highest utilisation until it is below 1. `share` is what each pair adds."""
    milp = Milp(maximise=False)
    used = milp.variables(len(point), integer=not nearest)
    highest = milp.variables(1, cost=1, upper=math.inf)
    milp.rows(int(point.max()) + 1, (point, used, 1), lower=1, upper=1)
    milp.rows(len(keep), (site, used, share), (np.arange(len(keep)), highest, -1), upper=0)
    if nearest:
        is_open, pairs = milp.variables(len(keep), lower=keep, integer=True), np.arange(len(point))
        milp.rows(len(point), (pairs, used, 1), (pairs, is_open[site], -1), upper=0)
        send_to_nearest(milp, point, used, is_open[site])
    found, bounds = [math.inf], [0.0]

    def settled() -> bool:
        close_enough = bounds[-1] > 1 and found[-1] < 1.005 * bounds[-1]
        return run.over or found[-1] < 1 - 1e-6 or close_enough

    outcome = milp.solve(
        seconds,
        on_values=lambda values: found.append(float(values[highest[0]])),
        on_bound=bounds.append,
        should_stop=settled,
        options={"mip_rel_gap": 0.0},
    )
    impossible = max(outcome.bound, *bounds) >= FULL_UTILISATION
    if outcome.values is None:
        return Spread(None, math.inf, impossible)
    pairs = np.flatnonzero(outcome.values[used] > 0.5)
    utilisation = float(np.bincount(site[pairs], share[pairs]).max())
    return Spread(pairs, utilisation, impossible and utilisation >= FULL_UTILISATION)
