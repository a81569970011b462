"""A scene as the compact data that the map's scripts read, with every word said."""

import base64
import html
import io
import json
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pydantic_core import to_json

from planner.core.arrays import Floats
from planner.core.plan import Column
from planner.core.region import Places
from planner.language import (
    Message,
    capitalised,
    language,
    msg,
    say,
    tr,
)
from planner.scenario.units import KM_PER_UNIT
from planner.views import theme
from planner.views.map import scene as scenes
from planner.views.map.backdrop import Backdrop
from planner.views.map.frame import Drawing, Frame, scale_label
from planner.views.map.scene import Scene
from planner.views.map.surface import Picture
from planner.views.map.views import View
from planner.views.tables import in_km, said_cells

# Shapes are sent as whole steps, of which the frame is so many across.
STEPS_ACROSS = 20_000
_NOT_IN_TOOLTIPS = ["id", "name", "site"]


def js_data(data: Any) -> str:
    """A JavaScript expression for the data.

    It hides `<` from the HTML parser, `{` from Jinja and `_` from streamlit-folium's renaming.
    """
    text = json.dumps(to_json(data).decode())
    for letter in "<{_":
        text = text.replace(letter, f"\\u{ord(letter):04x}")
    return f"JSON.parse({text})"


def base_words(backdrop: Backdrop) -> dict[str, str]:
    """All that the scripts write that is no part of a plan. Leaflet takes credits as HTML."""
    return {
        "credit": html.escape(say(backdrop.credit), quote=False),
        "streetCredit": html.escape(tr("Street map © OpenStreetMap contributors"), quote=False),
        "zoomIn": tr("Zoom in"),
        "zoomOut": tr("Zoom out"),
        "find": tr("Find a place"),
        "notFound": tr("No place has that name."),
        "district": tr("District"),
        "centre": tr("Centre"),
        "place": tr("Place"),
        "town": tr("Town"),
        "site": tr("Site"),
        "showAll": tr("Show everything"),
        "lost": tr("The map did not arrive."),
        "retry": tr("Try again"),
    }


def scale_bar(unit: str) -> dict[str, Any]:
    labels = _for_round_numbers(lambda value: scale_label(value, unit))
    return {"metres": 1000 * KM_PER_UNIT.get(unit, 1), "labels": labels}


def _for_round_numbers(words: Callable[[float], Message]) -> dict[str, str]:
    """Said for each number that `QueueMap.roundDown` gives, so that the scripts need no grammar."""
    keys = (f"{step}e{power:+d}" for power in range(-4, 10) for step in (1, 2, 5))
    return {key: say(words(float(key))) for key in keys}


@lru_cache(maxsize=4)
def backdrop_data(backdrop: Backdrop, frame: Frame) -> str:
    """It has none of our words, so it does for every language."""
    x, y = backdrop.town_places.round(frame.decimals).T.tolist()
    return js_data(
        {
            "sea": backdrop.sea,
            "ground": [_drawing(drawing, frame) for drawing in backdrop.ground],
            "lines": [_drawing(drawing, frame) for drawing in backdrop.lines],
            "towns": {"names": backdrop.towns, "x": x, "y": y},
        }
    )


def _drawing(drawing: Drawing, frame: Frame) -> dict[str, Any]:
    """Each ring as steps in x and y from the last corner, starting at the frame's south-west."""
    origin, step = np.array([frame.west, frame.south]), frame.span / STEPS_ACROSS
    ends = np.cumsum([0, *map(len, drawing.rings)])
    corners = np.concatenate([np.zeros((0, 2)), *drawing.rings])
    corners = np.rint((corners - origin) / step).astype(np.int64)
    steps = np.diff(corners, axis=0, prepend=0)
    steps[ends[:-1]] = corners[ends[:-1]]
    flat = steps.ravel().tolist()
    rings = [flat[start:end] for start, end in pairwise((2 * ends).tolist())]
    look = {key: getattr(drawing, key) for key in ("fill", "line", "width", "opacity", "dashed")}
    return look | {"rings": rings, "onTop": drawing.on_top}


def _bytes(values: Any) -> str:
    return base64.b64encode(np.asarray(values).astype(np.uint8).tobytes()).decode()


def _share(share: Floats) -> str:
    """In 255ths. A part never rounds to nothing or to all."""
    part = (share > 1e-6) & (share < 1 - 1e-6)
    return _bytes(np.where(part, np.clip(np.rint(255 * share), 1, 254), np.rint(255 * share)))


@lru_cache(maxsize=4)
def _picture(picture: Picture) -> dict[str, Any]:
    from matplotlib.image import imsave

    imsave(file := io.BytesIO(), picture.pixels, format="png", pil_kwargs={"compress_level": 3})
    return {"png": base64.b64encode(file.getvalue()).decode(), "box": picture.box}


def _view(scene: Scene, view: View) -> dict[str, Any]:
    """From afar, only what differs is sent."""
    near = _parts_of(scene, view)
    far = _parts_of(scene, view.afar) if view.afar else {}
    return near | {"afar": {key: part for key, part in far.items() if part != near[key]} or None}


def _parts_of(scene: Scene, view: View) -> dict[str, Any]:
    return {
        "key": view.key,
        "title": say(view.title),
        "marks": [vars(mark) | {"label": say(mark.label)} for mark in view.marks],
        "legend": scene.legend_marks(view),
        "slices": [[_share(s), m if isinstance(m, int) else _bytes(m)] for s, m in view.slices],
        "areas": [_drawing(area, scene.scale.frame) for area in view.areas],
        "picture": view.picture and _picture(view.picture),
        "labels": [(say(words), *place) for words, *place in view.labels],
        "arrows": view.arrows,
        "isAboutCentres": view.is_about_centres,
        "showsCentres": view.shows_centres,
    }


@lru_cache(maxsize=1024)
def _district(shape: shapely.Geometry, frame: Frame) -> dict[str, Any]:
    return _drawing(Drawing("", np.array([shape], dtype=object), theme.PAPER), frame)


def plan_data(scene: Scene) -> dict[str, Any]:
    points, sites, frame = scene.region.points, scene.region.sites, scene.scale.frame
    # Where the sites are the points, their names and places are sent once.
    shared = len(points) if scene.sites_are_points else 0
    shared = shared if sites.names[:shared] == points.names[:shared] else 0
    district = Column(msg("District"), choices=scene.region.district_choices)
    if scene.case:
        details = scene.case.details
        point_facts = _facts(*in_km(details.points, details.columns))
        centre_facts = _facts(*in_km(details.centres, details.columns))
    else:
        columns = {
            "people": Column(capitalised(scene.people_unit), 0),
            "district": district,
        }
        known = {"people": scene.people} | (
            {"district": points.districts} if points.districts else {}
        )
        point_facts, centre_facts = _facts(pd.DataFrame(known), columns), []
    districts = [
        {"name": each.name, "label": say(each.label)}
        | {"facts": [(say(label), say(value)) for label, value in each.facts]}
        | _district(each.shape, frame)
        for each in scene.districts
    ]
    return {
        "points": {
            "x": frame.unwrap(points.x).round(frame.decimals).tolist(),
            "y": points.y.round(frame.decimals).tolist(),
            "names": _names(points),
            "people": _numbers(scene.people, 3),
            "facts": point_facts,
            "spacing": scene.spacing,
        },
        "sites": {
            "shared": shared,
            "x": frame.unwrap(sites.x[shared:]).round(frame.decimals).tolist(),
            "y": sites.y[shared:].round(frame.decimals).tolist(),
            "names": _names(sites, shared),
            "districts": _words(pd.Series(sites.districts), district),
            "arePoints": scene.sites_are_points,
            "others": {kind: rows.tolist() for kind, rows in scene.other_sites.items()},
        },
        "views": [_view(scene, view) for view in scene.views.values()],
        "districts": districts,
        "centres": [vars(centre) for centre in scene.centres],
        "centreFacts": centre_facts,
        "hasRanks": scene.has_ranks,
        "hasBefore": scene.before is not None,
        "arrows": {
            "points": scene.arrows[0].tolist(),
            "sites": scene.arrows[1].tolist(),
            "outward": scene.team_travels,
        },
        "most": {
            "dots": scenes.MOST_DOTS,
            "closeDots": scenes.MOST_CLOSE_DOTS,
            "closePixels": scenes.CLOSE_PIXELS,
            "pixelsForARank": scenes.PIXELS_FOR_A_RANK,
            "badges": scenes.MOST_BADGES,
            "ranks": scenes.MOST_RANKS,
            "inAKey": scenes.MOST_IN_A_KEY,
            "sites": scenes.MOST_SITES,
        },
        "cellPixels": scenes.CELL_PIXELS,
        "palette": [[colour, theme.text_on(colour)] for colour in theme.CENTRE_COLOURS],
        "largest": scene.scale.largest,
        "total": scene.scale.total,
        "amounts": _for_round_numbers(scene.amount),
        "darkest": _for_round_numbers(scene.darkest),
        "scaleBar": scale_bar(scene.length_unit),
        "symbols": {symbol: say(label) for symbol, label in scene.symbols.items()},
    }


def _names(places: Places, start: int = 0) -> Sequence[str]:
    names = places.names[start:]
    if language().code == "en":
        return names
    choices = places.name_choices(range(start, len(places)))
    return [say(choices.get(name, name)) for name in names]


def _facts(table: pd.DataFrame, columns: Mapping[str, Column]) -> list[dict[str, Any]]:
    """A table's columns for tooltips."""
    facts: list[dict[str, Any]] = []
    for key in table.columns.difference(_NOT_IN_TOOLTIPS, sort=False):
        column = columns[key]
        if column.decimals is None:
            fact = _words(table[key], column) | {"isDistrict": key == "district"}
        else:
            values = _numbers(table[key].to_numpy(dtype=np.float64), column.decimals)
            fact = {"values": values, "decimals": column.decimals}
        facts.append({"header": say(column.heading), **fact})
    return facts


def _words(texts: pd.Series, column: Column) -> dict[str, Any]:
    """Text is sent as numbers into a list of distinct words."""
    codes, words = pd.factorize(texts.fillna(""))
    return {
        "values": codes.tolist(),
        "words": said_cells(pd.Series(words), column).astype(str).tolist(),
    }


def _numbers(values: Any, decimals: int) -> list[Any]:
    """Rounded for JSON, which has no infinity or NaN."""
    rounded = np.round(values, decimals)
    whole = np.isfinite(rounded) & (rounded == np.round(rounded)) & (np.abs(rounded) < 2**53)
    plain = rounded.astype(object)
    plain[whole] = rounded[whole].astype(np.int64)
    plain[np.isnan(rounded)] = None
    plain[np.isinf(rounded)] = tr("overloaded")
    return list(plain.tolist())
