"""Places that are valid coordinates and yet probably wrong."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from planner.core.arrays import Bools, Floats
from planner.core.region import Places
from planner.inputs.globe import arc_km, chord_of, vectors
from planner.inputs.meaning.findings import Finding
from planner.inputs.meaning.land import CHECK_COORDINATES, swap_cure
from planner.language import (
    Message,
    doubt,
    length,
    msg,
    number,
    plural,
    some,
    together,
)
from planner.scenario.sources import Sites

_LEAST_GAP_KM = 50
# A detached group with more distinct locations than this is an island, not a slip.
_ISLAND = 25
_SWAPPED = msg("its coordinates may be swapped")
_LATITUDE = msg("its latitude may have the wrong sign")
_LONGITUDE = msg("its longitude may have the wrong sign")


def _gap(spots: Floats, geographic: bool) -> float:
    """How far from all others a place must be to stand out, given how spread out they are."""
    from_centre = np.sort(np.linalg.norm(spots - np.median(spots, axis=0), axis=1))
    spread = float(from_centre[max(min(int(0.9 * len(spots)), len(spots) - 2), 0)])
    if not geographic:
        return 10 * spread
    return max(spread * (0.6 if len(spots) >= 200 else 3), chord_of(_LEAST_GAP_KM))


def _detached(spots: Floats, gap: float, most: float) -> Bools:
    """Places in small groups that no chain of steps shorter than the gap joins to the rest."""
    cubes = np.round(spots / (gap / 8))
    _, first, cube = np.unique(
        cubes @ np.array([1, 1e5 + 0.1, 1e10 + 0.3])[: spots.shape[1]],
        return_index=True,
        return_inverse=True,
    )
    near = KDTree(spots[first]).query_pairs(gap, output_type="ndarray")
    links = coo_array((np.ones(len(near)), near.T), shape=(len(first), len(first)))
    group = connected_components(links, directed=False)[1][cube]
    sizes = np.bincount(group)
    small = (sizes <= max(most * len(spots), 1)) & (sizes < sizes.max())
    for label in np.flatnonzero(small & (sizes > _ISLAND)):
        small[label] = len(np.unique(spots[group == label], axis=0)) <= _ISLAND
    return np.asarray(small[group])


def far_outliers(x: Floats, y: Floats, geographic: bool) -> list[Finding]:
    known = np.flatnonzero(np.isfinite(x))
    if len(known) < 4:
        return []
    spots = vectors(x[known], y[known], geographic)
    gap = _gap(spots, geographic)
    far = _detached(spots, gap, 0.05) if gap > 0 else np.zeros(len(known), dtype=bool)
    # Several that are far off would widen that gap, or pass for a group, and so hide each other.
    core = np.percentile(np.linalg.norm(spots - np.median(spots, axis=0), axis=1), 65)
    if geographic and (wide := max(20 * float(core), chord_of(4 * _LEAST_GAP_KM))) < 2:
        far, gap = far | _detached(spots, wide, 0.3), min(gap, wide)
    if not far.any():
        return []
    rest = KDTree(spots[~far])
    distance = rest.query(spots[far])[0]
    findings = []
    for i, away in zip(known[far], arc_km(distance) if geographic else distance, strict=True):
        message = msg("lies {distance} from the other places", distance=_distance(away, geographic))
        slips = (_SWAPPED, y[i], x[i]), (_LATITUDE, x[i], -y[i]), (_LONGITUDE, -x[i], y[i])
        suggestion = {}
        for slip, lon, lat in slips if geographic else ():
            if abs(lat) <= 90 and rest.query(vectors(lon, lat))[0][0] < gap / 2:
                message = msg("{fault}; {cause}", fault=message, cause=slip)
                suggestion = {"lon": float(lon), "lat": float(lat)}
                break
        findings.append(Finding(int(i), "location", message, False, suggestion))
    return findings


def _distance(value: float, geographic: bool) -> Message:
    return length(value, "km") if geographic else number(value)


def sites_far_from_demand(
    points: Places, sites: Places, source: Sites, geographic: bool, expected: Bools
) -> list[Message]:
    """A warning about sites that are much farther from all demand than the region is wide.

    The `expected` ones may be, as in a national list, unless no site is near or they look swapped.
    """
    spots = vectors(points.x, points.y, geographic)
    demand = KDTree(spots, balanced_tree=False)
    radius = float(np.percentile(np.linalg.norm(spots - np.median(spots, axis=0), axis=1), 90))
    gap = max(2 * radius, chord_of(_LEAST_GAP_KM)) if geographic else 10 * radius or np.inf
    distance = demand.query(vectors(sites.x, sites.y, geographic))[0]
    far = distance > gap
    if not far.any():
        return []
    least = distance[far].min(keepdims=True)
    away = _distance((arc_km(least) if geographic else least)[0], geographic)
    swapped = demand.query(vectors(sites.y[far], sites.x[far], geographic))[0]
    looks_swapped = (swapped <= gap).mean() > 0.5
    if expected[far].all() and not (far.all() or looks_swapped):
        return []
    advice = CHECK_COORDINATES
    if looks_swapped:
        swap = swap_cure(source, "sites.swap_axes")
        advice = msg("Their coordinates look swapped: swap the axes ({swap}).", swap=swap)
    note = plural(
        "{n} of {sites} is far from the demand, {distance} or more from any demand point: {names}.",
        "{n} of {sites} are far from the demand, {distance} or more from any demand point: "
        "{names}.",
        far.sum(),
        sites=plural("{n} site", "{n} sites", len(sites)),
        distance=away,
        names=some([sites.names[j] for j in np.flatnonzero(far)]),
    )
    return [doubt(together([note, advice]))]
