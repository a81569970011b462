"""A file's problems by row, to be corrected or left out where they are shown."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from planner.inputs.meaning.findings import Finding
from planner.inputs.meaning.place_records import Reading
from planner.inputs.table import Table
from planner.scenario.sources import PlacesSource
from planner.ui.data.columns import LABELS
from planner.ui.data.form import DataFields
from planner.ui.data.state import FileState
from planner.ui.widgets.notes import show_doubts
from planner.wording import count, doubts, number

_LEAVE_OUT = "Leave out"
_ROWS_SHOWN = 1000


def doubts_about(fields: DataFields, file: FileState, more: Sequence[str] = ()) -> None:
    found, source = doubts([*file.notes, *more]), file.source
    show_doubts(found)
    if any("swap_axes" in note for note in (*found, str(file.error))):
        fields.button("Swap the coordinates", {f"{source.table}.swap_axes": not source.swap_axes})


def summary(fields: DataFields, file: FileState) -> None:
    """What needs attention and the quick ways of dealing with it."""
    reading, source = file.reading, file.source
    if reading is None:
        return
    blocked = {f.index for f in reading.findings if f.blocks and file.blocked}
    doubtful = {f.index for f in reading.findings if not f.blocks} - blocked
    if blocked:
        needs = "needs" if len(blocked) == 1 else "need"
        st.error(
            f"**{_rows(reading, blocked)} {needs} attention.** Correct or leave out each in the "
            "list below.",
            icon=":material/error:",
        )
    if doubtful:
        st.warning(
            f"**Far from the rest: {_rows(reading, doubtful)}.** Used as given unless left out.",
            icon=":material/wrong_location:",
        )
    suggested = [fault for fault in reading.findings if fault.suggestion and not source.crs]
    with st.container(horizontal=True, gap="xsmall"):
        if suggested and reading.crs == "EPSG:4326":
            rows = reading.table.rows
            fixes = {
                (rows[f.index], axis): v for f in suggested for axis, v in f.suggestion.items()
            }
            fields.button(
                f"Correct {count(len(suggested), 'likely slip')}", _corrected(source, fixes)
            )
        for records, what in ((blocked, "with problems"), (doubtful, "far away")):
            if records:
                label = f"Leave out {count(len(records), 'row')} {what}"
                fields.button(label, _excluded(source, {reading.table.rows[i] for i in records}))
    _done_so_far(fields, source, reading)


def _rows(reading: Reading, records: set[int]) -> str:
    people = sum(reading.people(i) or 0 for i in records)
    return count(len(records), "row") + (f" ({number(people)} people)" if people else "")


def _done_so_far(fields: DataFields, source: PlacesSource, reading: Reading) -> None:
    name = source.table
    unused = (
        set((~reading.usable).nonzero()[0].tolist())
        if source.exclude_problems
        else set(reading.left_out)
    )
    if unused:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"Left out: {_rows(reading, unused)}")
            if source.exclude_rows or source.exclude_problems or source.only:
                back = {
                    f"{name}.{key}": None for key in ("exclude_rows", "exclude_problems", "only")
                }
                fields.button("Put back", back, type="tertiary", icon=":material/undo:")
    if source.corrections:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"Corrected: {count(len({fix.row for fix in source.corrections}), 'row')}")
            undo = {f"{name}.corrections": None}
            fields.button("Undo corrections", undo, type="tertiary", icon=":material/undo:")


def _excluded(source: PlacesSource, rows: set[int]) -> dict[str, Any]:
    return {f"{source.table}.exclude_rows": sorted({*source.exclude_rows, *rows}) or None}


def _corrected(source: PlacesSource, fixes: dict[tuple[int, str], Any]) -> dict[str, Any]:
    every = {(fix.row, fix.column): fix.value for fix in source.corrections} | fixes
    listed = [{"row": row, "column": role, "value": value} for (row, role), value in every.items()]
    return {f"{source.table}.corrections": listed or None}


def problem_table(reading: Reading, source: PlacesSource) -> tuple[pd.DataFrame, list[str]]:
    """A line for each record with a problem, and the roles whose cells can be corrected."""
    faults: dict[int, list[Finding]] = {}
    for fault in sorted(
        reading.findings, key=lambda f: (not f.blocks, -(reading.people(f.index) or 0))
    ):
        faults.setdefault(fault.index, []).append(fault)
    at_fault = {fault.role for fault in reading.findings}
    axes = ["lon", "lat"] if reading.crs == "EPSG:4326" else ["x", "y"]
    roles = [role for role in reading.columns if role in at_fault and role != "location"]
    roles = (axes if "location" in at_fault else []) + roles
    fixed = {(fix.row, fix.column): str(fix.value) for fix in source.corrections}

    def cell(i: int, role: str) -> str:
        heading = reading.columns.get(role)
        if role in axes and reading.crs in ("EPSG:4326", "planar"):
            value = (reading.x, reading.y)[axes.index(role)][i]
            if not math.isnan(value):
                return f"{value:.10g}"
        given = str(reading.table.columns[heading][i]) if heading else ""
        return fixed.get((reading.table.rows[i], role), given)

    lines = [
        {
            _LEAVE_OUT: False,
            "Row": reading.table.rows[i],
            "Name": reading.names[i],
            "People": reading.people(i),
            "Problem": "; ".join(fault.message for fault in own),
        }
        | {role: cell(i, role) for role in roles}
        for i, own in faults.items()
    ]
    table = pd.DataFrame(lines).astype({"People": float})
    return table if "population" in reading.figures else table.drop(columns="People"), roles


def changes_from(
    source: PlacesSource, before: pd.DataFrame, edits: dict[int, dict[str, Any]]
) -> dict[str, Any]:
    """The settings that stand for the ticks and the typing in the table."""
    rows = set()
    fixes: dict[tuple[int, str], str] = {}
    for position, edited in edits.items():
        row = int(before["Row"].iloc[int(position)])
        if edited.get(_LEAVE_OUT):
            rows.add(row)
        else:
            fixes |= {
                (row, role): text or "" for role, text in edited.items() if role != _LEAVE_OUT
            }
    return _excluded(source, rows) | _corrected(source, fixes)


def problem_list(fields: DataFields, file: FileState) -> None:
    reading, source = file.reading, file.source
    if reading is None or not reading.findings:
        return
    table, roles = problem_table(reading, source)
    # A new key for each state of the file, so that applied edits do not land on other rows.
    key = f"{source.table}-problems-{hash(repr(source))}"

    def apply() -> None:
        fields.workspace.change(changes_from(source, table, st.session_state[key]["edited_rows"]))

    with st.form(f"{source.table}-problems", border=False):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.form_submit_button("Apply", type="primary", on_click=apply)
            st.markdown(
                f"**{count(len(table), 'row')} to look at.** Tick a row to leave it out, or "
                "double-click a cell on the right to correct it; then Apply. Your file is "
                "not changed.",
                width="stretch",
            )
        st.data_editor(
            table,
            key=key,
            hide_index=True,
            disabled=["Row", "Name", "People", "Problem"],
            column_config={role: st.column_config.TextColumn(LABELS[role]) for role in roles}
            | {
                "Row": st.column_config.NumberColumn(format="%d", width=60),
                "People": st.column_config.NumberColumn(format="localized", width=80),
                "Problem": st.column_config.TextColumn(width="large"),
                _LEAVE_OUT: st.column_config.CheckboxColumn(width=80),
            },
            placeholder="",
        )


def rows_as_read(table: Table, left_out: dict[int, str] | None = None, height: int = 400) -> None:
    """The first records, after any that are left out."""
    reasons = left_out or {}
    shown = list(dict.fromkeys([*reasons, *range(min(len(table), _ROWS_SHOWN))]))[
        : len(reasons) + _ROWS_SHOWN
    ]
    columns = {heading: [str(cells[i]) for i in shown] for heading, cells in table.columns.items()}
    if reasons:
        columns = {"Left out because": [reasons.get(i, "") for i in shown]} | columns
    index = pd.Index([table.rows[i] for i in shown], name="Row in the file")
    st.dataframe(pd.DataFrame(columns, index=index), height=height)
    if len(shown) < len(table):
        st.caption(f"{len(shown):,} of {len(table):,} rows are shown.")
