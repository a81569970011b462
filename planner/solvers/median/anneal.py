"""Annealing of the rows, the sites and the staff together, where centres fill up."""

import math
from typing import Any

import numpy as np

from planner.solvers.median.bins import Bins, add, overflows, relink, send, shift, travel_to
from planner.solvers.median.parameters import PARAMETERS as P
from planner.solvers.roster import Roster, copy_staff
from planner.solvers.siting.neighbourhood import open_site, propose, shut_site, undo
from planner.system.compiled import Random, below, inlined, inner, lean, uniform


@inlined
def _accepts(change: float, temperature: float, random: Random) -> bool:
    is_possible = change < 12 * temperature
    return change <= 0 or (is_possible and uniform(random) < math.exp(-change / temperature))


@inlined
def _somewhere_near(s: Bins, i: int, random: Random) -> tuple[int, float]:
    """An open site or being left out, and the travel."""
    count, drawn = s.near.open_end[i] - s.trips.start[i], uniform(random)
    if not count or drawn < s.tally[0].out_chance:
        return s.out[i], 0.0
    rank = below(random, min(count, 4)) if drawn < 0.75 else int(count * uniform(random) ** 3)
    pair = s.near.open_pair[s.trips.start[i] + rank]
    return int(np.int64(s.trips.site[pair])), float(np.float64(s.trips.travel[pair]))


@inlined
def _back_to(s: Bins, i: int, a: int) -> tuple[int, float]:
    if a >= len(s.capacity):
        return s.out[i], 0.0
    for at in range(s.trips.start[i], s.near.open_end[i]):
        if s.trips.site[s.near.open_pair[at]] == a:
            return a, float(np.float64(s.trips.travel[s.near.open_pair[at]]))
    return a, np.inf


@inner
def _move_row(s: Bins, k: int, random: Random) -> None:
    """It goes to another bin, and often takes the place of a row there."""
    row, kind = s.rows[k], uniform(random)
    a, other, heat = row.bin, -1, s.tally[0].temperature * row.heat
    b, travel = _somewhere_near(s, row.point, random)
    if row.twin != k and kind > 1 - P.part_moves:
        _move_part(s, k, b, travel, random)
        return
    if a == b or not row.people:
        return
    change, c, onward = row.people * (travel - row.travel), b, 0.0
    if kind > P.plain_moves and s.bins[b].member >= 0:
        other = s.bins[b].member = s.rows[s.bins[b].member].next
        if b < len(s.capacity) and uniform(random) < P.swaps:
            c, onward = _back_to(s, s.rows[other].point, a)
        else:
            c, onward = _somewhere_near(s, s.rows[other].point, random)
        if onward == np.inf:
            return
    ousted = s.rows[other]
    change += shift(s, row, row.people, a, b)
    if c != b:
        change += ousted.people * (onward - ousted.travel) + shift(s, ousted, ousted.people, b, c)
    if _accepts(change, heat, random):
        relink(s, k, b, travel)
        if c != b:
            relink(s, other, c, onward)
    else:
        if c != b:
            shift(s, ousted, ousted.people, c, b)
        shift(s, row, row.people, b, a)


@inner
def _move_part(s: Bins, k: int, b: int, travel: float, random: Random) -> None:
    """A row joins its twin, and then as many go to b as fill it or end their bin's excess."""
    row, twin = s.rows[k], s.rows[s.rows[k].twin]
    change = row.people * (twin.travel - row.travel) + shift(s, row, row.people, row.bin, twin.bin)
    decides, sign = (b, -1) if uniform(random) < 0.5 else (twin.bin, 1)
    if decides < len(s.capacity):
        part = sign * s.bins[decides].excess / (row.load_each + 1e-300)
    else:
        part = sign * max(s.bins[decides].excess, s.bins[-1].excess)
    part = min(max(part, 0.0), row.people + twin.people)
    change += part * (travel - twin.travel) + shift(s, row, part, twin.bin, b)
    if b != twin.bin and _accepts(change, s.tally[0].temperature * row.heat, random):
        relink(s, k, b, travel)
        s.tally[0].travel += (part - row.people) * (travel - twin.travel)
        row.people, twin.people = part, max(twin.people + row.people - part, 0.0)
    else:
        shift(s, row, part, b, twin.bin)
        shift(s, row, row.people, twin.bin, row.bin)


@inlined
def _cost_at(s: Bins, row: Any, b: int, travel: float) -> float:
    change = row.people * (travel - row.travel) + shift(s, row, row.people, row.bin, b)
    shift(s, row, row.people, b, row.bin)
    return float(change)


@inner
def _try(s: Bins, k: int, b: int, travel: float) -> float:
    at = s.tally[0].logged
    s.log[at, 0], s.log[at, 1], s.log[at, 2] = k, s.rows[k].bin, s.rows[k].travel
    s.tally[0].logged += 1
    return send(s, k, b, travel)


@inner
def _shed(s: Bins, r: Roster, j: int, heir: int) -> float:
    """A site has fewer staff or none. Its rows go along to the heir, or where they cost least."""
    change, k = 0.0, s.bins[j].member
    last = s.rows[k].previous
    while k >= 0 and (overflows(s.bins[j]) or not r.site[j].staff):
        row, following = s.rows[k], s.rows[k].next if k != last else -1
        best, travel = heir, travel_to(s.trips, row.point, heir) if heir >= 0 else np.inf
        least = -np.inf
        if travel == np.inf:
            best, travel = s.out[row.point], 0.0
            least, first = _cost_at(s, row, best, 0.0), s.trips.start[row.point]
            for at in range(first, min(s.near.open_end[row.point], first + P.centres_tried)):
                pair = s.near.open_pair[at]
                b, there = int(np.int64(s.trips.site[pair])), np.float64(s.trips.travel[pair])
                cost = _cost_at(s, row, b, there) if b != j and r.site[b].staff else np.inf
                if cost < least:
                    best, travel, least = b, there, cost
        if not r.site[j].staff or (least < 0 and s.tally[0].logged < len(s.rows)):
            change += _try(s, k, best, travel)
        k = following
    return change


@inner
def _draw(s: Bins, j: int) -> tuple[float, float]:
    """A site takes the nearest rows that gain. Also gives the last one's gain for its load."""
    change, rate, p, misses = 0.0, 0.0, s.near.pairs, 0
    for at in range(p.site_start[j], p.site_start[j + 1]):
        travel, misses = np.float64(s.trips.travel[p.pair[at]]), misses + 1
        for k in range(s.first_row[p.point[at]], s.first_row[p.point[at] + 1]):
            row = s.rows[k]
            if s.bins[j].excess >= 0 or s.tally[0].logged >= len(s.log):
                return change, rate
            if row.bin != j and _cost_at(s, row, j, travel) < 0:
                gain, misses = -_try(s, k, j, travel), 0
                change, rate = change - gain, gain / (row.people * row.load_each + 1e-300)
        if misses > P.misses + s.tally[0].logged:
            break
    return change, 0.0


@inner
def _move_sites(s: Bins, r: Roster, random: Random) -> None:
    size, move, tally = propose(r, s.near, random), s.near.move, s.tally[0]
    change, opened, shut, rate, tally.logged = 0.0, -1, -1, 0.0, 0
    for j, before in move[:size]:
        opened = j if r.site[j].staff and not before else opened
        shut = j if before and not r.site[j].staff else shut
    heir = opened if shut >= 0 and uniform(random) < P.along else -1
    if opened >= 0:
        s.bins[opened].penalty = s.bins[shut].penalty if heir >= 0 else s.bins[opened].least
    for j, before in move[:size]:
        change += add(s, j, s.capacity[j, before] - s.capacity[j, r.site[j].staff])
    for j, before in move[:size]:
        if r.site[j].staff < before:
            change += _shed(s, r, j, heir if j == shut else -1)
    for j, before in move[:size]:
        if r.site[j].staff > before:
            more, last = _draw(s, j)
            change, rate = change + more, last if j == opened else rate
    if _accepts(change, tally.temperature, random):
        for j, before in move[:size]:
            if not before and r.site[j].staff:
                open_site(s.near, j)
            elif before and not r.site[j].staff:
                shut_site(s.near, j)
        if opened >= 0 and heir < 0:
            # Its room is worth what the last row gained, but no more than serving someone is.
            new, target = s.bins[opened], s.bins[-1]
            new.penalty += min(rate, new.least * target.penalty / target.least)
            add(s, opened, 0.0)
        return
    for at in range(tally.logged - 1, -1, -1):
        send(s, int(s.log[at, 0]), int(s.log[at, 1]), s.log[at, 2])
    for j, before in move[:size]:
        add(s, j, s.capacity[j, r.site[j].staff] - s.capacity[j, before])
    undo(r, move, size)


@inner
def _adjust(s: Bins, r: Roster, rise: float, fall: float) -> bool:
    """Change the penalties. True if the plan keeps every rule, and it is kept if it is the best."""
    valid, tally = True, s.tally[0]
    for b, bin in enumerate(s.bins):
        valid &= not overflows(bin)
        penalty = bin.penalty * (1 + rise if overflows(bin) else 1 - fall)
        bin.penalty = min(max(penalty, bin.least), 1e9 * bin.least)
        add(s, b, 0.0)
    if valid and tally.travel < tally.best:
        tally.best = tally.travel
        for k, row in enumerate(s.rows):
            s.best_rows[k, 0], s.best_rows[k, 1] = row.bin, row.people
        copy_staff(r, s.best_staff)
    return valid


@inner
def _sweep(s: Bins, random: Random, count: int) -> None:
    for _ in range(count):
        s.tally[0].cursor = s.tally[0].cursor + 1 if s.tally[0].cursor + 1 < len(s.rows) else 0
        _move_row(s, s.tally[0].cursor, random)


@lean
def anneal(s: Bins, r: Roster, random: Random, moves: int, overflowing: float) -> None:
    """Each move is one of sites and many of rows. Penalties aim at this share of bins overflowing.

    They change fast at first, and the sites wait until they mean something.
    """
    tally, period = s.tally[0], int(P.site_moves * r.tally[0].centres) + 1
    for _ in range(moves):
        tally.moves += 1
        _sweep(s, random, int(P.row_moves * len(s.rows) / period) + 1)
        if tally.moves > P.steps_to_settle * period:
            _move_sites(s, r, random)
        if tally.moves % period == 0:
            rate = max(P.rate, 4 / (tally.moves / period + 10))
            _adjust(s, r, rate * (1 - overflowing), rate * overflowing)


@lean
def repair(s: Bins, r: Roster, random: Random, step: int) -> bool:
    """Move rows out of the bins that overflow, which grow ever dearer. True if none is left."""
    for bin in s.bins:
        for _ in range(P.repair_moves * overflows(bin)):
            if bin.member >= 0:
                bin.member = s.rows[bin.member].next
            _move_row(s, bin.member if bin.member >= 0 else below(random, len(s.rows)), random)
    _sweep(s, random, len(s.rows) // 50 + 1)
    for _ in range(3 * (step > P.steps_before_sites)):
        _move_sites(s, r, random)
    return _adjust(s, r, P.rate, 0.0)


@lean
def open_sites(s: Bins, r: Roster) -> None:
    for j in range(len(r.site)):
        if r.site[j].staff:
            open_site(s.near, j)
