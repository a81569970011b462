"""Each centre of a plan as a queue: who comes, how long they take, and what was promised."""

from dataclasses import dataclass, field

import numpy as np

from planner.analysis.simulation.stress import Stress
from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.core.layout import Layout
from planner.language import msg, setting
from planner.models.problem import Problem
from planner.models.stress import Lines
from planner.queues import standards
from planner.scenario import Scenario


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

    def growth(self, scenario: Scenario) -> float:
        """The multiple of its demand at which it fails the standard, or else is full."""
        if not self.rate:
            return np.nan
        if not (standard := scenario.standard).judges_the_queue:
            return 1 / self.utilisation
        if not len(self.drives):
            service = scenario.service.model_copy(update={"cv": self.cv})
            return (
                standards.capacity(standard, service, 60 * self.service, self.servers) / self.rate
            )
        jobs, wait = self.drives + self.service, standard.minutes / 60
        return wait / float(
            self.rates @ ((jobs**2 + (self.cv * self.service) ** 2) / 2 + wait * jobs)
        )


def stations_of(problem: Problem, layout: Layout, lines: Lines, stress: Stress) -> list[Station]:
    service, cv, rates, drives = lines.service, lines.cv, lines.rates, lines.drives
    if not service[layout.open_sites].all() or not problem.rates.any():
        raise InputError(
            msg(
                "A stress test needs to know how many visits there are and how long they take: set "
                "the visits per person ({visits}) and the length of a visit ({minutes}).",
                visits=setting("demand.visits_per_person"),
                minutes=setting("service.minutes"),
            )
        )
    return [
        Station(
            j,
            int(layout.servers[j]),
            float(service[j]),
            float(cv[j] if stress.cv is None else stress.cv),
            np.append(rates[layout.site == j], lines.from_elsewhere[j : j + 1]),
            drives[layout.site == j] if len(drives) else drives,
            lines.joining,
        )
        for j in layout.open_sites.tolist()
    ]
