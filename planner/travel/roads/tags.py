"""What OpenStreetMap's tags say about who may use a road, which way and how fast."""

import math
import re
from collections.abc import Callable

Tags = Callable[[str], str | None]

# For driving, motorbike and walking: the most specific key that is present decides.
_ACCESS_KEYS = (
    ("motorcar", "motor_vehicle", "vehicle", "access"),
    ("motorcycle", "motor_vehicle", "vehicle", "access"),
    ("foot", "access"),
)
_BARRED = {"no", "private", "agricultural", "forestry", "military", "emergency", "psv", "bus"}
_ALONG = {"yes", "true", "1", "f", "ft"}
_AGAINST = {"-1", "reverse", "t", "tf"}
_ZONE_KMH = {"urban": 50, "living_street": 10, "walk": 6}
_KMH_PER_UNIT = {"mph": 1.609344, "knots": 1.852}


def directions(tag: Tags) -> tuple[bool, ...]:
    """Whether each mode may go along the road, then whether each may go against it."""
    implied = tag("junction") in ("roundabout", "circular") or tag("highway") == "motorway"
    usual = tag("oneway") or ("yes" if implied else "no")
    ways = []
    for keys in _ACCESS_KEYS:
        access = next(filter(None, map(tag, keys)), "yes")
        own = (tag(f"oneway:{key}") for key in keys[:-1])
        oneway = next(filter(None, own), "no" if keys[0] == "foot" else usual).lower()
        # A reversible road runs one way or the other by the hour, so it cannot be relied on.
        barred = _BARRED.issuperset(access.split(";")) or oneway == "reversible"
        ways.append((not barred and oneway not in _AGAINST, not barred and oneway not in _ALONG))
    return tuple(way[side] for side in (0, 1) for way in ways)


def speed_limit(text: str | None) -> float:
    """km/h from a maxspeed value such as "50", "30 mph" or "DE:zone30"; NaN if it sets none."""
    text = (text or "").lower().partition(";")[0].strip()
    if found := re.fullmatch(r"(?:\w\w:zone:?)?(\d+(?:\.\d+)?) ?(mph|knots|km/?h|kph)?", text):
        return float(found[1]) * _KMH_PER_UNIT.get(found[2], 1) or math.nan
    return _ZONE_KMH.get(text.rpartition(":")[2], math.nan)
