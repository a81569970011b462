"""What both simulations share: the day, independent runs, and intervals from them."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.analysis.simulation.kernels import Day
from planner.analysis.simulation.stress import Histogram, Stress
from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.language import Message, msg, plural
from planner.models.stress import Measure
from planner.scenario import Scenario

RUNS = 20
# Student's t for a 95% interval from 20 runs.
_T = 2.093
# The most visits in one attempt at the usual precision, so that an answer comes within seconds.
_MOST_VISITS = 50_000_000
ATTEMPTS = 4
# Plans fill centres right up to the standard, so of fifty such centres one would miss it by a
# whole margin through chance alone. At one and a half margins, that is one centre in 300.
BEYOND_DOUBT = 1.5


@dataclass(frozen=True, eq=False)
class Findings:
    measure: Measure
    # For each centre that is open under the stress: `visits`, `utilisation`, `simulated`,
    # `margin`, `growth` as a multiple, and the flags `overloaded` and `rough`.
    centres: pd.DataFrame
    # For each of the plan's centres.
    promised: pd.Series
    # Promised and simulated, over all visits.
    overall: tuple[float, float]
    histogram: Histogram
    visits: int
    points: pd.DataFrame | None = None
    # The mean wait in minutes, promised and simulated, where the measure is another.
    wait: tuple[float, float] | None = None


def day_of(scenario: Scenario, stress: Stress) -> Day:
    """The plan's own day. A peak takes the place of its shape, for those not at the door."""
    service, hours = scenario.service, scenario.service.hours_per_day
    if stress.peak > 1 and stress.peak * stress.peak_hours > hours:
        raise InputError(
            msg(
                "A peak of {peak} at {times:g} times the average would hold more than all the "
                "visits of a day of {day}. Shorten it to {longest}, or lower it.",
                peak=_hours(stress.peak_hours),
                times=stress.peak,
                day=_hours(hours),
                longest=_hours(math.floor(10 * hours / stress.peak) / 10),
            )
        )
    if stress.fresh_days and hours == 24:
        raise InputError(
            msg(
                "A service that is open 24 hours a day never closes, so its days cannot start "
                "empty. Switch that off, or set the opening hours."
            )
        )
    door = service.at_opening
    if stress.peak > 1:
        times = np.array([0, stress.peak_hours, hours])
        come = np.array([0, stress.peak * stress.peak_hours / hours, 1])
    else:
        times = np.linspace(0, hours, len(service.weights) + 1)
        come = np.cumsum([0, *service.weights]) / sum(service.weights)
    if door:
        times, come = np.r_[0, times], np.r_[0, door + (1 - door) * come]
    come[-1] = 1
    return hours * come, times, stress.fresh_days or bool(service.arrivals)


def _hours(n: float) -> Message:
    return plural("{n:g} hour", "{n:g} hours", n)


def whole_days(hours: float, day: Day) -> float:
    """Rounded up to whole days where the time of day matters."""
    _, times, fresh = day
    return float(math.ceil(hours / times[-1]) * times[-1]) if len(times) > 2 or fresh else hours


def visit_budget(stress: Stress) -> float:
    return _MOST_VISITS * max(0.01 / stress.precision, 1) ** 2


def longer(margin: float, wanted: float) -> float:
    """How many times longer the runs must be, with some to spare, for the margin wanted."""
    return max(1.5 * (margin / wanted) ** 2, 1.5)


def ratio(amounts: Floats, counts: Floats) -> tuple[float, float]:
    """The ratio of two totals over the runs, and its 95% margin."""
    if not counts.sum():
        return math.nan, math.nan
    value = amounts.sum() / counts.sum()
    return float(value), float(margin_of(amounts - value * counts) / counts.mean())


def margin_of(runs: Floats) -> Floats:
    """The 95% margin of the mean over the first axis."""
    return np.asarray(_T * runs.std(axis=0, ddof=1) / math.sqrt(RUNS))


def percentages(counts: Floats) -> Floats:
    return np.asarray(100 * counts / (counts.sum() or 1))
