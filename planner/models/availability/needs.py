"""How many vehicles each point needs in reach, and whether the sites can hold them."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.language import Message, msg, plural
from planner.models.budgets import affordable_staff, kept_beyond_budget
from planner.models.problem import Problem
from planner.models.site_columns import out_of_reach, server_budget
from planner.models.vehicles import in_reach, staff_range
from planner.queues.all_busy import NEVER, vehicles_needed
from planner.scenario.models import Availability
from planner.scenario.words import Servers
from planner.solvers.multicover import Cover


@dataclass(frozen=True, eq=False)
class Needs:
    """By point: the load for `chance_all_busy`, and the vehicles to be covered and to be legal."""

    load: Floats
    vehicles: Ints
    floor: Ints


# Every offered plan is scored against the same needs.
_known: WeakKeyDictionary[Problem, Needs] = WeakKeyDictionary()


def needs_of(problem: Problem) -> Needs:
    if problem in _known:
        return _known[problem]
    settings, neighbours = problem.settings(Availability), problem.neighbours
    assert neighbours is not None
    erlangs = problem.rates * (problem.scenario.service.minutes or 0) / 60
    if settings.busy == "system-wide":
        fleet = server_budget(problem)
        each = erlangs.sum() / fleet if fleet else 1.0
        load = np.full(len(erlangs), each)
    else:
        load = np.bincount(neighbours.point, erlangs[neighbours.site], len(erlangs)).astype(float)
    floor = np.zeros(len(load), dtype=np.int64)
    for chance in (
        settings.max_workload,
        settings.min_reliability and 1 - settings.min_reliability,
    ):
        if chance:
            floor = np.maximum(floor, vehicles_needed(settings.busy, load, chance))
    needed = vehicles_needed(settings.busy, load, 1 - settings.reliability)
    return _known.setdefault(problem, Needs(load, needed, floor))


def cover_of(problem: Problem) -> Cover:
    """The question as arrays. Points that can never be covered are worth nothing."""
    needs, reach, budget = needs_of(problem), problem.reach, server_budget(problem)
    fewest, most = staff_range(problem)
    most = np.where(problem.sites.closed, 0, most)
    possible = in_reach(problem, affordable_staff(problem, (fewest, most)))
    coverable = needs.vehicles <= np.minimum(possible, budget)
    usable = most[reach.site] > 0
    return Cover(
        point=reach.point[usable],
        site=reach.site[usable],
        travel=reach.travel[usable],
        calls=problem.visits.astype(np.float64),
        worth=np.where(coverable, problem.visits, 0.0),
        need=needs.vehicles,
        floor=needs.floor,
        fewest=fewest,
        most=most,
        keep=problem.sites.keep,
        centres=len(most),
        servers=budget,
    )


def why_impossible(problem: Problem) -> Message | None:
    """The faults that show without a search."""
    needs, (fewest, most) = needs_of(problem), staff_range(problem)
    if reason := kept_beyond_budget(problem, fewest):
        return reason
    room = in_reach(problem, np.where(problem.sites.closed, 0, most))
    if (stranded := (needs.floor > 0) & (room == 0)).any():
        return out_of_reach(problem, stranded, msg("Every place must have a vehicle in reach"))
    if (needs.floor >= NEVER).any():
        busy = int(problem.rates.sum() * (problem.scenario.service.minutes or 0) / 60)
        return msg(
            "With {vehicles} the whole fleet is always busy, so no place meets the workload limit "
            "or the minimum reliability. It takes more than {busy}.",
            vehicles=Servers.VEHICLES.count(server_budget(problem)),
            busy=busy,
        )
    if (cramped := room < needs.floor).any():
        return msg(
            "The stations in reach of {places} cannot hold the vehicles that the workload limit "
            "or the minimum reliability asks for. Make room for {more} there, or ease that rule.",
            places=problem.point_names(cramped),
            more=plural("{n} more vehicle", "{n} more vehicles", (needs.floor - room).max()),
        )
    return None
