"""A colour for each centre: unlike its neighbours', and the same from one plan to the next."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from planner.arrays import Floats, Ints
from planner.views.theme import CENTRE_COLOURS

_NEAREST = 4


def centre_colours(ids: Sequence[str], x: Floats, y: Floats, plans: Sequence[Ints] = ()) -> Ints:
    """Indices into `CENTRE_COLOURS`.

    Each centre has its own order of liking, drawn from its id, and gives up its favourite only
    to a neighbour. So opening one centre seldom recolours another. Where the centres come from
    several plans, `plans` lists the rows of each, and neighbours are those within one plan.
    """
    digests = [hashlib.sha256(site.encode()).digest() for site in ids]
    palette = range(len(CENTRE_COLOURS))
    liking = [sorted(palette, key=digest.__getitem__) for digest in digests]
    order = sorted(range(len(ids)), key=lambda k: digests[k][::-1])
    places = np.column_stack([x, y])
    neighbours = [np.zeros(0, dtype=np.int64)] * len(ids)
    for rows in plans or [np.arange(len(ids))]:
        for k, near in zip(rows, _neighbours(places[rows]), strict=True):
            neighbours[k] = np.concatenate([neighbours[k], rows[near]])
    colours = np.full(len(ids), -1)
    for k in order:
        if liking[k][0] not in colours[neighbours[k]]:
            colours[k] = liking[k][0]
    for k in order:
        if colours[k] < 0:
            # How near each colour already is: take a free one, or else the farthest away.
            room = np.full(len(CENTRE_COLOURS), np.inf)
            taken = neighbours[k][colours[neighbours[k]] >= 0]
            np.minimum.at(room, colours[taken], np.hypot(*(places[taken] - places[k]).T))
            colours[k] = max(liking[k], key=room.__getitem__)
    return colours


def _neighbours(places: Floats) -> list[Ints]:
    count = len(places)
    if count <= len(CENTRE_COLOURS):
        return [np.delete(np.arange(count), k) for k in range(count)]
    near = [set(row) for row in KDTree(places).query(places, _NEAREST + 1)[1].tolist()]
    with suppress(QhullError):  # centres in one straight line have no triangles
        start, others = Delaunay(places - places.mean(axis=0)).vertex_neighbor_vertices
        for k in range(count):
            near[k].update(others[start[k] : start[k + 1]].tolist())
    for k in range(count):
        for other in near[k]:
            near[other].add(k)
    return [np.array(sorted(near[k] - {k}), dtype=np.int64) for k in range(count)]
