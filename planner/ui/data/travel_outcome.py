"""What the travel figures come to, so that a wrong unit, speed or road file is noticed early."""

from functools import lru_cache
from typing import Any

import folium
import numpy as np
import pandas as pd
import shapely
import streamlit as st

from planner.inputs.meaning.areas import outlines_of
from planner.problem import Problem
from planner.region import Region
from planner.scenario.sources import Travel
from planner.travel.roads.network import Network
from planner.travel.roads.remembered import FAR_FROM_ROAD_KM, network_of, stops_of
from planner.travel.roads.speeds import speeds_for
from planner.ui.data.form import show_remarks
from planner.ui.widgets.notes import show_doubts
from planner.views.map.frame import Frame

_MOST_ROADS_DRAWN = 3000
_ROAD_COLOUR = "#B4530A"


def travel_outcome(problem: Problem) -> None:
    people, reach = problem.people, problem.reach

    def share(points: Any) -> str:
        return f"**{100 * people[points].sum() / people.sum():.1f}%**"

    usable = reach.point[reach.nearest_open(np.where(problem.sites.closed, 0, 1))]
    text = f"{share(usable)} of {problem.people_unit} have a possible site within the limit."
    if problem.sites.keep.any():
        near = reach.point[reach.nearest_open(problem.sites.keep.astype(np.int64))]
        text += f" {share(near)} have an existing facility within it, before queues are counted."
    show_doubts(reach.notes)
    st.info(text, icon=":material/route:")
    show_remarks(reach.notes)
    if problem.scenario.travel.by == "roads":
        _far_from_roads(problem)


def _far_from_roads(problem: Problem) -> None:
    km = stops_of(problem.points, problem.scenario.travel).off_road_km
    far = np.flatnonzero(km > FAR_FROM_ROAD_KM)
    if len(far):
        far = far[np.argsort(-km[far])]
        table = {
            "Place": [problem.points.names[i] for i in far],
            problem.people_unit.capitalize(): problem.people[far].round(),
            "To the nearest road (km)": km[far].round(1),
        }
        with st.expander("The places that are far from any road"):
            st.dataframe(pd.DataFrame(table), hide_index=True, height=240)


def draw_roads(layer: folium.FeatureGroup, region: Region, travel: Travel) -> None:
    """Add the main roads to the map, to show that the file covers the region."""
    if travel.by == "roads" and (lines := _main_roads(network_of(travel), region)):
        drawn = folium.PolyLine(lines, color=_ROAD_COLOUR, weight=1.6)  # type: ignore[no-untyped-call]
        # On the outlines' canvas, since the points have theirs to themselves.
        drawn.options |= {"pane": "borders", "interactive": False}
        drawn.add_to(layer)


@lru_cache(maxsize=2)
def _main_roads(network: Network, region: Region) -> list[list[tuple[float, float]]]:

    roads, frame = network.roads, Frame.around(region)
    lon = frame.unwrap(roads.lon)
    inside = (lon >= frame.west) & (lon <= frame.east)
    inside &= (roads.lat >= frame.south) & (roads.lat <= frame.north)
    near = np.unique(roads.road[inside])
    near = near[np.bincount(roads.road)[near] > 1]
    speed = np.array(speeds_for(roads.classes, "driving", {}))[roads.kind[near]]
    fastest = near[np.argsort(-speed, kind="stable")[: min(_MOST_ROADS_DRAWN, (speed > 0).sum())]]
    drawn = np.isin(roads.road, fastest)
    if not drawn.any():
        return []
    line = np.unique(roads.road[drawn], return_inverse=True)[1]
    lines = shapely.linestrings(roads.lat[drawn], lon[drawn], indices=line)
    return [part["coordinates"] for part in outlines_of(shapely.simplify(lines, frame.span / 1000))]
