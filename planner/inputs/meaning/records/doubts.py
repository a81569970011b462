"""What a planner should know of the records: those that joined no site, gaps and wild months."""

import numpy as np
import pandas as pd

from planner.core.arrays import Bools, Floats, Ints
from planner.core.region import CandidateSites
from planner.inputs.meaning.records.figures import (
    Figures,
    Unit,
)
from planner.inputs.meaning.records.joining import A_TOTAL, likely_sites
from planner.inputs.periods import Span
from planner.language import Message, doubt, msg, plural, setting, some, some_said
from planner.scenario.records import Records

# A period is wild if it is so many times the centre's median, and half as many its next highest.
_WILD, _PERIODS_TO_JUDGE_BY = 6, 6


def name_of(unit: Unit) -> str:
    return unit.name or unit.id


def on_units(
    figures: Figures,
    site: Ints,
    totals: Floats,
    unjoined: list[Unit],
    sites: CandidateSites,
    lacking: Bools,
) -> list[Message]:
    notes, file = [], figures.file
    if unjoined:
        likely = likely_sites(unjoined[:3], sites, np.flatnonzero(lacking))
        names = [
            name_of(unit)
            if j is None
            else msg("{name} (perhaps {site})", name=name_of(unit), site=sites.name_of(j))
            for unit, j in zip(unjoined, likely, strict=False)
        ]
        note = plural(
            "{n} name in {file} joins no site, and its visits are not used: {names}. Confirm it "
            "under {matches}.",
            "{n} names in {file} join no site, and their visits are not used: {names}. Confirm "
            "them under {matches}.",
            len(unjoined),
            file=file,
            names=some(names, 3, of=len(unjoined)),
            matches=setting("records.matches"),
        )
        notes.append(doubt(note))
    if sums := [name_of(figures.units[k]) for k in np.flatnonzero(site == A_TOTAL)]:
        notes.append(
            msg(
                "{name} in {file} is the sum of the others, and is not used.",
                name=some(sums),
                file=file,
            )
        )
    if shut := [j for j in site[(site >= 0) & (totals > 0)].tolist() if not sites.keep[j]]:
        names_of = some_said(shut, sites.name_of, 3)
        notes.append(
            msg("The records of sites that are not kept are not used: {sites}.", sites=names_of)
        )
    return notes


def on_periods(
    table: pd.DataFrame, spans: list[Span], sites: CandidateSites, records: Records
) -> list[Message]:
    about = {"first": str(min(spans)), "last": str(max(spans))}
    notes = [
        plural(
            "Each centre's visits are those of {first}, the only period.",
            "Each centre's visits are those of its busiest of {n} periods, from {first} to {last}.",
            len(spans),
            **about,
        )
        if records.period == "busiest"
        else plural(
            "Each centre's visits are those of {first}.",
            "Each centre's visits are its mean over {n} periods, from {first} to {last}.",
            len(spans),
            **about,
        )
    ]
    values, rows = table.to_numpy(), table.index.tolist()
    reported = np.count_nonzero(~np.isnan(values), axis=1)
    if partial := [
        k for k in np.argsort(reported, kind="stable").tolist() if reported[k] < len(spans)
    ]:
        note = plural(
            "{n} centre reports only some periods, and a blank is not taken as 0: {sites}.",
            "{n} centres report only some periods, and a blank is not taken as 0: {sites}.",
            len(partial),
            sites=some_said(
                partial,
                lambda k: msg(
                    "{site} ({some} of {all})",
                    site=sites.name_of(rows[k]),
                    some=reported[k],
                    all=len(spans),
                ),
            ),
        )
        notes.append(note)
    enough = np.flatnonzero(reported >= _PERIODS_TO_JUDGE_BY)
    if not len(enough):
        return notes
    ordered, at = np.sort(values[enough], axis=1), np.arange(len(enough))
    usual, last = np.nanmedian(ordered, axis=1), reported[enough] - 1
    high = ordered[at, last] > np.maximum(_WILD * usual, _WILD / 2 * ordered[at, last - 1]) + 30
    low = ordered[:, 0] + 2 < np.minimum(usual / _WILD**2, ordered[:, 1] / _WILD)

    def wild(k: int) -> Message:
        own = values[enough[k]]
        period = int(np.nanargmax(own) if high[k] else np.nanargmin(own))
        return msg(
            "{site} ({visits} in {period}, usually {usual})",
            site=sites.name_of(rows[enough[k]]),
            visits=own[period],
            period=str(spans[period]),
            usual=usual[k],
        )

    if odd := np.flatnonzero(high | low).tolist():
        note = msg(
            "One period is wildly unlike the others at {sites}. It is used as given: check it.",
            sites=some_said(odd, wild, 3),
        )
        notes.append(doubt(note))
    return notes
