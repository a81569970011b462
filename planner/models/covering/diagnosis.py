"""Why a covering question has no answer, and the smallest change that would give it one."""

import math

import numpy as np

from planner.core.arrays import Bools, Floats
from planner.core.region import Places
from planner.language import count, number, rounded_up
from planner.models.budgets import kept_beyond_budget
from planner.models.covering.formulation import capacities, staff_range
from planner.models.covering.questions import ALLOW_SPLITTING
from planner.models.covering.swamped import swamped_whatever_opens
from planner.models.problem import Problem
from planner.models.rules import LOAD_TOLERANCE, point_names, site_names
from planner.models.tables import percent
from planner.queues.standards import least_minutes, staff_needed
from planner.scenario.models import MOST_STAFF_AT_A_SITE, Covering
from planner.travel.reach import caution
from planner.travel.straight import straight_reach


def obstacle(problem: Problem, target: float = 0.0) -> str | None:
    """A reason that needs no search. `target` is the number of people who must be served."""
    model = problem.settings(Covering)
    reason = _standard_out_of_reach(problem)
    reason = reason or kept_beyond_budget(problem, staff_range(problem)[0])
    reason = reason or swamped_whatever_opens(problem)
    everyone = np.ones(len(problem.points), dtype=bool)
    reason = reason or _cannot_serve(problem, everyone, target, "the population")
    if model.district_floor:
        names, district = problem.districts
        for d, name in enumerate(names):
            floor = model.district_floor * problem.people[district == d].sum() if name else 0
            reason = reason or _cannot_serve(problem, district == d, floor, name)
    return reason


def _standard_out_of_reach(problem: Problem) -> str | None:
    standard, sites = problem.scenario.standard, problem.sites
    if standard.kind == "none":
        return None
    hopeless = capacities(problem, staff_range(problem)[1]) <= 0
    blocking = hopeless & sites.keep
    if not blocking.any() and (sites.closed.all() or not hopeless[~sites.closed].all()):
        return None
    minutes = problem.service_minutes
    visit = float(minutes[blocking].max() if blocking.any() else minutes[~sites.closed].min())
    least = math.floor(least_minutes(standard, visit, problem.scenario.service.cv)) + 1
    where = f" at {site_names(problem, blocking)}" if not hopeless[~sites.closed].all() else ""
    asked = count(standard.minutes, "minute")
    match standard.kind:
        case "time-in-centre":
            return (
                f"Nobody can be out in {asked} {100 * standard.probability:g}% of the time when a "
                f"visit{where} averages {number(visit)}; the least is {least} minutes."
            )
        case "mean-time-in-centre":
            return (
                f"The mean time in the centre cannot be {asked} when a visit{where} alone "
                f"averages {number(visit)}; the least is {least} minutes."
            )
    return (
        "With random arrivals some people always wait, so no centre can meet a standard of 0. "
        "Set it above 0."
    )


def _cannot_serve(problem: Problem, among: Bools, needed: float, whom: str) -> str | None:
    """Whether too many of these points are out of reach, or too big for the sites in reach."""
    if not needed:
        return None
    reach, people, size = problem.reach, problem.people * among, len(problem.points)
    room = capacities(problem, staff_range(problem)[1] * ~problem.sites.closed)[reach.site]
    far = np.bincount(reach.point, room > 0, size) == 0
    if problem.settings(Covering).split and not problem.settings(Covering).nearest:
        available = np.bincount(reach.point, room, size).astype(np.float64)
    else:
        available = np.zeros(size)
        np.maximum.at(available, reach.point, room)
    big = ~far & (problem.rates > available * (1 + LOAD_TOLERANCE))
    share = np.where(far | big, 0.0, 1.0)
    if problem.settings(Covering).split:
        share[big] = available[big] / problem.rates[big]
    if people @ share >= needed * (1 - LOAD_TOLERANCE):
        return None
    spare = people.sum() - needed
    far, big = far & (people > 0), big & (people > 0)
    parts = [_too_far(problem, far, spare - people[big] @ (1 - share[big]))] if far.any() else []
    parts += [_too_big(problem, big, available)] if big.any() else []
    most = math.floor(10 * percent(float(people @ share), people.sum())) / 10
    return " ".join([*parts, f"As things stand at most {most:g}% of {whom} can be served."])


def _too_far(problem: Problem, far: Bools, spare: float) -> str:
    """`spare` people may stay out of reach."""
    travel = problem.scenario.travel
    cause = (
        f"No usable site is in reach of {point_names(problem, far)} "
        f"({number(problem.people[far].sum())} {problem.people_unit})."
    )
    nearest = _nearest_usable_site(problem)[far] * caution(travel)
    order = np.argsort(-nearest)
    beyond = np.cumsum(problem.people[far][order]) > max(spare, 0)
    limit = float(nearest[order][beyond.argmax()])
    if travel.limit is None or not travel.limit < limit < math.inf:
        return f"{cause} Add or reopen a site near them."
    return (
        f"{cause} Raise the travel limit to {rounded_up(limit)} {travel.unit}, "
        "or add a site nearby."
    )


def _nearest_usable_site(problem: Problem) -> Floats:
    """Each point's trip to the nearest site that is not closed; inf where that is not known."""
    nearest, sites = problem.reach.nearest_travel, problem.sites
    if not sites.closed.any():
        return nearest
    if problem.scenario.travel.by != "straight-line" or sites.closed.all():
        return np.full(len(nearest), np.inf)
    usable = np.flatnonzero(~sites.closed)
    ids = tuple(sites.ids[j] for j in usable)
    places = Places(ids, ids, sites.x[usable], sites.y[usable])
    travel = problem.scenario.travel
    return straight_reach(problem.points, places, travel, problem.region.geographic).nearest_travel


def _too_big(problem: Problem, big: Bools, available: Floats) -> str:
    scenario, reach = problem.scenario, problem.reach
    i = int(np.argmax(np.where(big, problem.rates, -1)))
    name, rate = problem.points.names[i], problem.rates[i]
    others = f" ({count(big.sum() - 1, 'other point')} likewise)" if big.sum() > 1 else ""
    sites = reach.site[reach.point == i]
    sites = sites[~problem.sites.closed[sites]]
    minutes = float(problem.service_minutes[sites].min())
    split, nearest = problem.settings(Covering).split, problem.settings(Covering).nearest
    sharing = len(sites) if split and not nearest else 1
    staff = staff_needed(scenario.standard, minutes, rate / sharing, scenario.service.cv)
    own = (problem.sites.servers[sites] > 0) | (problem.sites.max_servers[sites] > 0)
    where = (
        f"at {site_names(problem, sites[own])}, whose own staff figure applies"
        if own.any()
        else "at a centre"
    )
    cure = (
        f"allow {staff:,} staff {where}"
        if staff <= MOST_STAFF_AT_A_SITE
        else "divide it into smaller points"
    )
    if split and not nearest:
        return (
            f"{name} brings more visits than the sites in reach of it can take{others}: "
            f"add sites nearby, or {cure}."
        )
    centres = math.ceil(rate / available[i])
    steps = [ALLOW_SPLITTING] * (not split) + ["let people go to any centre in reach"] * nearest
    steps += [f"add sites nearby (it has {len(sites)} in reach)"] * (centres > len(sites))
    return f"{name} alone needs {centres:,} centres{others}: {' and '.join(steps)}, or {cure}."
