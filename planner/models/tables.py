"""The columns and figures that all models share. Each model adds its own.

Centres: `id`, `name`, `servers`, `people`, `people_in_reach`, `visits`, `mean_travel`, and from the
model `utilisation` (%), `mean_wait` (minutes, inf if overloaded) where it has them, and `state`.
Points: `id`, `name`, `district` if any, `people`, `site` and `centre` (id and name of the centre
with the largest share, "" if none), `travel`, `served` (%), `people_unserved` and `why`.
"""

from collections import ChainMap
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from planner.core.arrays import Bools, Floats
from planner.core.layout import SHARE_TOLERANCE, Layout
from planner.core.plan import Column, Figure, Routing
from planner.language import (
    NO_UNIT,
    PERCENT,
    Labelled,
    Message,
    capitalised,
    msg,
    percentage,
    unit_of,
)
from planner.models.problem import Problem


class State(Labelled):
    """Of a centre."""

    MEETS = msg("Meets the standard")
    OPEN = msg("Open")
    IDLE = msg("Idle")
    SPARE = msg("Spare: only shortens trips")
    MISSES = msg("Misses the standard")
    OVERLOADED = msg("Overloaded")


class Why(Labelled):
    """Why a point is not served in full. One that is has "" instead."""

    TOO_FAR = msg("Too far")
    FULL = msg("Centres full")
    TOO_BIG = msg("Too big for one centre")
    SWAMPED = msg("Centre misses the standard")
    BEYOND_TARGET = msg("Beyond the target")
    WAITS = msg("Wait too long")
    STAYS_AWAY = msg("Stay away")
    ALL_OUT = msg("Vehicles in reach are out")
    TOO_FEW = msg("Too few vehicles in reach")


NOT_SERVED = msg("In reach, but not served")
SHORT_OF_STAFF = msg("Near a centre that is short of staff")
_TURNED_AWAY = msg("Turned away though in reach")
FAILING_STATES = (State.MISSES, State.OVERLOADED)


def shared_columns(problem: Problem, layout: Layout) -> dict[str, Column]:
    our_names: Any = problem.sites.name_choices(layout.open_sites.tolist())
    places: Any = problem.point_name_choices
    unit, people = problem.scenario.travel.unit, capitalised(problem.people_unit)
    trip = 0 if unit == "m" else 1, unit_of(unit)
    return {
        "id": Column(msg("Id")),
        "name": Column(msg("Name"), choices=ChainMap(our_names, places)),
        "district": Column(msg("District"), choices=problem.region.district_choices),
        "servers": Column(msg("Staff"), 0),
        "people": Column(people, 0),
        "people_in_reach": Column(msg("{people} in reach", people=people), 0),
        "visits": Column(msg("Load"), 1, problem.visits_unit),
        "mean_travel": Column(msg("Mean travel"), *trip),
        "utilisation": Column(msg("Utilisation"), 0, PERCENT),
        "mean_wait": Column(msg("Mean wait"), 1, unit_of("minutes")),
        "state": Column(msg("State"), choices=State.labels()),
        "site": Column(msg("Centre id")),
        "centre": Column(msg("Centre"), choices=our_names),
        "travel": Column(msg("Travel"), *trip),
        "served": Column(msg("Served"), 0, PERCENT),
        "people_unserved": Column(msg("{people} left out", people=people), 0),
        "why": Column(msg("Why left out"), choices=Why.labels()),
    }


def trips(problem: Problem, layout: Layout) -> Floats:
    """The travel of each allocated share; NaN where the pair is out of reach."""
    pairs = problem.reach.find(layout.point, layout.site)
    travel = np.full(len(pairs), np.nan)
    travel[pairs >= 0] = problem.reach.travel[pairs[pairs >= 0]]
    return travel


def centres_table(problem: Problem, layout: Layout) -> pd.DataFrame:
    sites, reach, is_open = problem.sites, problem.reach, layout.open_sites
    people = layout.by_site(problem.people)
    moved = problem.people[layout.point] * layout.share * trips(problem, layout)
    travelled = np.bincount(layout.site, moved, len(sites))
    in_reach = np.bincount(reach.site, problem.people[reach.point], len(sites))
    return pd.DataFrame(
        {
            "id": pd.array([sites.ids[j] for j in is_open], dtype="str"),
            "name": pd.array([sites.names[j] for j in is_open], dtype="str"),
            "servers": layout.servers[is_open],
            "people": people[is_open],
            "people_in_reach": in_reach[is_open],
            "visits": layout.by_site(problem.visits)[is_open],
            "mean_travel": (travelled / np.where(people > 0, people, np.nan))[is_open],
        },
        index=is_open,
    )


@lru_cache(maxsize=8)
def _texts(texts: tuple[str, ...]) -> Any:
    """Every plan for a region has the same names, and pandas is slow to take them in."""
    return pd.array(texts, dtype="str")


def points_table(problem: Problem, layout: Layout, served: Floats | None = None) -> pd.DataFrame:
    """`served` is each point's share that counts as served; by default, its allocated share."""
    points, reach = problem.points, problem.reach
    served = layout.served_share(len(points)) if served is None else served
    served = np.where(served > 1 - SHARE_TOLERANCE, 1.0, served)
    by_share = np.argsort(layout.share, kind="stable")
    main_site, travel = np.full(len(points), -1), np.full(len(points), np.nan)
    main_site[layout.point[by_share]] = layout.site[by_share]
    travel[layout.point[by_share]] = trips(problem, layout)[by_share]
    in_reach = np.zeros(len(points), dtype=bool)
    in_reach[reach.point[layout.servers[reach.site] > 0]] = True
    return pd.DataFrame(
        {
            "id": _texts(points.ids),
            "name": _texts(points.names),
            **({"district": _texts(points.districts)} if points.districts else {}),
            "people": problem.people,
            "site": _texts((*problem.sites.ids, "")).take(main_site),
            "centre": _texts((*problem.sites.names, "")).take(main_site),
            "travel": travel,
            "served": 100 * served,
            "people_unserved": problem.people * (1 - served),
            "why": _texts((Why.TOO_FAR, Why.FULL, "")).take(np.where(served == 1, 2, in_reach)),
        }
    )


def weighted_mean(values: Floats, weights: Floats) -> float:
    """0 when nothing has weight."""
    counted = weights > 0
    return float(np.average(values[counted], weights=weights[counted])) if counted.any() else 0.0


def travel_figure(problem: Problem, layout: Layout) -> Figure:
    unit = problem.scenario.travel.unit
    travel = trips(problem, layout)
    mean = weighted_mean(travel, problem.people[layout.point] * layout.share * ~np.isnan(travel))
    return Figure(
        "travel", msg("Mean travel"), mean, unit_of(unit), 0 if unit == "m" else 1, better=-1
    )


def percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole else 0.0


def served_label(problem: Problem) -> Message:
    if problem.points.population is not None:
        return msg("People served")
    return msg("Visits {per} served", per=problem.per)


def served_of_all(problem: Problem, people: float) -> Message:
    """'900 of 1,000 people (90.0%)'."""
    total = float(problem.people.sum())
    return msg(
        "{part:r} of {total:r} {unit} ({share})",
        part=people,
        total=total,
        unit=problem.people_unit,
        share=percentage(percent(people, total), 1),
    )


def coverage_figures(problem: Problem, served: Floats) -> tuple[Figure, Figure]:
    """The people served, as a number and as a share of everyone, in reach or not."""
    people, total = float(problem.people @ served), float(problem.people.sum())
    share, unit = percent(people, total), problem.people_unit
    detail = msg("{share} of {total:r}", share=percentage(share, 1), total=total)
    return (
        Figure("people", msg("Served"), people, unit, 0 if total >= 1000 else 1, 1, detail),
        Figure("coverage", msg("Coverage"), share, PERCENT, 1, 1),
    )


def routing_figures(
    problem: Problem, layout: Layout, served: Floats, why: Message = NOT_SERVED
) -> Routing:
    """`why` describes those who are in reach of a centre and are given none."""
    reach, nearest = problem.reach, np.full(len(problem.points), np.inf)
    pairs = reach.nearest_open(layout.servers)
    nearest[reach.point[pairs]] = reach.travel[pairs]
    people = problem.people[layout.point] * layout.share * (served[layout.point] > 0)
    passing = float(people[trips(problem, layout) > nearest[layout.point] * (1 + 1e-9)].sum())
    sent = np.minimum(layout.served_share(len(nearest)) + SHARE_TOLERANCE, 1)
    refused = float(problem.people @ ((1 - sent) * np.isfinite(nearest)))
    share, unit = percent(passing, people.sum()), problem.people_unit
    near, total = float(problem.people[np.isfinite(nearest)].sum()), float(problem.people.sum())
    of_all = msg("{share} of {total:r}", share=percentage(percent(near, total), 1), total=total)
    return Routing(
        Figure("sent_past", msg("Sent past a nearer centre"), share, PERCENT, 1, -1),
        Figure("turned_away", why, refused, unit, 0, -1, released_as=_TURNED_AWAY),
        Figure("within_reach", msg("Within reach"), near, unit, 0, 1, of_all),
    )


def wait_figure(wait: float, detail: Message = NO_UNIT) -> Figure:
    return Figure("wait", msg("Mean wait"), wait, unit_of("minutes"), 1, -1, detail)


def utilisation_figure(busy: float) -> Figure:
    return Figure("utilisation", msg("Utilisation"), busy, PERCENT)


def queue_figures(centres: pd.DataFrame) -> tuple[Figure, Figure]:
    """The mean wait over all visits, and utilisation over all staff."""
    wait = weighted_mean(centres["mean_wait"].to_numpy(), centres["visits"].to_numpy())
    busy = weighted_mean(centres["utilisation"].to_numpy(), centres["servers"].to_numpy())
    detail = msg("staff busy {share} of the time", share=percentage(busy, 0))
    return wait_figure(wait, detail), utilisation_figure(busy)


def explain_left_out(
    problem: Problem, layout: Layout, points: pd.DataFrame, fits: Bools, failing: Bools
) -> None:
    """Mark the points for which no pair `fits` even an empty site, and those at `failing` sites."""
    reach, size = problem.reach, len(problem.points)
    usable = ~problem.sites.closed[reach.site]
    in_reach = np.bincount(reach.point, usable, size) > 0
    fits_nowhere = np.bincount(reach.point, usable & fits, size) == 0
    points.loc[in_reach & fits_nowhere & (points["served"] == 0), "why"] = Why.TOO_BIG
    points.loc[points.index.isin(layout.point[failing[layout.site]]), "why"] = Why.SWAMPED
