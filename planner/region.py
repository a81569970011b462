"""The demand points and sites of a scenario, read and checked. Rows keep the input's order."""

from dataclasses import dataclass, field
from typing import Any

from planner.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Places:
    """x and y are WGS84 longitude and latitude if the region is geographic, else planar.

    A place with no name of its own has its id as its name.
    """

    ids: tuple[str, ...]
    names: tuple[str, ...]
    x: Floats
    y: Floats

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False)
class DemandPoints(Places):
    """`population` and `visits` are the file's columns; either may be absent, but not both."""

    population: Floats | None
    visits: Floats | None
    districts: tuple[str, ...] | None = None


@dataclass(frozen=True, eq=False)
class CandidateSites(Places):
    """0 in `servers`, `max_servers` or `service_minutes`, and "" in `levels`, mean not given."""

    keep: Bools
    closed: Bools
    servers: Ints
    max_servers: Ints
    service_minutes: Floats
    levels: tuple[str, ...]
    # Facilities that are there today, and their staff, whatever the what-ifs say.
    existing: Bools
    existing_servers: Ints


@dataclass(frozen=True)
class ExcludedRow:
    """An input row that the scenario leaves out on purpose."""

    file: str
    row: int
    name: str
    people: float | None
    reason: str


@dataclass(frozen=True, eq=False)
class Region:
    points: DemandPoints
    sites: CandidateSites
    geographic: bool
    # GeoJSON geometries to draw under the points, in the points' coordinates.
    outlines: tuple[dict[str, Any], ...] = field(default=(), repr=False)
    excluded: tuple[ExcludedRow, ...] = ()
    # Sentences that every plan on this region repeats: guesses, warnings, rows left out.
    notes: tuple[str, ...] = ()
