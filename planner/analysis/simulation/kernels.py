"""The compiled simulations. Times are in open hours.

Arrivals are drawn at a steady rate, and `_clock` then squeezes them into the day's shape.
"""

import numpy as np
from numpy.random import Generator

from planner.core.arrays import Floats, Ints
from planner.system.compiled import compiled

# The columns of a queue's tallies.
ARRIVED, JOINED, IN_TIME, WAITED, STAYED, WORKED = range(6)
# What counts as in time.
BY_WAIT, BY_STAY, BY_LINE = range(3)

# Moments of a day by the steady rate, the same by the clock, and whether each day starts empty.
Day = tuple[Floats, Floats, bool]


@compiled
def _clock(steady: float, day: Day) -> float:
    by_rate, by_clock, _ = day
    if len(by_rate) == 2:
        return steady
    since, k = steady % by_rate[-1], 1
    while by_rate[k] <= since and k + 1 < len(by_rate):
        k += 1
    along = (since - by_rate[k - 1]) / (by_rate[k] - by_rate[k - 1])
    return float(steady - since + by_clock[k - 1] + along * (by_clock[k] - by_clock[k - 1]))


@compiled
def _service(random: Generator, mean: float, cv: float) -> float:
    if cv == 0:
        return mean
    if cv == 1:
        return mean * random.standard_exponential()
    return mean * cv * cv * random.standard_gamma(1 / (cv * cv))


@compiled
def _replace_earliest(heap: Floats, value: float) -> None:
    at = 0
    while 2 * at + 1 < len(heap):
        child = 2 * at + 1
        if child + 1 < len(heap) and heap[child + 1] < heap[child]:
            child += 1
        if heap[child] >= value:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = value


@compiled
def run_queue(
    random: Generator,
    cumulative_rates: Floats,
    drives: Floats,
    service: float,
    cv: float,
    servers: int,
    joining: Floats,
    rule: int,
    limit: float,
    day: Day,
    warm_up: float,
    hours: float,
    bin_width: float,
    tallies: Floats,
    histogram: Floats,
) -> None:
    """One line served in order, for as many independent runs as `tallies` has rows.

    A job takes its source's drive plus the service. `joining` is the share who stay, by the
    number waiting, up to a full waiting room; it is empty if everyone stays. Everyone who
    arrives in the measured hours is followed to the end, so long waits are never cut off.
    """
    rate, room = cumulative_rates[-1], len(joining) - 1
    # When the latest arrivals start service: enough of them to tell if the line is too long.
    memory = max(room, int(limit) if rule == BY_LINE else 0) + 1
    starts, free = np.zeros(memory), np.zeros(servers)
    for run in range(len(tallies)):
        tally = tallies[run]
        steady, today, waiting, head = 0.0, -1.0, 0, 0
        free[:] = 0
        while True:
            steady += random.standard_exponential() / rate
            if steady >= warm_up + hours:
                break
            now, counted = _clock(steady, day), steady >= warm_up
            if day[2] and steady // day[0][-1] != today:
                today, waiting = steady // day[0][-1], 0
                free[:] = 0
            while waiting and starts[(head - waiting) % memory] <= now:
                waiting -= 1
            tally[ARRIVED] += counted
            start = max(now, free[0])
            if room >= 0 and (
                (start > now and waiting >= room) or random.random() >= joining[waiting]
            ):
                continue
            job = _service(random, service, cv)
            if len(drives):
                job += drives[np.searchsorted(cumulative_rates, random.random() * rate)]
            _replace_earliest(free, start + job)
            if counted:
                wait = start - now
                seen = wait if rule == BY_WAIT else wait + job if rule == BY_STAY else waiting
                tally[JOINED] += 1
                tally[IN_TIME] += seen <= limit
                tally[WAITED] += wait
                tally[STAYED] += wait + job
                tally[WORKED] += job
                histogram[int(min(np.ceil(wait / bin_width), len(histogram) - 1))] += 1
            if start > now:
                starts[head] = start
                head, waiting = (head + 1) % memory, min(waiting + 1, memory)


@compiled
def run_fleet(
    random: Generator,
    cumulative_rates: Floats,
    first_pair: Ints,
    pair_station: Ints,
    pair_bin: Ints,
    places: tuple[Floats, Floats],
    first_vehicle: Ints,
    service: Floats,
    cv: float,
    day: Day,
    warm_up: float,
    hours: float,
    stride: int,
    available: Floats,
    worked: Floats,
    histograms: Floats,
    home: Ints,
) -> int:
    """Vehicles sent nearest-free across the region; a call that finds none free is lost.

    A point's pairs are its stations in reach, nearest first; beyond them, the nearest is taken
    as the crow flies. Every `stride`th call looks at which points have a vehicle free in reach,
    and each row of `available` gets one run's share of such looks. Returns the calls counted.
    """
    rate, calls = cumulative_rates[-1], 0
    point_places, station_places = places
    beyond, lost = histograms.shape[1] - 2, histograms.shape[1] - 1
    # A heap for each station, so that its first vehicle is the next to be free.
    free = np.zeros(first_vehicle[-1])
    for run in range(len(available)):
        steady, looks = 0.0, 0
        free[:] = 0
        while steady < warm_up + hours or not looks:
            steady += random.standard_exponential() / rate
            now, counted = _clock(steady, day), steady >= warm_up
            calls += counted
            if counted and calls % stride == 0:
                looks += 1
                for i in range(len(cumulative_rates)):
                    pair = _first_free(first_pair, pair_station, first_vehicle, free, i, now)
                    available[run, i] += pair >= 0
            point = np.searchsorted(cumulative_rates, random.random() * rate, side="right")
            pair = _first_free(first_pair, pair_station, first_vehicle, free, point, now)
            if pair >= 0:
                station, outcome = pair_station[pair], pair_bin[pair]
            else:
                station, outcome, nearest = -1, lost, np.inf
                for other in range(len(service)):
                    if free[first_vehicle[other]] <= now:
                        apart = 0.0
                        for axis in range(point_places.shape[1]):
                            apart += (point_places[point, axis] - station_places[other, axis]) ** 2
                        if apart < nearest:
                            station, outcome, nearest = other, beyond, apart
            histograms[home[point], outcome] += counted
            if station >= 0:
                job = _service(random, service[station], cv)
                heap = free[first_vehicle[station] : first_vehicle[station + 1]]
                _replace_earliest(heap, now + job)
                worked[station] += job * counted
        available[run] /= looks
    return calls


@compiled
def _first_free(
    first_pair: Ints, pair_station: Ints, first_vehicle: Ints, free: Floats, point: int, now: float
) -> int:
    for pair in range(first_pair[point], first_pair[point + 1]):
        if free[first_vehicle[pair_station[pair]]] <= now:
            return pair
    return -1


def compile_all() -> None:
    random, day, one = np.random.default_rng(0), (np.arange(2.0), np.arange(2.0), False), np.ones(1)
    none, pair, zero, grid = np.zeros(0), np.arange(2), np.zeros(1, np.int64), np.zeros((1, 6))
    run_queue(random, one, none, 1.0, 1.0, 1, none, BY_WAIT, 0.0, day, 0.0, 1.0, 1.0, grid, grid[0])
    run_fleet(
        random, one, pair, zero, zero, (grid, grid), pair, one, 1.0, day, 0.0, 1.0, 1,
        grid, np.zeros(1), grid, zero,
    )  # fmt: skip
