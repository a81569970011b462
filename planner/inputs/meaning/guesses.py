"""What was guessed about a file's columns."""

from collections.abc import Collection

from planner.inputs.crs import PLANAR
from planner.inputs.headings import is_a_bare_total
from planner.inputs.meaning.counts import says_people, using
from planner.inputs.meaning.findings import role_name
from planner.inputs.meaning.place_records import Reading
from planner.inputs.meaning.values import FIGURES
from planner.inputs.parts import part_of, partitions
from planner.inputs.table import Table
from planner.inputs.text import fold, quoted
from planner.language import (
    Message,
    cure,
    doubt,
    msg,
    offering,
    some,
    together,
)
from planner.scenario.sources import PlacesSource

_TOTAL = {"total", "grand"}


def guesses(
    source: PlacesSource, reading: Reading, crs_given: bool, said: Collection[str]
) -> list[Message]:
    """Other notes have `said` how some columns were read."""
    table, notes = reading.table, []
    guessed = {
        r: h for r, h in reading.columns.items() if r not in source.columns and h not in said
    }
    worth_saying = [
        msg("{heading} as {role}", heading=quoted(heading), role=role_name(role))
        for role, heading in guessed.items()
        if fold(heading) != fold(role) and (role in (*FIGURES, "status") or not table.has_header)
    ]
    if worth_saying:
        note = msg(
            "In {file}, QueueMap read {columns}.", file=table.file, columns=some(worth_saying, 10)
        )
        unsure = {role: h for role, h in guessed.items() if _is_unsure(table, role, h)}
        check = msg("Its heading does not say so: check it.")
        agree = using(source, msg("confirm that"), **unsure)
        undo = using(source, msg("leave it unused"), **dict.fromkeys(unsure, ""))
        notes.append(doubt(offering(together([note, check]), agree, undo)) if unsure else note)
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
    return notes


def _is_unsure(table: Table, role: str, heading: str) -> bool:
    if role == "population" and is_a_bare_total(heading):
        # It is of people if it stands beside their sexes or ages.
        others = [part_of(parts[0]).whole for parts in partitions(table.columns)]
        said = [
            {word for word in each if word.isalpha()} for each in (part_of(heading).whole, *others)
        ]
        return not (said[0] <= _TOTAL and any(words <= _TOTAL for words in said[1:]))
    suited = [each for _, each in table.suited_to(role)]
    return role in ("population", "status") and heading not in suited and not says_people(heading)
