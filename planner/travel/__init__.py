"""Straight lines, a matrix or roads in; one sparse structure of pairs in reach out."""

from collections.abc import Callable

from planner.region import Region
from planner.scenario import Scenario
from planner.travel.reach import Reach
from planner.travel.straight import straight_reach

# Called with the share of the work that is done and what is being worked on.
Progress = Callable[[float, str], None]

__all__ = ["Progress", "Reach", "neighbourhoods", "reach_of"]


def reach_of(scenario: Scenario, region: Region, progress: Progress | None = None) -> Reach:
    """The point and site pairs within the travel limit."""
    return straight_reach(region.points, region.sites, scenario.travel, region.geographic)


def neighbourhoods(scenario: Scenario, region: Region, reach: Reach) -> Reach:
    """For each point, the demand points within the limit of it, itself included."""
    return straight_reach(region.points, region.points, scenario.travel, region.geographic)
