"""What the travel figures come to, so that a wrong unit, speed or road file is noticed early."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from planner.models.problem import Problem
from planner.travel.roads.remembered import FAR_FROM_ROAD_KM, stops_of
from planner.ui.data.form import show_remarks
from planner.ui.widgets.notes import show_doubts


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
