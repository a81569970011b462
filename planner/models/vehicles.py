"""What the models that place vehicles at stations share."""

import numpy as np

from planner.core.arrays import Ints
from planner.core.layout import Layout
from planner.models.problem import Problem
from planner.models.site_columns import staff_limits
from planner.scenario.models import MaxCover

UNUSED_COLUMNS = {
    "service_minutes": "stations share their calls, so one call length holds for all",
    "level": "stations have vehicles, not levels",
}


def staff_range(problem: Problem) -> tuple[Ints, Ints]:
    return staff_limits(problem, problem.scenario.value("model.max_servers_per_centre"))


def classic(problem: Problem, layout: Layout) -> MaxCover:
    """Classic covering with our fleet: the kept stations have theirs, and the others one each."""
    keep = problem.sites.keep
    spare = int(layout.servers.sum() - staff_range(problem)[0][keep].sum())
    return MaxCover(centres=int(keep.sum()) + max(spare, 0))


def in_reach(problem: Problem, vehicles: Ints) -> Ints:
    """The vehicles within the limit of each point."""
    reach = problem.reach
    return np.bincount(reach.point, vehicles[reach.site], len(problem.points)).astype(np.int64)
