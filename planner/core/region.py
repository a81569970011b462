"""The demand points and sites of a scenario, read and checked. Rows keep the input's order."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from planner.core.arrays import Bools, Floats, Ints
from planner.core.place_names import by_landmark, by_position, with_district
from planner.core.records import Recorded
from planner.language import Message, msg, verbatim

# The district of the points whose cell is blank, where others have one.
NO_DISTRICT = msg("No district")


def district_name(district: str) -> Message:
    """For a district as a region holds it. A table's cells need `Region.district_choices`."""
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

    def name_of(self, row: int) -> Message:
        """Its name for a reader: one that we made up can be said in any language."""
        name = self.names[row]
        made = self._made_up_name(row) if self._may_be_made_up(row) else None
        return made if made is not None and made == name else verbatim(name)

    def name_choices(self, rows: Iterable[int]) -> Mapping[str, Message]:
        """For `Column.choices`: the names that we made up, among those of these rows."""
        return _Names(self, {self.names[row]: row for row in rows if self._may_be_made_up(row)})

    def _may_be_made_up(self, row: int) -> bool:
        return isinstance(self.names[row], Message) or "°" in self.names[row]

    def _made_up_name(self, row: int) -> Message:
        return by_position(self.x[row], self.y[row])


@dataclass(frozen=True, eq=False)
class _Names(Mapping[str, Message]):
    """Each message is made when it is asked for, since few of a million ever are."""

    places: Places
    rows: dict[str, int]

    def __getitem__(self, name: str) -> Message:
        return self.places.name_of(self.rows[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)


@dataclass(frozen=True, eq=False)
class DemandPoints(Places):
    """`population` and `visits` are the file's columns; either may be absent, but not both."""

    population: Floats | None
    visits: Floats | None
    districts: tuple[str, ...] | None = None


@dataclass(frozen=True, eq=False)
class CandidateSites(Places):
    """Where a value is not given, texts hold "", costs hold NaN and other figures hold 0."""

    keep: Bools
    closed: Bools
    servers: Ints
    max_servers: Ints
    service_minutes: Floats
    levels: tuple[str, ...]
    types: tuple[str, ...]
    districts: tuple[str, ...]
    costs: Floats
    # For a kept site, of room beyond `max_servers`. For any other, of offering the service at all.
    upgrade_costs: Floats
    # As the file has them, and a travel matrix may. `names` are made up where these are missing.
    given_names: tuple[str, ...]
    # For a site that we named after a place near it: that place, and a row of `by_landmark`'s
    # km and way.
    landmarks: tuple[str, ...]
    bearings: Ints

    def whereabouts(self, row: int) -> Message:
        """Its name, with its district unless the name has it."""
        return with_district(self.name_of(row), self.districts[row])

    def _may_be_made_up(self, row: int) -> bool:
        return bool(self.landmarks[row]) or super()._may_be_made_up(row)

    def _made_up_name(self, row: int) -> Message:
        if landmark := self.landmarks[row]:
            name = by_landmark(landmark, *self.bearings[row].tolist())
        else:
            name = super()._made_up_name(row)
        return name if name == self.names[row] else with_district(name, self.districts[row])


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
    # Whether the file dates its visits, as a log does, so that they were read as a year's.
    visits_are_yearly: bool = False
    # With records, the points' visits follow from them.
    recorded: Recorded | None = None

    @property
    def sites_today(self) -> CandidateSites:
        """Those that are kept here are the facilities that exist, whatever the what-ifs say."""
        return self.sites if self.unchanged_sites is None else self.unchanged_sites

    @cached_property
    def district_choices(self) -> Mapping[str, Message]:
        """For `Column.choices`: the districts whose names we made up."""
        every = dict.fromkeys((NO_DISTRICT, *(self.points.districts or ()), *self.sites.districts))
        return {name: name for name in every if isinstance(name, Message)}


@dataclass(frozen=True)
class Level:
    """`capacity` (visits) and `cost` are per `demand.per`. Without a `cv`, `service.cv` holds."""

    name: str
    capacity: float
    cost: float
    cv: float | None = None
