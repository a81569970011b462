"""The ways of looking at a plan. Each splits every place's people among a few marks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
import shapely

from planner.analysis.compare.cases import Case
from planner.core.arrays import Bools, Floats, Ints
from planner.core.bins import round_edges
from planner.language import (
    NO_UNIT,
    Message,
    capitalised,
    length,
    msg,
    number,
    percentage,
    rounded,
)
from planner.models.first_settings import rough
from planner.models.tables import NOT_SERVED, Why
from planner.views import theme
from planner.views.map.frame import Drawing, Frame
from planner.views.map.surface import Picture, banded


@dataclass(frozen=True)
class Mark:
    """How some people are drawn: as a share of a dot or, where dots crowd, as a cell."""

    name: str
    # Empty for a mark that the legend leaves out.
    label: Message
    colour: str
    # A dot's fill, and whether it has a rim of its own colour.
    opacity: float = 0.85
    ringed: bool = False
    cell: Literal["square", "round", "diamond"] = "square"
    # A cell's opacity with next to nobody in it. It grows with the people, up to `darkest`.
    palest: float = 0.7
    darkest: float = 0.8
    # A cell shows the mark whose people count for most. Those with no weight lie underneath.
    weight: float = 1
    # Whether it stands for something drawn that is not people, so that the legend always has it.
    is_symbol: bool = False


class Label(NamedTuple):
    words: Message
    x: float
    y: float
    # In units of y. The words stand beside a circle of this size, which no badge may cover.
    radius: float = 0


@dataclass(frozen=True, eq=False)
class View:
    key: str
    title: Message
    marks: tuple[Mark, ...]
    # For each slice of a dot: every place's share in it, and the number of its mark.
    slices: tuple[tuple[Floats, Ints | int], ...]
    areas: tuple[Drawing, ...] = ()
    # The most important first.
    labels: tuple[Label, ...] = ()
    arrows: bool = False
    picture: Picture | None = None
    # What is drawn in its place where the places merge into cells.
    afar: "View | None" = None

    @property
    def is_about_centres(self) -> bool:
        return self.key in ("changes", "catchments")

    @property
    def shows_centres(self) -> bool:
        return self.key != "districts"

    def amounts(self, people: Floats) -> Floats:
        """The people under each mark."""
        found = np.zeros(len(self.marks))
        for share, mark in self.slices:
            found += np.bincount(np.broadcast_to(mark, len(share)), share * people, len(found))
        return found


@dataclass(frozen=True, eq=False)
class District:
    name: str
    label: Message
    shape: shapely.Geometry
    # In per cent.
    served: float
    # Its own figures, as labels and values.
    facts: tuple[tuple[Message, Message], ...]

    @property
    def middle(self) -> tuple[float, float]:
        parts = shapely.get_parts(self.shape)
        largest = parts[shapely.area(parts).argmax()]
        centre = (
            largest.centroid if largest.contains(largest.centroid) else largest.point_on_surface()
        )
        return centre.x, centre.y


# Marks differ in shape and darkness as well as colour, for greyscale and the colour-blind.
LEFT_OUT = Mark("unserved", msg("Not served"), theme.RED, 0.15, True, palest=0, darkest=0.95)
_FULL = Mark("full", NO_UNIT, "#3F2480", 0.8, True, "diamond", palest=0.05, darkest=1)
_SERVED = Mark("served", msg("Served"), "#B7C2C7", 0.55, palest=0.1, darkest=0.45, weight=0)
_CUT_OFF = replace(_FULL, name="cut-off", label=msg("Cut off in this plan"), palest=0.45, weight=3)
GAIN = "#1C9BE0"
_GAINED = Mark("gained", NO_UNIT, GAIN, 0.95, cell="round", palest=0.45, darkest=1, weight=3)
_NEAR_TO_FAR = ("#F6EFA6", "#A5DBB5", "#4DB3C4", "#2C6FB0", "#22307F")
_BEYOND = ("#FBE3CF", "#EFB8A9")
_DISTRICT_BANDS = {95: "#FFF9F0", 85: "#FCDDB8", 70: "#F6A96E", 50: "#DD6438", 0: "#96201C"}


def people_view(size: int) -> View:
    mark = Mark("point", msg("Demand point"), theme.PRIMARY, 0.6, palest=0.08, darkest=0.9)
    return View("people", msg("People"), (mark,), ((np.ones(size), 0),))


def served_share(case: Case) -> Floats:
    return case.details.points["served"].to_numpy(dtype=np.float64) / 100


def changes_view(
    case: Case, before: Floats | None, gained: Message, areas: tuple[Drawing, ...], cut_off: Bools
) -> View:
    now = served_share(case)
    gain = np.zeros(len(now)) if before is None else np.maximum(now - before, 0).round(6)
    marks = (replace(_GAINED, label=gained), _SERVED, LEFT_OUT, _CUT_OFF)
    slices = (gain, 0), (now - gain, 1), (1 - now, 2 + cut_off if cut_off.any() else 2)
    return View("changes", msg("Changes"), marks, slices, areas)


def moves_view(case: Case, frame: Frame) -> View:
    """An arrow for each move of staff, over people who are too pale to hide it."""
    width = frame.span / 450
    moves = [p for p in case.details.postings or () if p.source is not None and p.distance > 0]
    x, y = frame.unwrap(case.problem.sites.x), case.problem.sites.y
    spots = x + 1j * y
    arrows = []
    for move in moves:
        start, way = spots[move.source], spots[move.site] - spots[move.source]
        # The head stops short of the centre's marker.
        tip = max(abs(way) - 9 * width, 0.8 * abs(way))
        neck, half = tip - min(10 * width, tip / 2), min(width, tip / 20)
        side = np.array([half * 1j, neck + half * 1j, neck + 4j * half])
        corners = start + np.r_[side, tip, side[::-1].conj()] * way / abs(way)
        arrows.append(shapely.Polygon(np.column_stack([corners.real, corners.imag])))
    drawing = Drawing("moves", np.array(arrows, dtype=object), theme.INK, theme.INK, 0.5, 0.9)
    mark = Mark("move", msg("Arrow: staff who move"), theme.INK, 1, is_symbol=True)
    marks = (replace(_SERVED, label=capitalised(case.problem.people_unit)), *[mark] * bool(arrows))
    everyone = ((np.ones(len(case.problem.points)), 0),)
    return View("changes", msg("Changes"), marks, everyone, (drawing,))


def use_view(case: Case, usual_rate: float) -> View:
    """Visits per person, in bands around the usual rate."""
    problem = case.problem
    rates = problem.visits / np.where(problem.people > 0, problem.people, np.inf)
    edges = [rough(usual_rate * times) for times in (0.25, 0.5, 1, 2)]
    labels = [
        msg("Under {high} visits a person {per}", high=edges[0], per=problem.per),
        *(msg("{low} to {high}", low=low, high=high) for low, high in pairwise(edges)),
        msg("Over {low}", low=edges[-1]),
    ]
    marks = (*map(band, labels, _NEAR_TO_FAR), band(msg("No centre in reach"), theme.RULE))
    assert problem.region.recorded is not None
    is_known = problem.region.recorded.flows.served_share(len(rates)) > 0
    bands = np.where(is_known, np.searchsorted(edges, rates), len(labels))
    return View("use", msg("Visits per person"), marks, ((np.ones(len(bands)), bands),))


def catchments_view(case: Case, colours: Ints, served: Message, areas: tuple[Drawing, ...]) -> View:
    first = int(colours[colours >= 0].min(initial=len(theme.CENTRE_COLOURS)))
    marks = [
        Mark("served", served if k == first else NO_UNIT, colour, palest=0.3)
        for k, colour in enumerate(theme.CENTRE_COLOURS)
    ]
    now = served_share(case)
    slices = (now, np.maximum(colours, 0)), (1 - now, len(marks))
    return View("catchments", msg("Who goes where"), (*marks, LEFT_OUT), slices, areas, arrows=True)


def served_view(case: Case, served: Message) -> View:
    now = served_share(case)
    marks = replace(_SERVED, label=served, colour=theme.PRIMARY), LEFT_OUT
    return View("catchments", msg("Who goes where"), marks, ((now, 0), (1 - now, 1)))


def left_out_view(case: Case) -> View:
    points, now = case.details.points, served_share(case)
    near = (points["why"] != Why.TOO_FAR).to_numpy()
    causes = points["why"][near & (now < 1)].unique().tolist()
    labels = case.details.columns["why"].choices
    cause = labels[causes[0]] if len(causes) == 1 else NOT_SERVED
    marks = (_SERVED, replace(LEFT_OUT, label=Why.TOO_FAR.label), replace(_FULL, label=cause))
    return _with_totals(
        View("left-out", msg("Left out"), marks, ((now, 0), (1 - now, 1 + near))), case
    )


def trips_of(case: Case) -> Floats:
    """To a place's own centre or, if it has none, to the nearest open one; NaN if there is none."""
    reach, trips = case.problem.reach, np.full(len(case.problem.points), np.nan)
    pairs = reach.nearest_open(case.layout.servers)
    trips[reach.point[pairs]] = reach.travel[pairs]
    own = case.details.points["travel"].to_numpy(dtype=np.float64)
    return np.where(np.isnan(own), trips, own)


def trip_edges(longest: float) -> list[float]:
    """The upper ends of up to five round bands."""
    steps = round_edges(longest)
    stride = -(-(len(steps) - 1) // len(_NEAR_TO_FAR))
    return [*(edge for edge in steps[stride::stride].tolist() if edge < longest * 0.95), longest]


def travel_view(case: Case, frame: Frame, trips: Floats, edges: list[float]) -> View:
    travel = case.problem.scenario.travel
    colours = np.array(_NEAR_TO_FAR)[np.linspace(0, 4, len(edges)).round().astype(int)]
    if travel.by == "terrain":
        return _surface_view(case, frame, edges, colours[::-1].tolist())
    marks = list(map(band, spans(edges, travel.unit), colours.tolist()))
    bands = np.where(np.isnan(trips), len(edges), np.searchsorted(edges[:-1], trips))
    marks.append(replace(LEFT_OUT, label=msg("No centre in reach")))
    return _with_totals(
        View("travel", msg("Travel"), tuple(marks), ((np.ones(len(bands)), bands),)), case
    )


def spans(edges: list[float], unit: str) -> list[Message]:
    """Each band's people are its own, so its label says where it begins too."""

    def end(edge: float) -> Message:
        return msg("{n} min", n=edge) if unit == "minutes" else length(edge, unit)

    def start(low: float, high: float) -> Message:
        """With a unit only where the end has another."""
        if unit != "m" or high < 1000:
            return number(low)
        return end(low) if low < 1000 else number(low / 1000)

    return [msg("Up to {high}", high=end(edges[0]))] + [
        msg("{low} to {high}", low=start(low, high), high=end(high))
        for low, high in pairwise(edges)
    ]


def band(label: Message, colour: str) -> Mark:
    return Mark("band", label, colour, 0.95, palest=0.85, darkest=0.85)


def _surface_view(case: Case, frame: Frame, edges: list[float], colours: list[str]) -> View:
    """The time to the nearest open centre from all the land. People would hide it."""
    if case.problem.scenario.travel.limit:
        edges, colours = [*edges, 2 * edges[-1]], [*colours, _BEYOND[0]]
    labels = [*spans(edges, "minutes"), msg("Longer, or no way")]
    marks = tuple(map(band, labels, colours := [*colours, _BEYOND[1]]))
    picture = banded(case, frame, edges, colours)
    view = View("travel", msg("Travel"), marks, ((np.ones(len(picture.bands)), picture.bands),))
    return replace(_with_totals(view, case), slices=(), picture=picture)


def districts_view(districts: Sequence[District]) -> View:
    floors, marks, areas = list(_DISTRICT_BANDS), [], []
    for floor, above in zip(floors, [None, *floors], strict=False):
        if above is None:
            words = msg("{low}% or more served", low=floor)
        elif floor:
            words = msg("{low} to {high}% served", low=floor, high=above)
        else:
            words = msg("Under {high}% served", high=above)
        shapes = [d.shape for d in districts if floor <= round(d.served) < (above or np.inf)]
        if shapes:
            colour = _DISTRICT_BANDS[floor]
            marks.append(Mark("district", words, colour, 1, palest=1, darkest=1))
            areas.append(
                Drawing("districts", np.array(shapes, object), colour, theme.MUTED, 0.7, 0.9)
            )
    worst_first = sorted(districts, key=lambda district: district.served)
    labels = [
        Label(msg("{label}: {value}", label=d.label, value=percentage(d.served, 0)), *d.middle)
        for d in worst_first
    ]
    return View("districts", msg("Districts"), tuple(marks), (), tuple(areas), tuple(labels))


def _with_totals(view: View, case: Case) -> View:
    amounts = view.amounts(case.problem.people)
    marks = [
        replace(mark, label=msg("{label}: {value}", label=mark.label, value=rounded(people)))
        for mark, people in zip(view.marks, amounts, strict=True)
    ]
    return replace(view, marks=tuple(marks))
