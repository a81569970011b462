"""From the visits that each centre recorded to the visits of each place."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from planner.core.arrays import Bools, Floats
from planner.core.errors import InputError
from planner.core.layout import Layout
from planner.core.records import Recorded
from planner.core.region import Region
from planner.inputs.meaning.records.visits import listed_visits, recorded_visits
from planner.inputs.memo import Memo, settings_key
from planner.inputs.text import quoted
from planner.language import Message, cure, doubt, doubts, msg, plural, some_said, together
from planner.models.tables import weighted_mean
from planner.scenario import Scenario
from planner.scenario.words import per
from planner.travel import Reach

# Smaller shares of a place's visits are left out of the flows, and not of any workload.
_LEAST_SHARE = 1e-7

_regions: Memo[Region] = Memo(4)


def with_records(scenario: Scenario, region: Region, reach: Reach) -> Region:
    """The same inputs give the same region, which maps and trips are remembered by."""
    service, records = scenario.service, scenario.records
    period = scenario.demand.per, service.days_per_year, service.hours_per_day
    key = region, scenario.model.team_travels, records and (reach, settings_key(records), period)
    return _regions.get(key, lambda: _with_records(scenario, region, reach))


def _with_records(scenario: Scenario, region: Region, reach: Reach) -> Region:
    if (records := scenario.records) is None:
        return (
            replace(region, notes=region.notes + notes) if (notes := _unused(scenario)) else region
        )
    found, points, keep = (
        recorded_visits(scenario, records, region),
        region.points,
        region.sites_today.keep,
    )
    if np.isnan(found.by_site).all():
        nothing = msg("No existing facility has a record above 0. Check the names, ids and dates.")
        raise InputError(together([nothing, *doubts(found.notes)]))
    people = np.asarray(points.visits if points.population is None else points.population)
    if scenario.demand.file is None:
        visits, recorded, counted = _as_they_are(found.by_site, reach)
    else:
        visits, recorded, counted = _shared(found.by_site, people, reach, keep, records.at_least)
    notes = (*region.notes, *found.notes, *_on_centres(region, recorded, counted, scenario))
    return replace(region, points=replace(points, visits=visits), recorded=recorded, notes=notes)


@lru_cache(maxsize=2)
def own_reach(region: Region) -> Reach:
    """With no file of people, each point is the centre that has its id."""
    row = {site: j for j, site in enumerate(region.sites.ids)}
    sites, none = (
        np.array([row[point] for point in region.points.ids]),
        np.zeros(len(region.points)),
    )
    return Reach(np.arange(len(sites)), sites, none, len(region.sites), none)


def _as_they_are(given: Floats, reach: Reach) -> tuple[Floats, Recorded, Bools]:
    workload, unknown = np.nan_to_num(given), np.full(len(given), np.nan)
    flows = Layout(
        np.zeros(len(given), dtype=np.int64), reach.point, reach.site, np.ones(len(reach))
    )
    return workload[reach.site], Recorded(given, workload, unknown, np.nan, flows), workload > 0


def _shared(
    given: Floats, people: Floats, reach: Reach, keep: Bools, floor: float
) -> tuple[Floats, Recorded, Bools]:
    """Each place's visits, the centres' figures, and which centres have people in reach.

    People are shared among the centres by their visits, halved for every `halving` of the trip.
    """
    reach, size, known = reach.to_sites(keep), len(given), ~np.isnan(given)
    point, site, nearest = reach.point, reach.site, reach.nearest_open(keep.astype(np.int64))
    halving = weighted_mean(reach.travel[nearest], people[point[nearest]]) / 2
    pull = np.zeros(len(reach))
    pull[nearest] = 1
    if halving:
        further = reach.travel - reach.travel[reach.start[point]]
        pull = np.where(known, given, np.nanmedian(given))[site] * np.exp2(-further / halving)
    share = pull / np.bincount(point, pull, len(people))[point]
    theirs = np.bincount(site, people[point] * share, size)
    both = known & (theirs > 0)
    usual = (
        given[both].sum() / theirs[both].sum() if both.any() else given[known].sum() / people.sum()
    )
    rate = np.maximum(np.where(both, given / np.where(both, theirs, 1), usual), floor)
    own_rate = np.bincount(point, share * rate[site], len(people))
    visits = people * np.where(own_rate > 0, own_rate, max(usual, floor))
    workload = np.where(theirs > 0, rate * theirs, np.nan_to_num(given))
    expected = usual * np.bincount(site[nearest], people[point[nearest]], size).astype(np.float64)
    flow = share * rate[site] / own_rate[point]
    used = np.flatnonzero(flow > _LEAST_SHARE)
    flow = flow[used] / np.bincount(point[used], flow[used])[point[used]]
    flows = Layout(
        np.zeros(size, np.int64), point[used].astype(np.int64), site[used].astype(np.int64), flow
    )
    return visits, Recorded(given, workload, expected, float(usual), flows), theirs > 0


def _on_centres(
    region: Region, recorded: Recorded, has_people: Bools, scenario: Scenario
) -> list[Message]:
    sites, notes = region.sites_today, []
    lacking = sites.keep & np.isnan(recorded.visits)

    def those(which: Bools) -> Message:
        names = some_said(np.flatnonzero(which).tolist(), sites.name_of, 3)
        return plural("{n} centre ({names})", "{n} centres ({names})", which.sum(), names=names)

    if (which := lacking & has_people).any():
        notes.append(
            msg(
                "There is no record for {centres}, so the usual rate of visits stands in.",
                centres=those(which),
            )
        )
    if (which := lacking & ~has_people).any():
        notes.append(
            msg(
                "There is no record for {centres}, so the workload there is not known.",
                centres=those(which),
            )
        )
    if (which := sites.keep & ~lacking & ~has_people).any():
        notes.append(
            msg(
                "Nobody lives in reach of {centres}, so the visits recorded there belong to no "
                "place. Check the coordinates and the travel limit.",
                centres=those(which),
            )
        )
    notes = list(map(doubt, notes))
    if scenario.demand.file:
        rate = msg(
            "Visits follow the records: {rate} a person {per} on average, and as many for those "
            "with no centre in reach.",
            rate=recorded.usual_rate,
            per=per(scenario.demand.per),
        )
        notes.append(rate)
    return notes


def _unused(scenario: Scenario) -> tuple[Message, ...]:
    if scenario.model.team_travels or not (headings := listed_visits(scenario)):
        return ()
    note = msg(
        "The list of sites has visits ({headings}) that are not used, so loads are estimated from "
        "the places alone. To plan from what the centres really see, {cure}.",
        headings=some_said(headings, quoted, 2),
        cure=cure(msg("use the recorded visits"), {"records": {}}),
    )
    return (doubt(note),)
