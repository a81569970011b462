"""What was guessed about a file's columns, and what looked useful and went unused."""

import numpy as np

from planner.inputs.meaning.place_records import Reading
from planner.inputs.meaning.population import figures_of
from planner.inputs.meaning.statuses import reads_as_statuses
from planner.inputs.meaning.values import FIGURES
from planner.inputs.numbers import looks_numeric
from planner.inputs.text import fold, quoted
from planner.language import doubt, some
from planner.scenario.sources import PlacesSource


def guesses(
    source: PlacesSource, reading: Reading, roles: tuple[str, ...], crs_given: bool
) -> list[str]:
    table, notes = reading.table, []
    guessed = {role: h for role, h in reading.columns.items() if role not in source.columns}
    worth_saying = [
        f"{quoted(heading)} as {role.replace('_', ' ')}"
        for role, heading in guessed.items()
        if fold(heading) != fold(role) and (role in (*FIGURES, "status") or not table.has_header)
    ]
    if worth_saying:
        note = f"In {table.file}, QueueMap read {some(worth_saying, 10)}."
        unheaded = [
            guessed[role]
            for role in guessed.keys() & {"population", "status"}
            if guessed[role] not in [heading for _, heading in table.suited_to(role)]
        ]
        notes.append(doubt(f"{note} That goes by its cells alone: check it.") if unheaded else note)
    if "x" in reading.columns and not (crs_given or table.crs):
        notes.append(
            f"x and y in {table.file} were read as longitude and latitude. If they are plain "
            'distances, set crs = "planar".'
        )
    if table.lacks_crs and not crs_given:
        notes.append(
            f"{table.file} names no coordinate system, and was read as longitude and latitude."
        )
    for role, unused in (("population", _other_populations), ("status", _other_statuses)):
        notes += unused(reading) if role in roles and role not in source.columns else []
    return notes


def _unused(reading: Reading, role: str) -> list[str]:
    return [h for _, h in reading.table.suited_to(role) if h not in reading.columns.values()]


def _other_populations(reading: Reading) -> list[str]:
    table, used, others = (
        reading.table,
        reading.columns.get("population"),
        _unused(reading, "population"),
    )
    if not others:
        return []
    people = np.nansum(figures_of(table, used)) if used else 0
    larger = [h for h in others if np.nansum(figures_of(table, h)) > 1.02 * people]
    listed = some([quoted(heading) for heading in larger or others], 4)
    if larger:
        than = f", though larger than {quoted(used)}" if used else ""
        return [
            doubt(f"Not used as the population of {table.file}{than}: {listed}. Check the column.")
        ]
    return [f"Not used as the population of {table.file}: {listed}."]


def _other_statuses(reading: Reading) -> list[str]:
    table, headed = reading.table, _unused(reading, "status")
    free = [h for h in table.columns if h not in reading.columns.values()]
    in_words = [h for h in headed if not all(map(looks_numeric, filter(None, table.columns[h])))]
    others = [h for h in free if h in in_words or reads_as_statuses(table.columns[h])]
    if not others:
        return []
    note = f"Not used as the sites' status in {table.file}: {some(list(map(quoted, others)), 4)}."
    # One value for all, as a survey tool writes, could not tell the closed from the open.
    varies = any(len(set(table.columns[heading])) > 1 for heading in others)
    if varies and "status" not in reading.columns:
        return [doubt(f"{note} If that says which are closed, choose it as the status column.")]
    return [note]
