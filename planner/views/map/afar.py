"""What a view becomes from so far off that its places merge into cells."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.ndimage import convolve, gaussian_filter

from planner.analysis.compare.cases import Case
from planner.core.arrays import Floats, Ints
from planner.core.region import district_name
from planner.inputs.meaning.site_names import named_places
from planner.language import msg, verbatim
from planner.views import theme
from planner.views.map.frame import Drawing, Frame
from planner.views.map.views import Label, View, band, served_share, spans

_RIM = "#5A0000"
_SQUARES_ACROSS = 75
# In squares.
_RING, _BLUR = 3, 1.3
# A second or third ring holds at least this share of the people in the first.
_MOST_RINGS, _WORTH_A_RING = 3, 0.6


def _squares(case: Case, frame: Frame) -> tuple[Floats, Ints]:
    """Each place in squares from the frame's corner, and the square that it is in."""
    spots = (frame.places(case.problem.points) - (frame.west, frame.south)) * (frame.squeeze, 1)
    spots *= _SQUARES_ACROSS / frame.span
    return spots, np.clip(spots, 0, _SQUARES_ACROSS).astype(np.int64)


def _summed(squares: Ints, amounts: Floats) -> Floats:
    side = _SQUARES_ACROSS + 1
    return np.bincount(squares @ (side, 1), amounts, side * side).reshape(side, side).astype(float)


def worst_places(case: Case, frame: Frame) -> tuple[Drawing, tuple[Label, ...]]:
    """Rings round the most people who are left out. A city is one cell, however many it holds."""
    problem, (spots, squares) = case.problem, _squares(case, frame)
    left, size = problem.people * (1 - served_share(case)), frame.span / _SQUARES_ACROSS
    disc = np.hypot(*np.mgrid[-_RING : _RING + 1, -_RING : _RING + 1]) < _RING
    free, named, labels, most = left.copy(), named_places(problem.region)[0], [], 0.0
    rings: list[shapely.Polygon] = []
    while len(rings) < _MOST_RINGS and free.any():
        around = convolve(_summed(squares, free), disc, mode="constant")
        near = np.hypot(*(spots - 0.5 - np.unravel_index(around.argmax(), around.shape)).T)
        middle = np.average(spots, axis=0, weights=free * (near < _RING + 1))
        apart = np.hypot(*(spots - middle).T)
        inside = left * (apart <= _RING)
        most = max(most, inside.sum())
        if inside.sum() < max(_WORTH_A_RING * most, 1):
            break
        free[apart <= 3 * _RING] = 0
        x, y = middle * size / (frame.squeeze, 1) + (frame.west, frame.south)
        circle = shapely.get_coordinates(shapely.Point(0, 0).buffer(_RING * size))
        rings.append(shapely.Polygon(circle / (frame.squeeze, 1) + (x, y)))
        words = msg("{people:r} left out", people=inside.sum())
        if named[inside.argmax()]:
            name = verbatim(problem.points.names[inside.argmax()])
        else:
            districts, district = problem.districts
            name = district_name(districts[np.bincount(district, inside).argmax()])
        words = msg("Around {place}: {people}", place=name, people=words) if name else words
        labels.append(Label(words, x, y, _RING * size))
    shapes = np.array(rings, dtype=object)
    return Drawing("worst", shapes, theme.RED, _RIM, 3, 0.35, on_top=True), tuple(labels)


def ringed(view: View, worst: tuple[Drawing, tuple[Label, ...]]) -> View:
    return replace(view, areas=(*view.areas, worst[0]), labels=worst[1])


def mean_travel(view: View, case: Case, frame: Frame, trips: Floats, edges: list[float]) -> View:
    """Place by place, the bands are too fine to be seen. These are the means of a wider area."""
    people, squares = case.problem.people, _squares(case, frame)[1]
    in_reach = people * np.isfinite(trips)
    everyone, near, travelled = (
        gaussian_filter(_summed(squares, amounts), _BLUR)[*squares.T]
        for amounts in (people, in_reach, in_reach * np.nan_to_num(trips))
    )
    bands = np.searchsorted(edges[:-1], travelled / np.maximum(near, 1e-300))
    first, *others = spans(edges, case.problem.scenario.travel.unit)
    labels = msg("Mean trip nearby: {band!l}", band=first), *others
    marks = [replace(mark, label=label) for mark, label in zip(view.marks, labels, strict=False)]
    marks.append(band(msg("Most have no centre in reach"), theme.RED))
    slices = ((np.ones(len(bands)), np.where(2 * near < everyone, len(edges), bands)),)
    return replace(view, marks=tuple(marks), slices=slices)
