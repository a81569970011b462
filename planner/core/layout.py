"""The decisions of a plan and their score, which is all that a solver knows of it."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from planner.core.arrays import Floats, Ints

# Whatever this file imports is part of the kernels' stamp, so a change there compiles them again.
if TYPE_CHECKING:
    from planner.language import Message

PROOF_GAP = 1e-5
SHARE_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Layout:
    """The decisions, by row number: each site's staff (0 is shut) and who goes where."""

    servers: Ints
    point: Ints
    site: Ints
    share: Floats
    # least-cost only: the name of each open site's level.
    levels: dict[int, str] = field(default_factory=dict)

    @property
    def open_sites(self) -> Ints:
        return np.flatnonzero(self.servers > 0)

    @classmethod
    def unallocated(cls, servers: Ints, levels: dict[int, str] | None = None) -> "Layout":
        """Sites and their sizes, before anyone is sent to them."""
        nobody = np.zeros(0, dtype=np.int64)
        return cls(servers, nobody, nobody, np.zeros(0), levels or {})

    def restaffed(self, servers: Ints) -> "Layout":
        """Unallocated, with these staff. Sites that stay open keep their levels."""
        return Layout.unallocated(servers, {j: n for j, n in self.levels.items() if servers[j]})

    @property
    def has_levels(self) -> bool:
        """Whether its sites' sizes have names, and are not numbers of staff."""
        return bool(self.levels)

    def size_of(self, site: int) -> str:
        """An open site's level if it has one, and else its staff."""
        return self.levels.get(site) or str(self.servers[site])

    def served_share(self, point_count: int) -> Floats:
        """The share of each point that is allocated."""
        return np.bincount(self.point, self.share, point_count).astype(np.float64)

    def by_site(self, per_point: Floats) -> Floats:
        """A per-point quantity summed over the shares that each site receives."""
        amounts = per_point[self.point] * self.share
        return np.bincount(self.site, amounts, len(self.servers)).astype(np.float64)


@dataclass(frozen=True)
class Score:
    """A layout's objective, and a sentence for each rule that it breaks."""

    objective: float
    violations: "tuple[Message, ...]" = ()


def relative_gap(objective: float, bound: float) -> float:
    if not np.isfinite(bound):
        return 1.0
    return abs(bound - objective) / max(abs(objective), abs(bound), 1e-12)
