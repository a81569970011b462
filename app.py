"""Home: examples and saved projects. Start the dashboard with `streamlit run app.py`."""

import streamlit as st

from planner.language import tr
from planner.ui.home.examples import example_cards
from planner.ui.home.projects import open_project_file, recent_projects
from planner.ui.page import go_to, page

with page("Home") as workspace:
    st.title(tr("Where should services go, and with how many staff?"), anchor=False)
    st.markdown(
        tr(
            "QueueMap counts people as served only when a centre is near enough **and** its queue "
            "is short enough. Open an example to see a solved map, or start from your own places."
        )
    )
    with st.container(horizontal=True):
        if st.button(
            tr("Start from your own data"),
            "own-data",
            type="primary",
            icon=":material/upload_file:",
        ):
            workspace.empty()
            go_to(workspace, "Data")
        open_project_file(workspace)
    recent_projects(workspace)
    st.subheader(tr("Examples"), anchor=False)
    example_cards(workspace)
