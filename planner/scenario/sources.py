"""Settings that say where the demand, the sites and the travel figures come from.

Every setting that names a file has the type `Path`, which is how files are found when a
scenario is loaded, packed or moved.
"""

import codecs
import re
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from planner.language import Message, msg, setting
from planner.scenario.models import Money, Staff
from planner.scenario.section import Section, set_to, valid_keys

Period = Literal["hour", "day", "year"]
Unit = Literal["km", "m", "miles", "minutes"]
FileUnit = Literal["km", "m", "miles", "minutes", "seconds", "hours"]
SiteStatus = Literal["candidate", "keep", "closed"]
Candidates = Literal["demand", "largest", "grid", "none"]
FrictionUnit = Literal[
    "minutes per metre",
    "seconds per metre",
    "minutes per km",
    "hours per km",
    "hours per metre",
    "km per hour",
]
Mode = Literal["driving", "motorbike", "walking"]

FASTEST_KMH = 300
PLACE_ROLES = ("id", "name", "lon", "lat", "x", "y", "location", "area")
DEMAND_ROLES = ("population", "visits", "district", "date")
# An upgrade's cost comes first, so that its heading is not taken for that of opening.
COST_ROLES = ("upgrade_cost", "cost")
SITE_ROLES = (
    *("status", "closed", "servers", "max_servers", "service_minutes", "level", "type"),
    *COST_ROLES,
)
MATRIX_ROLES = ("point", "site", "from", "to", "travel", "travel_back")
ROAD_ROLES = ("class", "speed", "oneway")
RASTER_SUFFIXES = (".tif", ".tiff")
BY_TYPE = ("staff_by_type", "max_by_type", "upgrade_cost_by_type", "offered_by")
_OF_ROAD_FILES = ("sheet", "columns", "mode")
_OF_TERRAIN = (
    *("speed_table", "ridden", "friction_unit", "elevation", "elevation_unit", "roads"),
    *("barriers", "streams_are_barriers", "neighbours", "cell_km"),
)
# The keys of [travel] that only some ways of travelling take.
KEYS_OF_WAY = {
    "straight-line": ("detour",),
    "matrix": (
        *("file", "columns", "file_unit", "direction"),
        *("sheet", "encoding", "decimal", "header_row"),
    ),
    "roads": ("file", "speeds", "off_road_speed", *_OF_ROAD_FILES),
    "terrain": ("file", "speeds", *_OF_TERRAIN, *_OF_ROAD_FILES),
}


class TableOptions(Section):
    """How a table is written, for when that cannot be told from the file."""

    table: ClassVar[str] = "file"

    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    header_row: int | None = Field(None, ge=0)

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, name: str | None) -> str | None:
        try:
            codecs.decode(b"", name or "utf-8")
            "".encode(name or "utf-8")
        except (LookupError, ValueError, TypeError):
            raise ValueError(
                msg('is {value}: name an encoding such as "cp1252"', value=repr(name))
            ) from None
        return name

    def _key(self, key: str) -> Message:
        return setting(f"{self.table}.{key}")

    def _refuse(self, keys: set[str], when: Message) -> None:
        if ignored := sorted(keys & self.changed_keys()):
            key = self._key(ignored[0])
            raise ValueError(msg("{key} would be ignored {when}: remove it", key=key, when=when))

    def _refuse_without(self, needed: str, keys: set[str]) -> None:
        self._refuse(keys, msg("without {key}", key=self._key(needed)))

    def _check_roles(self, key: str, given: list[str], roles: tuple[str, ...]) -> None:
        for role in given:
            if role not in roles:
                raise ValueError(
                    msg(
                        "{key} names {role}, which is not known. {valid}",
                        key=self._key(key),
                        role=repr(role),
                        valid=valid_keys(role, roles),
                    )
                )


class Correction(Section):
    """A value that stands in for one cell. `column` is a role, such as `lat` or `population`."""

    row: int = Field(ge=1)
    column: str
    value: str | float


class PlacesSource(TableOptions):
    """A file of places. In `columns`, "" says that the file has no column for that role."""

    roles: ClassVar[tuple[str, ...]] = PLACE_ROLES + DEMAND_ROLES + SITE_ROLES

    file: Path | None = None
    # Sheets, rasters or bands that are read as one.
    layers: tuple[str, ...] = ()
    columns: dict[str, str] = {}
    crs: str | int | None = None
    swap_axes: bool = False
    areas: Path | None = None
    areas_layer: str | None = None
    areas_column: str | None = None
    only: dict[str, tuple[str, ...]] = {}
    # What becomes of several rows for one place. Until it is said, they are separate, and a doubt.
    repeated_rows: Literal["first", "add", "separate"] | None = None
    corrections: tuple[Correction, ...] = ()
    exclude_rows: tuple[int, ...] = ()
    exclude_problems: bool = False

    @model_validator(mode="after")
    def _check_places(self) -> Self:
        self._check_roles("columns", list(self.columns), self.roles)
        self._check_roles("corrections", [fix.column for fix in self.corrections], self.roles)
        if self.areas is None:
            self._refuse_without("areas", {"areas_column", "areas_layer"})
        return self


class Demand(PlacesSource):
    table = "demand"

    visits_per_person: float | None = Field(None, gt=0)
    per: Period
    outlines: Path | None = None
    outlines_layer: str | None = None
    # Whether the outlines' areas give each place its district, as a boundary's do.
    outlines_are_districts: bool = False
    boundary: Path | None = None
    boundary_layer: str | None = None
    boundary_names: tuple[str, ...] = ()
    # The column whose groups of rows each repeat one figure, to be divided among them. "" for none.
    shared_within: str | None = None
    cell_km: float | None = Field(None, ge=0.01, le=1000)

    @model_validator(mode="after")
    def _check_demand(self) -> Self:
        if self.boundary is None:
            self._refuse_without("boundary", {"boundary_names", "boundary_layer"})
        if self.outlines is None:
            self._refuse_without("outlines", {"outlines_layer", "outlines_are_districts"})
        if self.file is None:
            self._refuse_without(
                "file", set(Demand.model_fields) - {"per", "crs", "visits_per_person"}
            )
        elif self.file.suffix.lower() in RASTER_SUFFIXES:
            for_tables = {"columns", "areas", "only", "swap_axes", *TableOptions.model_fields}
            for_tables |= {"repeated_rows", "shared_within"}
            self._refuse(for_tables, msg("with a raster"))
        return self


class SiteChange(Section):
    """A what-if on one site, laid over what the sites file says."""

    id: str
    status: SiteStatus | None = None
    servers: int | None = Field(None, ge=1, le=10_000)
    level: str | None = None


class AddedSite(Section):
    """A site that is in no file. Its x and y are longitude and latitude unless data is planar."""

    id: str = Field(min_length=1)
    name: str = ""
    x: float
    y: float


class Sites(PlacesSource):
    table = "sites"
    roles = (*PLACE_ROLES, *SITE_ROLES, "district", "visits")

    # The status of the file's rows that give none: "keep" for a list of existing facilities.
    status: SiteStatus = "candidate"
    # Today's staff at kept sites whose rows give none: by their type, and failing that `staff`.
    staff_by_type: dict[str, Staff] = {}
    staff: Staff | None = None
    # What 0 staff means at a kept site. Until it is said, it is unknown, and a doubt.
    zero_staff: Literal["none", "unknown"] | None = None
    # The most staff that a kept site holds, and the cost of more room, where its row gives none.
    max_by_type: dict[str, Staff] = {}
    upgrade_cost_by_type: dict[str, Money] = {}
    # The types that offer the service today; all do if it is not given.
    offered_by: tuple[str, ...] | None = None
    # Whether existing facilities that no place can reach are left out.
    in_reach_only: bool = False
    candidates: Candidates | None = None
    count: int | None = Field(None, ge=1)
    spacing: float | None = Field(None, gt=0)
    added: tuple[AddedSite, ...] = ()
    changes: tuple[SiteChange, ...] = ()

    @property
    def generated(self) -> Candidates:
        """Which candidates are made from the demand, besides the file's sites."""
        return self.candidates or ("none" if self.file else "demand")

    @model_validator(mode="after")
    def _check_sites(self) -> Self:
        if self.file is None:
            self._refuse_without("file", {"status", *PlacesSource.model_fields})
        for key, given, user in (
            ("count", self.count, "largest"),
            ("spacing", self.spacing, "grid"),
        ):
            if self.candidates != user:
                self._refuse(
                    {key}, msg("unless {setting}", setting=set_to("sites.candidates", user))
                )
            elif given is None:
                raise ValueError(_missing(self._key(key), set_to("candidates", user)))
        return self


def _missing(key: Message, needed_by: Message) -> Message:
    return msg("{key} is missing: {setting} needs it", key=key, setting=needed_by)


def class_number(key: str) -> int | None:
    return int(key) if re.fullmatch(r"-?[0-9]{1,15}", key) else None


class Travel(TableOptions):
    table = "travel"

    by: Literal["straight-line", "matrix", "roads", "terrain"] = "straight-line"
    file: Path | None = None
    columns: dict[str, str] = {}
    unit: Unit
    limit: float | None = Field(None, ge=0)
    speed: float | None = Field(None, gt=0)
    cv: float = Field(0, ge=0)
    confidence: float = Field(0.5, gt=0, lt=1)
    detour: float = Field(1, ge=1, le=10)
    file_unit: FileUnit | None = None
    direction: Literal["point-to-site", "site-to-point"] | None = None
    mode: Mode = "driving"
    speeds: dict[str, Annotated[float, Field(ge=0, le=FASTEST_KMH)]] = {}
    off_road_speed: float = Field(4, gt=0, le=FASTEST_KMH)
    ridden: tuple[Annotated[str, Field(coerce_numbers_to_str=True)], ...] = ()
    speed_table: Path | None = None
    friction_unit: FrictionUnit | None = None
    elevation: Path | None = None
    elevation_unit: Literal["metres", "feet"] | None = None
    roads: Path | None = None
    barriers: Path | None = None
    streams_are_barriers: bool | None = None
    neighbours: Literal[8, 16] = 16
    cell_km: float | None = Field(None, ge=0.001, le=100)

    @model_validator(mode="before")
    @classmethod
    def _speeds_in_a_file(cls, keys: Any) -> Any:
        """`speeds = "speeds.csv"` is what anyone would write."""
        if isinstance(keys, dict) and isinstance(keys.get("speeds"), str | Path):
            return {("speed_table" if key == "speeds" else key): v for key, v in keys.items()}
        return keys

    @model_validator(mode="after")
    def _check_travel(self) -> Self:
        others = {key for keys in KEYS_OF_WAY.values() for key in keys} - {*KEYS_OF_WAY[self.by]}
        way = set_to("travel.by", self.by)
        self._refuse(others, msg("with {setting}", setting=way))
        if self.by != "straight-line" and self.file is None:
            raise ValueError(_missing(self._key("file"), way))
        if self.unit != "minutes":
            self._refuse({"off_road_speed"}, msg("unless travel is in minutes"))
        if self.by == "terrain":
            self._check_terrain()
        roles = MATRIX_ROLES if self.by == "matrix" else ROAD_ROLES
        self._check_roles("columns", list(self.columns), roles)
        if self.converts_by_speed and self.speed is None:
            raise ValueError(
                msg(
                    "{key} is missing: it turns the matrix's {file_unit} into {unit}",
                    key=self._key("speed"),
                    file_unit=self.file_unit,
                    unit=self.unit,
                )
            )
        return self

    def _check_terrain(self) -> None:
        if self.unit != "minutes":
            raise ValueError(
                msg(
                    "travel over terrain is a time: set {unit}",
                    unit=set_to("travel.unit", "minutes"),
                )
            )
        if self.roads is None:
            self._refuse_without("roads", set(_OF_ROAD_FILES))
        if self.elevation is None:
            self._refuse_without("elevation", {"elevation_unit"})
        if self.barriers is None:
            self._refuse_without("barriers", {"streams_are_barriers"})
        for key in self.speeds if self.roads is None else ():
            if class_number(key) is None:
                raise ValueError(
                    msg(
                        "{speeds} names {name}, which is not the number of a land-cover class. "
                        "Use the numbers in the raster; kinds of road need {roads}",
                        speeds=self._key("speeds"),
                        name=repr(key),
                        roads=self._key("roads"),
                    )
                )
        for key in () if self.speed_table else self.ridden:
            if class_number(key) not in self.class_speeds:
                raise ValueError(
                    msg(
                        "{ridden} names {name}, which is not a class in {speeds}: give it a "
                        "speed, or remove it",
                        ridden=self._key("ridden"),
                        name=repr(key),
                        speeds=self._key("speeds"),
                    )
                )

    @property
    def class_speeds(self) -> dict[int, float]:
        """The speeds that go by a number, as land-cover classes do."""
        return {n: kmh for key, kmh in self.speeds.items() if (n := class_number(key)) is not None}

    @property
    def converts_by_speed(self) -> bool:
        """Whether the matrix holds times and `unit` is a distance, or the other way round."""
        return needs_converting(self.file_unit, self.unit)


def needs_converting(file_unit: str | None, unit: str) -> bool:
    holds_times = file_unit in ("minutes", "seconds", "hours")
    return file_unit is not None and holds_times != (unit == "minutes")
