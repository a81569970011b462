"""What is wrong with a file's rows, gathered so that all of it can be shown at once."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from planner.language import count

_LISTED = 40
_MOST_LINES = 200


@dataclass(frozen=True)
class Finding:
    """A fault in one record. One that `blocks` must be corrected or excluded; others warn."""

    index: int
    role: str
    message: str
    blocks: bool = True
    # Values by role that would probably put it right.
    suggestion: dict[str, float] = field(default_factory=dict)


def listing(faults: Sequence[tuple[int, str, str]]) -> str:
    """(row, label, fault) as lines. In a long list, rows with the same fault share a line."""
    if len(faults) <= _LISTED:
        return "\n".join(
            f"- row {row}{f' ({label})' if label else ''}: {fault}" for row, label, fault in faults
        )
    rows_with: dict[str, list[int]] = {}
    for row, _, fault in faults:
        rows_with.setdefault(fault, []).append(row)
    lines = [f"- {row_list(rows, _MOST_LINES)}: {fault}" for fault, rows in rows_with.items()]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"- and {count(len(lines) - _MOST_LINES, 'more fault')}"]
    return "\n".join(lines)


def row_list(rows: Sequence[int], most: int = 8) -> str:
    shown = ", ".join(map(str, rows[:most]))
    more = f" and {len(rows) - most:,} more" if len(rows) > most else ""
    return f"{'row' if len(rows) == 1 else 'rows'} {shown}{more}"
