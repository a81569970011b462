"""How fast each kind of road is. These are cautious starting values for planners to edit."""

from collections.abc import Sequence
from difflib import get_close_matches

from planner.errors import InputError
from planner.scenario.sources import Mode

MODES: tuple[Mode, ...] = ("driving", "motorbike", "walking")
OTHER = "other"
# km/h when driving, on a motorbike and walking; 0 closes the road.
_USUAL = {
    "motorway": (90, 70, 0),
    "trunk": (70, 60, 5),
    "primary": (60, 50, 5),
    "secondary": (50, 40, 5),
    "tertiary": (40, 35, 5),
    "unclassified": (30, 30, 5),
    "residential": (25, 25, 5),
    "service": (15, 15, 5),
    "track": (15, 20, 4.5),
    "path": (0, 10, 4.5),
    "footway": (0, 0, 5),
    "steps": (0, 0, 2.5),
    "ferry": (0, 0, 0),
    OTHER: (30, 30, 5),
}
_SAME_AS = {
    "road": "unclassified",
    "living_street": "service",
    "bridleway": "path",
    "pedestrian": "footway",
    "cycleway": "footway",
    "corridor": "footway",
}


def usual_speeds(mode: Mode) -> dict[str, float]:
    return {kind: float(speeds[MODES.index(mode)]) for kind, speeds in _USUAL.items()}


def road_class(label: str) -> str | None:
    """The class of an OpenStreetMap highway value, or None if it is not a road that can be used."""
    kind = label.lower().removesuffix("_link").partition("_grade")[0]
    kind = _SAME_AS.get(kind, kind)
    return kind if kind in _USUAL else None


def speeds_for(classes: Sequence[str], mode: Mode, chosen: dict[str, float]) -> list[float]:
    """The speed on each of a network's classes. One with no usual speed counts as "other"."""
    speeds = usual_speeds(mode)
    valid = list(dict.fromkeys([*speeds, *classes]))
    for kind in chosen:
        if kind not in valid:
            raise InputError(
                f"travel.speeds names {kind!r}, which is not a kind of road here. The nearest is "
                f"{get_close_matches(kind, valid, n=1, cutoff=0)[0]}; all are: {', '.join(valid)}."
            )
    speeds |= chosen
    return [speeds.get(kind, speeds[OTHER]) for kind in classes]
