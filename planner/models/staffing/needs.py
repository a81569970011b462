"""What each centre needs for its recorded workload, and the pressure that its patients meet."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.models.budgets import staff_today
from planner.models.covering.formulation import capacities
from planner.models.problem import Problem
from planner.models.rules import LOAD_TOLERANCE
from planner.queues.standards import capacity, staff_needed
from planner.scenario.models import MOST_STAFF_AT_A_SITE, Staffing


@dataclass(frozen=True, eq=False)
class Needs:
    """By site."""

    # Visits an open hour.
    load: Floats
    today: Ints
    # A centre whose workload is not known is taken to need the staff that it has.
    needed: Ints
    # The range that a plan may leave it in.
    fewest: Ints
    most: Ints
    # Staff move only between sites with the same number here.
    group: Ints


@lru_cache(maxsize=4)
def needs_of(problem: Problem) -> Needs:
    assert problem.region.recorded is not None
    scenario, model, sites = (
        problem.scenario,
        problem.settings(Staffing),
        problem.region.sites_today,
    )
    today, load = staff_today(problem), problem.region.recorded.workload / scenario.open_hours
    needed = today.copy()
    for visit in np.unique(problem.service_minutes[load > 0]).tolist():
        alike = (problem.service_minutes == visit) & (load > 0)
        rates, rules = (
            load[alike] / (1 + LOAD_TOLERANCE),
            (scenario.standard, scenario.service, visit),
        )
        fewest, most = (staff_needed(*rules, rate) for rate in (rates.min(), rates.max()))
        needed[alike] = fewest + np.searchsorted(
            [capacity(*rules, n) for n in range(fewest, most)], rates
        )
    room = np.where(
        sites.max_servers > 0,
        sites.max_servers,
        model.max_servers_per_centre or MOST_STAFF_AT_A_SITE,
    )
    group = np.zeros(len(sites), dtype=np.int64)
    if model.move_within == "district":
        districts = np.array(sites.districts)
        # One with no district is alone in its own.
        alone = len(sites) + np.arange(len(sites))
        group = np.where(districts == "", alone, np.unique(districts, return_inverse=True)[1])
    return Needs(
        load,
        today,
        needed,
        np.minimum(today, np.maximum(needed, model.min_servers_per_centre)),
        np.maximum(today, np.minimum(needed, room)),
        group,
    )


def pressures(problem: Problem, staff: Ints) -> Floats:
    """Each centre's workload over its capacity: above 1, it misses the standard."""
    load = needs_of(problem).load
    with np.errstate(divide="ignore"):
        return np.divide(load, capacities(problem, staff), out=np.zeros(len(load)), where=load > 0)


def burdens(problem: Problem, staff: Ints) -> Floats:
    """Each centre's part of the pressure that the average patient meets."""
    load, pressure = needs_of(problem).load, pressures(problem, staff)
    return np.asarray(load / load.sum() * np.where(pressure > 1 + LOAD_TOLERANCE, pressure, 1))
