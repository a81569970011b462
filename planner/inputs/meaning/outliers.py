"""Places that are valid coordinates and yet probably wrong."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from planner.core.arrays import Bools, Floats
from planner.core.region import Places
from planner.inputs.globe import arc_km, chord_of, vectors
from planner.inputs.meaning.findings import Finding
from planner.language import doubt, number, some

_LEAST_GAP_KM = 50
# A detached group with more distinct locations than this is an island, not a slip.
_ISLAND = 25


def _gap(spots: Floats, geographic: bool) -> float:
    """How far from all others a place must be to stand out, given how spread out they are."""
    from_centre = np.sort(np.linalg.norm(spots - np.median(spots, axis=0), axis=1))
    spread = float(from_centre[max(min(int(0.9 * len(spots)), len(spots) - 2), 0)])
    if not geographic:
        return 10 * spread
    return max(spread * (0.6 if len(spots) >= 200 else 3), chord_of(_LEAST_GAP_KM))


def _detached(spots: Floats, gap: float) -> Bools:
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
    small = (sizes <= max(0.05 * len(spots), 1)) & (sizes < sizes.max())
    for label in np.flatnonzero(small & (sizes > _ISLAND)):
        small[label] = len(np.unique(spots[group == label], axis=0)) <= _ISLAND
    return np.asarray(small[group])


def far_outliers(x: Floats, y: Floats, geographic: bool) -> list[Finding]:
    known = np.flatnonzero(np.isfinite(x))
    if len(known) < 4:
        return []
    spots = vectors(x[known], y[known], geographic)
    gap = _gap(spots, geographic)
    far = _detached(spots, gap) if gap > 0 else np.zeros(len(known), dtype=bool)
    if not far.any():
        return []
    rest = KDTree(spots[~far])
    distance = rest.query(spots[far])[0]
    findings = []
    for i, away in zip(known[far], arc_km(distance) if geographic else distance, strict=True):
        message = f"lies {number(away)}{' km' if geographic else ''} from the other places"
        slips = {
            "its coordinates may be swapped": (y[i], x[i]),
            "its latitude may have the wrong sign": (x[i], -y[i]),
            "its longitude may have the wrong sign": (-x[i], y[i]),
        }
        suggestion = {}
        for slip, (lon, lat) in slips.items() if geographic else ():
            if abs(lat) <= 90 and rest.query(vectors(lon, lat))[0][0] < gap / 2:
                message, suggestion = f"{message}; {slip}", {"lon": float(lon), "lat": float(lat)}
                break
        findings.append(Finding(int(i), "location", message, False, suggestion))
    return findings


def sites_far_from_demand(
    points: Places, sites: Places, geographic: bool, expected: Bools
) -> list[str]:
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
    away = f"{number(arc_km(least)[0])} km" if geographic else number(least[0])
    swapped = demand.query(vectors(sites.y[far], sites.x[far], geographic))[0]
    looks_swapped = (swapped <= gap).mean() > 0.5
    if expected[far].all() and not (far.all() or looks_swapped):
        return []
    cure = (
        "Their coordinates look swapped: swap the axes (sites.swap_axes = true)."
        if looks_swapped
        else "Check their coordinates and coordinate system."
    )
    names = some([sites.names[j] for j in np.flatnonzero(far)])
    those = f"{far.sum():,} of {len(sites):,} sites are far from the demand"
    return [doubt(f"{those}, {away} or more from any demand point: {names}. {cure}")]
