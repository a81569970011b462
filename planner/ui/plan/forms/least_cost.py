"""The form for the lowest total cost, with its table of sizes."""

from functools import partial

import pandas as pd
import streamlit as st

from planner.core.errors import InputError
from planner.inputs.meaning.levels import read_levels
from planner.language import msg, say, some, tr, unit_of
from planner.scenario.models import LeastCost
from planner.ui.plan.forms import shared
from planner.ui.session.language import in_this_language
from planner.ui.widgets.fields import Fields
from planner.ui.widgets.notes import show_error
from planner.ui.widgets.numbers import figure_column


def form(fields: Fields) -> None:
    model, unit = fields.problem.settings(LeastCost), fields.scenario.travel.unit
    shared.heading(msg("Costs"))
    each = {"miles": msg("mile"), "minutes": msg("minute")}.get(unit) or unit_of(unit)
    travel = (
        msg("Travel (cost per {unit}, for each visit)", unit=each)
        if model.travel_cost_per == "visit"
        else msg("Travel (cost per {unit}, for each place)", unit=each)
    )
    for label, path, now in (
        (travel, "model.travel_cost", model.travel_cost),
        (msg("Waiting (cost per hour in a centre)"), "model.waiting_cost", model.waiting_cost),
    ):
        fields.number(label, path, 0.0, step=shared.step_for(now))
    shared.currency(fields)
    if st.button(
        tr("Edit sizes and building costs"),
        "edit-levels",
        icon=":material/table_edit:",
        width="stretch",
    ):
        fields.workspace.pages.editing_levels = True
    # Held in the state, so that a rerun for any other reason does not shut the dialog.
    if fields.workspace.pages.editing_levels:
        title, stop = tr("Sizes at which each site can open"), partial(_stop_editing, fields)
        st.dialog(title, width="large", on_dismiss=stop)(in_this_language(_edit_levels))(fields)
    shared.travel_limit(fields)
    shared.workload(fields, length=None)


def more(fields: Fields) -> None:
    fields.switch(
        msg("People go to the nearest centre"),
        "model.nearest",
        msg("Nobody is directed elsewhere."),
    )
    bases = {"visit": msg("Each visit"), "point": msg("Each place once, as in the paper")}
    fields.choice(msg("Travel is paid for"), "model.travel_cost_per", bases)


def _stop_editing(fields: Fields) -> None:
    fields.workspace.pages.editing_levels = False


def _edit_levels(fields: Fields) -> None:
    problem, per = fields.problem, fields.problem.per
    sites = problem.sites
    rows = [
        (sites.ids[j], say(sites.name_of(j)), level.name, level.capacity, level.cost, level.cv)
        for j, levels in enumerate(problem.levels)
        for level in levels
    ]
    table = pd.DataFrame(rows, columns=["site", "name", "level", "capacity", "cost", "cv"])
    columns = {
        "site": st.column_config.TextColumn(tr("Site id"), required=True),
        "name": st.column_config.TextColumn(tr("Name"), disabled=True),
        "level": st.column_config.TextColumn(tr("Size"), required=True),
        "capacity": figure_column(
            tr("Capacity (visits {per})", per=per), min_value=0, required=True
        ),
        "cost": figure_column(tr("Cost ({per})", per=per), min_value=0, required=True),
        "cv": figure_column(tr("Variability (blank: as elsewhere)"), min_value=0),
    }
    st.caption(
        tr(
            "A site opens at one of its sizes, or not at all. Cells can be pasted from a "
            "spreadsheet."
        )
    )
    edited = st.data_editor(
        table.astype({"cv": float}),
        num_rows="dynamic",
        hide_index=True,
        column_config=columns,
        placeholder="",
        key=f"levels-{problem.settings(LeastCost).levels}",
    )
    needed = some(["site", "level", "capacity", "cost"])
    upload = st.file_uploader(
        tr("Or take a file with the columns {columns}", columns=needed), key="levels-file"
    )
    if st.button(tr("Use these sizes"), "use-levels", type="primary"):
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
