"""What a model tells the stress test to simulate, and by which figure to judge it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from planner.core.arrays import Floats, Ints
from planner.core.layout import Layout
from planner.core.plan import with_unit
from planner.language import PERCENT, Message
from planner.models.problem import Problem
from planner.queues.standards import measure_of


@dataclass(frozen=True)
class Measure:
    """The figure by which each centre is judged."""

    label: Message
    unit: Message
    # +1 if more is better, -1 if less is.
    better: int
    target: float | None = None
    # By how much a promise may itself be off, where it was simulated.
    noise: float = 0.0

    @property
    def in_percent(self) -> bool:
        return self.unit.is_the(PERCENT)

    @property
    def heading(self) -> Message:
        return with_unit(self.label, self.unit)


@dataclass(frozen=True, eq=False)
class Lines:
    """Centres that each have a line of their own. Times are in hours."""

    measure: Measure
    # By site: the mean time that a visit takes, and its variability.
    service: Floats
    cv: Floats
    # By allocated share: arrivals per hour, and the drive for each if the server travels.
    rates: Floats
    drives: Floats = field(default_factory=lambda: np.zeros(0))
    # The share who stay, by the number waiting; empty if everyone stays.
    joining: Floats = field(default_factory=lambda: np.zeros(0))
    # By site: arrivals per hour that belong to no place; empty if there are none.
    from_elsewhere: Floats = field(default_factory=lambda: np.zeros(0))
    # What the plan's table of centres says of each, in the terms of the measure.
    promised: Callable[[pd.DataFrame], "pd.Series[float]"] = lambda centres: centres[
        next(key for key in ("achieved", "published_wait", "mean_wait") if key in centres)
    ]


@dataclass(frozen=True, eq=False)
class Fleet:
    """Vehicles that are sent nearest-free across the whole region, and keep no line."""

    measure: Measure
    # By point.
    in_reach: Ints
    # The column of the plan's points that holds what it promises them.
    promised: str = "availability"


def plain_lines(problem: Problem, layout: Layout) -> Lines:
    """Everyone who is allocated comes and stays, and is judged by the scenario's standard."""
    standard = problem.scenario.standard
    shown = measure_of(standard)
    most = (standard.minutes or standard.people) if standard.judges_the_queue else None
    aim = (1, 100 * standard.probability) if standard.probability else (-1, most)
    return Lines(
        Measure(shown.label, shown.unit, *aim),
        problem.service_minutes / 60,
        np.full(len(problem.sites), problem.scenario.service.cv),
        problem.rates[layout.point] * layout.share,
    )
