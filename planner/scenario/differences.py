"""What differs between two scenarios, other than the centres that they may choose."""

import filecmp
from pathlib import Path

from planner.language import Message, msg
from planner.scenario.core import Scenario
from planner.scenario.labels import LABELS
from planner.scenario.models import CEILINGS, PRICES, STAFFING

# Settings that only steer the choice of centres, or draw the map. Any other counts as a rule, so
# a setting that is added later cannot make a comparison unfair without a word.
_NO_RULE = {
    *(f"model.{key}" for key in (*CEILINGS, *PRICES, *STAFFING)),
    *(f"model.{key}" for key in ("kind", "target", "minimise", "district_floor")),
    *(f"model.{key}" for key in ("moved_servers", "min_servers_per_centre", "move_within")),
    *(f"demand.{key}" for key in ("outlines", "outlines_layer", "outlines_are_districts")),
}
_TABLES_OF_RULES = ("demand", "travel", "service", "standard", "model")
_IN_WORDS = {
    "service.arrivals": msg("when patients come"),
    "years.growth": msg("how far the population has grown"),
    "model.split": msg("whether places may be split"),
    "model.nearest": msg("whether people go to the nearest"),
    "model.as_published": msg("whether the paper's own formula is used"),
    "model.busy": msg("how busy vehicles are estimated"),
    "model.travel_cost_per": msg("what travel is paid for"),
    "travel.file_unit": msg("the unit of the travel table"),
    "travel.direction": msg("the direction of the travel table"),
    "travel.ridden": msg("the land that is ridden"),
    "travel.streams_are_barriers": msg("whether streams can be crossed"),
    "demand.layers": msg("the layers that are read"),
    "demand.repeated_rows": msg("how several rows for one place count"),
    "demand.shared_within": msg("how a repeated figure is shared"),
    "demand.swap_axes": msg("the order of the coordinates"),
    "demand.exclude_problems": msg("the rows left out"),
}


def differing_settings(one: Scenario, other: Scenario) -> list[str]:
    """The paths of the rules that differ."""
    paths: list[str] = []
    for table in _TABLES_OF_RULES:
        first, second = (s.value(table).model_dump(exclude_defaults=True) for s in (one, other))
        differing = (key for key in first | second if not _same(first.get(key), second.get(key)))
        paths += [f"{table}.{key}" for key in differing]
    paths += ["records"] * (one.records != other.records)
    paths += ["years.growth"] * (one.growth != other.growth)
    # A speed that only one question needs does not move anyone in or out of reach.
    idle = {"travel.speed"} if None in (one.travel.speed, other.travel.speed) else set()
    return [path for path in paths if path not in _NO_RULE | idle]


def _same(one: object, other: object) -> bool:
    """A file is the same under any name."""
    if one != other and isinstance(one, Path) and isinstance(other, Path):
        return one.is_file() and other.is_file() and filecmp.cmp(one, other, shallow=False)
    return one == other


def in_words(path: str) -> Message:
    """To follow "They differ in"."""
    label = LABELS["standard.kind" if path.startswith("standard.") else path]
    return _IN_WORDS.get(path) or msg("the {setting!l}", setting=label)
