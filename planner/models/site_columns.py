"""What the sites allow in availability, elastic and least-cost, and how to say so."""

import math

import numpy as np

from planner.core.arrays import Bools, Ints
from planner.language import Message, cure, msg, rounded_up, together, unit_of
from planner.models.budgets import budgets_of, staff_may_grow
from planner.models.problem import Problem
from planner.scenario.models import MOST_STAFF_AT_A_SITE
from planner.travel.reach import caution


def server_budget(problem: Problem) -> int:
    """The most staff or vehicles in all."""
    return budgets_of(problem).servers or 0


def staff_limits(problem: Problem, most: int | None) -> tuple[Ints, Ints]:
    """`servers` alone fixes a site's staff; with `max_servers` they are the range."""
    given, ceiling = problem.sites.servers, problem.sites.max_servers
    fewest = np.maximum(given, 1)
    fixed = (given > 0) & ~(problem.sites.keep & staff_may_grow(problem))
    usual = np.where(fixed, given, most or MOST_STAFF_AT_A_SITE)
    return fewest, np.maximum(np.where(ceiling > 0, ceiling, usual), fewest)


def unused_column_notes(problem: Problem, reasons: dict[str, Message]) -> tuple[Message, ...]:
    """A note for each of these columns that holds a value, giving the reason it is not used."""
    sites = problem.sites
    filled = {
        "servers": sites.servers > 0,
        "max_servers": sites.max_servers > 0,
        "service_minutes": sites.service_minutes > 0,
        "level": np.array([bool(level) for level in sites.levels], dtype=bool),
    }
    return tuple(
        msg(
            "The {column} given for {sites} is not used: {reason}.",
            column=column,
            sites=problem.site_names(filled[column]),
            reason=reason,
        )
        for column, reason in reasons.items()
        if filled[column].any()
    )


def out_of_reach(problem: Problem, stranded: Bools, rule: Message) -> Message:
    """Why points with no usable site in reach break `rule`, and the limit that would mend it."""
    travel, reach, places = problem.scenario.travel, problem.reach, problem.point_names(stranded)
    said = [
        msg("{rule}, but no site that can open is in reach of {places}.", rule=rule, places=places)
    ]
    has_shut_site = np.isin(reach.point, np.flatnonzero(stranded))
    if has_shut_site.any():
        shut = problem.site_names(np.unique(reach.site[has_shut_site]))
        said.append(msg("The sites in reach cannot open ({sites}): allow one of them.", sites=shut))
        stranded = stranded & (np.diff(reach.start) == 0)
    if not stranded.any():
        return together(said)
    farthest = float(reach.nearest_travel[stranded].max()) * caution(travel)
    if not math.isfinite(farthest):
        return together(
            [*said, msg("Some have no route to any site: add a site there, or a route.")]
        )
    limit, unit = rounded_up(farthest), unit_of(travel.unit)
    further = msg("raise the travel limit to at least {limit} {unit}", limit=limit, unit=unit)
    return together([*said, further_or_nearer(further, limit)])


def further_or_nearer(raise_the_limit: Message, limit: float) -> Message:
    """The two cures for places that are out of reach."""
    return msg(
        "{cure!u}, or add a site nearby.", cure=cure(raise_the_limit, {"travel.limit": limit})
    )
