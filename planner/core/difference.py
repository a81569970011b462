"""How one layout differs from another on the same sites."""

from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Ints
from planner.core.layout import Layout


@dataclass(frozen=True, eq=False)
class Difference:
    """Rows of sites, in order."""

    opened: Ints
    closed: Ints
    # Open in both, with other staff or at another level.
    resized: Ints

    @property
    def sites(self) -> Ints:
        return np.sort(np.concatenate([self.opened, self.closed, self.resized]))


def difference(before: Layout, after: Layout) -> Difference:
    was_open, is_open = before.servers > 0, after.servers > 0
    other_size = before.servers != after.servers
    for site, level in before.levels.items():
        other_size[site] |= after.levels.get(site) != level
    masks = is_open & ~was_open, was_open & ~is_open, was_open & is_open & other_size
    return Difference(*map(np.flatnonzero, masks))
