"""How fast each kind of road is. These are cautious starting values for planners to edit."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from planner.core.errors import InputError
from planner.inputs.text import fold
from planner.language import Message, msg, setting, verbatim
from planner.scenario.sources import Mode

MODES: tuple[Mode, ...] = ("driving", "motorbike", "walking")
OTHER, NO_ROAD = "other", "not a road"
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
# A kind's English is its key in `travel.speeds`.
_NAMES: dict[str, Message] = {
    name: name
    for name in (
        msg("motorway"),
        msg("trunk"),
        msg("primary"),
        msg("secondary"),
        msg("tertiary"),
        msg("unclassified"),
        msg("residential"),
        msg("service"),
        msg("track"),
        msg("path"),
        msg("footway"),
        msg("steps"),
        msg("ferry"),
        msg("other"),
        msg("not a road"),
    )
}
_SAME_AS = {
    "road": "unclassified",
    "living_street": "service",
    "bridleway": "path",
    "pedestrian": "footway",
    "cycleway": "footway",
    "corridor": "footway",
}


# Lines that a layer of roads may also hold.
_NOT_ROADS = re.compile(
    r"proposed|construction|abandoned|razed|platform|raceway|not a road|disused|planned|river"
    r"|stream|canal|drain|ditch|(light |mono|miniature )?rail(way|road)?|subway|tram|narrow gauge"
    r"|funicular|(power|minor) line|pipeline|boundary|administrative|coastline|fence|wall|contour"
    r"|runway|taxiway"
)
# A file's own word for a kind of road starts from the speed of the kind that it resembles.
_RESEMBLES = {
    "footway": r"foot ?way|sidewalk|pedestr|pieton|peaton",
    "path": r"path|trail|sentier|sendero|trilha",
    "track": r"track|piste|brecha|picada",
    "motorway": r"motorway|freeway|expressway|autoroute|autopista",
    "trunk": r"trunk",
    "primary": r"primar|primaire|main road|principal",
    "secondary": r"se[ck][ou]nda",
    "tertiary": r"ter[tc]ia",
    "residential": r"residen",
}


def usual_speeds(mode: Mode) -> dict[str, float]:
    return {kind: float(speeds[MODES.index(mode)]) for kind, speeds in _USUAL.items()}


def road_class(label: str) -> str | None:
    """The class of an OpenStreetMap highway value, or None if it is not a road that can be used."""
    kind = label.lower().removesuffix("_link").partition("_grade")[0]
    kind = _SAME_AS.get(kind, kind)
    return kind if kind in _USUAL else None


def kind_name(kind: str) -> Message:
    """The usual kinds of road can be said in any language, and a file's own stay as they are."""
    return _NAMES.get(kind) or verbatim(kind)


def is_not_a_road(kind: str) -> bool:
    return bool(_NOT_ROADS.fullmatch(fold(kind)))


def like(kind: str) -> str:
    """The usual kind of road whose speed a class takes, which is "other" if it resembles none."""
    found = (usual for usual, words in _RESEMBLES.items() if re.search(words, fold(kind)))
    return kind if kind in _USUAL else next(found, OTHER)


def speeds_for(classes: Sequence[str], mode: Mode, chosen: dict[str, float]) -> list[float]:
    """The speed on each of a network's classes."""
    speeds = usual_speeds(mode)
    valid = list(dict.fromkeys([*speeds, *classes]))
    for kind in chosen:
        if kind not in valid:
            raise InputError(
                msg(
                    "{setting} names {kind}, which is not a kind of road here. The nearest is "
                    "{nearest}; all are: {kinds}.",
                    setting=setting("travel.speeds"),
                    kind=repr(kind),
                    nearest=get_close_matches(kind, valid, n=1, cutoff=0)[0],
                    kinds=", ".join(valid),
                )
            )
    speeds |= chosen
    return [speeds.get(kind, 0 if is_not_a_road(kind) else speeds[like(kind)]) for kind in classes]
