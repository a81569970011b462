"""How far the scenario's files can be read. The page draws whatever there is."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeVar

from planner.errors import InputError
from planner.inputs.meaning.place_records import Reading
from planner.inputs.meaning.places import source_table
from planner.inputs.meaning.region import has_money, read_demand, read_sites, region_of
from planner.inputs.table import Table
from planner.region import Region
from planner.scenario import Scenario
from planner.scenario.sources import PlacesSource, Sites

Source = TypeVar("Source", bound=PlacesSource)


@dataclass
class FileState:
    source: PlacesSource
    table: Table | None = None
    reading: Reading | None = None
    error: InputError | None = None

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
    demand, sites = scenario.demand, scenario.sites
    state = DataState(FileState(demand), FileState(sites))
    for file, read in ((state.demand, read_demand), (state.sites, read_sites)):
        if file.source.file is not None:
            try:
                file.table = source_table(file.source)
                file.reading = read(demand, sites, costs=has_money(scenario))
            except InputError as error:
                file.error = error
    if state.demand.error:
        return state
    try:
        state.preview = region_of(_lenient(state.demand, demand), _lenient(state.sites, sites))
    except InputError as error:
        with suppress(InputError):
            state.preview = region_of(_lenient(state.demand, demand), Sites())
        if not (state.preview and state.sites.error):
            state.errors["sites" if state.preview else "demand"] = error
    return state


def _lenient(file: FileState, source: Source) -> Source:
    return source.model_copy(update={"exclude_problems": True}) if file.blocked else source
