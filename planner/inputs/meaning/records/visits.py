"""One figure for each centre from its records, with all that is doubtful about them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.core.region import CandidateSites, Region
from planner.inputs.formats.any_file import read_table
from planner.inputs.meaning.records.doubts import name_of, on_periods, on_units
from planner.inputs.meaning.records.figures import (
    Figures,
    Unit,
    figures_beside,
    figures_of,
    visit_columns,
)
from planner.inputs.meaning.records.joining import NO_SITE, sites_of
from planner.inputs.meaning.region import Needs, read_sites
from planner.inputs.memo import Memo, settings_key
from planner.inputs.periods import Span, period_of
from planner.inputs.table import pick
from planner.inputs.text import fold, quoted
from planner.language import Message, cure, doubt, msg, setting, some_said
from planner.scenario import Scenario
from planner.scenario.records import Records
from planner.scenario.section import set_to

_figures: Memo[Figures] = Memo(2)


@dataclass(frozen=True, eq=False)
class Visits:
    # By site, for one `demand.per`; NaN where there is no record.
    by_site: Floats
    # The elements that were added up.
    elements: list[str]
    unjoined: list[Unit]
    notes: list[Message]


def listed_visits(scenario: Scenario) -> list[str]:
    """The columns of the file of sites that hold visits."""
    if scenario.sites.file is None:
        return []
    table = read_sites(scenario.demand, scenario.sites, Needs.of(scenario)).table
    if (stated := scenario.sites.columns.get("visits")) is None:
        return visit_columns(table)
    return [pick(stated, tuple(table.columns), table.file)] if stated else []


def read_figures(scenario: Scenario, records: Records, sites: CandidateSites) -> Figures:
    if records.file is None:
        if not (headings := listed_visits(scenario)):
            raise InputError(
                msg(
                    "The file of sites has no column of visits. Add one, or give {file}.",
                    file=setting("records.file"),
                )
            )
        reading = read_sites(scenario.demand, scenario.sites, Needs.of(scenario))
        return figures_beside(reading.table, reading.ids, headings)
    file = records.file

    def read() -> Figures:
        table = read_table(file, records)
        figures = figures_of(table, {*map(fold, sites.given_names), *map(fold, sites.ids)})
        # A doubt on the decimal mark would come once for every month.
        figures.notes[:0] = {note.template: note for note in table.notes}.values()
        return figures

    how = settings_key(records, "per", "since", "to", "period", "at_least", "elements", "matches")
    return _figures.get((how, hash(sites.ids), hash(sites.given_names)), read)


def recorded_visits(scenario: Scenario, records: Records, region: Region) -> Visits:
    sites = region.sites_today
    if not sites.keep.any():
        existing = cure(msg("mark them as existing"), {"sites.status": "keep"})
        raise InputError(
            msg(
                "Records are for the facilities that exist, and no site is kept. Give a list of "
                "facilities, and {cure} ({status}).",
                cure=existing,
                status=set_to("sites.status", "keep"),
            )
        )
    figures = read_figures(scenario, records, sites)
    notes = list(figures.notes)
    cells = _in_the_dates(figures, records, notes)
    elements = _elements(figures, cells, records, notes)
    cells = cells[cells["element"].isin(list(map(figures.elements.index, elements)))]
    cells = _without_repeats(figures, cells, notes)
    listed = np.flatnonzero([site in region.listed_rows for site in sites.ids] | sites.keep)
    totals = np.bincount(cells["unit"], cells["value"], len(figures.units)).astype(np.float64)
    site = sites_of(figures.units, totals, sites, listed, records.matches)
    cells = cells.assign(site=site[cells["unit"].to_numpy()])
    used = cells[cells["site"].isin(np.flatnonzero(sites.keep))]
    table = used.groupby(["site", "period"])["value"].sum().unstack()
    table = table[table.max(axis=1) > 0]
    own = table.max(axis=1) if records.period == "busiest" else table.mean(axis=1)
    by_site = np.full(len(sites), np.nan)
    spans = [figures.periods[k] for k in table.columns.to_numpy()]
    by_site[table.index] = own * _scale(scenario, records, spans[0] if spans else None)
    unjoined = [figures.units[k] for k in np.flatnonzero((site == NO_SITE) & (totals > 0))]
    unjoined = unjoined if records.file else []
    notes += on_units(figures, site, totals, unjoined, sites, np.isnan(by_site) & sites.keep)
    if dated := [span for span in spans if span]:
        notes += on_periods(table, dated, sites, records)
    return Visits(by_site, elements, unjoined, notes)


def _in_the_dates(figures: Figures, records: Records, notes: list[Message]) -> pd.DataFrame:
    """Of periods of several lengths only one kind is used, since a year holds its months."""
    cells, ends = figures.cells, []
    for path, text in (("records.from", records.since), ("records.to", records.to)):
        ends.append(span := period_of(text) if text else None)
        if text and not (span and any(figures.periods)):
            raise InputError(
                msg(
                    "{key} would be ignored: {file} has no dates. Remove it.",
                    key=setting(path),
                    file=figures.file,
                )
                if span
                else msg(
                    "{key} is {value}: write a date as 2019-01-31, 2019-01 or 2019.",
                    key=setting(path),
                    value=quoted(text),
                )
            )
    if not any(figures.periods):
        return cells
    (since, to), kinds = ends, np.full(len(figures.periods), np.nan)
    for k, span in enumerate(figures.periods):
        if span and not ((since and span.first < since.first) or (to and span.last > to.last)):
            kinds[k] = span.in_a_year
    kind = pd.Series(kinds[cells["period"].to_numpy()])
    if kind.isna().all():
        known = sorted(filter(None, figures.periods))
        raise InputError(
            msg(
                "{file} has no figures in the dates asked for. Its periods run from {first} to "
                "{last}.",
                file=figures.file,
                first=str(known[0]),
                last=str(known[-1]),
            )
        )
    if kind.nunique() > 1:
        note = msg(
            "{file} has periods of several lengths. Only the commonest kind is used.",
            file=figures.file,
        )
        notes.append(doubt(note))
    return cells.iloc[np.flatnonzero(kind == kind.mode()[0])]


def counts_in(figures: Figures) -> list[str]:
    """The elements that are no percentage, by their name or by their figures."""
    value = figures.cells.groupby("element")["value"]
    in_part = (figures.cells["value"] % 1 > 0).groupby(figures.cells["element"]).mean() > 0.3
    looks_so = in_part & (value.median() <= 120) & any(figures.periods)
    return [
        name
        for k, name in enumerate(figures.elements)
        if name not in figures.shares and not looks_so.get(k, True)
    ]


def _elements(
    figures: Figures, cells: pd.DataFrame, records: Records, notes: list[Message]
) -> list[str]:
    counts, file = counts_in(figures), figures.file
    by_fold = {fold(name): name for name in figures.elements}
    if unknown := [name for name in records.elements if fold(name) not in by_fold]:
        raise InputError(
            msg(
                "{file} has no data element {name}. Choose among {known}.",
                file=file,
                name=quoted(unknown[0]),
                known=some_said(figures.elements, quoted, 20),
            )
        )
    asked = [name if name in figures.elements else by_fold[fold(name)] for name in records.elements]
    shares = [name for name in asked or figures.elements if name not in counts]
    if not (asked or counts or figures.shares) and cells.empty:
        raise InputError(msg("{file} has no figures of visits. Fill them in.", file=file))
    if shares and (asked or not counts):
        raise InputError(
            msg(
                "{name} in {file} is a percentage or a rate, and no count of visits. Export a "
                "count, such as outpatient attendances.",
                name=quoted(shares[0], 80),
                file=file,
            )
        )
    if shares:
        names = some_said(shares, quoted, 3)
        notes.append(msg("Not used from {file}, being no counts: {names}.", file=file, names=names))
    if asked or len(counts) == 1:
        return list(dict.fromkeys(asked or counts))
    sums = np.bincount(cells["element"], cells["value"], len(figures.elements))
    totals = {name: sums[figures.elements.index(name)] for name in counts}
    largest = max(totals, key=totals.__getitem__)
    if len(counts) > 2 and np.isclose(2 * totals[largest], sum(totals.values()), rtol=0.005):
        note = msg(
            "{name} in {file} is the sum of the others, and is used alone.",
            name=quoted(largest),
            file=file,
        )
        notes.append(note)
        return [largest]
    note = msg(
        "{names} in {file} were added up. If one includes another, or is no visit, choose the "
        "{elements}.",
        names=some_said(counts, quoted, 4),
        file=file,
        elements=setting("records.elements"),
    )
    notes.append(doubt(note))
    return counts


def _without_repeats(figures: Figures, cells: pd.DataFrame, notes: list[Message]) -> pd.DataFrame:
    """Two figures for one name and period may be a district's and its hospital's."""
    keys = ["unit", "element", "period"]
    if not cells.duplicated(keys).any():
        return cells
    cells = cells.drop_duplicates()
    clash = cells.duplicated(keys, keep=False)
    if clash.any():
        note = msg(
            "{file} has differing figures under one name and period for {units}, so those are "
            "taken as missing. Export it with ids, or remove the rows that are not a facility's.",
            file=figures.file,
            units=some_said(
                cells.loc[clash, "unit"].unique().tolist(), lambda k: name_of(figures.units[k]), 3
            ),
        )
        notes.append(doubt(note))
    else:
        notes.append(msg("Rows that {file} repeats are counted once.", file=figures.file))
    return cells[~clash]


def _scale(scenario: Scenario, records: Records, span: Span | None) -> float:
    """From one of the records' periods to one `demand.per`."""
    days = scenario.service.days_per_year
    theirs = (span.in_a_year or days) if span else scenario.periods_in_a_year(records.per)
    return theirs / scenario.periods_in_a_year()
