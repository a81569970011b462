"""A centre with several servers and one line: exact for M/M/s.

For service times whose coefficient of variation is not 1, the chance of waiting stays Erlang C
and the wait is stretched by (1 + cv²)/2, the Allen-Cunneen approximation to M/G/s.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import special

from planner.core.arrays import Floats

_QUANTILES = 4000
_LONGEST_RECURSION = 30


def erlang_b(servers: int, load: float) -> float:
    """The chance that all servers are busy when nobody waits. `load` is in erlangs."""
    blocked = 1.0
    for server in range(1, servers + 1):
        blocked = load * blocked / (server + load * blocked)
    return blocked


def erlang_c(servers: int, load: float) -> float:
    """The chance that an arrival has to wait; 1 if the centre is overloaded."""
    if load >= servers:
        return 1.0
    if servers > _LONGEST_RECURSION and load > 0:
        # Erlang B is a Poisson probability over its cumulative sum, which is near 1 here.
        log_mass = servers * math.log(load) - load - math.lgamma(servers + 1)
        blocked = math.exp(log_mass) / float(special.pdtr(servers, load))
    else:
        blocked = erlang_b(servers, load)
    return blocked / (1 - load / servers * (1 - blocked))


@dataclass(frozen=True)
class Queue:
    """The long-run behaviour of one centre."""

    arrivals: float
    service_rate: float
    servers: int
    cv: float = 1.0

    @property
    def utilisation(self) -> float:
        return self.arrivals / (self.servers * self.service_rate)

    @property
    def overloaded(self) -> bool:
        return self.utilisation >= 1

    @cached_property
    def chance_of_waiting(self) -> float:
        return erlang_c(self.servers, self.arrivals / self.service_rate)

    @property
    def _stretch(self) -> float:
        return (1 + self.cv**2) / 2

    @property
    def _drain(self) -> float:
        return (self.servers * self.service_rate - self.arrivals) / self._stretch

    @property
    def mean_wait(self) -> float:
        return math.inf if self.overloaded else self.chance_of_waiting / self._drain

    @property
    def mean_time_in_centre(self) -> float:
        return self.mean_wait + 1 / self.service_rate

    @property
    def mean_people(self) -> float:
        return self.arrivals * self.mean_time_in_centre

    def chance_wait_exceeds(self, hours: float) -> float:
        return 1.0 if self.overloaded else self.chance_of_waiting * math.exp(-self._drain * hours)

    def chance_line_exceeds(self, people: int) -> float:
        if self.overloaded:
            return 1.0
        # A geometric tail with the right mean; its ratio is the utilisation when cv is 1.
        stretched = self._stretch * self.utilisation
        ratio = stretched / (1 - self.utilisation + stretched)
        return self.chance_of_waiting * ratio ** (people + 1)

    def chance_stay_exceeds(self, hours: float) -> float:
        """The chance that waiting and service together take longer than `hours`."""
        if self.overloaded:
            return 1.0
        rate, drain = self.service_rate, self._drain
        if self.cv == 1:
            # (e^(-rate t) - e^(-drain t)) / (drain - rate), in a form that cannot overflow.
            apart = abs(drain - rate) * hours
            between = hours * math.exp(-min(rate, drain) * hours) * float(special.exprel(-apart))
            return math.exp(-rate * hours) + self.chance_of_waiting * rate * between
        if self.cv == 0:
            return 1.0 if hours * rate < 1 else self.chance_wait_exceeds(hours - 1 / rate)
        in_time, services = _services_within(self.cv, hours * rate)
        late = float(np.exp(-drain * np.maximum(hours - services / rate, 0)).mean())
        return 1 - in_time + in_time * self.chance_of_waiting * late


def service_quantile(cv: float, probability: float) -> float:
    """The time within which this share of services end, in mean service times (gamma law)."""
    return 1.0 if cv == 0 else float(special.gammaincinv(cv**-2, probability)) * cv**2


@cache
def _services_within(cv: float, limit: float) -> tuple[float, Floats]:
    """The share of gamma services of mean 1 that end by `limit`, and evenly spread examples."""
    share = float(special.gammainc(cv**-2, limit / cv**2))
    levels = (np.arange(_QUANTILES) + 0.5) / _QUANTILES * share
    return share, special.gammaincinv(cv**-2, levels) * cv**2
