"""What the models that place vehicles at stations share."""

from dataclasses import replace

import numpy as np

from planner.core.arrays import Ints
from planner.core.layout import Layout
from planner.core.plan import Column, Figure
from planner.language import msg, plural
from planner.models import tables
from planner.models.problem import Problem
from planner.models.site_columns import staff_limits
from planner.scenario.models import MaxCover, Vehicles

UNUSED_COLUMNS = {
    "service_minutes": msg("stations share their calls, so one call length holds for all"),
    "level": msg("stations have vehicles, not levels"),
}
FREE_IN_REACH = msg("A vehicle is free in reach")


def staff_range(problem: Problem) -> tuple[Ints, Ints]:
    return staff_limits(problem, problem.settings(Vehicles).max_servers_per_centre)


def classic(problem: Problem, layout: Layout) -> MaxCover:
    """Classic covering with our fleet: the kept stations have theirs, and the others one each."""
    keep = problem.sites.keep
    spare = int(layout.servers.sum() - staff_range(problem)[0][keep].sum())
    return MaxCover(centres=int(keep.sum()) + max(spare, 0))


def fleet_columns(problem: Problem, layout: Layout) -> dict[str, Column]:
    shared = tables.shared_columns(problem, layout)
    return shared | {
        "servers": Column(msg("Vehicles"), 0),
        "site": Column(msg("Station id")),
        "centre": replace(shared["centre"], label=msg("Nearest station")),
        "calls": Column(msg("Calls"), 1, problem.per),
        "vehicles_in_reach": Column(msg("Vehicles in reach"), 0),
    }


def fleet_figures(layout: Layout) -> tuple[Figure, Figure]:
    """The vehicles, and their stations."""
    stations = len(layout.open_sites)
    at = plural("at {n} station", "at {n} stations", stations)
    return (
        Figure("servers", msg("Fleet"), int(layout.servers.sum()), msg("vehicles"), detail=at),
        Figure("centres", msg("Stations"), stations, msg("stations")),
    )


def in_reach(problem: Problem, vehicles: Ints) -> Ints:
    """The vehicles within the limit of each point."""
    reach = problem.reach
    return np.bincount(reach.point, vehicles[reach.site], len(problem.points)).astype(np.int64)
