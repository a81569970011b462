"""The cells of a record other than its location, parsed and checked."""

from collections.abc import Sequence

import numpy as np

from planner.core.arrays import Bools, Floats
from planner.inputs.meaning.findings import Finding
from planner.inputs.meaning.statuses import status_of
from planner.inputs.numbers import is_blank
from planner.inputs.text import quoted
from planner.scenario.models import MOST_STAFF_AT_A_SITE

AMOUNTS = ("population", "visits")
FIGURES = (*AMOUNTS, "servers", "max_servers", "service_minutes", "cost")
_LARGEST = 1e12


def check_figures(role: str, cells: Sequence[str], values: Floats) -> list[Finding]:
    """Amounts must be given. A site's figures may be blank, and then the scenario's apply."""
    label = role.replace("_", " ")
    findings = []
    for i in np.flatnonzero(np.isnan(values)).tolist():
        if not is_blank(cells[i]):
            findings.append(Finding(i, role, f"{label} {quoted(cells[i])} is not a number"))
        elif role in AMOUNTS:
            findings.append(Finding(i, role, f"{label} is blank; write 0 if there is none"))
    faults = {"is negative": values < 0, "is too large": values > _LARGEST}
    if role in ("servers", "max_servers"):
        faults["is not a whole number"] = values % 1 > 0
        faults["is too large"] = values > MOST_STAFF_AT_A_SITE
    if role in ("max_servers", "service_minutes"):
        faults["must be above 0; leave it blank, or close the site"] = values == 0
    for fault, where in faults.items():
        for i in np.flatnonzero(where).tolist():
            findings.append(Finding(i, role, f"{label} {quoted(cells[i])} {fault}"))
    return findings


def check_staff(figures: dict[str, Floats]) -> list[Finding]:
    if not {"servers", "max_servers"} <= figures.keys():
        return []
    over = (figures["servers"] > figures["max_servers"]) & (figures["max_servers"] > 0)
    return [Finding(int(i), "servers", "servers exceeds max servers") for i in np.flatnonzero(over)]


def read_statuses(cells: Sequence[str]) -> tuple[list[str], list[Finding]]:
    meaning = {cell: status_of(cell) for cell in set(cells)}
    findings = [
        Finding(i, "status", f"status {quoted(cell)} is not known; write keep, candidate or closed")
        for i, cell in enumerate(cells)
        if meaning[cell] is None
    ]
    return [meaning[cell] or "" for cell in cells], findings


def check_ids(ids: Sequence[str], rows: Sequence[int], counted: Bools) -> list[Finding]:
    """Blank ids, and repeats among the `counted` records."""
    if len(set(ids) - {""}) == len(ids):
        return []
    first_row: dict[str, int] = {}
    findings = []
    for i, cell in enumerate(ids):
        if not cell:
            findings.append(Finding(i, "id", "has no id"))
        elif counted[i] and first_row.setdefault(cell, rows[i]) != rows[i]:
            message = f"id {quoted(cell)} is a duplicate: row {first_row[cell]} has it too"
            findings.append(Finding(i, "id", message))
    return findings
