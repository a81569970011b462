"""Rows in bins that may overflow, at a penalty which each bin adjusts for itself.

A row is a point or a piece of one. A site is a bin for load. Each group has a bin for the people
who are left out, as large as its floor allows, and the last bin holds all of those to the target.
"""

from typing import Any, NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.solvers.records import Records, record_type
from planner.solvers.siting.bounds import Trips
from planner.solvers.siting.neighbourhood import Neighbourhood
from planner.system.compiled import inlined, inner, lean


class Row:
    point: int
    people: float
    load_each: float  # For one person.
    heat: float  # What its moves multiply the temperature by.
    bin: int
    travel: float
    next: int  # A bin's rows form a ring,
    previous: int
    twin: int  # and so do a point's.


class Bin:
    excess: float
    penalty: float  # For each unit of excess.
    least: float  # The penalty of a bin that is not in demand.
    softness: float  # One over the excess at which the penalty has doubled.
    charge: float  # For the present excess.
    member: int  # Any of its rows, or -1.


class Tally:
    travel: float
    best: float  # The least travel that has kept every rule.
    temperature: float
    credit: float  # The share of a bin's penalty that room in it is worth.
    out_chance: float  # Of trying to leave a row out.
    cursor: int  # The row that moves next.
    logged: int
    moves: int


ROW, BIN, TALLY = record_type(Row), record_type(Bin), record_type(Tally)


class Bins(NamedTuple):
    trips: Trips  # Only the pairs that are worth trying.
    near: Neighbourhood
    capacity: Floats
    out: Ints  # By point: its bin when it is left out.
    first_row: Ints
    rows: Records
    bins: Records
    tally: Records
    log: Floats  # The row, bin and travel before each step of a move that may be taken back.
    best_rows: Floats  # The bin and the people.
    best_staff: Ints


@inlined
def overflows(bin: Any) -> bool:
    return bool(bin.excess * bin.softness > 1e-10)


@inlined
def add(s: Bins, b: int, amount: float) -> float:
    """Add to a bin's excess. Like `shift` and `send`, it says how much more is now charged."""
    bin = s.bins[b]
    before, bin.excess = bin.charge, bin.excess + amount
    if bin.excess > 0:
        bin.charge = bin.penalty * bin.excess * (1 + bin.excess * bin.softness)
    else:
        worth = s.tally[0].credit * (bin.penalty - bin.least)
        bin.charge = worth * bin.excess / (1 - bin.excess * bin.softness)
    return float(bin.charge - before)


@inlined
def shift(s: Bins, row: Any, people: float, a: int, b: int) -> float:
    """Count so many of a row's people in bin b, and no longer in a."""
    sites = len(s.capacity)
    more = add(s, a, -people * (row.load_each if a < sites else 1.0))
    more += add(s, b, people * (row.load_each if b < sites else 1.0))
    if (a < sites) != (b < sites):
        more += add(s, len(s.bins) - 1, people if a < sites else -people)
    return more


@inner
def relink(s: Bins, k: int, b: int, travel: float) -> None:
    """Make a row a member of the bin that it has been shifted to."""
    row = s.rows[k]
    s.rows[row.previous].next, s.rows[row.next].previous = row.next, row.previous
    if s.bins[row.bin].member == k:
        s.bins[row.bin].member = row.next if row.next != k else -1
    first = s.bins[b].member
    if first < 0:
        s.bins[b].member = row.next = row.previous = k
    else:
        row.next, row.previous = first, s.rows[first].previous
        s.rows[row.previous].next = s.rows[first].previous = k
    s.tally[0].travel += row.people * (travel - row.travel)
    row.bin, row.travel = b, travel


@inner
def send(s: Bins, k: int, b: int, travel: float) -> float:
    row = s.rows[k]
    more = row.people * (travel - row.travel) + shift(s, row, row.people, row.bin, b)
    relink(s, k, b, travel)
    return float(more)


@inner
def travel_to(t: Trips, i: int, j: int) -> float:
    for pair in range(t.start[i], t.start[i + 1]):
        if t.site[pair] == j:
            return float(np.float64(t.travel[pair]))
    return np.inf


@lean
def fill(s: Bins, every_trip: Trips, bins: Ints) -> None:
    """Send each row to its first bin. Until then it is in no ring, and counts as left out."""
    for k, b in enumerate(bins):
        send(s, k, b, travel_to(every_trip, s.rows[k].point, b) if b < len(s.capacity) else 0.0)
