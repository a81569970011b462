"""A plan's staff by site, and what they use of an allowance, for kernels to change."""

from typing import NamedTuple, Protocol

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.solvers.allowance import Allowance
from planner.solvers.records import Records, record_type
from planner.system.compiled import inlined, inner, lean


class SiteStaff:
    """Of one site. A search with more to keep for each site extends this record."""

    fewest: int  # The range of its staff when open.
    most: int
    keep: int  # 1 if it must be open.
    staff: int
    movable_slot: int  # Its place in `movable`.


class Spending:
    """Of the whole plan. A search with more totals extends this record."""

    max_centres: int
    max_servers: int
    money: float
    centres: int
    servers: int
    spent: float
    movable: int  # How many sites could shut or give up staff.


class Staffed(Protocol):
    """A roster, or a search's state that has the same four arrays."""

    @property
    def tally(self) -> Records: ...
    @property
    def site(self) -> Records: ...
    @property
    def cost(self) -> Floats: ...
    @property
    def movable(self) -> Ints: ...


class Roster(NamedTuple):
    tally: Records  # One record.
    site: Records
    cost: Floats
    movable: Ints  # The sites that could shut or give up staff.

    @property
    def staff(self) -> Ints:
        return np.array(self.site["staff"])


_RECORDS = record_type(Spending), record_type(SiteStaff)


def empty_roster(a: Allowance, records: tuple[np.dtype[np.void], ...] = _RECORDS) -> Roster:
    """Every site is shut, even the kept ones."""
    tally, site = np.zeros(1, records[0]), np.zeros(a.site_count, records[1])
    tally["max_centres"], tally["max_servers"], tally["money"] = a.centres, a.servers, a.money
    site["fewest"], site["most"], site["keep"] = a.fewest, a.most, a.keep
    return Roster(tally, site, np.ascontiguousarray(a.cost), np.zeros(len(site), np.int64))


def new_roster(allowance: Allowance, staff: Ints | None = None) -> Roster:
    """The kept sites, and as much of `staff` as the rules allow."""
    roster = empty_roster(allowance)
    _fill(roster, np.array(allowance.kept_staff if staff is None else staff, np.int64))
    return roster


@lean
def _fill(r: Roster, staff: Ints) -> None:
    for j in range(len(staff)):
        set_staff(r, j, r.site[j].fewest * r.site[j].keep)
    for j in range(len(staff)):
        site = r.site[j]
        if staff[j] > 0 and (site.staff or r.tally[0].centres < r.tally[0].max_centres):
            size = min(max(staff[j], site.fewest), affordable(r, j, -1, 0))
            set_staff(r, j, size if size >= site.fewest else site.staff)


@inlined
def cost_of(r: Staffed, j: int, staff: int) -> float:
    return float(r.cost[j, staff]) if len(r.cost) else 0.0


@inner
def set_staff(r: Staffed, j: int, staff: int) -> None:
    tally, site = r.tally[0], r.site[j]
    before, least, site.staff = site.staff, site.fewest * site.keep, staff
    tally.centres += int(staff > 0) - int(before > 0)
    tally.servers += staff - before
    tally.spent += cost_of(r, j, staff) - cost_of(r, j, before)
    if staff > least >= before:
        r.movable[tally.movable], site.movable_slot = j, tally.movable
        tally.movable += 1
    elif before > least >= staff:
        tally.movable -= 1
        last = r.movable[tally.movable]
        r.movable[site.movable_slot], r.site[last].movable_slot = last, site.movable_slot


@inlined
def fits(r: Staffed) -> bool:
    t = r.tally[0]
    return bool(t.centres <= t.max_centres and t.servers <= t.max_servers and t.spent <= t.money)


@inlined
def affordable(r: Staffed, j: int, giver: int, left: int) -> int:
    """The most staff that site j can have, if `giver` (or -1 for none) is cut to `left`."""
    tally, site = r.tally[0], r.site[j]
    servers = tally.max_servers - tally.servers + site.staff
    money = tally.money - tally.spent + cost_of(r, j, site.staff)
    if giver >= 0:
        servers += r.site[giver].staff - left
        money += cost_of(r, giver, r.site[giver].staff) - cost_of(r, giver, left)
    staff = min(site.most, servers)
    while staff > site.staff and cost_of(r, j, staff) > money:
        staff -= 1
    return int(max(staff, site.staff))


@inlined
def copy_staff(r: Staffed, staff: Ints) -> None:
    for j in range(len(staff)):
        staff[j] = r.site[j].staff
