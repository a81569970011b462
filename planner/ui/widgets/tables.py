"""Tables and charts."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from planner.core.plan import Column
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
    frame, used = shown(table, columns), [columns[name] for name in table.columns]
    formats = {
        column.header: st.column_config.NumberColumn(format=f"%,.{column.decimals}f")
        for column in used
        if column.decimals is not None
    }
    words = [column.header for column in used if column.decimals is None]
    failing = [header for header in words if frame[header].isin(FAILING).any()]
    is_coloured = failing and len(frame) <= _MOST_COLOURED_ROWS
    coloured = frame.style.map(_colour, subset=pd.Index(failing)) if is_coloured else frame
    st.dataframe(
        coloured,
        column_config=formats,
        hide_index=True,
        placeholder="–",
        key=key,
        on_select=picked if on_pick else "ignore",
        selection_mode="single-cell",
    )


def open_tab(names: list[str], key: str) -> tuple[str, Any]:
    """The tab in front, which alone need be filled."""
    tabs = list(zip(names, st.tabs(names, key=key, on_change="rerun"), strict=True))
    return next((each for each in tabs if each[1].open), tabs[0])


def show_chart(chart: Chart, height: int = 340) -> None:
    st.plotly_chart(figure_of(chart), theme=None, height=height, config={"displayModeBar": False})


def _colour(word: object) -> str:
    return f"color: {theme.RED}" if word in FAILING else ""
