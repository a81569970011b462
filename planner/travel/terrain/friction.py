"""A friction surface's paces, and whether its unit can be the one that it is read in."""

import numpy as np

from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.language import Message, cure, doubt, msg, offering, plural, setting
from planner.scenario.sources import FrictionUnit, Travel
from planner.travel.terrain.cover import PACE_BY_SPEED, Cover, paces
from planner.travel.terrain.legends import legends_for

UNITS: dict[FrictionUnit, Message] = {
    "minutes per metre": msg("minutes per metre"),
    "seconds per metre": msg("seconds per metre"),
    "minutes per km": msg("minutes per km"),
    "hours per km": msg("hours per km"),
    "hours per metre": msg("hours per metre"),
    "km per hour": msg("km per hour"),
}


def friction_paces(
    cover: Cover, travel: Travel, name: str, road_kinds: set[str]
) -> tuple[Floats, list[Message]]:
    unit = travel.friction_unit or "minutes per metre"
    if not len(cover.extremes):
        raise InputError(
            msg("{file} has no data round the demand. Choose a raster of this region.", file=name)
        )
    if not travel.friction_unit and _is_blurred_land_cover(cover, travel, name):
        raise InputError(
            msg(
                "{file} holds mostly whole numbers, with fractions between them: land cover whose "
                "classes were averaged when it was resampled. Resample it again by nearest "
                "neighbour or mode, or give the original.",
                file=name,
            )
        )
    if travel.speeds.keys() - road_kinds or travel.elevation:
        key = setting("travel.elevation" if travel.elevation else "travel.speeds")
        raise InputError(
            msg(
                "{file} holds fractions, so it is a friction surface, which has its own speeds and "
                "slopes. Remove {setting}, or choose a raster of land-cover classes.",
                file=name,
                setting=key,
            )
        )

    def speeds(unit: FrictionUnit) -> tuple[float, float]:
        kmh = PACE_BY_SPEED / paces(cover.extremes, unit)
        return float(kmh[0]), float(kmh.max())

    usual, fastest = speeds(unit)
    about = {"file": name, "unit": UNITS[unit], "usual": usual, "fastest": fastest}
    note = msg(
        "{file} was read as a friction surface in {unit}: half of it is crossed at {usual} km/h or "
        "less, the fastest at {fastest}.",
        **about,
    )
    if not _could_be(usual, fastest):
        note = msg(
            "The unit of {file} looks wrong. Read as {unit}, half of it is crossed at {usual} km/h "
            "or less, the fastest at {fastest}.",
            **about,
        )
        cures = [
            cure(msg("read it as {unit}", unit=words), {"travel.friction_unit": other})
            for other, words in UNITS.items()
            if _could_be(*speeds(other))
        ]
        note = doubt(offering(note, *cures))
    notes = [note]
    if odd := int((cover.values <= 0).sum()):
        notes.append(
            plural(
                "Taken as impassable: {n} cell of {file} with 0 or less.",
                "Taken as impassable: {n} cells of {file} with 0 or less.",
                odd,
                file=name,
            )
        )
    return paces(np.where(cover.values > 0, cover.values, np.float64(np.nan)), unit), notes


def _is_blurred_land_cover(cover: Cover, travel: Travel, name: str) -> bool:
    values = cover.values[cover.values > 0]
    whole = values[values % 1 == 0]
    if 2 * len(whole) <= len(values):
        return False
    classes, cells = np.unique(whole, return_counts=True)
    common = classes[cells > 0.05 * len(whole)].astype(int).tolist()
    return bool(travel.class_speeds or legends_for(common, name))


def _could_be(usual: float, fastest: float) -> bool:
    """Hours per km, the nearest wrong unit, slows even a brisk walk to below 0.4 km/h."""
    return usual >= 0.4 and 2 <= fastest <= 200
