"""Each centre of a plan as a queue: who comes, how long they take, and what was promised."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from planner.analysis.simulation.stress import Measure, Stress
from planner.arrays import Floats
from planner.errors import InputError
from planner.models.elastic import joining_shares, share_at
from planner.models.least_cost_levels import levels_where
from planner.models.tables import trips
from planner.plan import Layout
from planner.problem import Problem
from planner.queues import standards
from planner.scenario import Scenario
from planner.scenario.models import Elastic, LeastCost, MobileUnit
from planner.scenario.service import Standard


@dataclass(frozen=True, eq=False)
class Station:
    """Times are in hours. `rates` and `drives` are by source: a point that is sent here."""

    site: int
    servers: int
    service: float
    cv: float
    # Arrivals per hour before any surge.
    rates: Floats
    # Empty unless the server travels.
    drives: Floats = field(default_factory=lambda: np.zeros(0))
    # The share who stay, by the number waiting; empty if everyone stays.
    joining: Floats = field(default_factory=lambda: np.zeros(0))

    @property
    def rate(self) -> float:
        return float(self.rates.sum())

    @property
    def job(self) -> float:
        """The mean time that one visit takes a server."""
        driven = (
            float(self.rates @ self.drives) / self.rate if self.drives.any() and self.rate else 0
        )
        return self.service + driven

    @property
    def utilisation(self) -> float:
        return self.rate * self.job / self.servers

    def growth(self, standard: Standard) -> float:
        """The multiple of its steady demand at which it fails the standard, or else is full."""
        if not self.rate:
            return np.nan
        if standard.kind == "none":
            return 1 / self.utilisation
        if not len(self.drives):
            return (
                standards.capacity(standard, 60 * self.service, self.servers, self.cv) / self.rate
            )
        jobs, wait = self.drives + self.service, standard.minutes / 60
        return wait / float(
            self.rates @ ((jobs**2 + (self.cv * self.service) ** 2) / 2 + wait * jobs)
        )


def stations_of(problem: Problem, layout: Layout, stress: Stress) -> list[Station]:
    scenario, model = problem.scenario, problem.scenario.model
    service, cv = problem.service_minutes / 60, np.full(len(problem.sites), scenario.service.cv)
    rates, travel = (
        problem.rates[layout.point] * layout.share,
        np.nan_to_num(trips(problem, layout)),
    )
    drives, joining = np.zeros(0), np.zeros(0)
    if isinstance(model, LeastCost):
        levels = levels_where(problem, layout.levels)
        service = np.zeros(len(service))
        service[levels.site], cv[levels.site] = scenario.open_hours / levels.capacity, levels.cv
    elif isinstance(model, Elastic):
        rates, joining = rates * share_at(model.travel_decay, travel), joining_shares(model)
    elif isinstance(model, MobileUnit):
        per_hour = 60 if scenario.travel.unit == "minutes" else scenario.travel.speed or np.nan
        drives = model.round_trip * travel / per_hour
    if not service[layout.open_sites].all() or not problem.rates.any():
        raise InputError(
            "A stress test needs to know how many visits there are and how long they take: set "
            "the visits per person (demand.visits_per_person) and the length of a visit "
            "(service.minutes)."
        )
    return [
        Station(
            j,
            int(layout.servers[j]),
            float(service[j]),
            float(cv[j] if stress.cv is None else stress.cv),
            rates[layout.site == j],
            drives[layout.site == j] if len(drives) else drives,
            joining,
        )
        for j in layout.open_sites.tolist()
    ]


def measure_of(scenario: Scenario) -> Measure:
    standard = scenario.standard
    if isinstance(scenario.model, Elastic):
        return Measure("Arrivals who stay and are served", "%", 1)
    label, _, unit = standards.measure_label(standard).removesuffix(")").rpartition(" (")
    if standard.probability:
        return Measure(label, unit, 1, 100 * standard.probability)
    return Measure(
        label, unit, -1, None if standard.kind == "none" else standard.minutes or standard.people
    )


def promises(centres: pd.DataFrame) -> pd.Series:
    """What the plan's own table says of each centre, in the terms of `measure_of`."""
    if "visits_served" in centres:
        return 100 * centres["visits_served"] / centres["arriving"]
    return centres[
        next(key for key in ("achieved", "published_wait", "mean_wait") if key in centres)
    ]
