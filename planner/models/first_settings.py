"""What a model is told when it is first asked about some data, to size its settings by."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from planner.models.problem import Problem
from planner.scenario.models import MOST_STAFF_AT_A_SITE

KeepFile = Callable[[str, bytes], Path]
# In each unit of travel per hour.
USUAL_SPEEDS = {"km": 30, "miles": 20, "m": 30_000, "minutes": 30}


def rough(value: float) -> float:
    """Two significant digits: a starting figure should not look measured."""
    return float(f"{value:.2g}")


def with_staff_today(problem: Problem) -> dict[str, Any]:
    """The change that keeps today's staff as they are when those of new centres change."""
    sites, scenario = problem.region.sites_today, problem.scenario
    if not (scenario.model.staffed and (sites.keep & (sites.servers == 0)).any()):
        return {}
    return {"sites.staff": scenario.model.common.servers_per_centre or 1}


def with_growing_staff(problem: Problem) -> dict[str, Any]:
    """The changes that let a covering model choose each centre's staff, today's included."""
    given = problem.scenario.model.common
    usual = min(max(2 * (given.servers_per_centre or 1), 12), MOST_STAFF_AT_A_SITE)
    return with_staff_today(problem) | {
        "model.servers_per_centre": None,
        "model.max_servers_per_centre": given.max_servers_per_centre or usual,
    }


@dataclass(frozen=True)
class Start:
    problem: Problem
    # Visits per open hour in all, their length, and the staff that they would keep busy.
    rate: float
    minutes: float
    load: float
    # Plausible budgets, and a plausible trip.
    centres: int
    servers: int
    trip: float
    keep_file: KeepFile
