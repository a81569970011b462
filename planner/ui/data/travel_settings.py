"""Changing the way or the unit of travel, so that every setting that depends on it follows."""

from pathlib import Path

from planner.scenario import Scenario
from planner.scenario.shelf import Changes, Shelf, of_mode, of_way
from planner.scenario.sources import KEYS_OF_WAY, Travel, class_number, needs_converting
from planner.scenario.units import KM_PER_UNIT, USUAL_KMH, WALKING_KMH, speed_in

_USUAL_MINUTES = 30.0


def is_ready(shelf: Shelf, by: str) -> bool:
    """Whether a way of travelling needs no file, or has had one."""
    return "file" not in KEYS_OF_WAY[by] or bool(shelf.recall(of_way(by)).get("travel.file"))


def with_way(scenario: Scenario, shelf: Shelf, by: str, file: Path | None = None) -> Changes:
    """The changes for a way as it last was, or with a new file. Roads start in minutes."""
    travel, own = scenario.travel, {"travel.file": file} if file else shelf.recall(of_way(by))
    usual_unit = "minutes" if by in ("roads", "terrain") else travel.unit
    unit = str(own.get("travel.unit", usual_unit))
    changes: Changes = {f"travel.{key}": None for key in KEYS_OF_WAY[travel.by]}
    changes |= {"travel.by": by, "travel.unit": unit} | own
    changes |= shelf.recall_measured(type(scenario.model), scenario, unit)
    has_minutes = shelf.has_limit_in_minutes(type(scenario.model))
    if unit == "minutes" and changes["travel.limit"] and not has_minutes:
        changes["travel.limit"] = max(changes["travel.limit"], _USUAL_MINUTES)
    return changes | _speed(scenario, shelf, by, unit, changes.get("travel.file_unit"))


def with_unit(scenario: Scenario, shelf: Shelf, unit: str) -> Changes:
    by, changes = scenario.travel.by, Changes({"travel.unit": unit, "travel.file_unit": None})
    changes["travel.off_road_speed"] = None
    if by == "roads" and unit == "minutes":
        usual = {"travel.off_road_speed": Travel.model_fields["off_road_speed"].default}
        changes |= shelf.instead_of(usual, scenario)
    changes |= shelf.recall_measured(type(scenario.model), scenario, unit, convert=True)
    return changes | _speed(scenario, shelf, by, unit, None)


def with_file_unit(scenario: Scenario, shelf: Shelf, given: str) -> Changes:
    """The changes that say what a matrix's figures are. Times are shown in minutes."""
    unit = given if given in KM_PER_UNIT else "minutes"
    return with_unit(scenario, shelf, unit) | {"travel.file_unit": given}


def with_mode(travel: Travel, shelf: Shelf, mode: str) -> Changes:
    """Each mode has its own speeds on the roads."""
    last = shelf.recall(of_mode(travel, mode)).get("travel.speeds") or {}
    on_roads = {k: kmh for k, kmh in last.items() if not travel.roads or class_number(k) is None}
    return {"travel.mode": mode, "travel.speeds": land_speeds(travel) | on_roads or None}


def land_speeds(travel: Travel) -> dict[str, float]:
    """What is left when the roads' speeds are reset: over terrain, those that go by a number."""
    return {str(number): kmh for number, kmh in travel.class_speeds.items() if travel.roads}


def _speed(scenario: Scenario, shelf: Shelf, by: str, unit: str, file_unit: str | None) -> Changes:
    needed = by == "straight-line" if unit == "minutes" else scenario.model.needs_speed
    if not (needed or needs_converting(file_unit, unit)):
        return {"travel.speed": None}
    kmh = WALKING_KMH if scenario.travel.mode == "walking" else USUAL_KMH
    return {"travel.speed": shelf.speed_in(unit) or speed_in(unit, kmh, "km")}
