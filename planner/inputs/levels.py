"""The table of levels at which least-cost may open each site."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from planner.region import CandidateSites


@dataclass(frozen=True)
class Level:
    """`capacity` (visits) and `cost` are per `demand.per`. Without a `cv`, `service.cv` holds."""

    name: str
    capacity: float
    cost: float
    cv: float | None = None


def read_levels(file: Path, sites: CandidateSites) -> tuple[tuple[Level, ...], ...]:
    """Each site's levels, in the order of the sites."""
    rows = pd.read_csv(file, dtype={"site": str, "level": str}).to_dict("records")
    return tuple(
        tuple(
            Level(r["level"], r["capacity"], r["cost"], r.get("cv"))
            for r in rows
            if r["site"] == site
        )
        for site in sites.ids
    )
