"""The table of levels at which least-cost may open each site."""

import csv
import io
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from pathlib import Path

import numpy as np

from planner.core.errors import InputError
from planner.core.region import CandidateSites, Level
from planner.inputs.formats.any_file import read_table
from planner.inputs.meaning.columns import heading_list, named_columns
from planner.inputs.meaning.findings import listing, role_name
from planner.inputs.numbers import decimal_evidence, is_blank
from planner.inputs.text import quoted
from planner.language import Message, msg, one_or_another, together

_NEEDED = ("site", "level", "capacity", "cost")


def read_levels(file: Path, sites: CandidateSites) -> tuple[tuple[Level, ...], ...]:
    """Each site's levels, in the order of the sites. A site with none cannot open."""
    listed = listed_levels(file, set(sites.ids))
    return tuple(listed.get(site, ()) for site in sites.ids)


def listed_levels(file: Path, ids: set[str] | None = None) -> dict[str, tuple[Level, ...]]:
    """The levels by site id. With `ids`, any other site is a fault."""
    table = read_table(file)
    columns = named_columns(table, (*_NEEDED, "cv", "id"), {})
    if "id" in columns:
        columns.setdefault("site", columns["id"])
    if missing := [role for role in _NEEDED if role not in columns]:
        raise InputError(
            msg(
                "{file} has no {roles} column among {headings}. It needs site, level, capacity and "
                "cost, and may have cv.",
                file=table.file,
                roles=one_or_another(list(map(role_name, missing))),
                headings=heading_list(table),
            )
        )
    if not len(table):
        raise InputError(
            msg("{file} lists no levels. Add a row for each site and level.", file=table.file)
        )
    cells = {role: table.columns[heading] for role, heading in columns.items()}
    numeric = [role for role in ("capacity", "cost", "cv") if role in columns]
    hint = next(filter(None, (decimal_evidence(cells[role])[0] for role in numeric)), None)
    figures = {role: table.numbers(columns[role], hint=hint) for role in numeric}
    faults = [(i, msg("has more cells than there are headings")) for i in table.overlong]
    for role, values in figures.items():
        fine = values > 0 if role == "capacity" else values >= 0
        faults += [
            (i, _bad_figure(role, cells[role][i]))
            for i in np.flatnonzero(~fine).tolist()
            if not (role == "cv" and is_blank(cells[role][i]))
        ]
    levels: dict[str, dict[str, Level]] = defaultdict(dict)
    for i, (site, name) in enumerate(zip(cells["site"], cells["level"], strict=True)):
        if ids is not None and site not in ids:
            faults.append((i, msg("site {id} is not among the sites", id=quoted(site))))
        elif not name or name in levels[site]:
            fault = msg(
                "level {name} is blank, or repeated for {site}",
                name=quoted(name),
                site=quoted(site),
            )
            faults.append((i, fault))
        else:
            capacity, cost, *cv = (float(values[i]) for values in figures.values())
            levels[site][name] = Level(
                str(name), capacity, cost, cv[0] if cv and cv[0] >= 0 else None
            )
    if faults:
        lines = listing([(table.rows[i], "", fault) for i, fault in sorted(faults)])
        heading = msg("{file} has problems:", file=table.file)
        raise InputError(together([heading, lines, msg("Correct or delete these rows.")], "\n"))
    return {site: tuple(own.values()) for site, own in levels.items()}


def _bad_figure(role: str, cell: str) -> Message:
    if role == "capacity":
        return msg("capacity {cell} must be a number, above 0", cell=quoted(cell))
    return msg("{role} {cell} must be a number, 0 or more", role=role_name(role), cell=quoted(cell))


def levels_csv(levels: Mapping[str, Sequence[Level]]) -> bytes:
    """A levels file for least-cost, from each site id's levels."""
    table = io.StringIO()
    rows = csv.writer(table)
    rows.writerow(["site", "level", "capacity", "cost", "cv"])
    rows.writerows([site, *astuple(level)] for site, own in levels.items() for level in own)
    return table.getvalue().encode()
