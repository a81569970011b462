"""How hard the ground is to cross, from its cover, its hills, its roads and its barriers."""

from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.core.errors import InputError
from planner.core.region import Places
from planner.inputs.crs import PLANAR
from planner.language import (
    Message,
    cure,
    doubt,
    length,
    msg,
    offering,
    percentage,
    plural,
    setting,
    some,
    together,
)
from planner.scenario.sources import Travel, class_number
from planner.travel.roads.account import account_of
from planner.travel.roads.remembered import network_of
from planner.travel.terrain.cover import MOST_CLASSES, PACE_BY_SPEED, Cover
from planner.travel.terrain.friction import friction_paces
from planner.travel.terrain.grid import TRUE_ENOUGH, Grid
from planner.travel.terrain.heights import heights_on
from planner.travel.terrain.legends import legends_for, speeds_of
from planner.travel.terrain.overlays import along_roads, barriers_on, road_speeds_on
from planner.travel.terrain.search import Going
from planner.travel.trips import Progress

# A place on an impassable cell joins a passable one at most so many cells away.
JOIN_CELLS = 2
_FASTEST_WALK = 8


@dataclass(frozen=True, eq=False)
class Footing:
    """Each place's cell, or -1 outside the window; and those whose own cell is impassable."""

    cell: Ints
    moved: Bools
    stranded: Bools


@dataclass(frozen=True, eq=False)
class Ground:
    """`going` lies on `grid`, which is a window on `whole`."""

    whole: Grid
    grid: Grid
    going: Going
    notes: tuple[Message, ...]
    credit: Message | None

    def footing(self, places: Places) -> Footing:
        grid, pace = self.grid, self.going.pace
        at = np.array(grid.cells(places.x, places.y))
        inside, sides = grid.holds(*at), np.array([[grid.height], [grid.width]])
        own = np.clip(np.floor(at).astype(np.int64), 0, sides - 1)
        cell = own[0] * grid.width + own[1]
        stuck = np.flatnonzero(inside & ~np.isfinite(pace[cell]))
        around = np.indices((2 * JOIN_CELLS + 1,) * 2).reshape(2, 1, -1) - JOIN_CELLS
        near = np.clip(own[:, stuck, None] + around, 0, sides[:, None] - 1)
        cell_metres = self.going.metres[own[0, stuck]][:, [2, 0]].T[:, :, None]
        apart = np.hypot(*(near + 0.5 - at[:, stuck, None]) * cell_metres)
        others = near[0] * grid.width + near[1]
        apart[~np.isfinite(pace[others])] = np.inf
        joins = np.isfinite(apart).any(axis=1)
        cell[stuck[joins]] = others[joins, apart[joins].argmin(axis=1)]
        rows = np.arange(len(cell))
        moved, stranded = np.isin(rows, stuck[joins]), np.isin(rows, stuck[~joins])
        return Footing(np.where(inside, cell, -1), moved, stranded)


def ground_on(cover: Cover, travel: Travel, progress: Progress) -> Ground:
    assert travel.file is not None
    grid, name, roads = cover.grid, travel.file.name, along_roads(travel, progress)
    road_kinds = set(roads.speeds if roads else ())
    pace, notes = (_land_cover if cover.classes else friction_paces)(
        cover, travel, name, road_kinds
    )
    notes += _grid_notes(grid, travel, name, grid != cover.whole)
    walked, heights = np.zeros((0, 0), dtype=bool), np.zeros((0, 0), dtype=np.float32)
    if travel.elevation:
        progress(0.1, msg("Reading the elevation"))
        heights, more = heights_on(grid, travel.elevation, travel, np.isfinite(pace))
        walked = ~np.isin(cover.values, [class_number(key) or 0 for key in travel.ridden])
        notes += more + _on_vehicles(cover, travel)
    if travel.barriers:
        progress(0.15, msg("Laying the barriers"))
        barred, more = barriers_on(grid, travel.barriers, travel.streams_are_barriers)
        pace[barred] = np.inf
        notes += more
    if roads:
        progress(0.2, msg("Laying the roads"))
        notes += _lay_roads(grid, roads, pace, walked)
    metres = np.ascontiguousarray(grid.steps[0][:, : travel.neighbours])
    going = Going(pace.ravel(), walked.ravel(), heights.ravel(), metres)
    credit = network_of(roads).roads.credit if roads else None
    return Ground(cover.whole, grid, going, tuple(notes), credit)


def _land_cover(
    cover: Cover, travel: Travel, name: str, road_kinds: set[str]
) -> tuple[Floats, list[Message]]:
    speeds, found = travel.class_speeds, sorted(cover.classes)
    if missing := [str(each) for each in found if each not in speeds]:
        raise InputError(_no_speed(name, missing, found, travel))
    pace = np.full(cover.values.shape, np.nan)
    for each in found:
        pace[cover.values == each] = PACE_BY_SPEED / speeds[each] if speeds[each] else np.inf
    listed = [
        msg("{cover:d} at {speed:g} km/h", cover=n, speed=speeds[n])
        if speeds[n]
        else msg("{cover:d} impassable", cover=n)
        for n in found
    ]
    notes = [
        msg(
            "{file} was read as land cover, with the classes {classes}.",
            file=name,
            classes=some(listed, 25),
        )
    ]
    if both := sorted(kind for kind in road_kinds if class_number(kind) in cover.classes):
        notes.append(
            doubt(
                msg(
                    "{classes} is both a land-cover class and a kind of road, so they share one "
                    "speed. Give the kinds of road other names.",
                    classes=some(both),
                )
            )
        )
    return pace, notes


def _no_speed(name: str, missing: list[str], found: list[int], travel: Travel) -> Message:
    if len(found) > MOST_CLASSES:
        return msg(
            "{file} holds {values} different whole numbers, so it is neither land cover nor a "
            "friction surface in minutes per metre. Choose one of those.",
            file=name,
            values=len(found),
        )
    sentences = []
    if not travel.class_speeds:
        sentences.append(msg("{file} holds whole numbers, so it is land cover.", file=name))
    sentences.append(
        plural(
            "There is no speed for class {classes} of {file}. Give each in km/h ({setting}); 0 is "
            "impassable.",
            "There is no speed for classes {classes} of {file}. Give each in km/h ({setting}); 0 "
            "is impassable.",
            len(missing),
            classes=some(missing, 25),
            file=name,
            setting=setting("travel.speeds"),
        )
    )
    cures = []
    for title, legend in legends_for(found, name).items():
        words = msg("start from the speeds for {legend}", legend=title)
        cures.append(cure(words, {"travel.speeds": speeds_of(legend) | travel.speeds}))
    if len(cures) > 1:
        sentences.append(
            msg("Which map is it? ESA WorldCover's 80 is water, and GlobeLand30's is a town.")
        )
    return offering(together(sentences), *cures)


def _grid_notes(grid: Grid, travel: Travel, name: str, is_part: bool) -> list[Message]:
    notes = []
    if grid.system == PLANAR:
        notes.append(
            msg("{file} has no coordinate system, so its x and y are taken as metres.", file=name)
        )
    if travel.cell_km:
        notes.append(
            msg(
                "{file} was coarsened to cells of {size}, each with the commonest of its values. "
                "Narrow rivers and roads in it are lost.",
                file=name,
                size=length(round(grid.cell_metres), "m"),
            )
        )
    if is_part and travel.limit is None:
        notes.append(
            msg(
                "With no travel limit, paths keep to the {height} by {width} cells of {file} round "
                "the demand.",
                height=grid.height,
                width=grid.width,
                file=name,
            )
        )
    if grid.steps[1] > TRUE_ENOUGH:
        note = msg(
            "The projection of {file} distorts lengths here by up to {share}. Export it in "
            "longitude and latitude, or in the local UTM zone.",
            file=name,
            share=percentage(100 * grid.steps[1], 0),
        )
        notes.append(doubt(note))
    return notes


def _on_vehicles(cover: Cover, travel: Travel) -> list[Message]:
    ridden, speeds = set(map(class_number, travel.ridden)), travel.class_speeds
    fast = [str(n) for n in sorted(cover.classes) if speeds[n] > _FASTEST_WALK and n not in ridden]
    note = plural(
        "Class {classes} is faster than walking, yet slopes slow it as they do a walker.",
        "Classes {classes} are faster than walking, yet slopes slow them as they do a walker.",
        len(fast),
        classes=some(fast),
    )
    words = msg("take {classes} as ridden", classes=some(fast))
    ride = cure(words, {"travel.ridden": [*travel.ridden, *fast]})
    return [doubt(offering(note, ride))] if fast else []


def _lay_roads(grid: Grid, roads: Travel, pace: Floats, walked: Bools) -> list[Message]:
    """A road counts where it is faster than the ground, so also over what is impassable."""
    assert roads.file is not None
    speed, ridden = road_speeds_on(grid, roads)
    notes, name, laid = account_of(network_of(roads), roads), roads.file.name, speed > 0
    if not laid.any():
        note = msg("No open road in {file} lies in the region. Check the file.", file=name)
        return [*notes, doubt(note)]
    by_mode = {
        "driving": msg("The roads in {file} are travelled by car, in both directions.", file=name),
        "motorbike": msg(
            "The roads in {file} are travelled by motorbike, in both directions.", file=name
        ),
        "walking": msg("The roads in {file} are travelled on foot, in both directions.", file=name),
    }
    notes.append(by_mode[roads.mode])
    if bridges := int((laid & ~np.isfinite(pace)).sum()):
        notes.append(
            plural(
                "Taken as bridges: {n} cell where a road meets what is impassable. A road that "
                "only runs beside a river, in the same cell, opens it too.",
                "Taken as bridges: {n} cells where a road meets what is impassable. A road that "
                "only runs beside a river, in the same cell, opens it too.",
                bridges,
            )
        )
    road_pace = PACE_BY_SPEED / speed[laid]
    if walked.size:
        walked[laid] = np.where(road_pace > pace[laid], walked[laid], ~ridden[laid])
    pace[laid] = np.fmin(pace[laid], road_pace)
    return notes
