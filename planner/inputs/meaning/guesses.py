"""What was guessed about a file's columns, and what looked useful and went unused."""

import numpy as np

from planner.inputs.crs import PLANAR
from planner.inputs.meaning.findings import role_name
from planner.inputs.meaning.place_records import Reading
from planner.inputs.meaning.population import figures_of
from planner.inputs.meaning.statuses import reads_as_statuses
from planner.inputs.meaning.values import FIGURES
from planner.inputs.numbers import looks_numeric
from planner.inputs.text import fold, quoted
from planner.language import (
    Message,
    cure,
    doubt,
    msg,
    some,
    together,
)
from planner.scenario.sources import PlacesSource


def guesses(
    source: PlacesSource, reading: Reading, roles: tuple[str, ...], crs_given: bool
) -> list[Message]:
    table, notes = reading.table, []
    guessed = {role: h for role, h in reading.columns.items() if role not in source.columns}
    worth_saying = [
        msg("{heading} as {role}", heading=quoted(heading), role=role_name(role))
        for role, heading in guessed.items()
        if fold(heading) != fold(role) and (role in (*FIGURES, "status") or not table.has_header)
    ]
    if worth_saying:
        note = msg(
            "In {file}, QueueMap read {columns}.", file=table.file, columns=some(worth_saying, 10)
        )
        unheaded = [
            guessed[role]
            for role in guessed.keys() & {"population", "status"}
            if guessed[role] not in [heading for _, heading in table.suited_to(role)]
        ]
        check = msg("That goes by its cells alone: check it.")
        notes.append(doubt(together([note, check])) if unheaded else note)
    if "x" in reading.columns and not (crs_given or table.crs):
        notes.append(
            msg(
                "x and y in {file} were read as longitude and latitude. If they are plain "
                "distances, {cure}.",
                file=table.file,
                cure=cure(msg('set crs = "planar"'), {f"{source.table}.crs": PLANAR}),
            )
        )
    if table.lacks_crs and not crs_given:
        notes.append(
            msg(
                "{file} names no coordinate system, and was read as longitude and latitude.",
                file=table.file,
            )
        )
    for role, unused in (("population", _other_populations), ("status", _other_statuses)):
        notes += unused(reading) if role in roles and role not in source.columns else []
    return notes


def _unused(reading: Reading, role: str) -> list[str]:
    return [h for _, h in reading.table.suited_to(role) if h not in reading.columns.values()]


def _other_populations(reading: Reading) -> list[Message]:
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
    about = {"file": table.file, "headings": listed}
    if not larger:
        return [msg("Not used as the population of {file}: {headings}.", **about)]
    note = (
        msg(
            "Not used as the population of {file}, though larger than {used}: {headings}. Check "
            "the column.",
            used=quoted(used),
            **about,
        )
        if used
        else msg("Not used as the population of {file}: {headings}. Check the column.", **about)
    )
    return [doubt(note)]


def _other_statuses(reading: Reading) -> list[Message]:
    table, headed = reading.table, _unused(reading, "status")
    free = [h for h in table.columns if h not in reading.columns.values()]
    in_words = [h for h in headed if not all(map(looks_numeric, filter(None, table.columns[h])))]
    others = [h for h in free if h in in_words or reads_as_statuses(table.columns[h])]
    if not others:
        return []
    note = msg(
        "Not used as the sites' status in {file}: {headings}.",
        file=table.file,
        headings=some(list(map(quoted, others)), 4),
    )
    # One value for all, as a survey tool writes, could not tell the closed from the open.
    varies = any(len(set(table.columns[heading])) > 1 for heading in others)
    if varies and "status" not in reading.columns:
        advice = msg("If that says which are closed, choose it as the status column.")
        return [doubt(together([note, advice]))]
    return [note]
