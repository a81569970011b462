"""The rows of a file that have problems, to be corrected or left out where they are shown."""

import math
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from planner.inputs.meaning.place_records import Reading
from planner.language import Message, plural, say, together, tr
from planner.scenario.sources import PlacesSource
from planner.ui.data.columns import LABELS
from planner.ui.data.form import DataFields
from planner.ui.data.problems import corrected, excluded
from planner.ui.data.state import FileState
from planner.ui.widgets.numbers import figure_column

_LEAVE_OUT = "leave_out"
_ROWS_IN_VIEW = 4


def problem_list(fields: DataFields, file: FileState) -> None:
    reading, source = file.reading, file.source
    if reading is None or file.as_given is None:
        return
    if not (reading.findings or file.as_given.findings):
        return
    table, roles = problem_table(reading, file.as_given, source)
    left = len({fault.index for fault in reading.findings})
    to_do = plural("**{n} row to look at**", "**{n} rows to look at**", left)
    with st.expander(
        say(to_do) if left else tr("The rows that were dealt with"), expanded=bool(left)
    ):
        st.caption(
            tr(
                "Tick a row to leave it out, or double-click a cell on the right to correct it. "
                "Your file is not changed."
            )
        )
        fields.table(
            f"{source.table}-problems",
            table,
            source.table,
            partial(changes_from, source, table),
            height=195 if len(table) > _ROWS_IN_VIEW else "content",
            disabled=["row", "place", "people", "problem"],
            column_config={role: st.column_config.TextColumn(say(LABELS[role])) for role in roles}
            | {
                "row": st.column_config.NumberColumn(tr("Row"), format="%d", width=60),
                "place": st.column_config.TextColumn(tr("Name")),
                "people": figure_column(tr("People"), 0, width=80),
                "problem": st.column_config.TextColumn(tr("Problem"), width="large"),
                _LEAVE_OUT: st.column_config.CheckboxColumn(tr("Leave out"), width=80),
            },
            placeholder="",
        )


def problem_table(
    reading: Reading, as_given: Reading, source: PlacesSource
) -> tuple[pd.DataFrame, list[str]]:
    """A line for each record with a problem, and the roles whose cells can be corrected.

    A line keeps its place when it is dealt with, so that the next click hits what it aims at.
    """
    first = sorted(
        as_given.findings, key=lambda f: (not f.blocks, -(as_given.people(f.index) or 0))
    )
    every = [*first, *reading.findings]
    faults: dict[int, list[Message]] = {fault.index: [] for fault in every}
    for fault in reading.findings:
        faults[fault.index].append(fault.message)
    at_fault = {fault.role for fault in every}
    axes = ["lon", "lat"] if reading.crs == "EPSG:4326" else ["x", "y"]
    roles = [role for role in reading.columns if role in at_fault and role != "location"]
    roles = (axes if "location" in at_fault else []) + roles
    fixed = {(fix.row, fix.column): str(fix.value) for fix in source.corrections}
    rows, left_out = reading.table.rows, set(source.exclude_rows)

    def cell(i: int, role: str) -> str:
        heading = reading.columns.get(role)
        if role in axes and reading.crs in ("EPSG:4326", "planar"):
            value = (reading.x, reading.y)[axes.index(role)][i]
            if not math.isnan(value):
                return f"{value:.10g}"
        given = str(reading.table.columns[heading][i]) if heading else ""
        return fixed.get((rows[i], role), given)

    lines = [
        {
            _LEAVE_OUT: rows[i] in left_out,
            "row": rows[i],
            "place": say(reading.names[i]),
            "people": reading.people(i),
            "problem": say(together(own, "; "))
            or (tr("Left out") if i in reading.left_out else tr("None now")),
        }
        | {role: cell(i, role) for role in roles}
        for i, own in faults.items()
    ]
    table = pd.DataFrame(lines, list(faults)).astype({"people": float})
    return table if "population" in reading.figures else table.drop(columns="people"), roles


def changes_from(
    source: PlacesSource, table: pd.DataFrame, edits: dict[int, dict[str, Any]]
) -> dict[str, Any]:
    """The settings that stand for the ticks and the typing in the table."""
    rows = set(source.exclude_rows)
    fixes: dict[tuple[int, str], str] = {}
    for position, edited in edits.items():
        row = int(table["row"].iloc[position])
        if _LEAVE_OUT in edited:
            rows = rows | {row} if edited[_LEAVE_OUT] else rows - {row}
        fixes |= {(row, role): text or "" for role, text in edited.items() if role != _LEAVE_OUT}
    return excluded(source, rows) | corrected(source, fixes)
