"""A colour for each centre: unlike its neighbours', and the same from one plan to the next."""

import hashlib
import math
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from planner.core.arrays import Floats, Ints
from planner.views.theme import CENTRE_COLOURS

_NEAREST = 4


def centre_colours(ids: Sequence[str], x: Floats, y: Floats, plans: Sequence[Ints] = ()) -> Ints:
    """Indices into `CENTRE_COLOURS`.

    Each centre has its own order of liking, drawn from its id, and gives up its favourite only
    to a neighbour. So opening one centre seldom recolours another. Where the centres come from
    several plans, `plans` lists the rows of each, and neighbours are those within one plan.
    """
    tastes = [_taste(site) for site in ids]
    liking = [colours for _, colours in tastes]
    order = sorted(range(len(ids)), key=tastes.__getitem__)
    places = np.column_stack([x, y])
    pairs = [rows[_neighbours(places[rows])] for rows in plans or [np.arange(len(ids))]]
    one, other = np.concatenate(pairs, axis=1)
    neighbours: list[list[tuple[int, float]]] = [[] for _ in ids]
    lengths = np.hypot(*(places[one] - places[other]).T)
    for k, near, apart in zip(one.tolist(), other.tolist(), lengths.tolist(), strict=True):
        neighbours[k].append((near, apart))
    colours = [-1] * len(ids)
    for k in order:
        if all(colours[near] != liking[k][0] for near, _ in neighbours[k]):
            colours[k] = liking[k][0]
    for k in order:
        if colours[k] < 0:
            # How near each colour already is: take a free one, or else the farthest away.
            room = dict.fromkeys(liking[k], math.inf)
            for near, apart in neighbours[k]:
                if colours[near] >= 0:
                    room[colours[near]] = min(room[colours[near]], apart)
            colours[k] = max(room, key=room.__getitem__)
    return np.array(colours, dtype=np.int64)


@lru_cache(maxsize=8192)
def _taste(site: str) -> tuple[bytes, list[int]]:
    """A site's turn to choose, and the colours from its favourite on."""
    digest = hashlib.sha256(site.encode()).digest()
    return digest[::-1], sorted(range(len(CENTRE_COLOURS)), key=digest.__getitem__)


def _neighbours(places: Floats) -> Ints:
    """Two rows, with each pair of neighbours both ways round."""
    count = len(places)
    if count <= len(CENTRE_COLOURS):
        return np.array(np.nonzero(~np.eye(count, dtype=bool)))
    nearest = KDTree(places).query(places, _NEAREST + 1)[1]
    pairs = np.array([np.repeat(np.arange(count), _NEAREST + 1), nearest.ravel()])
    with suppress(QhullError):  # centres in one straight line have no triangles
        start, others = Delaunay(places - places.mean(axis=0)).vertex_neighbor_vertices
        pairs = np.hstack([pairs, [np.repeat(np.arange(count), np.diff(start)), others]])
    pairs = np.hstack([pairs, pairs[::-1]])
    return np.array(np.divmod(np.unique(([count, 1] @ pairs)[pairs[0] != pairs[1]]), count))
