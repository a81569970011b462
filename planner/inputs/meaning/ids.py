"""Each record's id and name."""

from collections.abc import Sequence

import numpy as np

from planner.inputs.meaning.findings import Finding, row_list
from planner.inputs.meaning.place_records import Reading
from planner.inputs.table import Table
from planner.inputs.text import quoted
from planner.language import Message, msg
from planner.scenario.sources import PlacesSource

_NO_ID = msg("has no id")
_UNKNOWN = ("0", "-1", "-", "?", "999", "9999", "99999", "-999", "-9999", "n/a", "null", "unknown")


def labels(table: Table, columns: dict[str, str]) -> tuple[Sequence[str], Sequence[str]]:
    """Ids and names. Without an id column, distinct names serve as ids, or else 1, 2, 3, ..."""
    names = table.columns[columns["name"]] if "name" in columns else None
    if "id" in columns:
        ids = table.columns[columns["id"]]
    elif names and len(set(names) - {""}) == len(names):
        ids = names
    else:
        ids = [str(number) for number in range(1, len(table) + 1)]
    ids = list(map(str, ids))
    if names is None:
        return ids, ids
    return ids, [" ".join(name.split()) or code for name, code in zip(names, ids, strict=True)]


def settle_ids(reading: Reading, source: PlacesSource) -> list[Message]:
    """A guessed id that is blank or repeated gives way to the row's number; any other is a fault.

    So is the same id at the same spot, until the scenario says what such rows are.
    """
    ids, rows, heading = list(reading.ids), reading.table.rows, reading.columns.get("id")
    if len(set(ids) - {""}) == len(ids):
        return []
    is_guess = "id" not in source.columns and heading not in ("id", reading.columns.get("area"))
    are_separate = source.repeated_rows is not None or reading.is_log
    first: dict[str, int] = {}
    numbered, usable, spots = [], reading.usable, reading.x + 1j * reading.y
    for i in np.flatnonzero(reading.wanted).tolist():
        if ids[i] and not (usable[i] and first.setdefault(ids[i], i) != i):
            continue
        same_spot = bool(ids[i]) and spots[i] == spots[first[ids[i]]]
        is_unknown = "id" not in source.columns and ids[i].lower() in _UNKNOWN
        if are_separate if same_spot else is_guess or is_unknown or reading.is_log:
            numbered.append(rows[i])
            ids[i] = f"row-{rows[i]}"
        elif ids[i]:
            fault = msg(
                "id {id} is a duplicate: row {row:d} has it too",
                id=quoted(ids[i]),
                row=rows[first[ids[i]]],
            )
            reading.findings.append(Finding(i, "id", fault))
        else:
            reading.findings.append(Finding(i, "id", _NO_ID))
    reading.names = [name or code for name, code in zip(reading.names, ids, strict=True)]
    reading.ids = ids
    note = msg(
        "The id under {heading} in {file} is blank or repeated in {rows}, so the row's number "
        "stands for it.",
        heading=quoted(heading or ""),
        file=reading.table.file,
        rows=row_list(numbered),
    )
    return [note] if numbered else []
