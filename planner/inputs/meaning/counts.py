"""Counts that no one heading gives: sums of columns, logs of calls, and the only figures there."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.inputs.headings import NOT_A_COUNT, ROW_NUMBERS, names_a_role, words_of
from planner.inputs.meaning.place_records import Reading
from planner.inputs.meaning.population import figures_of
from planner.inputs.numbers import cell_text, is_blank
from planner.inputs.parts import part_of, partitions
from planner.inputs.periods import Span, days_in, periods_in, years_in
from planner.inputs.table import Table, pick
from planner.inputs.text import fold, quoted
from planner.language import Message, cure, date, doubt, msg, offering, plural, some
from planner.scenario.sources import PlacesSource

# Scenarios hold these, so they never change: the heading of a column of ones, and what stands
# between the headings of a sum.
ONE_EACH, PLUS = "One for each row", " + "
_OF_PEOPLE = re.compile(
    r"\b(popul(?!ated|ar)|poblac|habitan|inhabit|individu|persons|personnes|personas|pessoas"
    r"|residents|beneficiar)|^[a-z]{3} general \d{4}$"
)
_OF_VISITS = re.compile(
    r"\b(opd|attendances?|outpatients?|frequentation|admissions|atenciones|atendimentos|consulta)"
)
_OF_PATIENTS = re.compile(r"\b(patients|pacientes|clients|cases|cas|casos)\b")
_OF_SOMETHING_ELSE = re.compile(
    r"\b(elev|alt\b|altitud|height|area|superf|length|perim|zip|postal|phone|tel\b|accura|precis"
    r"|beds?\b|lits\b|camas|stations|rank|score|priorit|age\b|zone|weight)"
)


def parts_of(table: Table, heading: str) -> list[str]:
    """The headings that a sum names, or the one heading. A heading may have a plus of its own."""
    parts: list[str] = []
    pieces = heading.split(PLUS)
    while pieces:
        longest = (n for n in range(len(pieces), 1, -1) if PLUS.join(pieces[:n]) in table.columns)
        taken = next(longest, 1)
        parts.append(PLUS.join(pieces[:taken]))
        pieces = pieces[taken:]
    return table.sums.get(heading) or parts


def with_made_columns(table: Table, headings: Sequence[str]) -> Table:
    """With a column for each of these headings that is a sum, or a count of the rows."""
    table = replace(table, columns={**table.columns}, sums={**table.sums}, notes=[*table.notes])
    for heading in headings:
        if heading == ONE_EACH:
            table.columns[heading] = ["1"] * len(table)
        elif len(parts := parts_of(table, heading)) > 1 and heading not in table.columns:
            parts = [pick(part, tuple(table.columns), table.file) for part in parts]
            table.columns[heading], table.sums[heading] = _added_up(table, parts), parts
    return table


def _added_up(table: Table, parts: list[str]) -> list[str]:
    """A cell that is no count stands for its row's sum, so that it is reported."""
    figures = np.array([table.numbers(part, counts=True) for part in parts])
    cells = list(map(cell_text, np.nansum(figures, axis=0).round(9).tolist()))
    blank = np.zeros(figures.shape, dtype=bool)
    for k, i in np.argwhere(~(figures >= 0)).tolist():
        cell = table.columns[parts[k]][i]
        blank[k, i] = is_blank(cell)
        cells[i] = cells[i] if blank[k, i] else cell
    for i in np.flatnonzero(blank.all(axis=0)).tolist():
        cells[i] = ""
    if gaps := int(blank[:, ~blank.all(axis=0)].sum()):
        note = plural(
            "In adding up {headings} of {file}, {n} blank cell counts as 0.",
            "In adding up {headings} of {file}, {n} blank cells count as 0.",
            gaps,
            headings=listed(parts),
            file=table.file,
        )
        table.notes.append(note)
    return cells


def listed(headings: Sequence[str]) -> Message:
    return some(list(map(quoted, headings)), 4)


def using(source: PlacesSource, words: Message, **columns: str) -> Message:
    """The cure that names these columns."""
    named = {role: str(heading) for role, heading in columns.items()}
    return cure(words, {f"{source.table}.columns": source.columns | named})


def count_columns(table: Table, taken: Sequence[str], filled: float = 0.5) -> dict[str, float]:
    """The other columns that could be counts of something, with their totals."""
    totals = {}
    for heading in table.columns.keys() - {*taken} if table.has_header else ():
        words = words_of(heading)
        if words in ROW_NUMBERS or NOT_A_COUNT.search(words) or "%" in heading:
            continue
        figures = figures_of(table, heading)
        known = figures[figures >= 0]
        numbers_rows = len(known) > 2 and (np.diff(known) == 1).all()
        if len(known) > filled * len(figures) and known.any() and not numbers_rows:
            totals[heading] = float(known.sum())
    return {heading: totals[heading] for heading in table.columns if heading in totals}


def best_partition(totals: dict[str, float], like: str | None = None) -> list[str]:
    found = partitions(totals, like)
    return max(found, key=lambda parts: sum(map(totals.__getitem__, parts)), default=[])


def says_people(heading: str) -> bool:
    return any(said.search(words_of(heading)) for said in (_OF_PEOPLE, _OF_PATIENTS))


def find_counts(
    table: Table, columns: dict[str, str], source: PlacesSource, per_person: bool
) -> list[Message]:
    """Where no heading names the people or the visits, put what does hold them into `columns`."""
    if {*columns, *source.columns} & {"population", "visits"}:
        return []
    totals = count_columns(table, list(columns.values()))
    usual = "population" if per_person else "visits"
    for role, said in (("population", _OF_PEOPLE), ("visits", _OF_VISITS), (usual, _OF_PATIENTS)):
        if named := [h for h in totals if said.search(words_of(h))]:
            columns[role] = max(named, key=totals.__getitem__)
            return []
    if columns.keys() & {"status", "servers"}:
        return []
    totals = {
        heading: total
        for heading, total in totals.items()
        if not (names_a_role(heading) or _OF_SOMETHING_ELSE.search(fold(heading)))
        or any(part_of(heading).division[:3])
    }
    names = table.columns[columns["name"]] if "name" in columns else ()
    if parts := best_partition(totals):
        role, heading = "visits" if part_of(parts[0]).month else "population", PLUS.join(parts)
    elif len(set(names)) <= len(names) / 2 and date_column(table):
        role, heading = "visits", ONE_EACH
    elif len(totals) == 1 and (not names or min(totals.values()) >= 20 * min(len(table), 2000)):
        role, heading = usual, next(iter(totals))
    else:
        return []
    made = with_made_columns(table, [heading])
    table.columns, table.sums, table.notes = made.columns, made.sums, made.notes
    columns[role] = heading
    if heading == ONE_EACH:
        return []
    about = {"file": table.file, "headings": listed(parts or [heading])}
    note = msg(
        "No heading in {file} says people or visits, so the figures under {headings} are used.",
        **about,
    )
    as_people = using(source, msg("take them as people"), population=heading)
    as_visits = using(source, msg("take them as visits"), visits=heading, population="")
    return [doubt(offering(note, as_people, as_visits))]


def date_column(table: Table) -> str | None:
    """The first that has a day in nearly every row."""
    for heading, cells in table.columns.items():
        sample = cells[:: len(cells) // 50 + 1]
        if sum(day is not None for day in days_in(sample)) >= 0.9 * len(sample):
            return heading
    return None


def over_their_dates(reading: Reading, source: PlacesSource) -> list[Message]:
    """Visits that were counted over known dates become those of a year."""
    table, heading = reading.table, reading.columns.get("visits")
    if heading is None:
        return []
    if parts := table.sums.get(heading):
        months = [part if re.search(r"\d", part) else f"{part} 2001" for part in parts]
        spans = [span for span, _ in periods_in(months)]
        reading.years = reading.years or years_in(filter(None, spans if all(spans) else ()))
    note = _on_the_log(reading, source) if reading.is_log else None
    if reading.years:
        reading.figures["visits"] /= reading.years
    if reading.years and reading.years != 1 and not note:
        note = msg(
            "The visits in {file} are those of {days:,.0f} days, which makes {total} a year.",
            file=table.file,
            days=365 * reading.years,
            total=reading.figures["visits"][reading.usable].sum(),
        )
    return [note] if note else []


def _on_the_log(reading: Reading, source: PlacesSource) -> Message:
    table, stated = reading.table, source.columns.get("date")
    calls = reading.figures["visits"][reading.usable].sum()
    heading = reading.columns.get("date") or (date_column(table) if stated is None else None)
    cells = table.columns[heading] if heading else ()
    counted = np.union1d(np.flatnonzero(reading.usable), reading.added_up).tolist()
    days = sorted(filter(None, days_in([cells[i] for i in counted if cells])))
    said = plural(
        "{file} is read as a log, with a row for each of {n} call or visit.",
        "{file} is read as a log, with a row for each of {n} calls or visits.",
        calls,
        file=table.file,
    )
    if not (heading and days):
        return msg("{log} With no dates, they are taken as those of one period.", log=said)
    # A mistyped year would thin out all the others.
    early, late = days[len(days) // 50], days[-1 - len(days) // 50]
    near = [day for day in days if abs(day - late) + abs(day - early) <= 2 * (late - early)]
    reading.columns["date"], reading.years = heading, years_in([Span(near[0], near[-1])])
    note = msg(
        "{log} By {heading} they run from {first} to {last}, which makes {total} a year.",
        log=said,
        heading=quoted(heading),
        first=date(near[0]),
        last=date(near[-1]),
        total=calls / (reading.years or 1),
    )
    agree = using(source, msg("confirm that"), visits=ONE_EACH, date=heading)
    undated = using(source, msg("count them without their dates"), visits=ONE_EACH, date="")
    return note if stated else doubt(offering(note, agree, undated))
