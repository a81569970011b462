"""What is wrong with a file's rows, gathered so that all of it can be shown at once."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

from planner.language import Message, msg, plural, together, verbatim

# Up to so many faults get a line each, with a label.
LISTED = 40
_MOST_LINES = 200
_ROLE_NAMES = {
    "id": msg("id"),
    "name": msg("name"),
    "lon": msg("lon"),
    "lat": msg("lat"),
    "location": msg("location"),
    "area": msg("area"),
    "district": msg("district"),
    "population": msg("population"),
    "visits": msg("visits"),
    "status": msg("status"),
    "servers": msg("servers"),
    "max_servers": msg("max servers"),
    "service_minutes": msg("service minutes"),
    "type": msg("type"),
    "site": msg("site"),
    "level": msg("level"),
    "capacity": msg("capacity"),
    "cost": msg("cost"),
    "upgrade_cost": msg("upgrade cost"),
    "cv": msg("cv"),
}


@dataclass(frozen=True)
class Finding:
    """A fault in one record. One that `blocks` must be corrected or excluded; others warn."""

    index: int
    role: str
    message: Message
    blocks: bool = True
    # Values by role that would probably put it right.
    suggestion: dict[str, float] = field(default_factory=dict)


def listing(faults: Sequence[tuple[int, str, Message]]) -> Message:
    """(row, label, fault) as lines. In a long list, rows with the same fault share a line."""
    if len(faults) <= LISTED:
        return together((_line([row], label, fault) for row, label, fault in faults), "\n")
    rows_with: dict[Message, list[int]] = {}
    for row, _, fault in faults:
        rows_with.setdefault(fault, []).append(row)
    lines = [_line(rows, "", fault) for fault, rows in islice(rows_with.items(), _MOST_LINES)]
    if more := len(rows_with) - len(lines):
        lines.append(plural("- and {n} more fault", "- and {n} more faults", more))
    return together(lines, "\n")


def _line(rows: Sequence[int], label: str, fault: Message) -> Message:
    where = row_list(rows, _MOST_LINES)
    if label:
        return msg("- {rows} ({label}): {fault}", rows=where, label=label, fault=fault)
    return msg("- {rows}: {fault}", rows=where, fault=fault)


def row_list(rows: Sequence[int], most: int = 8) -> Message:
    shown = ", ".join(map(str, rows[:most]))
    if len(rows) > most:
        return msg("rows {rows} and {more} more", rows=shown, more=len(rows) - most)
    return plural("row {rows}", "rows {rows}", len(rows), rows=shown)


def role_name(role: str) -> Message:
    """What a sentence calls a column's role."""
    return _ROLE_NAMES.get(role) or verbatim(role)
