"""The demand points and sites of a scenario, read and checked. Rows keep the input's order."""

from dataclasses import dataclass, field
from typing import Any

from planner.core.arrays import Bools, Floats, Ints
from planner.language import Message, msg, verbatim

# The district of the points whose cell is blank, where others have one.
NO_DISTRICT = msg("No district")


def district_name(district: str) -> Message:
    return NO_DISTRICT if district == NO_DISTRICT else verbatim(district)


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
    """Where a value is not given, texts hold "", `costs` holds NaN and other figures hold 0."""

    keep: Bools
    closed: Bools
    servers: Ints
    max_servers: Ints
    service_minutes: Floats
    levels: tuple[str, ...]
    types: tuple[str, ...]
    districts: tuple[str, ...]
    costs: Floats
    # As the file has them, and a travel matrix may. `names` are made up where these are missing.
    given_names: tuple[str, ...]

    def name_of(self, site: int) -> Message:
        """Its name for a reader: one that we made up can be said in any language."""
        return verbatim(self.names[site])


@dataclass(frozen=True)
class ExcludedRow:
    """An input row that the scenario leaves out on purpose."""

    file: str
    row: int
    name: str
    people: float | None
    reason: Message


@dataclass(frozen=True, eq=False)
class Region:
    points: DemandPoints
    sites: CandidateSites
    geographic: bool
    # GeoJSON geometries to draw under the points, in the points' coordinates.
    outlines: tuple[dict[str, Any], ...] = field(default=(), repr=False)
    excluded: tuple[ExcludedRow, ...] = ()
    # Sentences that every plan on this region repeats: guesses, warnings, rows left out.
    notes: tuple[Message, ...] = ()
    # Those of the notes that the Data page shows beside the boundaries, and beside the sites.
    boundary_notes: tuple[Message, ...] = ()
    site_notes: tuple[Message, ...] = ()
    # The same sites before any what-if changed them; None if none has.
    unchanged_sites: CandidateSites | None = None
    # Beside a travel matrix a file may have no coordinates. x and y then only tell places apart.
    why_no_map: Message | None = None
    # The file and row of each site that the sites file lists, by its id.
    listed_rows: dict[str, tuple[str, int]] = field(default_factory=dict, repr=False)
    # The ids of existing facilities that are left out, and shut, because no place can reach them.
    out_of_reach: frozenset[str] = frozenset()

    @property
    def sites_today(self) -> CandidateSites:
        """Those that are kept here are the facilities that exist, whatever the what-ifs say."""
        return self.sites if self.unchanged_sites is None else self.unchanged_sites


@dataclass(frozen=True)
class Level:
    """`capacity` (visits) and `cost` are per `demand.per`. Without a `cv`, `service.cv` holds."""

    name: str
    capacity: float
    cost: float
    cv: float | None = None
