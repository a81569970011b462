"""The last touches to a layout, none of which changes whom it counts as served."""

import numpy as np

from planner.core.layout import Layout
from planner.solvers.packing.packing import Packing


def finished(packing: Packing, layout: Layout) -> Layout:
    """Shut centres that nobody uses, send spare staff home, and give empty points a centre."""
    p = packing
    load = np.bincount(layout.site, p.weight[p.pairs_of(layout)] * layout.share, p.site_count)
    in_use = (np.bincount(layout.site, minlength=p.site_count) > 0) | p.keep
    enough = p.capacity * (1 + 2e-10) >= load[:, None]
    needed = np.where(enough.any(axis=1), enough.argmax(axis=1), layout.servers)
    staff = np.minimum(layout.servers, np.maximum(needed, p.fewest)) * in_use

    empty = (p.value == 0) & (p.size == 0) & (layout.served_share(p.point_count) == 0)
    pairs = np.flatnonzero(empty[p.point] & (staff[p.site] > 0))
    pairs = pairs[np.diff(p.point[pairs], prepend=-1) > 0]
    return Layout(
        staff,
        np.concatenate([layout.point, p.point[pairs]]),
        np.concatenate([layout.site, p.site[pairs]]),
        np.concatenate([layout.share, np.ones(len(pairs))]),
    )
