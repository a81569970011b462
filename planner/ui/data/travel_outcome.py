"""What the travel figures come to, so that a wrong unit, speed or road file is noticed early."""

import numpy as np
import pandas as pd
import streamlit as st

from planner.core.arrays import Ints
from planner.language import (
    Message,
    capitalised,
    msg,
    percentage,
    say,
    together,
    tr,
)
from planner.models.problem import Problem
from planner.travel.roads.remembered import FAR_FROM_ROAD_KM, stops_of
from planner.ui.data.form import show_remarks
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.notes import show_doubts
from planner.ui.widgets.tables import show_rows


def travel_outcome(workspace: Workspace, problem: Problem) -> None:
    people, reach = problem.people, problem.reach

    def share(sites: Ints) -> Message:
        near = reach.point[reach.nearest_open(sites)]
        return percentage(100 * people[near].sum() / people.sum(), 1)

    usable = share(np.where(problem.sites.closed, 0, 1))
    text = [
        msg(
            "**{share}** of {people} have a possible site within the limit.",
            share=usable,
            people=problem.people_unit,
        )
    ]
    if problem.sites.keep.any():
        text.append(
            msg(
                "**{share}** have an existing facility within it, before queues are counted.",
                share=share(problem.sites.keep.astype(np.int64)),
            )
        )
    show_doubts(reach.notes, workspace)
    st.info(say(together(text)), icon=":material/route:")
    show_remarks(reach.notes)
    if problem.scenario.travel.by == "roads":
        _far_from_roads(problem)


def _far_from_roads(problem: Problem) -> None:
    km = stops_of(problem.points, problem.scenario.travel).off_road_km
    far = np.flatnonzero(km > FAR_FROM_ROAD_KM)
    if len(far):
        far = far[np.argsort(-km[far])]
        table = {
            tr("Place"): [say(problem.points.name_of(int(i))) for i in far],
            say(capitalised(problem.people_unit)): problem.people[far].round(),
            tr("To the nearest road (km)"): km[far].round(1),
        }
        with st.expander(tr("The places that are far from any road")):
            show_rows(pd.DataFrame(table), height=240)
