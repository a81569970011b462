"""How far the scenario's files can be read. The page draws whatever there is."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeVar

from planner.core.errors import InputError
from planner.core.region import Region
from planner.inputs.meaning.place_records import Reading
from planner.inputs.meaning.region import Needs, read_demand, read_sites, region_of
from planner.inputs.meaning.sources import source_table
from planner.inputs.table import Table
from planner.language import Message, plural
from planner.scenario import Scenario
from planner.scenario.sources import RASTER_SUFFIXES, PlacesSource, Sites

Source = TypeVar("Source", bound=PlacesSource)


@dataclass
class FileState:
    source: PlacesSource
    table: Table | None = None
    reading: Reading | None = None
    error: InputError | None = None
    # The reading before any correction or row left out.
    as_given: Reading | None = None

    @property
    def is_raster(self) -> bool:
        if self.table:
            return self.table.is_raster
        return self.source.file is not None and self.source.file.suffix.lower() in RASTER_SUFFIXES

    @property
    def size(self) -> Message | None:
        if not self.table:
            return None
        if self.is_raster:
            return plural("{n} cell", "{n} cells", len(self.table))
        return plural("{n} row", "{n} rows", len(self.table))

    @property
    def notes(self) -> list[Message]:
        return self.reading.notes if self.reading else self.table.notes if self.table else []

    @property
    def blocked(self) -> set[int]:
        """The rows that must be corrected or left out."""
        if self.reading is None or self.source.exclude_problems:
            return set()
        return {self.reading.table.rows[f.index] for f in self.reading.findings if f.blocks}


@dataclass
class DataState:
    demand: FileState
    sites: FileState
    # What the map shows: as much as is usable so far.
    preview: Region | None = None
    # What stops a plan, other than the files' own errors and rows.
    errors: dict[str, InputError] = field(default_factory=dict)

    def is_ready(self, table: str) -> bool:
        file = self.demand if table == "demand" else self.sites
        return not (file.error or file.blocked or table in self.errors)


def data_state(scenario: Scenario) -> DataState:
    demand, sites, needs = scenario.demand, scenario.sites, Needs.of(scenario)
    state = DataState(FileState(demand), FileState(sites))
    for file, read in ((state.demand, read_demand), (state.sites, read_sites)):
        if file.source.file is not None:
            try:
                file.table = source_table(file.source)
                file.reading = read(demand, sites, needs)
                untouched = file.source.model_copy(update={"corrections": (), "exclude_rows": ()})
                given = scenario.model_copy(update={file.source.table: untouched})
                file.as_given = read(given.demand, given.sites, needs)
            except InputError as error:
                file.error = error
    if state.demand.error:
        return state
    people = _lenient(state.demand, demand)
    try:
        state.preview = region_of(people, _lenient(state.sites, sites), needs)
    except InputError as error:
        with suppress(InputError):
            state.preview = region_of(people, Sites(), needs)
        is_in_sites = state.preview or demand.file is None
        if not (is_in_sites and state.sites.error):
            state.errors["sites" if is_in_sites else "demand"] = error
    return state


def _lenient(file: FileState, source: Source) -> Source:
    return source.model_copy(update={"exclude_problems": True}) if file.blocked else source
