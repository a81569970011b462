"""Settings that say where the demand, the sites and the travel figures come from.

Every setting that names a file has the type `Path`, which is how files are found when a
scenario is loaded, packed or moved.
"""

import codecs
import re
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from planner.scenario.models import Staff
from planner.scenario.section import Section

Period = Literal["hour", "day", "year"]
Unit = Literal["km", "m", "miles", "minutes"]
FileUnit = Literal["km", "m", "miles", "minutes", "seconds", "hours"]
SiteStatus = Literal["candidate", "keep", "closed"]
Candidates = Literal["demand", "largest", "grid", "none"]
Mode = Literal["driving", "motorbike", "walking"]

PLACE_ROLES = ("id", "name", "lon", "lat", "x", "y", "location", "area")
DEMAND_ROLES = ("population", "visits", "district")
SITE_ROLES = ("status", "servers", "max_servers", "service_minutes", "level", "type", "cost")
MATRIX_ROLES = ("point", "site", "from", "to", "travel", "travel_back")
ROAD_ROLES = ("class", "speed", "oneway")
RASTER_SUFFIXES = (".tif", ".tiff")
_OF_ROAD_FILES = ("sheet", "columns", "mode")
_OF_TERRAIN = ("ridden", "elevation", "roads", "barriers", "neighbours", "cell_km")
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
            raise ValueError(f'is {name!r}: name an encoding such as "cp1252"') from None
        return name

    def _refuse(self, keys: set[str], when: str) -> None:
        if ignored := sorted(keys & self.changed_keys()):
            raise ValueError(f"{self.table}.{ignored[0]} would be ignored {when}: remove it")

    def _check_roles(self, key: str, given: list[str], roles: tuple[str, ...]) -> None:
        for role in given:
            if role not in roles:
                nearest = get_close_matches(role, roles, n=1, cutoff=0)[0]
                raise ValueError(
                    f"{self.table}.{key} names {role!r}, which is not known. The nearest valid "
                    f"key is {nearest}; all are: {', '.join(roles)}"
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
    columns: dict[str, str] = {}
    crs: str | int | None = None
    swap_axes: bool = False
    areas: Path | None = None
    areas_layer: str | None = None
    areas_column: str | None = None
    only: dict[str, tuple[str, ...]] = {}
    corrections: tuple[Correction, ...] = ()
    exclude_rows: tuple[int, ...] = ()
    exclude_problems: bool = False

    @model_validator(mode="after")
    def _check_places(self) -> Self:
        self._check_roles("columns", list(self.columns), self.roles)
        self._check_roles("corrections", [fix.column for fix in self.corrections], self.roles)
        if self.areas is None:
            self._refuse({"areas_column", "areas_layer"}, f"without {self.table}.areas")
        return self


class Demand(PlacesSource):
    table = "demand"

    file: Path
    visits_per_person: float | None = Field(None, gt=0)
    per: Period
    outlines: Path | None = None
    outlines_layer: str | None = None
    # Whether the outlines' areas give each place its district, as a boundary's do.
    outlines_are_districts: bool = False
    boundary: Path | None = None
    boundary_layer: str | None = None
    boundary_names: tuple[str, ...] = ()
    cell_km: float | None = Field(None, ge=0.01, le=1000)

    @model_validator(mode="after")
    def _check_demand(self) -> Self:
        if self.boundary is None:
            self._refuse({"boundary_names", "boundary_layer"}, "without demand.boundary")
        if self.outlines is None:
            self._refuse({"outlines_layer", "outlines_are_districts"}, "without demand.outlines")
        if self.file.suffix.lower() in RASTER_SUFFIXES:
            for_tables = {"columns", "areas", "only", "swap_axes", *TableOptions.model_fields}
            self._refuse(for_tables, "with a raster")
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
    roles = (*PLACE_ROLES, *SITE_ROLES, "district")

    # The status of the file's rows that give none: "keep" for a list of existing facilities.
    status: SiteStatus = "candidate"
    # Today's staff at kept sites whose rows give none: by their type, and failing that `staff`.
    staff_by_type: dict[str, Staff] = {}
    staff: Staff | None = None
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
            self._refuse({"status", *PlacesSource.model_fields}, "without sites.file")
        for key, user in (("count", "largest"), ("spacing", "grid")):
            if self.candidates != user:
                self._refuse({key}, f'unless sites.candidates = "{user}"')
            elif getattr(self, key) is None:
                raise ValueError(f'sites.{key} is missing: candidates = "{user}" needs it')
        return self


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
    speeds: dict[str, Annotated[float, Field(ge=0, le=300)]] = {}
    off_road_speed: float = Field(4, gt=0, le=300)
    ridden: tuple[Annotated[str, Field(coerce_numbers_to_str=True)], ...] = ()
    elevation: Path | None = None
    roads: Path | None = None
    barriers: Path | None = None
    neighbours: Literal[8, 16] = 16
    cell_km: float | None = Field(None, ge=0.001, le=100)

    @model_validator(mode="after")
    def _check_travel(self) -> Self:
        others = {key for keys in KEYS_OF_WAY.values() for key in keys} - {*KEYS_OF_WAY[self.by]}
        self._refuse(others, f'with travel.by = "{self.by}"')
        if self.by != "straight-line" and self.file is None:
            raise ValueError(f'travel.file is missing: travel.by = "{self.by}" needs it')
        if self.unit != "minutes":
            self._refuse({"off_road_speed"}, "unless travel is in minutes")
        if self.by == "terrain":
            self._check_terrain()
        roles = MATRIX_ROLES if self.by == "matrix" else ROAD_ROLES
        self._check_roles("columns", list(self.columns), roles)
        if self.converts_by_speed and self.speed is None:
            raise ValueError(
                f"travel.speed is missing: it turns the matrix's {self.file_unit} into {self.unit}"
            )
        return self

    def _check_terrain(self) -> None:
        if self.unit != "minutes":
            raise ValueError('travel over terrain is a time: set travel.unit = "minutes"')
        if self.roads is None:
            self._refuse(set(_OF_ROAD_FILES), "without travel.roads")
        for key in self.speeds if self.roads is None else ():
            if class_number(key) is None:
                raise ValueError(
                    f"travel.speeds names {key!r}, which is not the number of a land-cover class. "
                    "Use the numbers in the raster; kinds of road need travel.roads"
                )
        for key in self.ridden:
            if class_number(key) not in self.class_speeds:
                raise ValueError(
                    f"travel.ridden names {key!r}, which is not a class in travel.speeds: give it "
                    "a speed, or remove it"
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
