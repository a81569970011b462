"""A matrix beside the coordinates, which show a wrong unit and zeros that mean no route."""

from dataclasses import replace

import numpy as np

from planner.core.arrays import Bools, Floats
from planner.core.region import Places, Region
from planner.language import (
    Message,
    cure,
    doubt,
    msg,
    plural,
    setting,
    some,
    together,
)
from planner.scenario.sources import Travel
from planner.scenario.units import KM_PER_UNIT
from planner.travel.matrix_units import in_words
from planner.travel.straight import lengths
from planner.travel.trips import Trips

# In a straight line: slower than a walk over hills, and faster than any road.
_KM_PER_HOUR = 1.5, 130
# Travel by any route, for a km in a straight line.
_DETOURS = 0.8, 8
_MINUTES = {"seconds": 1 / 60, "minutes": 1, "hours": 60}
_SAMPLE = 200_000


def checked_against_the_map(trips: Trips, region: Region, sites: Places, travel: Travel) -> Trips:
    assert travel.file is not None
    file, points = travel.file.name, region.points
    if region.why_no_map:
        zeros = np.bincount(trips.point[trips.travel == 0], minlength=len(points)) > 1
        warning = doubt(
            plural(
                "{file} gives a travel of 0 to several sites from {n} place. If 0 means no route, "
                "leave those entries blank.",
                "{file} gives a travel of 0 to several sites from {n} places. If 0 means no route, "
                "leave those entries blank.",
                zeros.sum(),
                file=file,
            )
        )
        return replace(trips, notes=trips.notes + (warning,) * bool(zeros.any()))
    sample = slice(None, None, len(trips.point) // _SAMPLE + 1)
    apart = lengths(points, sites, trips.point[sample], trips.site[sample], region.geographic)
    notes = _wrong_unit(apart, trips.travel[sample], travel, file) if region.geographic else []
    if (false := _false_zeros(trips, region, sites)).any():
        at = np.flatnonzero(false)[:3]
        pairs = [
            together([points.name_of(trips.point[k]), sites.name_of(trips.site[k])], " – ")
            for k in at
        ]
        notes.append(
            doubt(
                plural(
                    "{file} gives a travel of 0 for {n} pair too far apart for that, such as "
                    "{pairs}. That was taken to mean no route.",
                    "{file} gives a travel of 0 for {n} pairs too far apart for that, such as "
                    "{pairs}. That was taken to mean no route.",
                    false.sum(),
                    file=file,
                    pairs=some(pairs),
                )
            )
        )
        point, site, given = trips.point[~false], trips.site[~false], trips.travel[~false]
        nearest = np.full(len(points), np.inf)
        np.minimum.at(nearest, point, given)
        trips = replace(trips, point=point, site=site, travel=given, nearest=nearest)
    return replace(trips, notes=(*trips.notes, *notes))


def _false_zeros(trips: Trips, region: Region, sites: Places) -> Bools:
    """A true 0 is to a site in the place's own zone, so to none much farther than another."""
    false: Bools = trips.travel == 0
    if false.any():
        asked = np.flatnonzero(np.isin(trips.point, trips.point[false]))
        point = trips.point[asked]
        apart = lengths(region.points, sites, point, trips.site[asked], region.geographic)
        nearest = np.full(len(region.points), np.inf)
        np.minimum.at(nearest, point, apart)
        far = apart > 2 * nearest[point]
        false[asked] &= (
            (far & (apart > 1)) | (apart > 15) if region.geographic else far & (apart > 0)
        )
    return false


def _wrong_unit(km: Floats, given: Floats, travel: Travel, file: str) -> list[Message]:
    usable = (km > 0.3) & (given > 0)
    if not usable.any() or travel.converts_by_speed:
        return []
    per_km, read_as = float(np.median(given[usable] / km[usable])), travel.file_unit or travel.unit
    if travel.unit == "minutes":
        (low, high), implied = _KM_PER_HOUR, 60 / per_km
        others = {unit: implied * _MINUTES[read_as] / size for unit, size in _MINUTES.items()}
        found = msg(
            "Read as {unit}, the figures in {file} imply a speed of {speed} km/h in a straight "
            "line.",
            unit=in_words(read_as),
            file=file,
            speed=implied,
        )
    else:
        (low, high), implied = _DETOURS, per_km * KM_PER_UNIT[travel.unit]
        others = {unit: implied * size / KM_PER_UNIT[read_as] for unit, size in KM_PER_UNIT.items()}
        found = msg(
            "Read as {unit}, the figures in {file} imply routes {ratio} times as long as the "
            "straight line.",
            unit=in_words(read_as),
            file=file,
            ratio=implied,
        )
    if low <= implied <= high:
        return []
    likely = next((unit for unit, value in others.items() if low <= value <= high), None)
    advice = msg("Check their unit, and the ids.")
    if likely:
        change = msg('{setting} = "{value}"', setting=setting("travel.file_unit"), value=likely)
        advice = msg(
            "If they are {unit}, say so ({cure}).",
            unit=in_words(likely),
            cure=cure(change, {"travel.file_unit": likely}),
        )
    return [doubt(together([found, advice]))]
