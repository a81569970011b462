"""The equilibrium by best responses, and annealing that settles only what a move disturbs.

Times are in minutes, and rates per minute.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.solvers.records import Records, record_type
from planner.solvers.roster import Roster, copy_staff
from planner.solvers.siting.neighbourhood import Neighbourhood, open_site, propose, shut_site, undo
from planner.system.compiled import Random, inlined, inner, lean, uniform

# A move is settled to each of these shares of a centre's load in turn, while it may yet be taken.
_TOLERANCES, _DOUBT, _MOST_RESPONSES = (0.12, 0.04, 0.01, 0.0015), 0.1, 300
_UNKNOWN = -1e30
HEAD, QUEUED, SAVED, LOOKED = range(4)


class _Centre:
    staff: np.int64
    wait: np.float64
    pull: np.float64  # e^(-wait / spread), or 0 if it is shut.
    load: np.float64  # The arrivals that would give this wait.
    in_time: np.float64  # The share seen within the standard at that load.
    strain: np.float64  # The change in people seen in time, for each visit beyond that load.
    odds: np.float64  # Utilisation ÷ (1 - utilisation), in which the wait is nearly linear.


CENTRE = record_type(_Centre)


class Market(NamedTuple):
    rates: Floats  # By point.
    people: Floats
    appeal: Floats  # By pair: e^(-trip / spread).
    speed: Floats  # By site: the visits that one member of staff gets through.
    staying: float  # The appeal of staying away.
    spread: float
    minutes: float  # The standard.
    centres: Records
    share: Floats  # By pair.
    arriving: Floats  # By site: visits at these shares. At equilibrium, its `load`.
    coming: Floats  # The same in people.
    value: Floats  # The people seen in time, and the most so far.
    queue: Ints  # A ring of the centres whose arrivals have changed.
    is_queued: Bools
    saved: Records  # Each centre as it was before the move, if `is_saved`.
    is_saved: Bools
    saved_sites: Ints
    looked: Ints  # The centres that have been in the queue since the move.
    is_looked: Bools
    counts: Ints  # By HEAD, QUEUED, SAVED and LOOKED.


@inlined
def _enqueue(m: Market, j: int) -> None:
    m.queue[(m.counts[HEAD] + m.counts[QUEUED]) % len(m.queue)] = j
    m.is_queued[j] = True
    m.counts[QUEUED] += 1


@inlined
def _seen(m: Market, j: int) -> float:
    centre = m.centres[j]
    return float(m.coming[j] * centre.in_time + (m.arriving[j] - centre.load) * centre.strain)


@inlined
def _choose(m: Market, n: Neighbourhood, i: int) -> float:
    """Let a point choose again, and say how many more are seen in time."""
    p, gained, total = n.pairs, 0.0, m.staying
    for at in range(p.start[i], n.open_end[i]):
        total += m.appeal[n.open_pair[at]] * m.centres[p.site[n.open_pair[at]]].pull
    total = 1 / total
    for at in range(p.start[i], n.open_end[i]):
        pair = n.open_pair[at]
        k = int(np.int64(p.site[pair]))
        share = m.appeal[pair] * m.centres[k].pull * total
        more, m.share[pair] = share - m.share[pair], share
        m.arriving[k] += more * m.rates[i]
        m.coming[k] += more * m.people[i]
        gained += more * (m.people[i] * m.centres[k].in_time + m.rates[i] * m.centres[k].strain)
        if not m.is_queued[k]:
            _enqueue(m, k)
    return gained


@inner
def _reshare(m: Market, n: Neighbourhood, j: int) -> None:
    """The points in reach of a centre choose again, or all of them for -1."""
    p, gained = n.pairs, 0.0
    first, end = (0, len(m.rates)) if j < 0 else (p.site_start[j], p.site_start[j + 1])
    for row in range(first, end):
        gained += _choose(m, n, row if j < 0 else p.point[row])
    m.value[0] += gained


@inner
def _save(m: Market, j: int) -> None:
    if not m.is_saved[j]:
        m.saved[j], m.is_saved[j], m.saved_sites[m.counts[SAVED]] = m.centres[j], True, j
        m.counts[SAVED] += 1


@inner
def _restaff(
    m: Market, n: Neighbourhood, j: int, staff: int, first_wait: float, at_once: bool
) -> None:
    centre = m.centres[j]
    if staff == centre.staff:
        return
    _save(m, j)
    if not centre.staff:
        open_site(n, j)
        centre.wait, centre.pull, centre.odds = first_wait, math.exp(-first_wait / m.spread), 3.0
    m.value[0] -= (m.arriving[j] - centre.load) * centre.strain
    centre.staff, centre.load, centre.strain = staff, _UNKNOWN, 0.0
    centre.pull *= staff > 0
    if at_once or not staff:
        _reshare(m, n, j)
    if not staff:
        shut_site(n, j)


@inner
def _respond(m: Market, n: Neighbourhood, j: int, tolerance: float) -> None:
    """Find the wait at which as many come as cause it, if the other waits stay as they are."""
    p, centre, arriving, wavering = n.pairs, m.centres[j], 1e-300, 0.0
    for row in range(p.site_start[j], p.site_start[j + 1]):
        pair = p.pair[row]
        arriving += m.rates[p.point[row]] * m.share[pair]
        wavering += m.rates[p.point[row]] * m.share[pair] * (1 - m.share[pair])
    # All its points are taken as one that has the same arrivals, and loses them as quickly.
    wavering = max(wavering / arriving, 1e-12)
    capacity, low, high = centre.staff * m.speed[j], -700.0, 40.0
    log_odds = math.log(centre.odds)
    odds = busy = waiting = wait = 0.0
    for _ in range(100):
        odds = math.exp(log_odds)
        busy, blocked = odds / (1 + odds), 1.0
        for server in range(1, centre.staff + 1):
            blocked = busy * centre.staff * blocked / (server + busy * centre.staff * blocked)
        waiting = blocked / (1 / (1 + odds) + busy * blocked)
        wait = waiting * (1 + odds) / capacity
        leaving = wavering * math.exp(min((wait - centre.wait) / m.spread, 600))
        excess = math.log(max(capacity * busy / arriving * (1 - wavering + leaving), 1e-300))
        steepness = wait * (centre.staff / (1 + odds) ** 2 + busy * (2 - waiting)) / m.spread
        step = excess / (1 / (1 + odds) + steepness * leaving / (1 - wavering + leaving))
        if abs(step) < 1e-13 or abs(excess) < tolerance / 100 or high - low < 1e-13:
            break
        low, high = (low, log_odds) if excess > 0 else (log_odds, high)
        log_odds -= max(step, -3.0)
        if not low < log_odds < high:
            log_odds = (low + high) / 2
    _save(m, j)
    in_time = 1 - waiting * math.exp(-capacity * m.minutes / (1 + odds))
    rise = centre.staff / (1 + odds) + odds * (1 - waiting) + busy * capacity * m.minutes
    m.value[0] -= _seen(m, j)
    # Beyond the peak, the extra visits would mostly go elsewhere.
    centre.strain = -min((1 - in_time) * rise, in_time) * m.coming[j] / max(m.arriving[j], 1e-30)
    centre.wait, centre.load, centre.in_time, centre.odds = wait, capacity * busy, in_time, odds
    centre.pull = math.exp(-wait / m.spread)
    m.value[0] += _seen(m, j)


@lean
def settle(m: Market, n: Neighbourhood, tolerance: float, responses: int) -> bool:
    """True if no queued centre's arrivals are left further than this share from its load."""
    while m.counts[QUEUED]:
        if responses <= 0:
            return False
        j = m.queue[m.counts[HEAD]]
        m.counts[HEAD], m.is_queued[j] = (m.counts[HEAD] + 1) % len(m.queue), False
        m.counts[QUEUED] -= 1
        if not m.is_looked[j]:
            m.is_looked[j], m.looked[m.counts[LOOKED]] = True, j
            m.counts[LOOKED] += 1
        centre = m.centres[j]
        allowed = tolerance * max(m.arriving[j], 0.2 * centre.staff * m.speed[j])
        if centre.staff and abs(m.arriving[j] - centre.load) > allowed:
            _respond(m, n, j, tolerance)
            _reshare(m, n, j)
            responses -= 1
    return True


@inner
def _forget(m: Market) -> None:
    for row in range(m.counts[SAVED]):
        m.is_saved[m.saved_sites[row]] = False
    for row in range(m.counts[QUEUED]):
        m.is_queued[m.queue[(m.counts[HEAD] + row) % len(m.queue)]] = False
    for row in range(m.counts[LOOKED]):
        m.is_looked[m.looked[row]] = False
    m.counts[:] = 0


@lean
def restaff(m: Market, n: Neighbourhood, staff: Ints, few: bool) -> None:
    for j in range(len(staff)):
        _restaff(m, n, j, staff[j], 0.0, few)
    if not few:
        _reshare(m, n, -1)


@lean
def respond_together(m: Market, n: Neighbourhood, sites: Ints, waits: Floats) -> None:
    """From these waits, all centres respond at once. That takes two passes over the points."""
    for row, j in enumerate(sites):
        m.centres[j].wait, m.centres[j].pull = waits[row], math.exp(-waits[row] / m.spread)
    _reshare(m, n, -1)
    for j in sites:
        _respond(m, n, j, 0.0)
    _reshare(m, n, -1)


@inner
def _restore(m: Market, n: Neighbourhood) -> None:
    for row in range(m.counts[SAVED]):
        j = m.saved_sites[row]
        was_open = m.centres[j].staff > 0
        if m.saved[j].staff and not was_open:
            open_site(n, j)
        m.value[0] -= _seen(m, j)
        m.centres[j] = m.saved[j]
        m.value[0] += _seen(m, j)
        m.centres[j].pull *= m.saved[j].staff > 0
        _reshare(m, n, j)
        if was_open and not m.saved[j].staff:
            shut_site(n, j)


@lean
def anneal(
    m: Market,
    n: Neighbourhood,
    r: Roster,
    random: Random,
    moves: int,
    temperature: float,
    best: Ints,
) -> None:
    _forget(m)
    move = n.move
    for _ in range(moves):
        size = propose(r, n, random)
        if not size:
            continue
        needed = m.value[0] + temperature * math.log(uniform(random) + 1e-300)
        wait, scale = m.centres[move[0, 0]].wait, 0.0
        for row in range(size):
            scale = max(scale, m.coming[move[row, 0]])
            _restaff(m, n, move[row, 0], r.site[move[row, 0]].staff, min(wait, 2 * m.spread), True)
        for tolerance in _TOLERANCES:
            for row in range(m.counts[LOOKED]):
                if not m.is_queued[m.looked[row]]:
                    _enqueue(m, m.looked[row])
            settle(m, n, tolerance, _MOST_RESPONSES)
            if m.value[0] + _DOUBT * tolerance * scale < needed:
                break
        if m.value[0] <= needed:
            undo(r, move, size)
            _restore(m, n)
        elif m.value[0] > m.value[1]:
            m.value[1] = m.value[0]
            copy_staff(r, best)
        _forget(m)
