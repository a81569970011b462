"""The columns that went unused, with a doubt on each that could change the plan."""

import re
from dataclasses import replace

import numpy as np

from planner.core.errors import InputError
from planner.inputs.crs import WGS84
from planner.inputs.globe import arc_km, vectors
from planner.inputs.headings import words_of
from planner.inputs.meaning.areas import dimension_of
from planner.inputs.meaning.columns import COORDINATE_ROLES, guess_columns
from planner.inputs.meaning.counts import PLUS, best_partition, count_columns, listed, using
from planner.inputs.meaning.locations import from_cells
from planner.inputs.meaning.place_records import Reading
from planner.inputs.meaning.population import figures_of
from planner.inputs.meaning.statuses import (
    are_owners,
    is_closing_date,
    marked_closed,
    reads_as_statuses,
)
from planner.inputs.numbers import looks_numeric
from planner.inputs.text import quoted
from planner.language import Message, doubt, length, msg, offering, plural, some
from planner.scenario.sources import PlacesSource

_OF_STAFF = re.compile(
    r"\b(staff|personn?el|personal|pessoal|effectifs?|rh|hrh?|ftes?|etp|workers?|employ|agents?"
    r"|doctor|docs\b|physician|gps\b|clinic(ian|al)|nurs|midwi|officers?|chws?|ch[eo]ws?|providers"
    r"|medecin|medic[oa]|infirm|sages? fem|enferm|parteir|parter|matron|profesional|profission"
    r"|funcionari|soignant|prestataire)"
)
_NOT_STAFF = re.compile(
    r"\b(hous|quarter|toilet|latrin|room|cost|salar|need|requi|norm|vacan|gap|per\b|ratio|id\b"
    r"|phone|tel\b|contact|max|visit|consult|hours)"
)
# Two sets of coordinates that are closer than this are the same, and those further are not both.
_APART_KM, _ELSEWHERE_KM = 1, 500
_SAMPLE = 2000


def unused_columns(source: PlacesSource, reading: Reading, roles: tuple[str, ...]) -> list[Message]:
    table, used = reading.table, set(reading.columns.values())
    used |= {part for heading in used for part in table.sums.get(heading, ())} | {*source.only}
    free = [h for h, cells in table.columns.items() if h not in used and any(cells)]
    notes = _other_coordinates(source, reading, free)
    for role in reading.figures.keys() & {"population", "visits"} - source.columns.keys():
        notes += _other_parts(source, reading, role)
    if "population" in roles and "population" not in source.columns and not notes:
        notes += _other_populations(source, reading, free)
    if "status" in roles:
        notes += _closures(source, reading, free) or _other_statuses(source, reading, free)
    lists_sites = "population" not in reading.figures or source.table == "sites"
    if "servers" in roles and lists_sites and "servers" not in {*source.columns, *reading.columns}:
        notes += _staff(source, reading)
    headings = some(list(map(quoted, free)), 12)
    listing = msg("Not used in {file}: {headings}.", file=table.file, headings=headings)
    return [*notes, listing] if free else notes


def _other_parts(source: PlacesSource, reading: Reading, role: str) -> list[Message]:
    """The column in use may be one sex, age or month of several."""
    table, used = reading.table, reading.columns[role]
    totals = count_columns(table, [h for r, h in reading.columns.items() if r != role])
    parts = [] if used in table.sums else best_partition(totals, like=used)
    if sum(map(totals.__getitem__, parts)) <= 1.02 * np.nansum(figures_of(table, used)):
        return []
    note = msg(
        "Only {used} of {file} is counted, and it seems to be one part of a whole.",
        used=quoted(used),
        file=table.file,
    )
    add = using(
        source, msg("add up {headings}", headings=listed(parts)), **{role: PLUS.join(parts)}
    )
    alone = using(source, msg("use {heading} alone", heading=quoted(used)), **{role: used})
    return [doubt(offering(note, add, alone))]


def _other_populations(source: PlacesSource, reading: Reading, free: list[str]) -> list[Message]:
    table, used = reading.table, reading.columns.get("population")
    people = np.nansum(figures_of(table, used)) if used else 0
    others = [heading for _, heading in table.suited_to("population") if heading in free]
    if not (larger := [h for h in others if np.nansum(figures_of(table, h)) > 1.02 * people]):
        return []
    about = {"file": table.file, "headings": listed(larger)}
    note = (
        msg(
            "Not used as the population of {file}, though larger than {used}: {headings}.",
            used=quoted(used),
            **about,
        )
        if used
        else msg("Not used as the population of {file}: {headings}.", **about)
    )
    cures = [_use(source, population=heading) for heading in (larger[0], used) if heading]
    return [doubt(offering(note, *cures))]


def _use(source: PlacesSource, **column: str) -> Message:
    return using(source, msg("use {headings}", headings=listed([*column.values()])), **column)


def _closures(source: PlacesSource, reading: Reading, free: list[str]) -> list[Message]:
    """Columns by which sites are closed that the plan takes as open."""
    table, statuses = reading.table, reading.texts.get("status")
    if "closed" in source.columns:
        return []
    is_open = reading.usable & ([each in ("", "keep") for each in statuses] if statuses else True)
    notes = []
    for heading in [*free, *filter(None, [reading.columns.get("name")])]:
        marked = marked_closed(heading, table.columns[heading], is_closing_date(table, heading))
        if rows := np.flatnonzero(marked & is_open).tolist():
            note = plural(
                "By {heading} in {file}, {n} site is closed that the plan takes as open: {names}.",
                "By {heading} in {file}, {n} sites are closed that the plan takes as open: "
                "{names}.",
                len(rows),
                heading=quoted(heading),
                file=table.file,
                names=reading.named(rows),
            )
            close = using(
                source, msg("close them by {heading}", heading=quoted(heading)), closed=heading
            )
            notes.append(
                doubt(offering(note, close, using(source, msg("keep them open"), closed="")))
            )
    return notes


def _other_statuses(source: PlacesSource, reading: Reading, free: list[str]) -> list[Message]:
    """With none in use, a column that is headed as a status or reads as one, and varies."""
    table = reading.table
    if "status" in reading.columns or source.columns.keys() & {"status", "closed"}:
        return []
    headed = [h for _, h in table.suited_to("status") if h in free]
    others = [
        heading
        for heading in free
        for cells in [table.columns[heading]]
        if reads_as_statuses(cells)
        or (heading in headed and not all(map(looks_numeric, filter(None, cells))))
        if len(set(cells)) > 1 and not are_owners(cells)
    ]
    note = msg(
        "Not used as the sites' status in {file}: {headings}. It may say which are closed.",
        file=table.file,
        headings=listed(others),
    )
    ignore = using(source, msg("leave it unused"), status="")
    return [doubt(offering(note, _use(source, status=others[0]), ignore))] if others else []


def _staff(source: PlacesSource, reading: Reading) -> list[Message]:
    table = reading.table
    totals = {
        heading: total
        for heading, total in count_columns(table, [*reading.columns.values()], 0.2).items()
        if _OF_STAFF.search(words_of(heading)) and not _NOT_STAFF.search(words_of(heading))
    }
    if not totals:
        return []
    largest = max(totals, key=totals.__getitem__)
    is_total = len(totals) > 2 and np.isclose(2 * totals[largest], sum(totals.values()))
    note = msg(
        "Not used as the staff in {file}: {headings}.", file=table.file, headings=listed([*totals])
    )
    cures = [_use(source, servers=largest)]
    if len(totals) > 1 and not is_total:
        words = msg("add up {headings}", headings=listed([*totals]))
        cures.insert(0, using(source, words, servers=PLUS.join(totals)))
    return [doubt(offering(note, *cures, using(source, msg("leave it unused"), servers="")))]


def _other_coordinates(source: PlacesSource, reading: Reading, free: list[str]) -> list[Message]:
    """A second place for each row, such as its district's beside its own."""
    table = reading.table
    is_settled = source.areas or source.swap_axes or source.columns.keys() & {*COORDINATE_ROLES}
    if (
        is_settled
        or not free
        or not (reading.geographic and reading.located)
        or dimension_of(table) > 0
    ):
        return []
    sample = {heading: table.columns[heading][:_SAMPLE] for heading in free}
    rest = replace(table, columns={**sample}, rows=table.rows[:_SAMPLE], shapes=None, notes=[])
    found = guess_columns(rest, COORDINATE_ROLES, {}, in_degrees=True)
    try:
        other = from_cells(rest, found, WGS84, swapped=False)
    except InputError:
        return []
    chord = vectors(other.x, other.y) - vectors(reading.x[:_SAMPLE], reading.y[:_SAMPLE])
    km = arc_km(np.linalg.norm(chord, axis=1))
    km = km[(km < _ELSEWHERE_KM) & (np.abs(other.x) <= 180) & (np.abs(other.y) <= 90)]
    if 2 * len(km) < np.isfinite(other.x).sum() or (km > _APART_KM).sum() <= 0.2 * len(km):
        return []
    note = msg(
        "{file} has other coordinates, under {headings}, about {distance} from those in use.",
        file=table.file,
        headings=listed([*found.values()]),
        distance=length(float(np.median(km[km > _APART_KM])), "km"),
    )
    own = {role: h for role, h in reading.columns.items() if role in COORDINATE_ROLES}
    return [doubt(offering(note, *(_use(source, **each) for each in (found, own) if each)))]
