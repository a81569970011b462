"""A quick estimate of the calls reached in time, after Jarvis (1985), and annealing over it.

Each station is a loss system that is offered the calls which nearer ones were too busy for.
Larson's factors allow for vehicles being busy together, and the offers are scaled so that the
fleet does the work that Erlang's law gives it. Calls are measured in the vehicles they keep busy.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.solvers.dispatch.parameters import PARAMETERS as P
from planner.solvers.dispatch.system import Dispatch, chances_busy
from planner.solvers.pairs import index_pairs
from planner.solvers.roster import Roster, copy_staff
from planner.solvers.siting.neighbourhood import (
    Neighbourhood,
    new_neighbourhood,
    open_site,
    propose,
    shut_site,
    undo,
)
from planner.system.compiled import Random, inner, lean, uniform

_FACTORS = 64
VALUE, BEST, CARRIED, SCALE = range(4)


class Stations(NamedTuple):
    loads: Floats  # By point.
    reach_end: Ints  # The end of its pairs that are in reach.
    factors: Floats  # By vehicles found busy: the next one's chance of being free, as a multiple.
    vehicles: Ints  # By site.
    full: Floats  # The chance that all its vehicles are out; 1 if it has none.
    full_before: Floats
    offered: Floats
    figures: Floats  # By VALUE, BEST, CARRIED and SCALE.


class Estimate:
    def __init__(
        self, d: Dispatch, usable: Bools, fleet: int, like: "Estimate | None" = None
    ) -> None:
        self.dispatch, size, sites = d, len(d.calls), len(usable)
        if like:
            pairs, reach_end = like.neighbourhood.pairs, like.stations.reach_end
        else:
            depth = min(
                P.stations_listed * (usable.sum() // max(fleet, 1) + 1), P.most_pairs // size + 1
            )
            start, reach_end, order = d.preferences(usable, int(depth))
            point = np.repeat(np.arange(size), np.diff(start))
            apart = np.linalg.norm(d.point_places[point] - d.site_places[order], axis=1)
            pairs = index_pairs(start, order, sites, by=apart)
        self.neighbourhood: Neighbourhood = new_neighbourhood(pairs, d.calls)
        self.stations: Stations = Stations(
            d.calls / (d.calls.sum() or 1) * d.load,
            reach_end,
            np.ones(_FACTORS),
            np.zeros(sites, np.int64),
            np.ones(sites),
            np.ones(sites),
            np.ones(sites),
            np.ones(4),
        )

    def value_with(self, vehicles: Ints) -> float:
        """The share of all calls that is reached in time."""
        s, fleet, load = self.stations, int(vehicles.sum()), self.dispatch.load
        chances, busy = chances_busy(fleet, load), np.arange(fleet + 1)
        s.figures[CARRIED], s.factors[:] = load * (1 - chances[-1]), 0
        for found in range(min(fleet, _FACTORS)):
            free = chances * (fleet - busy) / (fleet - found)
            s.factors[found] = free.sum() / max(chances.sum(), 1e-300)
            chances = chances * np.maximum(busy - found, 0) / (fleet - found)
        s.factors[:] /= s.factors[0] or 1
        _settle(s, self.neighbourhood, np.array(vehicles, np.int64))
        return float(s.figures[VALUE]) / (load or 1)


@inner
def _place(s: Stations, n: Neighbourhood, j: int, vehicles: int) -> None:
    if vehicles and not s.vehicles[j]:
        open_site(n, j)
    elif s.vehicles[j] and not vehicles:
        shut_site(n, j)
    s.vehicles[j] = vehicles


@inner
def _sweep(s: Stations, n: Neighbourhood) -> float:
    """The calls in time at the present chances, which it then brings up to date."""
    s.offered[:] = 0
    p, value = n.pairs, 0.0
    for i in range(len(s.loads)):
        left, found, enough = s.loads[i], 0, P.negligible * s.loads[i]
        for at in range(p.start[i], n.open_end[i]):
            pair = n.open_pair[at]
            in_reach = pair < s.reach_end[i]
            if left <= enough and not in_reach:
                break
            j = p.site[pair]
            offer = left * s.factors[min(found, _FACTORS - 1)]
            s.offered[j] += offer
            answered = offer * (1 - s.full[j])
            value += answered * in_reach
            left, found = left - answered, found + s.vehicles[j]
    for _ in range(2):
        carried = slope = 1e-300
        for j in range(len(s.vehicles)):
            offer, full = s.offered[j] * s.figures[SCALE], 1.0
            for vehicle in range(1, s.vehicles[j] + 1):
                full = offer * full / (vehicle + offer * full)
            s.full[j], out = full, offer * (1 - full)
            carried += out
            slope += out - offer * full * (s.vehicles[j] - out)
        step = min(max((s.figures[CARRIED] - carried) / max(slope, 1e-300), -0.5), 0.5)
        s.figures[SCALE] = min(max(s.figures[SCALE] * (1 + step), 0.2), 20)
    return value


@lean
def _settle(s: Stations, n: Neighbourhood, vehicles: Ints) -> None:
    for j in range(len(vehicles)):
        _place(s, n, j, vehicles[j])
    for sweep in range(50):
        before, s.figures[VALUE] = s.figures[VALUE], _sweep(s, n)
        if sweep > 2 and abs(s.figures[VALUE] - before) <= 1e-7 * before:
            break


@inner
def _guessed_gain(s: Stations, n: Neighbourhood, r: Roster, size: int) -> float:
    """If moved vehicles stayed as busy as they were, and all others too. It sets their `full`."""
    p, move, busy = n.pairs, n.move, s.figures[CARRIED] / max(r.tally[0].servers, 1)
    for row in range(size):
        j = move[row, 0]
        if r.site[j].staff < s.vehicles[j]:
            busy = max(s.full[j], 1e-9) ** (1 / s.vehicles[j])
    gain = 0.0
    for row in range(size):
        j, alone = move[row, 0], 0.0
        for entry in range(p.site_start[j], p.site_start[j + 1]):
            i = p.point[entry]
            if p.pair[entry] < s.reach_end[i]:
                left = s.loads[i]
                for at in range(p.start[i], n.open_end[i]):
                    if n.open_pair[at] >= s.reach_end[i]:
                        break
                    if p.site[n.open_pair[at]] != j:
                        left *= s.full[p.site[n.open_pair[at]]]
                alone += left
        full = (
            min(s.full[j] * busy ** float(r.site[j].staff - s.vehicles[j]), 1)
            if r.site[j].staff
            else 1.0
        )
        gain += alone * (s.full[j] - full)
        s.full[j] = full
    return gain


@lean
def anneal(
    s: Stations,
    n: Neighbourhood,
    r: Roster,
    random: Random,
    moves: int,
    temperature: float,
    best: Ints,
) -> None:
    """The fleet keeps its size, for which the factors were worked out."""
    move = n.move
    for _ in range(moves):
        fleet = r.tally[0].servers
        size = propose(r, n, random)
        if r.tally[0].servers != fleet or not size:
            undo(r, move, size)
            continue
        allowed, scale = temperature * math.log(uniform(random) + 1e-300), s.figures[SCALE]
        needed, value = s.figures[VALUE] + allowed, -np.inf
        for j in range(len(best)):
            s.full_before[j] = s.full[j]
        if _guessed_gain(s, n, r, size) > allowed - 2 * temperature - 0.02 * needed / fleet:
            for row in range(size):
                _place(s, n, move[row, 0], r.site[move[row, 0]].staff)
            value = _sweep(s, n)
            for sweep in range(12):
                before, value = value, _sweep(s, n)
                doubt = abs(value - before)
                if value + doubt < needed or (sweep and doubt < 2e-4 * value / fleet):
                    break
        if value > needed:
            s.figures[VALUE] = value
        else:
            undo(r, move, size)
            for row in range(size):
                _place(s, n, move[row, 0], move[row, 1])
            for j in range(len(best)):
                s.full[j] = s.full_before[j]
            s.figures[SCALE] = scale
        if s.figures[VALUE] > s.figures[BEST]:
            s.figures[BEST] = value
            copy_staff(r, best)
