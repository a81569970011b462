"""The records of a reading that go into a plan, and the account of those that do not."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Ints
from planner.core.errors import InputError
from planner.core.region import ExcludedRow
from planner.inputs.meaning.edits import OUTSIDE
from planner.inputs.meaning.findings import LISTED, Finding, listing
from planner.inputs.meaning.place_records import Reading
from planner.language import Message, cure, doubt, doubts, msg, plural, setting, some_said, together
from planner.scenario.sources import PlacesSource


@dataclass(frozen=True, eq=False)
class Accepted:
    reading: Reading
    positions: Ints
    excluded: tuple[ExcludedRow, ...]
    notes: tuple[Message, ...]
    # Those of the notes that say what a boundary left in and out.
    boundary_notes: tuple[Message, ...]


def label(reading: Reading, index: int) -> Message:
    """A record's name, and its people if it has any."""
    people = reading.people(index)
    return together([reading.names[index][:60], _people(people) if people else ""], ", ")


def accept(reading: Reading, source: PlacesSource) -> Accepted:
    """Raises with every problem at once, unless the settings exclude the rows that have them."""
    table = reading.table
    blocking = [fault for fault in reading.findings if fault.blocks]
    if blocking and not source.exclude_problems:
        raise InputError(_refusal(reading, blocking, source))
    reasons = {fault.index: fault.message for fault in reversed(blocking)} | reading.left_out
    excluded = tuple(
        ExcludedRow(table.file, table.rows[i], reading.names[i], reading.people(i), reasons[i])
        for i in sorted(reasons)
    )
    usable = reading.usable
    if not usable.any():
        raise InputError(
            msg(
                "Every row of {file} is left out (the first: {reason}). Check the boundary, the "
                "chosen rows and the columns.",
                file=table.file,
                reason=excluded[0].reason,
            )
        )
    groups: dict[Message | None, list[int]] = {}
    for i in reasons:
        groups.setdefault(reading.left_out.get(i), []).append(i)
    left_out = {why: _left_out(reading, why, sorted(records)) for why, records in groups.items()}
    notes = [*reading.notes, *left_out.values()]
    if doubtful := [fault for fault in reading.findings if usable[fault.index]]:
        notes.append(_worth_checking(reading, doubtful))
    outside = [left_out[OUTSIDE]] if OUTSIDE in left_out else []
    return Accepted(
        reading, np.flatnonzero(usable), excluded, tuple(notes), (*table.boundary_notes, *outside)
    )


def _refusal(reading: Reading, blocking: list[Finding], source: PlacesSource) -> Message:
    table, key = reading.table, f"{source.table}.exclude_problems"
    faults = [
        (table.rows[f.index], label(reading, f.index) if len(blocking) <= LISTED else "", f.message)
        for f in blocking
    ]
    rows = _rows(reading, {fault.index for fault in blocking})
    advice = msg(
        "Correct the file, or use the Data page. In a scenario, {corrections} corrects cells, and "
        "{exclude_problems} leaves these rows out.",
        corrections=setting(f"{source.table}.corrections"),
        exclude_problems=cure(setting(f"{key} = true"), {key: True}),
    )
    heading = msg("{file} has problems in {rows}:", file=table.file, rows=rows)
    # What a row stands for may be the cause of repeated ids.
    causes = doubts(reading.notes) if any(fault.role == "id" for fault in blocking) else []
    return together([heading, listing(faults), advice, *causes], "\n")


def _left_out(reading: Reading, reason: Message | None, records: list[int]) -> Message:
    """Those with no `reason` are left out for their faults."""
    table = reading.table
    about = {"file": table.file, "rows": _rows(reading, records), "names": reading.named(records)}
    if reason is None:
        fault = next(f.message for f in reading.findings if f.blocks and f.index == records[0])
        return doubt(
            msg(
                "Left out of {file}, with problems: {rows} ({names}). The first: {fault}.",
                fault=fault,
                **about,
            )
        )
    return msg("Left out of {file}, {reason}: {rows} ({names}).", reason=reason, **about)


def _worth_checking(reading: Reading, faults: list[Finding]) -> Message:
    def described(fault: Finding) -> Message:
        name, row = reading.names[fault.index], reading.table.rows[fault.index]
        return msg("{name} (row {row:d}) {fault}", name=name, row=row, fault=fault.message)

    return doubt(
        msg(
            "Used as given in {file}, but worth checking: {faults}.",
            file=reading.table.file,
            faults=some_said(faults, described, 3),
        )
    )


def _rows(reading: Reading, records: Collection[int]) -> Message:
    rows = plural("{n} row", "{n} rows", len(records))
    people = sum(reading.people(i) or 0 for i in records)
    return msg("{places} with {people}", places=rows, people=_people(people)) if people else rows


def _people(people: float) -> Message:
    return plural("{n} person", "{n} people", people)
