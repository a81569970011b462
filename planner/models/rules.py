"""Rules that every model's plan must keep, checked from the inputs."""

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.layout import SHARE_TOLERANCE, Layout
from planner.core.region import NO_DISTRICT, district_name
from planner.language import Message, msg, percentage, some
from planner.models.budgets import broken_budgets
from planner.models.problem import Problem

# Loads may exceed a capacity by this share, which is rounding noise and no more.
LOAD_TOLERANCE = 1e-9


def broken_site_rules(
    problem: Problem, layout: Layout, staff_range: tuple[Ints, Ints]
) -> list[Message]:
    """Kept and closed sites, staff per site and the budgets."""
    staff, sites, names, broken = layout.servers, problem.sites, problem.site_names, []
    if (at := (staff > 0) & sites.closed).any():
        broken.append(msg("{sites} is closed, but the plan opens it.", sites=names(at)))
    if (at := (staff <= 0) & sites.keep).any():
        broken.append(msg("{sites} must be kept, but the plan shuts it.", sites=names(at)))
    if (at := (staff != 0) & ((staff < staff_range[0]) | (staff > staff_range[1]))).any():
        broken.append(
            msg("{sites} has a number of staff that is not allowed there.", sites=names(at))
        )
    return broken + broken_budgets(problem, staff)


def broken_allocation_rules(
    problem: Problem, layout: Layout, *, split: bool = False
) -> list[Message]:
    """Points go only to open sites in reach, at most once, and whole unless they may split."""
    served, names, broken = layout.served_share(len(problem.points)), problem.point_names, []
    if len(at := layout.point[layout.servers[layout.site] <= 0]):
        broken.append(msg("{places} is sent to a site that is not open.", places=names(at)))
    if len(at := layout.point[problem.reach.find(layout.point, layout.site) < 0]):
        broken.append(msg("{places} is sent beyond the travel limit.", places=names(at)))
    if len(at := np.flatnonzero(served > 1 + SHARE_TOLERANCE)):
        broken.append(msg("{places} is allocated more than once.", places=names(at)))
    if len(at := layout.point[~(layout.share > 0) if split else layout.share != 1]):
        broken.append(msg("{places} has a share that is not allowed.", places=names(at)))
    return broken


def broken_nearest_rule(problem: Problem, layout: Layout, *, all_go: bool = True) -> list[Message]:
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
    places = problem.point_names(astray)
    return [msg("{places} does not go to the nearest open centre.", places=places)]


def broken_target(problem: Problem, served: float, target: float) -> list[Message]:
    if served >= target * float(problem.people.sum()) * (1 - LOAD_TOLERANCE):
        return []
    return [msg("The plan serves less than the target of {share}.", share=percentage(100 * target))]


def district_floors(problem: Problem, floor: float) -> tuple[Ints, Floats]:
    """Each point's district number, and the people that must be served in each district."""
    if not floor or problem.points.districts is None:
        return np.zeros(len(problem.points), dtype=np.int64), np.zeros(1)
    names, district = problem.districts
    # Points with no district belong to none, so no floor applies to them.
    return district, floor * np.bincount(district, problem.people) * np.isin(
        names, ["", NO_DISTRICT], invert=True
    )


def district_shares(problem: Problem, served: Floats) -> Floats:
    """The share of each district that is served; 1 where no floor applies."""
    district, people = district_floors(problem, 1)
    in_each = np.bincount(district, problem.people * served, len(people))
    return np.divide(in_each, people, out=np.ones(len(people)), where=people > 0)


def district_names(problem: Problem, districts: Ints) -> Message:
    return some([district_name(problem.districts[0][d]) for d in districts.tolist()])


def broken_district_floor(problem: Problem, served: Floats, floor: float) -> list[Message]:
    if not floor:
        return []
    short = np.flatnonzero(district_shares(problem, served) < floor * (1 - LOAD_TOLERANCE))
    if not len(short):
        return []
    names, share = district_names(problem, short), percentage(100 * floor)
    return [msg("Less than {share} of {districts} is served.", share=share, districts=names)]


def people_in_reach(problem: Problem) -> float:
    """No plan serves more than the people who have a usable site in reach."""
    reach = problem.reach
    usable = np.bincount(reach.point, ~problem.sites.closed[reach.site], len(problem.points))
    return float(problem.people[usable > 0].sum())
