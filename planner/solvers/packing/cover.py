"""Classic covering, where capacity never binds and every swap of one centre is priced at once."""

import math

from planner.solvers.packing.state import State
from planner.system.compiled import below, inlined, inner, uniform

# A site this many temperatures behind the best is never drawn.
_HOPELESS = 8.0


@inlined
def _spread(b: State, row: int, i: int, amount: float) -> None:
    point, gains = b.point[i], b.gains[row]
    for link in range(point.first, point.first + point.degree):
        gains[b.link_sites[link]] += amount


@inner
def count_gains(b: State) -> None:
    """Row 0 of `gains` becomes the worth that each site would newly cover."""
    for j in range(len(b.site)):
        b.gains[0, j] = 0.0
    for i in range(len(b.point)):
        if b.point[i].open == 0:
            _spread(b, 0, i, b.point[i].worth)


@inner
def update_gains(b: State, j: int) -> None:
    """Call after site j has opened or shut."""
    opened = b.site[j].staff > 0
    for k in range(b.site[j].first, b.site[j].last):
        point = b.point[b.pair[k].point]
        if point.open == opened:
            _spread(b, 0, b.pair[k].point, -point.worth if opened else point.worth)


@inner
def draw_swap(b: State) -> tuple[int, int]:
    """A centre to shut (-1 if the budget has room) and a site to open, the better the likelier."""
    tally, gains, j = b.tally[0], b.gains[1], -1
    for k in range(len(gains)):
        gains[k] = b.gains[0, k]
    if tally.centres >= tally.max_centres:
        j = int(b.opened[below(b.random, tally.centres)]) if tally.centres else -1
        if j < 0 or b.site[j].keep:
            return -1, -1
        for k in range(b.site[j].first, b.site[j].last):
            if b.point[b.pair[k].point].open == 1:
                _spread(b, 1, b.pair[k].point, b.point[b.pair[k].point].worth)
    # Gumbel noise turns "take the largest" into a draw with Boltzmann's odds.
    chosen, best, margin = j, -1.0, _HOPELESS * tally.temperature
    threshold = max(gains[j] - margin, 0.0) if j >= 0 else 0.0
    for k in range(len(gains)):
        if gains[k] > threshold and (k == j or (b.site[k].staff == 0 and b.site[k].most > 0)):
            noisy = gains[k] - tally.temperature * math.log(-math.log(uniform(b.random) + 1e-300))
            if noisy > best:
                chosen, best, threshold = k, noisy, max(threshold, noisy - margin)
    return (-1, -1) if chosen == j else (j, chosen)
