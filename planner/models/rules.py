"""Rules that every model's plan must keep, checked from the inputs."""

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.core.layout import SHARE_TOLERANCE, Layout
from planner.language import some
from planner.models.budgets import broken_budgets
from planner.models.problem import Problem

# Loads may exceed a capacity by this share, which is rounding noise and no more.
LOAD_TOLERANCE = 1e-9


def site_names(problem: Problem, which: Bools | Ints) -> str:
    return some([problem.sites.names[j] for j in np.arange(len(problem.sites))[which]])


def point_names(problem: Problem, which: Bools | Ints) -> str:
    return some([problem.points.names[i] for i in np.arange(len(problem.points))[which]])


def broken_site_rules(
    problem: Problem, layout: Layout, staff_range: tuple[Ints, Ints]
) -> list[str]:
    """Kept and closed sites, staff per site and the budgets."""
    staff, sites = layout.servers, problem.sites
    is_open = staff > 0
    faults = {
        "is closed, but the plan opens it": is_open & sites.closed,
        "must be kept, but the plan shuts it": ~is_open & sites.keep,
        "has a number of staff that is not allowed there": (staff != 0)
        & ((staff < staff_range[0]) | (staff > staff_range[1])),
    }
    broken = [f"{site_names(problem, at)} {fault}." for fault, at in faults.items() if at.any()]
    return broken + broken_budgets(problem, staff)


def broken_allocation_rules(problem: Problem, layout: Layout, *, split: bool = False) -> list[str]:
    """Points go only to open sites in reach, at most once, and whole unless they may split."""
    served = layout.served_share(len(problem.points))
    unusable = ~(layout.share > 0) if split else layout.share != 1
    faults = {
        "is sent to a site that is not open": layout.point[layout.servers[layout.site] <= 0],
        "is sent beyond the travel limit": layout.point[
            problem.reach.find(layout.point, layout.site) < 0
        ],
        "is allocated more than once": np.flatnonzero(served > 1 + SHARE_TOLERANCE),
        "has a share that is not allowed": layout.point[unusable],
    }
    return [f"{point_names(problem, at)} {fault}." for fault, at in faults.items() if len(at)]


def broken_nearest_rule(problem: Problem, layout: Layout, *, all_go: bool = True) -> list[str]:
    """Points go to their nearest open site only; with `all_go`, none in reach stays away."""
    reach = problem.reach
    pairs = reach.nearest_open(layout.servers)
    nearest = np.full(len(problem.points), -1)
    nearest[reach.point[pairs]] = reach.site[pairs]
    astray = np.zeros(len(nearest), dtype=bool)
    astray[layout.point[nearest[layout.point] != layout.site]] = True
    if all_go:
        astray |= (nearest >= 0) & (layout.served_share(len(nearest)) == 0)
    if not astray.any():
        return []
    return [f"{point_names(problem, astray)} does not go to the nearest open centre."]


def district_floors(problem: Problem, floor: float) -> tuple[Ints, Floats]:
    """Each point's district number, and the people that must be served in each district."""
    if not floor or problem.points.districts is None:
        return np.zeros(len(problem.points), dtype=np.int64), np.zeros(1)
    names, district = problem.districts
    # Points with no district belong to none, so no floor applies to them.
    return district, floor * np.bincount(district, problem.people) * (np.array(names) != "")


def broken_district_floor(problem: Problem, served: Floats, floor: float) -> list[str]:
    if not floor:
        return []
    district, floors = district_floors(problem, floor)
    short = np.bincount(district, problem.people * served) < floors * (1 - LOAD_TOLERANCE)
    names = [problem.districts[0][d] for d in np.flatnonzero(short)]
    return [f"Less than {100 * floor:g}% of {some(names)} is served."] if names else []


def people_in_reach(problem: Problem) -> float:
    """No plan serves more than the people who have a usable site in reach."""
    reach = problem.reach
    usable = np.bincount(reach.point, ~problem.sites.closed[reach.site], len(problem.points))
    return float(problem.people[usable > 0].sum())
