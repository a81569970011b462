"""What the travel figures come to, so that a wrong unit, speed or road file is noticed early."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from planner.problem import Problem
from planner.region import DemandPoints, Region
from planner.scenario.sources import Travel
from planner.travel.roads.network import Network
from planner.travel.roads.remembered import FAR_FROM_ROAD_KM, network_of, stops_of
from planner.travel.roads.speeds import speeds_for
from planner.ui.data.form import show_notes

_MOST_ROADS_DRAWN = 3000


def travel_outcome(problem: Problem) -> None:
    people, reach = problem.people, problem.reach

    def share(points: Any) -> str:
        return f"**{100 * people[points].sum() / people.sum():.1f}%**"

    usable = reach.point[reach.nearest_open(np.where(problem.sites.closed, 0, 1))]
    text = f"{share(usable)} of {problem.people_unit} have a possible site within the limit."
    if problem.sites.keep.any():
        near = reach.point[reach.nearest_open(problem.sites.keep.astype(np.int64))]
        text += f" {share(near)} have an existing facility within it, before queues are counted."
    st.info(text, icon=":material/route:")
    show_notes(reach.notes)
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


def with_roads(region: Region, travel: Travel) -> Region:
    """The region with its main roads among the outlines."""
    if travel.by != "roads":
        return region
    return replace(
        region, outlines=region.outlines + _main_roads(network_of(travel), region.points)
    )


@lru_cache(maxsize=2)
def _main_roads(network: Network, points: DemandPoints) -> tuple[dict[str, Any], ...]:
    import shapely

    from planner.inputs.areas import outlines_of

    roads = network.roads
    inside = (roads.lon >= points.x.min()) & (roads.lon <= points.x.max())
    inside &= (roads.lat >= points.y.min()) & (roads.lat <= points.y.max())
    near = np.unique(roads.road[inside])
    near = near[np.bincount(roads.road)[near] > 1]
    speed = np.array(speeds_for(roads.classes, "driving", {}))[roads.kind[near]]
    fastest = near[np.argsort(-speed, kind="stable")[: min(_MOST_ROADS_DRAWN, (speed > 0).sum())]]
    drawn = np.isin(roads.road, fastest)
    if not drawn.any():
        return ()
    line = np.unique(roads.road[drawn], return_inverse=True)[1]
    return outlines_of(shapely.linestrings(roads.lon[drawn], roads.lat[drawn], indices=line))
