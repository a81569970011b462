"""The cells of a record other than its location, parsed and checked."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from planner.core.arrays import Bools, Floats
from planner.inputs.meaning.findings import Finding, role_name
from planner.inputs.meaning.statuses import status_of
from planner.inputs.numbers import is_blank
from planner.inputs.text import quoted
from planner.language import Message, doubt, msg, plural
from planner.scenario.models import MOST_STAFF_AT_A_SITE
from planner.scenario.sources import COST_ROLES

AMOUNTS = ("population", "visits")
FIGURES = (*AMOUNTS, "servers", "max_servers", "service_minutes", *COST_ROLES)
_LARGEST = 1e12


def check_figures(role: str, cells: Sequence[str], values: Floats) -> list[Finding]:
    """Amounts must be given. A site's figures may be blank, and then the scenario's apply."""
    name = role_name(role)

    def found(where: Bools, fault: Callable[[str], Message]) -> list[Finding]:
        said = cache(fault)
        return [Finding(i, role, said(quoted(cells[i]))) for i in np.flatnonzero(where).tolist()]

    blank = np.isnan(values)
    blank[blank] = [is_blank(cells[i]) for i in np.flatnonzero(blank).tolist()]
    is_staff = role in ("servers", "max_servers")
    return [
        *found(
            np.isnan(values) & ~blank,
            lambda cell: msg("{role} {cell} is not a number", role=name, cell=cell),
        ),
        *found(
            blank & (role in AMOUNTS),
            lambda _: msg("{role} is blank; write 0 if there is none", role=name),
        ),
        *found(values < 0, lambda cell: msg("{role} {cell} is negative", role=name, cell=cell)),
        *found(
            values > (MOST_STAFF_AT_A_SITE if is_staff else _LARGEST),
            lambda cell: msg("{role} {cell} is too large", role=name, cell=cell),
        ),
        *found(
            (values == 0) & (role in ("max_servers", "service_minutes")),
            lambda cell: msg(
                "{role} {cell} must be above 0; leave it blank, or close the site",
                role=name,
                cell=cell,
            ),
        ),
    ]


def check_staff(figures: dict[str, Floats]) -> list[Finding]:
    if not {"servers", "max_servers"} <= figures.keys():
        return []
    over = (figures["servers"] > figures["max_servers"]) & (figures["max_servers"] > 0)
    fault = msg("servers exceeds max servers")
    return [Finding(int(i), "servers", fault) for i in np.flatnonzero(over)]


def read_statuses(cells: Sequence[str]) -> tuple[list[str], list[Finding]]:
    meaning = {cell: status_of(cell) for cell in set(cells)}
    faults = {
        cell: msg("status {cell} is not known; write keep, candidate or closed", cell=quoted(cell))
        for cell, status in meaning.items()
        if status is None
    }
    findings = [
        Finding(i, "status", faults[cell]) for i, cell in enumerate(cells) if cell in faults
    ]
    return [meaning[cell] or "" for cell in cells], findings


def whole_staff(role: str, figures: Floats, heading: str, file: str) -> list[Message]:
    """Part-time posts are rounded to the nearest, and to 1 at least: a queue has whole servers."""
    parted = (figures % 1 > 0) & (figures > 0)
    if role not in ("servers", "max_servers") or not parted.any():
        return []
    before = np.nansum(figures)
    figures[parted] = np.maximum(np.rint(figures[parted]), 1)
    note = plural(
        "{heading} in {file} is rounded to whole staff in {n} row, so {before:,.1f} in all becomes "
        "{after}.",
        "{heading} in {file} is rounded to whole staff in {n} rows, so {before:,.1f} in all "
        "becomes {after}.",
        parted.sum(),
        heading=quoted(heading),
        file=file,
        before=before,
        after=np.nansum(figures),
    )
    return [doubt(note) if abs(np.nansum(figures) / before - 1) > 0.05 else note]
