"""Changing the way or the unit of travel, so that every setting that depends on it follows."""

from pathlib import Path
from typing import Any

from planner.scenario import Scenario
from planner.scenario.sources import Travel
from planner.travel.trips import KM_PER_UNIT
from planner.ui.data.starter import round_figure

_USUAL_KMH = 30.0
_WALKING_KMH = 5.0
_USUAL_MINUTES = 30.0
_FOR_EVERY_WAY = ("unit", "limit", "cv", "confidence", "speed")


def with_way(scenario: Scenario, by: str, file: Path | None) -> dict[str, Any]:
    """The changes for another way of travelling. Roads start in minutes, as terrain must."""
    cleared = {f"travel.{key}": None for key in Travel.model_fields if key not in _FOR_EVERY_WAY}
    unit = "minutes" if by in ("roads", "terrain") else scenario.travel.unit
    changes: dict[str, Any] = (
        cleared | {"travel.by": by, "travel.file": file} | with_unit(scenario, unit, by)
    )
    if unit != scenario.travel.unit and scenario.travel.limit:
        changes["travel.limit"] = max(changes["travel.limit"], _USUAL_MINUTES)
    return changes


def with_unit(scenario: Scenario, unit: str, by: str | None = None) -> dict[str, Any]:
    """The changes for another unit. Between time and distance the limit is only roughly kept."""
    travel, model, by = scenario.travel, scenario.model, by or scenario.travel.by
    kmh = _WALKING_KMH if travel.mode == "walking" else _USUAL_KMH
    if travel.speed:
        kmh = travel.speed * KM_PER_UNIT.get(travel.unit, 1)
    km_in = KM_PER_UNIT | {"minutes": kmh / 60}
    in_minutes, was_minutes = unit == "minutes", travel.unit == "minutes"
    factor = km_in[travel.unit] / km_in[unit]
    changes: dict[str, Any] = {"travel.unit": unit, "travel.file_unit": None}
    needs_speed = by == "straight-line" if in_minutes else model.needs_speed
    changes["travel.speed"] = _short(kmh / KM_PER_UNIT.get(unit, 1)) if needs_speed else None
    if not in_minutes:
        changes["travel.off_road_speed"] = None
    # On a plane, a unit of distance only says what x and y are in.
    if factor == 1 or (scenario.demand.crs == "planar" and not (in_minutes or was_minutes)):
        return changes
    if travel.limit:
        limit = travel.limit * factor
        changes["travel.limit"] = (
            round_figure(limit) if in_minutes != was_minutes else _short(limit)
        )
    return changes | model.in_travel_unit(factor)


def with_file_unit(scenario: Scenario, given: str) -> dict[str, Any]:
    """The changes that say what a matrix's figures are. Times are shown in minutes."""
    return with_unit(scenario, given if given in KM_PER_UNIT else "minutes") | {
        "travel.file_unit": given
    }


def _short(value: float) -> float:
    return float(f"{value:.6g}")
