"""The form for the lowest total cost, with its table of sizes."""

from functools import partial

import pandas as pd
import streamlit as st

from planner.core.errors import InputError
from planner.inputs.meaning.levels import read_levels
from planner.ui.plan.forms import shared
from planner.ui.widgets.fields import Fields
from planner.ui.widgets.notes import show_error


def form(fields: Fields) -> None:
    scenario = fields.scenario
    shared.heading("Costs")
    basis, unit = scenario.value("model.travel_cost_per"), scenario.travel.unit
    each = {"miles": "mile", "minutes": "minute"}.get(unit, unit)
    for label, path in (
        (
            f"Travel (cost per {each}, for each {'visit' if basis == 'visit' else 'place'})",
            "model.travel_cost",
        ),
        ("Waiting (cost per hour in a centre)", "model.waiting_cost"),
    ):
        fields.number(label, path, 0.0, step=shared.step_for(scenario.value(path)))
    shared.currency(fields)
    if st.button("Edit sizes and building costs", icon=":material/table_edit:", width="stretch"):
        fields.workspace.pages.editing_levels = True
    # Held in the state, so that a rerun for any other reason does not shut the dialog.
    if fields.workspace.pages.editing_levels:
        title, stop = "Sizes at which each site can open", partial(_stop_editing, fields)
        st.dialog(title, width="large", on_dismiss=stop)(_edit_levels)(fields)
    shared.travel_limit(fields)
    shared.workload(fields, length=None)


def more(fields: Fields) -> None:
    fields.switch(
        "People go to the nearest centre", "model.nearest", "Nobody is directed elsewhere."
    )
    shared.variability(fields)
    bases = {"visit": "Each visit", "point": "Each place once, as in the paper"}
    fields.choice("Travel is paid for", "model.travel_cost_per", bases)


def _stop_editing(fields: Fields) -> None:
    fields.workspace.pages.editing_levels = False


def _edit_levels(fields: Fields) -> None:
    problem, per = fields.problem, fields.scenario.demand.per
    sites = problem.sites
    rows = [
        (sites.ids[j], sites.names[j], level.name, level.capacity, level.cost, level.cv)
        for j, levels in enumerate(problem.levels)
        for level in levels
    ]
    table = pd.DataFrame(rows, columns=["site", "name", "level", "capacity", "cost", "cv"])
    numbers = st.column_config.NumberColumn
    columns = {
        "site": st.column_config.TextColumn("Site id", required=True),
        "name": st.column_config.TextColumn("Name", disabled=True),
        "level": st.column_config.TextColumn("Size", required=True),
        "capacity": numbers(f"Capacity (visits per {per})", min_value=0, required=True),
        "cost": numbers(f"Cost (per {per})", min_value=0, required=True),
        "cv": numbers("Variability (blank: as elsewhere)", min_value=0),
    }
    st.caption(
        "A site opens at one of its sizes, or not at all. Cells can be pasted from a spreadsheet."
    )
    edited = st.data_editor(
        table.astype({"cv": float}),
        num_rows="dynamic",
        hide_index=True,
        column_config=columns,
        placeholder="",
    )
    upload = st.file_uploader("Or take a file with the columns site, level, capacity and cost")
    if st.button("Use these sizes", type="primary"):
        content = edited.drop(columns="name").to_csv(index=False).encode()
        file = fields.workspace.keep_file(
            *((upload.name, upload) if upload else ("levels.csv", content))
        )
        try:
            read_levels(file, sites)
        except InputError as error:
            show_error(error)
        else:
            fields.workspace.change({"model.levels": str(file)})
            _stop_editing(fields)
            st.rerun()
