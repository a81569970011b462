"""A page for each district, for those who run it."""

import datetime
from collections.abc import Iterator

import numpy as np
import pandas as pd

from planner.core.arrays import Ints
from planner.core.region import district_name
from planner.language import (
    NO_UNIT,
    Message,
    date,
    msg,
    percentage,
    together,
    verbatim,
)
from planner.planning.today.words import steps
from planner.views.actions import brief_actions
from planner.views.bundle import Bundle
from planner.views.claim import changes_in, price, rests_on
from planner.views.districts import sites_in
from planner.views.map.close_up import close_up
from planner.views.report.bar import bar_of
from planner.views.report.blocks import Block, Caption, Maps, Paragraph, Report, Table
from planner.views.tables import left_out_places

_ACTIONS_ON_THE_PAGE, _CENTRES, _PLACES = 8, 6, 4
_OF_AN_ACTION = ("order", "action", "year", "gain", "cost", "salaries", "pays")
_OF_A_CENTRE = (
    *("name", "servers_today", "needed", "servers", "level", "people", "visits"),
    *("utilisation", "mean_wait", "state"),
)


def district_reports(bundle: Bundle, only: str | None = None) -> Iterator[Report]:
    """In the order of the alphabet, as an officer would look for theirs."""
    assert bundle.districts is not None
    table = (
        bundle.districts[0]
        .set_index("district")
        .sort_index(key=lambda names: names.map(str.casefold))
    )
    actions = brief_actions(bundle.problem, bundle.plan, bundle.paying)
    footnote, today = Paragraph(rests_on(bundle.problem), "small"), date(datetime.datetime.now())
    byline = together((bundle.heading, bundle.organisation.strip(), today), "  ·  ")
    for name in table.index if only is None else [only]:
        sites = sites_in(bundle.problem, name)
        own = _actions_in(bundle, actions[0], sites)
        first, rest = own.iloc[:_ACTIONS_ON_THE_PAGE], own.iloc[_ACTIONS_ON_THE_PAGE:]
        listed: list[Block] = [Table.of(first, actions[1])] if len(own) else []
        tables, overleaf = [*_workload(bundle, sites), *_left_out(bundle, name)], []
        if len(rest):
            # A second page is needed anyway, so the map may as well have the room.
            overleaf = [Table.of(rest, actions[1], len(rest)), *tables]
            tables = [Paragraph(msg("The list goes on overleaf."), "small")]
        yield Report(
            verbatim(bundle.problem.region.district_choices.get(name, district_name(name))),
            byline,
            (
                Paragraph(_outcome(bundle, name, table.loc[[name]].iloc[0]), "lead"),
                *_steps(bundle, sites),
                *_pictures(bundle, name),
                *listed,
                *tables,
                footnote,
            ),
            tuple(overleaf),
        )


def _actions_in(bundle: Bundle, table: pd.DataFrame, sites: Ints) -> pd.DataFrame:
    """With the moves of staff that leave the district, as well as those that come to it."""
    there = table.index.isin(sites)
    if postings := bundle.case.details.postings:
        there |= np.isin([-1 if p.source is None else p.source for p in postings], sites)
    return table.loc[there, [key for key in _OF_AN_ACTION if key in table]]


def _outcome(bundle: Bundle, name: str, row: pd.Series) -> Message:
    problem, shortfall = bundle.problem, bundle.case.details.shortfall
    if shortfall is not None and len(own := shortfall[shortfall["area"] == name]):
        before, after = own["short"].iloc[0], own["still_short"].iloc[0]
        if before == after == 0:
            return msg("No centre here is short of staff, today or with the plan.")
        if before == after:
            return msg("The shortfall of staff stays at {after}.", after=after)
        return msg(
            "The shortfall of staff goes from {before} to {after}.", before=before, after=after
        )
    share = percentage(np.nan_to_num(row["served"], nan=100), 1)
    about = {"people": problem.amount(row["people"]), "share": share}
    if "gain" not in row or abs(row["gain"]) < 0.5:
        return msg("Of {people}, {share} would be served.", **about)
    about |= {"before": percentage(row["served_today"], 1), "n": problem.amount(abs(row["gain"]))}
    if row["gain"] > 0:
        return msg(
            "Of {people}, {share} would be served, up from {before}: a gain of {n}.", **about
        )
    return msg("Of {people}, {share} would be served, down from {before}: a loss of {n}.", **about)


def _steps(bundle: Bundle, sites: Ints) -> Iterator[Block]:
    if (changes := changes_in(bundle.plan)) is None:
        return
    wanted = set(sites.tolist())
    own = tuple(action for action in changes.actions if action.site in wanted)
    if not own:
        crossing = msg("People may be served across the border.")
        by_records = bundle.problem.scenario.model.by_records_alone
        yield Paragraph(
            together([msg("The plan has no action here."), None if by_records else crossing])
        )
        return
    said = steps(bundle.problem.scenario.model, own)
    cost = price(bundle.problem, sum(a.cost or 0 for a in own), sum(a.salaries or 0 for a in own))
    yield Paragraph(
        msg("{steps!u}, for {cost}.", steps=said, cost=cost)
        if cost
        else msg("{steps!u}.", steps=said)
    )


def _pictures(bundle: Bundle, name: str) -> Iterator[Block]:
    names, district = bundle.problem.districts
    places = district == names.index(name)
    if not bundle.problem.region.why_no_map:
        yield Maps(((NO_UNIT, close_up(bundle.scene, name, np.flatnonzero(places))),))
    yield bar_of(bundle.case, places)


def _workload(bundle: Bundle, sites: Ints) -> Iterator[Block]:
    details = bundle.case.details
    centres = details.centres[details.centres.index.isin(sites)]
    if centres.empty:
        return
    order = [key for key in ("pressure", "utilisation", "people") if key in centres]
    centres = centres.sort_values(order, ascending=False, kind="stable")
    unwanted = "servers" if bundle.case.layout.has_levels else ""
    yield Caption(msg("The busiest centres, with the plan"))
    shown = centres[[key for key in _OF_A_CENTRE if key in centres and key != unwanted]]
    yield Table.of(shown, details.columns, _CENTRES)


def _left_out(bundle: Bundle, name: str) -> Iterator[Block]:
    details = bundle.case.details
    if details.shortfall is None and len(rows := left_out_places(bundle.case, _PLACES, name)):
        yield Caption(msg("The largest places still left out"))
        yield Table.of(rows.drop(columns="district"), details.columns)
