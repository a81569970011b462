"""Annealing of a few centres and their points. Overload is allowed on the way, at a penalty.

Sites are columns of a dense table of costs, and its last column stands for being left out.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.solvers.roster import Roster, copy_staff, fits, set_staff
from planner.solvers.siting.bounds import Trips
from planner.system.compiled import Random, below, inner, lean, uniform

_STEPS, _STEPS_AT_FIRST_PENALTY = 100, 50


class District(NamedTuple):
    cost: Floats  # By row and site; inf if out of reach.
    near: Ints  # By row: its nearest sites.
    weight: Floats  # By row: its load.
    people: Floats
    group: Ints
    spare: Floats  # By group, and last in all: the people who may yet be left out.
    capacity: Floats  # By site and staff.
    owner: Ints
    load: Floats
    opened: Ints
    best_owner: Ints
    best_staff: Ints


@lean
def fill_travel(t: Trips, points: Ints, column: Ints, travel: Floats) -> None:
    """`column` gives each site's column, or -1."""
    for row in range(len(points)):
        left = travel.shape[1] - 1
        for pair in range(t.start[points[row]], t.start[points[row] + 1]):
            if column[t.site[pair]] >= 0:
                travel[row, column[t.site[pair]]] = t.travel[pair]
                left -= 1
                if not left:
                    break


@inner
def _over(d: District, r: Roster, j: int, more: float) -> float:
    return (
        float(max(d.load[j] + more - d.capacity[j, r.site[j].staff], 0)) if j < len(r.site) else 0.0
    )


@inner
def _send(d: District, i: int, j: int) -> None:
    out = len(d.load) - 1
    left = d.people[i] * (int(j == out) - int(d.owner[i] == out))
    d.spare[d.group[i]] -= left
    d.spare[-1] -= left
    d.load[d.owner[i]] -= d.weight[i]
    d.load[j] += d.weight[i]
    d.owner[i] = j


@inner
def _faults(d: District, r: Roster, per_person: float) -> float:
    """The overload, and the people short of the target and the floors as if they were load."""
    faults = 0.0
    for j in d.opened:
        faults += _over(d, r, j, 0.0)
    for spare in d.spare:
        faults += max(-spare, 0) * per_person
    return faults


@inner
def _slack(random: Random, temperature: float) -> float:
    return -temperature * math.log(uniform(random) + 1e-300)


@inner
def _move_centre(d: District, r: Roster, random: Random, i: int, temperature: float) -> float:
    """To a site near one of its rows. Like the others, it gives the change in cost, or NaN."""
    a, b = d.owner[i], d.near[i, below(random, d.near.shape[1])]
    if a == len(r.site) or r.site[a].keep or r.site[b].staff:
        return np.nan
    change, staff = 0.0, r.site[a].staff
    for row in range(len(d.owner)):
        if d.owner[row] == a:
            change += d.cost[row, b] - d.cost[row, a]
    if change > _slack(random, temperature):
        return np.nan
    set_staff(r, a, 0)
    set_staff(r, b, min(max(staff, r.site[b].fewest), r.site[b].most))
    if not fits(r) or d.capacity[b, r.site[b].staff] < min(d.capacity[a, staff], d.load[a]):
        set_staff(r, b, 0)
        set_staff(r, a, staff)
        return np.nan
    for row in range(len(d.owner)):
        if d.owner[row] == a:
            _send(d, row, b)
    for slot in range(len(d.opened)):
        if d.opened[slot] == a:
            d.opened[slot] = b
    return change


@inner
def _move_staff(d: District, r: Roster, a: int, b: int, overload_allowed: float) -> float:
    """One more at b, taken from a if the budgets ask for that."""
    if a in (b, len(r.site)) or r.site[b].staff == r.site[b].most:
        return np.nan
    before = _over(d, r, a, 0.0) + _over(d, r, b, 0.0)
    set_staff(r, b, r.site[b].staff + 1)
    cut = int(not fits(r) and r.site[a].staff > r.site[a].fewest)
    set_staff(r, a, r.site[a].staff - cut)
    if fits(r) and _over(d, r, a, 0.0) + _over(d, r, b, 0.0) - before <= overload_allowed:
        return 0.0
    set_staff(r, b, r.site[b].staff - 1)
    set_staff(r, a, r.site[a].staff + cut)
    return np.nan


@lean
def anneal(
    d: District,
    r: Roster,
    random: Random,
    moves: int,
    hot: float,
    cold: float,
    beat: float,
    first_penalty: float,
) -> bool:
    """True if `best_owner` and `best_staff` keep every rule and cost less than `beat`.

    `first_penalty` is for overloading a centre by one row of mean weight.
    """
    rows, out, found = len(d.owner), len(r.site), False
    cost, weight, people, leaves_out = 0.0, 1e-9, 1e-9, d.spare[-1] > 0
    for i in range(rows):
        cost, weight, people = (
            cost + d.cost[i, d.owner[i]],
            weight + d.weight[i],
            people + d.people[i],
        )
        leaves_out |= d.owner[i] == out
    per_person, penalty, noise = weight / people, first_penalty * rows / weight, 1e-12 * weight
    for step in range(_STEPS):
        temperature, valid = hot * (cold / hot) ** (step / (_STEPS - 1)), 0
        faults = _faults(d, r, per_person)
        for _ in range(moves // _STEPS + 1):
            valid += faults <= noise
            i, kind = below(random, rows), uniform(random)
            a, b, other = d.owner[i], d.opened[below(random, len(d.opened))], -1
            if kind * rows < 3 and kind < 0.1:
                change = _move_centre(d, r, random, i, temperature)
            elif kind > 0.98:
                change = _move_staff(d, r, a, b, _slack(random, temperature) / penalty)
            else:
                # One row changes its centre, or two trade theirs.
                b = out if leaves_out and kind > 0.9 else b
                change, moved = 0.0, d.weight[i]
                if kind < 0.6:
                    other = below(random, rows)
                    b, moved = d.owner[other], moved - d.weight[other]
                    change = d.cost[other, a] - d.cost[other, b]
                change += d.cost[i, b] - d.cost[i, a]
                if a == b or change - penalty * faults > 8 * temperature:
                    continue
                worse = _over(d, r, a, -moved) + _over(d, r, b, moved)
                worse -= _over(d, r, a, 0.0) + _over(d, r, b, 0.0)
                if out in (a, b):
                    _trade(d, i, other, b)
                    worse = _faults(d, r, per_person) - faults
                    _trade(d, i, other, a)
                if change + penalty * worse > 8 * temperature or change + penalty * worse > _slack(
                    random, temperature
                ):
                    continue
                _trade(d, i, other, b)
            if not math.isnan(change):
                cost, faults = cost + change, _faults(d, r, per_person)
                if faults <= noise and cost < beat:
                    beat, found = cost * (1 - 1e-12), True
                    _keep(d, r)
        if step > _STEPS_AT_FIRST_PENALTY:
            penalty *= 1.2 if valid < 0.15 * moves / _STEPS else 0.9
    return found


@inner
def _trade(d: District, i: int, other: int, j: int) -> None:
    if other >= 0:
        _send(d, other, d.owner[i])
    _send(d, i, j)


@inner
def _keep(d: District, r: Roster) -> None:
    for row in range(len(d.owner)):
        d.best_owner[row] = d.owner[row]
    copy_staff(r, d.best_staff)
