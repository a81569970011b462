"""Filling a site to the last person, when weights are modest whole numbers worth their size."""

import numpy as np

from planner.solvers.packing.moves import place, slack
from planner.solvers.packing.state import SUBSET_ITEMS, State
from planner.system.compiled import below, inlined, inner, uniform

_OWN, _UNSERVED, _DONORS = 0, 1, 2
_OF_EACH_KIND = SUBSET_ITEMS // 3


@inlined
def _gather(b: State, j: int, donor: int, kind: int, count: int) -> int:
    """Append a random few of site j's pairs of one kind to `subset`; return the new count."""
    seen = 0
    for k in range(b.site[j].first, b.site[j].last):
        at = b.point[b.pair[k].point].at
        if (
            at == k
            if kind == _OWN
            else at < 0
            if kind == _UNSERVED
            else at >= 0 and b.pair[at].site == donor
        ):
            slot = below(b.random, seen + 1)
            if seen < _OF_EACH_KIND:
                b.subset[count + seen] = b.subset[count + slot]
            if slot < _OF_EACH_KIND:
                b.subset[count + slot] = k
            seen += 1
    return count + min(seen, _OF_EACH_KIND)


@inlined
def _reachable(b: State, row: int, total: int) -> bool:
    return bool(b.bits[row, total >> 6] >> np.uint64(total & 63) & np.uint64(1))


@inlined
def _add_item(b: State, row: int, weight: int, words: int) -> None:
    """The next row of totals: those of this row, with the item and without."""
    old, new = b.bits[row], b.bits[row + 1]
    whole, part = weight >> 6, np.uint64(weight & 63)
    for word in range(min(whole + 1, words)):
        new[word] = old[word]
    if whole < words:
        new[whole] |= old[0] << part
        target, same, low, high = new[whole + 1 :], old[whole + 1 :], old, old[1:]
        for word in range(words - whole - 1):
            carried = low[word] >> np.uint64(1) >> (np.uint64(63) - part)
            target[word] = same[word] | high[word] << part | carried


@inner
def fill_exactly(b: State, j: int, donor: int) -> bool:
    """Fill site j as full as it can be, taking from the donor only if need be; True if it did."""
    own = _gather(b, j, donor, _OWN, 0)
    room = int(slack(b, j))
    for n in range(own):
        room += int(b.pair[b.subset[n]].weight)
    free = _gather(b, j, donor, _UNSERVED, own)
    if uniform(b.random) < 0.7:
        for n in range(1, free):
            other = below(b.random, n + 1)
            b.subset[n], b.subset[other] = b.subset[other], b.subset[n]
    count = _gather(b, j, donor, _DONORS, free) if donor >= 0 else free
    words, used = (room >> 6) + 1, 0
    for word in range(words):
        b.bits[0, word] = word == 0
    while used < count and not _reachable(b, used, room):
        _add_item(b, used, int(b.pair[b.subset[used]].weight), words)
        used += 1
    while not _reachable(b, used, room):
        room -= 1
    donated = False
    for n in range(count - 1, -1, -1):
        k = int(b.subset[n])
        i = int(b.pair[k].point)
        if n < used and not _reachable(b, n, room):
            room -= int(b.pair[k].weight)
            donated |= n >= free
            if b.point[i].at != k:
                place(b, i, k)
        elif b.point[i].at == k:
            place(b, i, -1)
    return donated
