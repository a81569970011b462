"""What is wrong with a file, and the quick ways of dealing with it."""

from typing import Any

import pandas as pd
import streamlit as st

from planner.inputs.meaning.place_records import Reading
from planner.inputs.table import Table
from planner.language import Message, msg, plural, say, some, tr
from planner.scenario.sources import Demand, PlacesSource, Sites
from planner.ui.data.form import DataFields
from planner.ui.data.state import FileState
from planner.ui.widgets.text import plain

_ROWS_SHOWN = 1000
_ASK_AGAIN = msg("Ask me again")
_ZERO_STAFF = {"none": msg("0 staff means none"), "unknown": msg("0 staff means not known")}


def summary(fields: DataFields, file: FileState) -> None:
    """What needs attention and the quick ways of dealing with it."""
    reading, source = file.reading, file.source
    if reading is None:
        return
    blocked = {f.index for f in reading.findings if f.blocks and file.blocked}
    doubtful = {f.index for f in reading.findings if not f.blocks} - blocked
    if blocked:
        attention = plural(
            "**{rows} needs attention.** Correct or leave out each in the list above.",
            "**{rows} need attention.** Correct or leave out each in the list above.",
            len(blocked),
            rows=_rows(reading, blocked),
        )
        st.error(
            say(attention),
            icon=":material/error:",
        )
    if doubtful:
        st.warning(
            tr(
                "**Far from the rest: {rows}.** Used as given unless left out.",
                rows=_rows(reading, doubtful),
            ),
            icon=":material/wrong_location:",
        )
    suggested = [fault for fault in reading.findings if fault.suggestion and not source.crs]
    with st.container(horizontal=True, gap="xsmall"):
        if suggested and reading.crs == "EPSG:4326":
            rows = reading.table.rows
            fixes = {
                (rows[f.index], axis): v for f in suggested for axis, v in f.suggestion.items()
            }
            label = plural("Correct {n} likely slip", "Correct {n} likely slips", len(suggested))
            fields.button(label, "correct-slips", corrected(source, fixes))
        faulty = plural(
            "Leave out {n} row with problems", "Leave out {n} rows with problems", len(blocked)
        )
        far = plural("Leave out {n} row far away", "Leave out {n} rows far away", len(doubtful))
        for records, label, key in ((blocked, faulty, "faulty"), (doubtful, far, "far")):
            if records:
                chosen = {*source.exclude_rows, *(reading.table.rows[i] for i in records)}
                fields.button(label, f"leave-out-{key}", excluded(source, chosen))
    _done_so_far(fields, source, reading)


def _rows(reading: Reading, records: set[int]) -> Message:
    people = sum(reading.people(i) or 0 for i in records)
    rows = plural("{n} row", "{n} rows", len(records))
    if not people:
        return rows
    return plural("{rows} ({n} person)", "{rows} ({n} people)", people, rows=rows)


def _done_so_far(fields: DataFields, source: PlacesSource, reading: Reading) -> None:
    name = source.table
    unused = (
        set((~reading.usable).nonzero()[0].tolist())
        if source.exclude_problems
        else set(reading.left_out)
    ) - set(reading.added_up.tolist())
    if unused:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(tr("Left out: {rows}", rows=_rows(reading, unused)))
            if source.exclude_rows or source.exclude_problems:
                back = {f"{name}.{key}": None for key in ("exclude_rows", "exclude_problems")}
                fields.button(
                    msg("Put back"), "put-back", back, type="tertiary", icon=":material/undo:"
                )
    for heading, values in source.only.items():
        with st.container(horizontal=True, vertical_alignment="center"):
            among = some(values, 4, either=True)
            st.markdown(
                plain(msg("Only rows where {column} is {values}", column=heading, values=among))
            )
            others = {key: list(cells) for key, cells in source.only.items() if key != heading}
            fields.button(
                msg("Use all"),
                f"{name}-unfilter-{list(source.only).index(heading)}",
                {f"{name}.only": others or None},
                type="tertiary",
                icon=":material/filter_alt_off:",
            )
    answers = {}
    if rows := len({fix.row for fix in source.corrections}):
        said = plural("Corrected: {n} row", "Corrected: {n} rows", rows)
        answers["corrections"] = said, msg("Undo corrections")
    if isinstance(source, Demand) and source.shared_within:
        said = msg("Rows with the same {column} share their figure", column=source.shared_within)
        answers["shared_within"] = said, _ASK_AGAIN
    if isinstance(source, Sites) and source.zero_staff:
        answers["zero_staff"] = _ZERO_STAFF[source.zero_staff], _ASK_AGAIN
    for key, (said, undo) in answers.items():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(plain(said))
            fields.button(
                undo,
                f"undo-{key}",
                {f"{name}.{key}": None},
                type="tertiary",
                icon=":material/undo:",
            )


def excluded(source: PlacesSource, rows: set[int]) -> dict[str, Any]:
    return {f"{source.table}.exclude_rows": sorted(rows) or None}


def corrected(source: PlacesSource, fixes: dict[tuple[int, str], Any]) -> dict[str, Any]:
    every = {(fix.row, fix.column): fix.value for fix in source.corrections} | fixes
    listed = [{"row": row, "column": role, "value": value} for (row, role), value in every.items()]
    return {f"{source.table}.corrections": listed or None}


def rows_as_read(
    table: Table, left_out: dict[int, Message] | None = None, height: int = 400
) -> None:
    """The first records, after any that are left out."""
    reasons = left_out or {}
    shown = list(dict.fromkeys([*reasons, *range(min(len(table), _ROWS_SHOWN))]))[
        : len(reasons) + _ROWS_SHOWN
    ]
    columns = {
        say(heading): [str(cells[i]) for i in shown] for heading, cells in table.columns.items()
    }
    if reasons:
        columns = {tr("Left out because"): [say(reasons.get(i, "")) for i in shown]} | columns
    index = pd.Index([table.rows[i] for i in shown], name=tr("Row in the file"))
    st.dataframe(pd.DataFrame(columns, index=index), height=height)
    if len(shown) < len(table):
        st.caption(tr("{shown} of {total} rows are shown.", shown=len(shown), total=len(table)))
