"""ESA WorldCover's classes, with cautious walking speeds for planners to edit."""

from collections.abc import Collection

# Each class's name and km/h.
WORLD_COVER = {
    10: ("Trees", 2.0),
    20: ("Shrubs", 3.0),
    30: ("Grassland", 4.0),
    40: ("Cropland", 3.5),
    50: ("Built-up", 5.0),
    60: ("Bare ground", 4.0),
    70: ("Snow and ice", 1.5),
    80: ("Water", 0.0),
    90: ("Wetland", 1.5),
    95: ("Mangroves", 1.0),
    100: ("Moss and lichen", 3.5),
}


def starting_speeds(classes: Collection[int]) -> dict[str, float]:
    """None unless every class is one of WorldCover's, whose 0 is the open sea."""
    if not any(classes) or not set(classes) <= {0, *WORLD_COVER}:
        return {}
    speeds = {str(number): kmh for number, (_, kmh) in WORLD_COVER.items()}
    return speeds | ({"0": 0.0} if 0 in classes else {})
