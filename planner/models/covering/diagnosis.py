"""Why a covering question has no answer, and the smallest change that would give it one."""

import math

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.core.region import Places, district_name
from planner.language import (
    Message,
    cure,
    minutes,
    msg,
    percentage,
    plural,
    rounded_up,
    some,
    together,
    unit_of,
)
from planner.models.budgets import kept_beyond_budget
from planner.models.covering.formulation import capacities, staff_range
from planner.models.covering.questions import ALLOW_SPLITTING, ANY_CENTRE
from planner.models.covering.swamped import swamped_whatever_opens
from planner.models.first_settings import with_staff_today
from planner.models.problem import Problem
from planner.models.rules import LOAD_TOLERANCE, district_floors, district_shares
from planner.models.site_columns import further_or_nearer
from planner.models.tables import percent
from planner.queues.standards import least_minutes, staff_needed
from planner.scenario.models import MOST_STAFF_AT_A_SITE, Covering
from planner.travel.reach import caution
from planner.travel.straight import straight_reach


def obstacle(problem: Problem, target: float = 0.0) -> Message | None:
    """A reason that needs no search. `target` is the number of people who must be served."""
    model = problem.settings(Covering)
    reason = standard_out_of_reach(problem, staff_range(problem)[1])
    reason = reason or kept_beyond_budget(problem, staff_range(problem)[0])
    reason = reason or swamped_whatever_opens(problem)
    everyone = np.ones(len(problem.points), dtype=bool)
    reason = reason or _cannot_serve(problem, everyone, target, msg("the population"))
    if (floor := model.common.district_floor) and not reason:
        district, floors = district_floors(problem, floor)
        worst = int(district_shares(problem, _servable(problem)[0]).argmin())
        name = district_name(problem.districts[0][worst])
        reason = _cannot_serve(problem, district == worst, floors[worst], name)
    return reason


def standard_out_of_reach(problem: Problem, most_staff: Ints) -> Message | None:
    standard, sites = problem.scenario.standard, problem.sites
    if standard.kind == "none":
        return None
    hopeless = capacities(problem, most_staff) <= 0
    blocking = hopeless & sites.keep
    if not blocking.any() and (sites.closed.all() or not hopeless[~sites.closed].all()):
        return None
    lengths = problem.service_minutes
    visit = float(lengths[blocking].max() if blocking.any() else lengths[~sites.closed].min())
    least = math.floor(least_minutes(standard, problem.scenario.service, visit)) + 1
    which = msg("a visit")
    if not hopeless[~sites.closed].all():
        which = msg("a visit at {sites}", sites=problem.site_names(blocking))
    facts = {"asked": minutes(standard.minutes), "visit": which, "mean": visit, "least": least}
    match standard.kind:
        case "time-in-centre":
            return msg(
                "Nobody can be out in {asked} {share} of the time when {visit} averages {mean}; "
                "the least is {least} minutes.",
                share=percentage(100 * standard.probability),
                **facts,
            )
        case "mean-time-in-centre":
            return msg(
                "The mean time in the centre cannot be {asked} when {visit} alone averages "
                "{mean}; the least is {least} minutes.",
                **facts,
            )
    return msg(
        "With random arrivals some people always wait, so no centre can meet a standard of 0. "
        "Set it above 0."
    )


def _servable(problem: Problem) -> tuple[Floats, Bools, Bools, Floats]:
    """By point: the most that can be served, if it is too far or too big, and the room for it."""
    reach, size = problem.reach, len(problem.points)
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
    return share, far, big, available


def _cannot_serve(problem: Problem, among: Bools, needed: float, whom: Message) -> Message | None:
    """Whether too many of these points are out of reach, or too big for the sites in reach."""
    if not needed:
        return None
    people, (share, far, big, available) = problem.people * among, _servable(problem)
    if people @ share >= needed * (1 - LOAD_TOLERANCE):
        return None
    spare = people.sum() - needed
    far, big = far & (people > 0), big & (people > 0)
    parts = [_too_far(problem, far, spare - people[big] @ (1 - share[big]))] if far.any() else []
    parts += [_too_big(problem, big, available)] if big.any() else []
    most = percentage(math.floor(10 * percent(float(people @ share), people.sum())) / 10)
    cap = msg("As things stand at most {share} of {whom} can be served.", share=most, whom=whom)
    return together([*parts, cap])


def _too_far(problem: Problem, far: Bools, spare: float) -> Message:
    """`spare` people may stay out of reach."""
    travel = problem.scenario.travel
    cause = msg(
        "No usable site is in reach of {places} ({people} {unit}).",
        places=problem.point_names(far),
        people=problem.people[far].sum(),
        unit=problem.people_unit,
    )
    nearest = _nearest_usable_site(problem)[far] * caution(travel)
    order = np.argsort(-nearest)
    beyond = np.cumsum(problem.people[far][order]) > max(spare, 0)
    limit = float(nearest[order][beyond.argmax()])
    if travel.limit is None or not travel.limit < limit < math.inf:
        return together([cause, msg("Add or reopen a site near them.")])
    limit, unit = rounded_up(limit), unit_of(travel.unit)
    further = msg("raise the travel limit to {limit} {unit}", limit=limit, unit=unit)
    return together([cause, further_or_nearer(further, limit)])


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


def _too_big(problem: Problem, big: Bools, available: Floats) -> Message:
    model, reach = problem.settings(Covering), problem.reach
    i = int(np.argmax(np.where(big, problem.rates, -1)))
    place, rate = problem.point_names(np.array([i])), problem.rates[i]
    sites = reach.site[reach.point == i]
    sites = sites[~problem.sites.closed[sites]]
    shared = model.split and not model.nearest
    or_else = _more_staff(problem, sites, rate / (len(sites) if shared else 1))
    if shared:
        fault = msg(
            "{place} brings more visits than the sites in reach of it can take", place=place
        )
        steps = [msg("add sites nearby")]
    else:
        centres = math.ceil(rate / available[i])
        fault = plural(
            "{place} alone needs {n} centre",
            "{place} alone needs {n} centres",
            centres,
            place=place,
        )
        steps = [ALLOW_SPLITTING] * (not model.split) + [ANY_CENTRE] * model.nearest
        if centres > len(sites):
            steps.append(msg("add sites nearby (it has {sites} in reach)", sites=len(sites)))
    if others := big.sum() - 1:
        fault = plural(
            "{fault} ({n} other point likewise)",
            "{fault} ({n} other points likewise)",
            others,
            fault=fault,
        )
    return msg("{fault}: {cure}, or {other}.", fault=fault, cure=some(steps), other=or_else)


def _more_staff(problem: Problem, sites: Ints, rate: float) -> Message:
    """What would let one of these sites take so many visits an hour."""
    scenario, visit = problem.scenario, float(problem.service_minutes[sites].min())
    staff = staff_needed(scenario.standard, scenario.service, visit, rate)
    if staff > MOST_STAFF_AT_A_SITE:
        return msg("divide it into smaller points")
    own = (problem.sites.servers[sites] > 0) | (problem.sites.max_servers[sites] > 0)
    if own.any():
        return msg(
            "allow {staff} staff at {sites}, whose own staff figure applies",
            staff=staff,
            sites=problem.site_names(sites[own]),
        )
    fixed = scenario.model.common.servers_per_centre
    key = "model.servers_per_centre" if fixed else "model.max_servers_per_centre"
    # Facilities with no staff figure have those of any centre, so today's are written down first.
    changes = with_staff_today(problem) | {key: staff}
    return cure(msg("allow {staff} staff at a centre", staff=staff), changes)
