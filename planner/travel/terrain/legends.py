"""The classes of well-known land-cover maps, with cautious walking speeds for planners to edit."""

from collections.abc import Collection, Mapping

from planner.inputs.text import fold
from planner.language import Message, msg

# A kind of land's name, and km/h.
Legend = dict[int, tuple[Message, float]]

_TREES, _SHRUBS, _GRASS = (msg("Trees"), 2.0), (msg("Shrubs"), 3.0), (msg("Grassland"), 4.0)
_CROPS, _BUILT, _BARE = (msg("Cropland"), 3.5), (msg("Built-up"), 5.0), (msg("Bare ground"), 4.0)
_SNOW, _WATER, _WETLAND = (msg("Snow and ice"), 1.5), (msg("Water"), 0.0), (msg("Wetland"), 1.5)
_MOSS = msg("Moss and lichen"), 3.5
_TENS = range(10, 101, 10)
_WORLD_COVER = _TREES, _SHRUBS, _GRASS, _CROPS, _BUILT, _BARE, _SNOW, _WATER, _WETLAND, _MOSS
_GLOBE_LAND = _CROPS, _TREES, _GRASS, _SHRUBS, _WETLAND, _WATER, _MOSS, _BUILT, _BARE, _SNOW
# The two use the same numbers, but a town in one is a lake in the other.
_LEGENDS: dict[str, Legend] = {
    "ESA WorldCover": dict(zip(_TENS, _WORLD_COVER, strict=True))
    | {0: _WATER, 95: (msg("Mangroves"), 1.0)},
    "GlobeLand30": dict(zip(_TENS, _GLOBE_LAND, strict=True)) | {0: _WATER, 255: _WATER},
}
_IN_A_NAME = {"ESA WorldCover": "worldcover", "GlobeLand30": "globeland"}


def legends_for(classes: Collection[int], file: str) -> dict[str, Legend]:
    """Those that have all these classes, or the one of them that the file is named for."""
    fitting = {name: own for name, own in _LEGENDS.items() if any(classes) and {*classes} <= {*own}}
    named = [name for name in fitting if _IN_A_NAME[name] in fold(file).replace(" ", "")]
    return {name: fitting[name] for name in named or fitting}


def speeds_of(legend: Legend) -> dict[str, float]:
    return {str(number): kmh for number, (_, kmh) in legend.items()}


def legend_in_use(legends: dict[str, Legend], speeds: Mapping[int, float]) -> str | None:
    """The one whose water is impassable."""
    found = [
        name
        for name, own in legends.items()
        if all(speeds.get(n) == 0 for n in _TENS if own[n] is _WATER)
    ]
    return found[0] if len(found) == 1 else None
