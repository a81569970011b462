"""The records of a reading that go into a plan, and the account of those that do not."""

from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Ints
from planner.core.errors import InputError
from planner.core.region import ExcludedRow
from planner.inputs.meaning.findings import listing
from planner.inputs.meaning.place_records import Reading
from planner.language import count, doubt, number, some
from planner.scenario.sources import PlacesSource

_FAULTY = "with problems"


@dataclass(frozen=True, eq=False)
class Accepted:
    reading: Reading
    positions: Ints
    excluded: tuple[ExcludedRow, ...]
    notes: tuple[str, ...]


def label(reading: Reading, index: int) -> str:
    """A record's name, and its people if it has any."""
    people = reading.people(index)
    parts = [reading.names[index][:60], count(people, "person", "people") if people else ""]
    return ", ".join(filter(None, parts))


def accept(reading: Reading, source: PlacesSource) -> Accepted:
    """Raises with every problem at once, unless the settings exclude the rows that have them."""
    table = reading.table
    blocking = [fault for fault in reading.findings if fault.blocks]
    if blocking and not source.exclude_problems:
        records = {fault.index for fault in blocking}
        faults = [(table.rows[f.index], label(reading, f.index), f.message) for f in blocking]
        raise InputError(
            f"{table.file} has problems in {count(len(records), 'row')}"
            f"{_with_people(reading, records)}:\n{listing(faults)}\n"
            f"Correct the file, or use the Data page. In a scenario, {source.table}.corrections "
            f"corrects cells, and {source.table}.exclude_problems = true leaves these rows out."
        )
    reasons = {fault.index: fault.message for fault in reversed(blocking)} | reading.left_out
    excluded = tuple(
        ExcludedRow(table.file, table.rows[i], reading.names[i], reading.people(i), reasons[i])
        for i in sorted(reasons)
    )
    usable = reading.usable
    if not usable.any():
        raise InputError(
            f"Every row of {table.file} is left out (the first: {excluded[0].reason}). "
            "Check the boundary, the chosen rows and the columns."
        )
    notes = list(reading.notes)
    groups: dict[str, set[int]] = {}
    for i in reasons:
        groups.setdefault(reading.left_out.get(i, _FAULTY), set()).add(i)
    for reason, records in groups.items():
        names = some([reading.names[i] or f"row {table.rows[i]}" for i in sorted(records)], 3)
        rows = f"{count(len(records), 'row')}{_with_people(reading, records)}"
        note = f"Left out of {table.file}, {reason}: {rows} ({names})."
        notes.append(doubt(note) if reason == _FAULTY else note)
    if doubts := [fault for fault in reading.findings if usable[fault.index]]:
        shown = [
            f"{reading.names[f.index]} (row {table.rows[f.index]}) {f.message}" for f in doubts
        ]
        notes.append(doubt(f"Used as given in {table.file}, but worth checking: {some(shown, 3)}."))
    return Accepted(reading, np.flatnonzero(usable), excluded, tuple(notes))


def _with_people(reading: Reading, records: set[int]) -> str:
    people = sum(reading.people(i) or 0 for i in records)
    return f" with {number(people)} people" if people else ""
