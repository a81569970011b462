"""ESA WorldCover's classes, with cautious walking speeds for planners to edit."""

from collections.abc import Collection

from planner.language import msg

# Each class's name and km/h.
WORLD_COVER = {
    10: (msg("Trees"), 2.0),
    20: (msg("Shrubs"), 3.0),
    30: (msg("Grassland"), 4.0),
    40: (msg("Cropland"), 3.5),
    50: (msg("Built-up"), 5.0),
    60: (msg("Bare ground"), 4.0),
    70: (msg("Snow and ice"), 1.5),
    80: (msg("Water"), 0.0),
    90: (msg("Wetland"), 1.5),
    95: (msg("Mangroves"), 1.0),
    100: (msg("Moss and lichen"), 3.5),
}


def starting_speeds(classes: Collection[int]) -> dict[str, float]:
    """None unless every class is one of WorldCover's, whose 0 is the open sea."""
    if not any(classes) or not set(classes) <= {0, *WORLD_COVER}:
        return {}
    speeds = {str(number): kmh for number, (_, kmh) in WORLD_COVER.items()}
    return speeds | ({"0": 0.0} if 0 in classes else {})
