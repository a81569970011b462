"""What a plan may open and staff, whatever it aims at."""

from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Money:
    """Σ `site_costs` of the open sites + `staff_cost` × (all staff − `staff_paid`) ≤ `limit`."""

    limit: float
    site_costs: Floats
    staff_cost: float
    staff_paid: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Allowance:
    """An open site has from `fewest` to `most` staff. One whose `most` is 0 cannot open."""

    fewest: Ints
    most: Ints
    keep: Bools
    centres: int
    servers: int
    money: Money | None = None

    @property
    def site_count(self) -> int:
        return len(self.most)

    @property
    def kept_staff(self) -> Ints:
        return self.fewest * self.keep

    def movable(self, staff: Ints) -> int:
        """How many open sites could shut or give up staff."""
        return int(np.count_nonzero(staff > self.kept_staff))
