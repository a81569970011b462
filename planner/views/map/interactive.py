"""The Leaflet map. Python sends plain arrays, and assets/map.js draws them.

Users' text travels only inside `js_data` and reaches the page only as `textContent`.
"""

import base64
import json
import re
from functools import cache, lru_cache
from typing import Any

import folium
import numpy as np
import pandas as pd
from branca.element import Element, MacroElement
from folium.template import Template

from planner.plan import Column, Plan
from planner.problem import Problem
from planner.region import Region
from planner.views import theme
from planner.views.map.frame import Frame, outlines
from planner.views.map.scene import MOST_ARROWS, Scale, Scene, plan_scene, region_scene

STREET_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"

_SCRIPTS = ("vendor/leaflet/leaflet.js", "map-base.js", "map-points.js", "map-plan.js")
_STYLES = ("vendor/leaflet/leaflet.css", "map.css")
_NOT_IN_TOOLTIPS = ["id", "name", "site"]


def base_map(region: Region, *, tiles: str | None = None, scale: Scale | None = None) -> folium.Map:
    """Outlines and a scale bar. Sites and plans never change it, so the view is kept.

    `tiles` is a URL template such as `STREET_TILES`; planar data has none. Maps on one page
    that are given a `scale` move together.
    """
    frame = scale.frame if scale else Frame.around(region)
    chart = folium.Map(
        tiles=None,
        crs="EPSG3857" if frame.geographic else "Simple",
        prefer_canvas=True,
        font_size="13px",
        zoom_snap=0.1,
        minZoom=1 if frame.geographic else -30,
        maxZoom=19 if frame.geographic else 30,
    )
    chart.default_js = [(name, _data_uri(name, "text/javascript")) for name in _SCRIPTS]
    chart.default_css = [(name, _data_uri(name, "text/css")) for name in _STYLES]
    chart.glyphicons_css = ""
    data = {
        "geographic": frame.geographic,
        "bounds": [[frame.south, frame.west], [frame.north, frame.east]],
        "tiles": tiles if frame.geographic else None,
        "link": "scale" if scale else "",
        "outlines": [
            [part.filled, [ring[:, ::-1].round(frame.decimals).tolist() for ring in part.rings]]
            for part in outlines(region, frame)
        ],
        "theme": theme.NAMED_COLOURS,
    }
    chart.add_child(_Call("base", js_data(data)))
    return chart


def plan_layer(
    problem: Problem,
    plan: Plan | None,
    *,
    selected: str | None = None,
    show_candidates: bool = True,
    scale: Scale | None = None,
) -> folium.FeatureGroup:
    """Points, arrows, sites and the legend. `selected` is the id of a site to pick out.

    A click on a site returns its row number as the feature's `site` property.
    """
    if scale is None:
        data = _own_plan_data(problem, plan, show_candidates)
    else:
        data = _plan_data(plan_scene(problem, plan, scale, show_candidates), plan)
    ids = problem.sites.ids
    return _layer(f"{data}, {ids.index(selected) if selected in ids else -1}")


def region_layer(region: Region) -> folium.FeatureGroup:
    """The points and sites alone."""
    return _layer(f"{_plan_data(region_scene(region), None)}, -1")


def map_html(
    problem: Problem, plan: Plan | None, title: str = "", scale: Scale | None = None
) -> str:
    """The interactive map as one page that needs no internet."""
    chart = base_map(problem.region, scale=scale)
    plan_layer(problem, plan, show_candidates=False, scale=scale).add_to(chart)
    if title:
        chart.add_child(_Call("title", js_data(title)))
    return str(chart.get_root().render())


def js_data(data: Any) -> str:
    """A JavaScript expression for the data.

    It hides `<` from the HTML parser, `{` from Jinja and `_` from streamlit-folium's renaming.
    """
    text = json.dumps(json.dumps(data, separators=(",", ":"), allow_nan=False))
    return "JSON.parse(" + re.sub(r"[<{_]", lambda m: f"\\u{ord(m[0]):04x}", text) + ")"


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


def _layer(arguments: str) -> folium.FeatureGroup:
    group = folium.FeatureGroup("Plan", control=False)
    group.add_child(_Call("plan", arguments))
    return group


@lru_cache(maxsize=2)
def _own_plan_data(problem: Problem, plan: Plan | None, show_candidates: bool) -> str:
    """Streamlit asks for the same layer on every rerun."""
    return _plan_data(plan_scene(problem, plan, None, show_candidates), plan)


def _plan_data(scene: Scene, plan: Plan | None) -> str:
    points, sites, frame = scene.region.points, scene.region.sites, scene.scale.frame
    # Where the sites are the points, their names and places are sent once.
    shared = len(points) if scene.sites_are_points else 0
    shared = shared if sites.names[:shared] == points.names[:shared] else 0
    if plan is not None and plan.details is not None:
        point_facts = _facts(plan.details.points, plan.details.columns)
        centre_facts = _facts(plan.details.centres, plan.details.columns)
    else:
        columns = {"people": Column(scene.people_unit.capitalize(), 0), "in": Column("District")}
        known = {"people": scene.people} | ({"in": points.districts} if points.districts else {})
        point_facts, centre_facts = _facts(pd.DataFrame(known), columns), []
    return js_data(
        {
            "points": {
                "x": frame.unwrap(points.x).round(frame.decimals).tolist(),
                "y": points.y.round(frame.decimals).tolist(),
                "names": points.names,
                "people": _numbers(scene.people, 3),
                "served": None if scene.served is None else _numbers(scene.served, 4),
                "colours": scene.point_colours.tolist(),
                "facts": point_facts,
            },
            "sites": {
                "shared": shared,
                "x": frame.unwrap(sites.x[shared:]).round(frame.decimals).tolist(),
                "y": sites.y[shared:].round(frame.decimals).tolist(),
                "names": sites.names[shared:],
                "arePoints": scene.sites_are_points,
                "others": {kind: rows.tolist() for kind, rows in scene.other_sites().items()},
            },
            "centres": [vars(c) | {"kept": bool(sites.keep[c.row])} for c in scene.centres],
            "centreFacts": centre_facts,
            "arrows": {
                "points": scene.arrow_points.tolist(),
                "sites": scene.arrow_sites.tolist(),
                "outward": scene.team_travels,
                "most": MOST_ARROWS,
            },
            "palette": [[colour, theme.text_on(colour)] for colour in theme.CENTRE_COLOURS],
            "largest": scene.scale.largest,
            "total": scene.scale.total,
            "peopleUnit": scene.people_unit,
            "lengthUnit": scene.length_unit,
            "legend": scene.legend(),
        }
    )


def _facts(table: pd.DataFrame, columns: dict[str, Column]) -> list[dict[str, Any]]:
    """A table's columns for tooltips. Text is sent as numbers into a list of distinct words."""
    facts: list[dict[str, Any]] = []
    for key in table.columns.difference(_NOT_IN_TOOLTIPS, sort=False):
        column = columns[key]
        if column.decimals is None:
            codes, words = pd.factorize(table[key].fillna("").astype(str))
            fact: dict[str, Any] = {"values": codes.tolist(), "words": words.tolist()}
        else:
            values = _numbers(table[key].to_numpy(dtype=np.float64), column.decimals)
            fact = {"values": values, "decimals": column.decimals}
        facts.append({"header": column.header, **fact})
    return facts


def _numbers(values: Any, decimals: int) -> list[Any]:
    """Rounded for JSON, which has no infinity or NaN."""
    rounded = np.round(values, decimals)
    whole = np.isfinite(rounded) & (rounded == np.round(rounded)) & (np.abs(rounded) < 2**53)
    plain = rounded.astype(object)
    plain[whole] = rounded[whole].astype(np.int64)
    plain[np.isnan(rounded)] = None
    plain[np.isinf(rounded)] = "overloaded"
    return list(plain.tolist())
