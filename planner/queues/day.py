"""A centre over one day that starts empty: M(t)/M/s, with figures that are means over its visits.

One who finds n ≥ s people present waits an Erlang(n − s + 1, sμ) time.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from planner.core.arrays import Floats
from planner.scenario.service import Service

# With more than so many days' work in one, waits outlast the day and none is worked out.
MOST_DAYS_OF_WORK = 2
# For following the wait through the day, and finding when the last patient leaves.
_FEWEST_PARTS = 32


@dataclass(frozen=True)
class DayQueue:
    """`arrivals` is the day's mean for an open hour. `service` gives the day's length and shape."""

    arrivals: float
    service_rate: float
    servers: int
    service: Service
    # Whether the course of the day is wanted too, which takes longer than its means.
    in_detail: bool = True

    @property
    def utilisation(self) -> float:
        return self.arrivals / (self.servers * self.service_rate)

    @cached_property
    def rates(self) -> Floats:
        """Arrivals an hour in each equal part of the day."""
        shares = np.array(self.service.shares)
        pieces = math.ceil(_FEWEST_PARTS / len(shares)) if self.in_detail else 1
        return np.repeat(shares * len(shares) * self.arrivals, pieces)

    @property
    def part(self) -> float:
        return self.service.hours_per_day / len(self.rates)

    @cached_property
    def _course(self) -> tuple[Floats, Floats, Floats]:
        # numba is slow to load, and a plan with steady arrivals has no need of it here.
        from planner.queues.day_chain import through_the_day

        at_door = self.service.at_opening * self.arrivals * self.service.hours_per_day
        rate, staff = float(self.service_rate), int(self.servers)
        return through_the_day(float(at_door), self.rates, self.part, rate, staff, self.in_detail)

    @cached_property
    def _queued(self) -> tuple[Floats, Floats]:
        """The share of visits that have each place in the line, and those places."""
        found = self._course[0]
        places = np.flatnonzero(found[self.servers :])
        return found[self.servers + places] / (found.sum() or 1), (places + 1).astype(np.float64)

    @property
    def _is_swamped(self) -> bool:
        return self.utilisation > MOST_DAYS_OF_WORK

    @property
    def mean_wait(self) -> float:
        if self._is_swamped:
            return math.inf
        share, place = self._queued
        return float(share @ place) / (self.servers * self.service_rate)

    @property
    def mean_time_in_centre(self) -> float:
        return self.mean_wait + 1 / self.service_rate

    def chance_wait_exceeds(self, hours: float) -> float:
        if self._is_swamped:
            return 1.0
        share, place = self._queued
        return float(share @ special.gammaincc(place, self.servers * self.service_rate * hours))

    def chance_stay_exceeds(self, hours: float) -> float:
        """The chance that waiting and service together take longer than `hours`."""
        if self._is_swamped:
            return 1.0
        (share, place), staff, turns = self._queued, self.servers, self.service_rate * hours
        # The chance of having been called in by then, and of still being seen.
        if staff == 1:
            being_seen = np.exp(special.xlogy(place, turns) - turns - special.gammaln(place + 1))
        else:
            with np.errstate(divide="ignore"):
                called = np.log(special.gammainc(place, (staff - 1) * turns))
            being_seen = np.exp(called - turns + place * math.log(staff / (staff - 1)))
        at_once = (1 - share.sum()) * math.exp(-turns)
        return float(self.chance_wait_exceeds(hours) + share @ being_seen + at_once)

    @property
    def waits(self) -> Floats:
        """The mean wait of one who comes just after opening, and at the end of each part."""
        return self._course[1][: len(self.rates) + 1]

    @property
    def last_leaves(self) -> float:
        """The hours after opening by which everyone has left on half of all days."""
        if self._is_swamped:
            return math.inf
        empty = self._course[2]
        to_come = np.zeros(len(empty))
        to_come[: len(self.rates)] = np.cumsum(self.rates[::-1])[::-1] * self.part
        over = empty * np.exp(-to_come)
        # On most days nobody comes to such a centre.
        if over[0] >= 0.5:
            return math.nan
        return float(np.interp(0.5, over, np.arange(len(over)))) * self.part
