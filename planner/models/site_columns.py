"""What the sites allow in availability, elastic and least-cost, and how to say so."""

import math

import numpy as np

from planner.core.arrays import Bools, Ints
from planner.language import rounded_up
from planner.models.budgets import budgets_of, staff_may_grow
from planner.models.problem import Problem
from planner.models.rules import point_names, site_names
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


def unused_column_notes(problem: Problem, reasons: dict[str, str]) -> tuple[str, ...]:
    """A note for each of these columns that holds a value, giving the reason it is not used."""
    sites = problem.sites
    filled = {
        "servers": sites.servers > 0,
        "max_servers": sites.max_servers > 0,
        "service_minutes": sites.service_minutes > 0,
        "level": np.array([bool(level) for level in sites.levels], dtype=bool),
    }
    return tuple(
        f"The {column} given for {site_names(problem, filled[column])} is not used: {reason}."
        for column, reason in reasons.items()
        if filled[column].any()
    )


def out_of_reach(problem: Problem, stranded: Bools, rule: str) -> str:
    """Why points with no usable site in reach break `rule`, and the limit that would mend it."""
    travel, reach = problem.scenario.travel, problem.reach
    reason = f"{rule}, but no site that can open is in reach of {point_names(problem, stranded)}."
    has_shut_site = np.isin(reach.point, np.flatnonzero(stranded))
    if has_shut_site.any():
        shut = site_names(problem, np.unique(reach.site[has_shut_site]))
        reason += f" The sites in reach cannot open ({shut}): allow one of them."
        stranded = stranded & (np.diff(reach.start) == 0)
    if not stranded.any():
        return reason
    farthest = float(reach.nearest_travel[stranded].max()) * caution(travel)
    if not math.isfinite(farthest):
        return f"{reason} Some have no route to any site: add a site there, or a route."
    limit = f"{rounded_up(farthest)} {travel.unit}"
    return f"{reason} Raise the travel limit to at least {limit}, or add a site nearby."
