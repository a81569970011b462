"""Settings that say where the demand, the sites and the travel figures come from.

Every setting that names a file has the type `Path`, which is how files are found when a
scenario is loaded, packed or moved.
"""

from pathlib import Path
from typing import Literal

from pydantic import Field

from planner.scenario.section import Section

Period = Literal["hour", "day", "year"]
Unit = Literal["km", "m", "miles", "minutes"]
SiteStatus = Literal["candidate", "keep", "closed"]


class Demand(Section):
    file: Path
    columns: dict[str, str] = {}
    crs: str | int | None = None
    visits_per_person: float | None = Field(None, gt=0)
    per: Period
    outlines: Path | None = None


class SiteChange(Section):
    """A what-if on one site, laid over what the sites file says."""

    id: str
    status: SiteStatus | None = None
    servers: int | None = Field(None, ge=1, le=10_000)
    level: str | None = None


class AddedSite(Section):
    """A site that is in no file. Its x and y are longitude and latitude unless data is planar."""

    id: str
    name: str = ""
    x: float
    y: float


class Sites(Section):
    file: Path | None = None
    columns: dict[str, str] = {}
    crs: str | int | None = None
    added: tuple[AddedSite, ...] = ()
    changes: tuple[SiteChange, ...] = ()


class Travel(Section):
    by: Literal["straight-line", "matrix", "roads"] = "straight-line"
    file: Path | None = None
    columns: dict[str, str] = {}
    unit: Unit
    limit: float | None = Field(None, ge=0)
    speed: float | None = Field(None, gt=0)
    cv: float = Field(0, ge=0)
    confidence: float = Field(0.5, gt=0, lt=1)
