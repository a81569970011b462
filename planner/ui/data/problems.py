"""What is wrong with a file, and the quick ways of dealing with it."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from planner.inputs.meaning.place_records import Reading
from planner.inputs.table import Table
from planner.language import count, doubts, number, some
from planner.scenario.sources import PlacesSource
from planner.ui.data.form import DataFields
from planner.ui.data.state import FileState
from planner.ui.widgets.notes import show_doubts
from planner.ui.widgets.text import plain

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
            "list above.",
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
                f"Correct {count(len(suggested), 'likely slip')}", corrected(source, fixes)
            )
        for records, what in ((blocked, "with problems"), (doubtful, "far away")):
            if records:
                label = f"Leave out {count(len(records), 'row')} {what}"
                chosen = {*source.exclude_rows, *(reading.table.rows[i] for i in records)}
                fields.button(label, excluded(source, chosen))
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
            if source.exclude_rows or source.exclude_problems:
                back = {f"{name}.{key}": None for key in ("exclude_rows", "exclude_problems")}
                fields.button("Put back", back, type="tertiary", icon=":material/undo:")
    for heading, values in source.only.items():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(plain(f"Only rows where {heading} is {some(values, 4, either=True)}"))
            others = {key: list(cells) for key, cells in source.only.items() if key != heading}
            fields.button(
                "Use all",
                {f"{name}.only": others or None},
                key=f"{name}-unfilter-{list(source.only).index(heading)}",
                type="tertiary",
                icon=":material/filter_alt_off:",
            )
    if source.corrections:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"Corrected: {count(len({fix.row for fix in source.corrections}), 'row')}")
            undo = {f"{name}.corrections": None}
            fields.button("Undo corrections", undo, type="tertiary", icon=":material/undo:")


def excluded(source: PlacesSource, rows: set[int]) -> dict[str, Any]:
    return {f"{source.table}.exclude_rows": sorted(rows) or None}


def corrected(source: PlacesSource, fixes: dict[tuple[int, str], Any]) -> dict[str, Any]:
    every = {(fix.row, fix.column): fix.value for fix in source.corrections} | fixes
    listed = [{"row": row, "column": role, "value": value} for (row, role), value in every.items()]
    return {f"{source.table}.corrections": listed or None}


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
