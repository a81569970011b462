"""What the models that place vehicles at stations share."""

import numpy as np

from planner.arrays import Ints
from planner.models.site_columns import staff_limits
from planner.problem import Problem

UNUSED_COLUMNS = {
    "service_minutes": "stations share their calls, so one call length holds for all",
    "level": "stations have vehicles, not levels",
}


def staff_range(problem: Problem) -> tuple[Ints, Ints]:
    return staff_limits(problem, problem.scenario.value("model.max_servers_per_centre"))


def in_reach(problem: Problem, vehicles: Ints) -> Ints:
    """The vehicles within the limit of each point."""
    reach = problem.reach
    return np.bincount(reach.point, vehicles[reach.site], len(problem.points)).astype(np.int64)
