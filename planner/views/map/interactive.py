"""The Leaflet map. Python sends plain arrays, and the scripts in assets/ draw them.

Users' text travels only as JSON and reaches the page only as `textContent`. The scripts hold no
words: they get them said.
"""

import base64
import gzip
from dataclasses import replace
from functools import cache
from typing import Any, Literal, NamedTuple

import folium
from branca.element import Element, MacroElement
from folium.template import Template
from pydantic_core import to_json

from planner.core.plan import Plan
from planner.core.region import Region
from planner.inputs.memo import Memo
from planner.language import (
    NO_UNIT,
    Message,
    language,
    say,
)
from planner.models.problem import Problem
from planner.scenario.sources import Travel
from planner.views import theme
from planner.views.map.backdrop import MARGIN, backdrop_of
from planner.views.map.frame import MAP_UNITS, Frame
from planner.views.map.payload import (
    STEPS_ACROSS,
    backdrop_data,
    base_words,
    js_data,
    plan_data,
    scale_bar,
)
from planner.views.map.scene import Scale, Scene, plan_scene, region_scene
from planner.views.reader import language_tag

STREET_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"

_SCRIPTS = (
    "vendor/leaflet/leaflet.js",
    "map-base.js",
    "map-points.js",
    "map-markers.js",
    "map-controls.js",
    "map-plan.js",
)
_STYLES = ("vendor/leaflet/leaflet.css", "map.css")
_layers: Memo[bytes] = Memo(3)


class Visit(NamedTuple):
    """Somewhere to go, once for each `turn`: a site's or point's row, or a district's name."""

    kind: Literal["site", "point", "district"]
    which: int | str
    turn: int


class Layer(NamedTuple):
    """The views, the sites and the legend, as gzipped JSON; and the row of a site to pick out."""

    data: bytes
    selected: int = -1
    visit: Visit | None = None

    def fetched_from(self, url: str) -> folium.FeatureGroup:
        """A click on a site returns its row number as the feature's `site` property."""
        return _group(url, self.selected, self.visit)


def base_map(
    region: Region,
    *,
    tiles: str | None = None,
    scale: Scale | None = None,
    travel: Travel | None = None,
) -> folium.Map:
    """The backdrop and a scale bar. Sites and plans never change it, so the view is kept.

    `tiles` is a URL template such as `STREET_TILES`; planar data has none. Maps on one page
    that are given a `scale` move together. With `travel`, its roads are drawn.
    """
    frame = scale.frame if scale else Frame.around(region)
    chart = folium.Map(
        tiles=None,
        crs="EPSG3857" if frame.geographic else "Simple",
        prefer_canvas=True,
        font_size="13px",
        zoom_snap=0.1,
        # The scripts add it, with its titles in the reader's language.
        zoom_control=False,
        minZoom=1 if frame.geographic else -30,
        maxZoom=19 if frame.geographic else 30,
    )
    chart.default_js = [(name, _data_uri(name, "text/javascript")) for name in _SCRIPTS]
    chart.default_css = [(name, _data_uri(name, "text/css")) for name in _STYLES]
    chart.glyphicons_css = ""
    backdrop = backdrop_of(region, frame, travel)
    data = {
        "geographic": frame.geographic,
        "bounds": [[frame.south, frame.west], [frame.north, frame.east]],
        "tiles": tiles if frame.geographic else None,
        "link": "scale" if scale else "",
        "margin": MARGIN * frame.span,
        "step": frame.span / STEPS_ACROSS,
        "theme": theme.NAMED_COLOURS,
        "language": language_tag(),
        "words": base_words(backdrop),
        "scaleBar": scale_bar("km" if frame.geographic else MAP_UNITS),
    }
    chart.add_child(_Call("base", f"{js_data(data)}, {backdrop_data(backdrop, frame)}"))
    return chart


def plan_layer(
    problem: Problem,
    plan: Plan | None,
    *,
    selected: str | None = None,
    show_candidates: bool = True,
    scale: Scale | None = None,
    visit: Visit | None = None,
    passing: bool = False,
) -> Layer:
    """`selected` is a site's id."""
    ids, compared = problem.sites.ids, scale.cases if scale else ()
    key = (
        language().code,
        problem,
        plan,
        show_candidates,
        passing,
        *(case.plan for case in compared),
    )

    def packed() -> bytes:
        return _packed(replace(plan_scene(problem, plan, scale, show_candidates), passing=passing))

    # Streamlit asks for the same layer on every rerun.
    return Layer(_layers.get(key, packed), ids.index(selected) if selected in ids else -1, visit)


def region_layer(region: Region) -> Layer:
    """The points and sites alone."""
    return Layer(_layers.get((language().code, region), lambda: _packed(region_scene(region))))


def _packed(scene: Scene) -> bytes:
    return gzip.compress(to_json(plan_data(scene)), 1, mtime=0)


def map_html(scene: Scene, title: Message = NO_UNIT) -> str:
    """The interactive map as one page that needs no internet."""
    scale = scene.scale if len(scene.scale.cases) > 1 else None
    chart = base_map(scene.region, scale=scale, travel=scene.travel)
    _group(plan_data(scene), -1).add_to(chart)
    if title:
        chart.add_child(_Call("title", js_data(say(title))))
    return str(chart.get_root().render()).replace("<html>", f'<html lang="{language_tag()}">', 1)


class _Verbatim(Element):  # type: ignore[misc]
    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **kwargs: Any) -> str:
        return self.text


class _Call(MacroElement):  # type: ignore[misc]
    """Calls a function of the map's scripts with the parent object and some data."""

    _template = Template(
        "{% macro script(this, kwargs) %}"
        "QueueMap.{{ this.function }}({{ this._parent.get_name() }}, {{ this.arguments }});"
        "{% endmacro %}"
    )

    def __init__(self, function: str, arguments: str) -> None:
        super().__init__()
        self.function, self.arguments = function, arguments

    def render(self, **kwargs: Any) -> None:
        # branca would compile the output as a template again: slow, and unsafe with users' text.
        macros: Any = self._template.module
        script = _Verbatim(macros.script(self, kwargs))
        self.get_root().script.add_child(script, name=self.get_name())


@cache
def _data_uri(name: str, mime: str) -> str:
    return f"data:{mime};base64,{base64.b64encode((theme.ASSETS / name).read_bytes()).decode()}"


def _group(*arguments: Any) -> folium.FeatureGroup:
    group = folium.FeatureGroup("Plan", control=False)
    group.add_child(_Call("plan", ", ".join(map(js_data, arguments))))
    return group
