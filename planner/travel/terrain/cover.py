"""What covers the ground round the demand: land-cover classes, or a friction surface's paces."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.core.region import Places
from planner.inputs import limits
from planner.inputs.memo import Memo, stamp
from planner.language import cure, length, msg, setting, together
from planner.scenario.sources import FASTEST_KMH, FrictionUnit, Travel
from planner.travel.reach import longest_trip
from planner.travel.terrain.grid import Grid
from planner.travel.terrain.rasters import Values, read_window, whole_grid
from planner.travel.trips import places_note

# A pace in minutes per metre times its speed in km/h.
PACE_BY_SPEED = 0.06
# A raster with more different whole numbers is no land cover.
MOST_CLASSES = 255
# So many cells are read round the demand however short the limit, for the ways beyond it.
_LEAST_MARGIN = 256
_PACES = {
    None: 1,
    "minutes per metre": 1,
    "seconds per metre": 1 / 60,
    "minutes per km": 0.001,
    "hours per km": 0.06,
    "hours per metre": 60,
}
_ROAD_KMH = {"driving": 130, "motorbike": 130, "walking": 6}
# Walking downhill is faster than on the flat by this factor at most.
_DOWNHILL = 1.2

_grids: Memo[Grid] = Memo(4)
_covers: Memo["Cover"] = Memo(2)


@dataclass(frozen=True, eq=False)
class Cover:
    """`values` lie on `grid`, which is a window on `whole`."""

    whole: Grid
    grid: Grid
    values: Values
    # Whether the scenario says so, which it must for one of whole numbers.
    is_friction: bool = False

    @cached_property
    def classes(self) -> dict[int, float]:
        """Each class's share, the largest first. A friction surface, of fractions, has none."""
        known = self.values[~np.isnan(self.values)]
        if self.is_friction or (known != np.rint(known)).any():
            return {}
        found, cells = np.unique(known, return_counts=True)
        return {int(found[k]): cells[k] / len(known) for k in np.argsort(-cells, kind="stable")}

    @cached_property
    def extremes(self) -> Floats:
        """Its median, least and greatest value above 0; nothing if it has none."""
        known = self.values[self.values > 0]
        return np.array([np.median(known), known.min(), known.max()] if len(known) else [], float)


def paces(values: Floats, unit: FrictionUnit | None) -> Floats:
    """A friction surface's values in minutes per metre."""
    return PACE_BY_SPEED / values if unit == "km per hour" else values * _PACES[unit]


def cover_of(travel: Travel, points: Places, geographic: bool) -> Cover:
    """Enough of the raster to hold every trip within the limit, wherever the sites are."""
    file = travel.file
    assert file is not None
    key, is_friction = (stamp(file), geographic, travel.cell_km), bool(travel.friction_unit)
    whole = _grids.get(key, lambda: whole_grid(file, geographic, travel.cell_km))
    cells = whole.cells(points.x, points.y)
    for note in places_note(points, ~whole.holds(*cells), msg("Outside {file}", file=file.name)):
        advice = msg(
            "Use a raster that covers them, leave them out with a boundary, or check their "
            "coordinates."
        )
        raise InputError(together([note, advice]))

    def read(top: int, left: int, grid: Grid) -> Cover:
        _check_size(file.name, grid)
        return Cover(whole, grid, read_window(file, whole, top, left, grid), is_friction)

    margin = _LEAST_MARGIN
    if travel.limit is None:
        tight = whole.window(*cells, 0)[2]
        margin = max(margin, tight.height // 2, tight.width // 2)
    while True:
        window = whole.window(*cells, margin)
        cover = _covers.get((key, window, is_friction), partial(read, *window))
        needed = 0 if travel.limit is None else _cells_in_reach(cover, travel)
        if needed <= margin or whole.window(*cells, needed) == window:
            return cover
        margin = needed


def _cells_in_reach(cover: Cover, travel: Travel) -> int:
    """A path cannot leave the window without crossing its margin, at the best speed within it."""
    speeds = [_DOWNHILL * kmh for kmh in travel.speeds.values()]
    speeds += [_ROAD_KMH[travel.mode]] * bool(travel.roads)
    if not cover.classes and len(ends := cover.extremes):
        speeds.append(PACE_BY_SPEED / paces(ends, travel.friction_unit).min())
    metres = longest_trip(travel) * min(max(speeds, default=0), FASTEST_KMH) / PACE_BY_SPEED
    # Near a pole, the cells of a longitude and latitude grid have next to no width.
    narrowest = max(float(cover.grid.steps[0][:, :4].min()), cover.grid.cell_metres / 10)
    return math.ceil(min(metres / narrowest, 1e9)) + 4


def _check_size(name: str, grid: Grid) -> None:
    cells = grid.height * grid.width
    if cells > limits.TERRAIN_CELLS:
        factor = math.ceil(math.sqrt(2 * cells / limits.TERRAIN_CELLS))
        km = f"{factor * grid.cell_metres / 1000:.2g}"
        larger = msg("{setting} = {value}", setting=setting("travel.cell_km"), value=km)
        raise InputError(
            msg(
                "The part of {file} that the trips could cross has {cells} cells of {size}; the "
                "limit is {most}. Set larger cells ({cure}), a shorter travel limit or a smaller "
                "region.",
                file=name,
                cells=cells,
                size=length(round(grid.cell_metres, 1), "m"),
                most=limits.TERRAIN_CELLS,
                cure=cure(larger, {"travel.cell_km": float(km)}),
            )
        )
