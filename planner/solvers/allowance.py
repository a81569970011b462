"""What a plan may open and staff, whatever it aims at: the one record of its budgets."""

import math
from dataclasses import dataclass, field

import numpy as np

from planner.core.arrays import Bools, Floats, Ints

CENTRES, STAFF, MONEY = range(3)


@dataclass(frozen=True, eq=False, kw_only=True)
class Allowance:
    """An open site has from `fewest` to `most` staff. One whose `most` is 0 cannot open."""

    fewest: Ints
    most: Ints
    keep: Bools
    centres: int
    servers: int
    money: float = math.inf
    # The money that each site takes at each number of staff: 0 if it is shut, and never less for
    # more staff. It has no rows if money is not limited.
    cost: Floats = field(default_factory=lambda: np.zeros((0, 0)))

    @property
    def site_count(self) -> int:
        return len(self.most)

    @property
    def kept_staff(self) -> Ints:
        return self.fewest * self.keep

    @property
    def limits(self) -> Floats:
        """The budgets, by CENTRES, STAFF and MONEY."""
        return np.array([self.centres, self.servers, self.money], np.float64)

    def cost_of(self, sites: Ints, staff: Ints) -> Floats:
        return self.cost[sites, staff] if len(self.cost) else np.zeros(len(sites))

    def used_by(self, staff: Ints) -> Floats:
        """What these staff take of each budget."""
        opened = np.flatnonzero(staff)
        return np.array([len(opened), staff.sum(), self.cost_of(opened, staff[opened]).sum()])

    def movable(self, staff: Ints) -> int:
        """How many open sites could shut or give up staff."""
        return int(np.count_nonzero(staff > self.kept_staff))
