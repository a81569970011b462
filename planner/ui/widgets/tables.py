"""Tables and charts."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from planner.plan import Column
from planner.views import theme
from planner.views.charts.chart import Chart
from planner.views.charts.interactive import figure_of
from planner.views.report.blocks import FAILING
from planner.views.tables import shown

# Colouring costs time for every cell.
_MOST_COLOURED_ROWS = 2000


def show_table(table: pd.DataFrame, columns: Mapping[str, Column]) -> None:
    frame, used = shown(table, columns), [columns[key] for key in table.columns]
    formats = {
        column.header: st.column_config.NumberColumn(format=f"%,.{column.decimals}f")
        for column in used
        if column.decimals is not None
    }
    words = [column.header for column in used if column.decimals is None]
    coloured = (
        frame.style.map(_colour, subset=pd.Index(words))
        if len(frame) <= _MOST_COLOURED_ROWS
        else frame
    )
    st.dataframe(coloured, column_config=formats, hide_index=True, placeholder="–")


def show_chart(chart: Chart, height: int = 340) -> None:
    st.plotly_chart(figure_of(chart), theme=None, height=height, config={"displayModeBar": False})


def _colour(word: object) -> str:
    return f"color: {theme.RED}" if word in FAILING else ""
