"""Tables and charts."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from planner.core.plan import Column
from planner.language import Message, say
from planner.ui.widgets.numbers import figure_column
from planner.views import theme
from planner.views.charts.chart import Chart
from planner.views.charts.interactive import figure_of
from planner.views.report.blocks import FAILING
from planner.views.tables import in_km, shown

# Colouring costs time for every cell.
_MOST_COLOURED_ROWS = 2000


def show_table(
    table: pd.DataFrame,
    columns: Mapping[str, Column],
    on_pick: Callable[[Any], None] | None = None,
    key: str | None = None,
) -> None:
    """`on_pick` gets the index of a row that is clicked."""

    def picked() -> None:
        for row, _ in st.session_state[key or ""]["selection"]["cells"]:
            if on_pick:
                on_pick(table.index[row])

    table, columns = in_km(table, columns)
    frame = shown(table, columns)
    formats, failing = {}, {}
    for name, heading in zip(table.columns, frame.columns, strict=True):
        cells, column = table[name], columns[name]
        if column.decimals is not None:
            formats[heading] = figure_column(decimals=column.decimals)
        elif column.choices and (fails := cells.isin(FAILING)).any():
            failing[heading] = [f"color: {theme.RED}" * each for each in fails]
    coloured: Any = frame
    if failing and len(frame) <= _MOST_COLOURED_ROWS:
        coloured = frame.style.apply(lambda cells: failing[cells.name], subset=list(failing))
    st.dataframe(
        coloured,
        column_config=formats,
        hide_index=True,
        placeholder="–",
        key=key,
        on_select=picked if on_pick else "ignore",
        selection_mode="single-cell",
    )


def show_rows(table: pd.DataFrame, **look: Any) -> None:
    """A table whose headings are said, and whose figures are rounded, already."""
    formats = dict.fromkeys(table.select_dtypes("number").columns, figure_column())
    st.dataframe(table, column_config=formats, hide_index=True, placeholder="–", **look)


def open_tab(names: Mapping[str, Message], key: str) -> tuple[str, Any]:
    """The name of the tab in front, which alone need be filled, and its container."""
    labels, state = {name: say(label) for name, label in names.items()}, st.session_state
    # Streamlit knows a tab only by its label, which another language changes.
    if key in state and state[key] not in labels.values() and state.get(f"{key}-open") in labels:
        state[key] = labels[state[f"{key}-open"]]
    tabs = list(zip(names, st.tabs([*labels.values()], key=key, on_change="rerun"), strict=True))
    state[f"{key}-open"], tab = next((each for each in tabs if each[1].open), tabs[0])
    return state[f"{key}-open"], tab


def show_chart(chart: Chart, height: int = 340) -> None:
    st.plotly_chart(figure_of(chart), theme=None, height=height, config={"displayModeBar": False})
