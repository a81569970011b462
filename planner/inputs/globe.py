"""Distances on the Earth, by way of points on the unit sphere. The antimeridian is no edge here."""

import numpy as np

from planner.core.arrays import Floats

EARTH_RADIUS_KM = 6371.0088
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180


def vectors(x: Floats, y: Floats, geographic: bool = True) -> Floats:
    """Positions between which straight distances rank as true ones do."""
    if not geographic:
        return np.column_stack([x, y])
    lon, lat = np.radians(x), np.radians(y)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def arc_km(chord: Floats) -> Floats:
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1))


def chord_of(km: float) -> float:
    return float(2 * np.sin(min(km / EARTH_RADIUS_KM, np.pi) / 2))


def wrapped(lon: Floats) -> Floats:
    """Longitudes brought into -180 to 180."""
    return np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon)


def unwrapped(lon: Floats) -> Floats:
    """Longitudes that run on past 180 if the region lies across the antimeridian."""
    eastward = np.where(lon < 0, lon + 360, lon)
    return eastward if len(lon) and np.ptp(eastward) < np.ptp(lon) - 1 else lon
