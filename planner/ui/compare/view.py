"""Two plans on the screen: maps on one scale, and what changes between them."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd
import streamlit as st

from planner.analysis.compare.cases import Case, overview
from planner.analysis.compare.pair import Comparison, compare
from planner.core.errors import InputError
from planner.language import count
from planner.ui.compare.choice import Pair
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.figures import show_figures
from planner.ui.widgets.map import show_map
from planner.ui.widgets.tables import open_tab, show_chart, show_table
from planner.ui.widgets.text import plain
from planner.views.charts.findings import district_chart, travel_chart
from planner.views.map.interactive import plan_layer
from planner.views.map.scene import shared_scale
from planner.views.tables import comparison_rows

_FIRST_CHOSEN = 8
_SHIFTS = {
    "cut_off": "in reach in A but not in B",
    "gain": "served in B but not in A",
    "lose": "served in A but not in B",
    "nearer": "served in both, nearer in B",
    "farther": "served in both, farther in B",
}


def show_comparison(workspace: Workspace, pair: Pair, cases: dict[str, Callable[[], Case]]) -> None:
    key = (pair.before, pair.after)
    comparison = workspace.pages.comparison.get(key, lambda: compare(*key))
    st.markdown(f"**{plain(pair.finding or comparison.summary)}**")
    shifts = {shift.key: shift for shift in comparison.shifts}
    cards = [replace(shifts[key], detail=_SHIFTS[key]) for key in _SHIFTS if key in shifts]
    show_figures(cards, most=len(cards))
    _maps(workspace, comparison)
    shared = "The maps share one scale and move together. " if comparison.same_area else ""
    st.caption(plain(shared + " ".join(comparison.notes)))
    _details(comparison, cases)


def _overview(cases: dict[str, Callable[[], Case]]) -> None:
    labels = st.multiselect("Plans in the table", list(cases), list(cases)[:_FIRST_CHOSEN])
    loaded = []
    for label in labels:
        try:
            loaded.append(cases[label]())
        except InputError as error:
            st.caption(plain(error))
    if loaded:
        table = overview(loaded)
        numbers = table.select_dtypes("number").columns
        formats = dict.fromkeys(numbers, st.column_config.NumberColumn(format="localized"))
        st.dataframe(table, column_config=formats, hide_index=True, placeholder="–")


def _maps(workspace: Workspace, comparison: Comparison) -> None:
    cases = {"A": comparison.before, "B": comparison.after}
    plans = [(case.problem, case.plan) for case in cases.values()]
    scale = shared_scale(*plans) if comparison.same_area else None
    for column, (letter, case) in zip(st.columns(2), cases.items(), strict=True):
        share = next(figure for figure in case.figures if figure.key == "share")
        facts = f"{share.text} served, {count(len(case.layout.open_sites), 'centre')}"
        failing = f" · :red[{len(case.failing):,} failing]" if len(case.failing) else ""
        with column:
            st.markdown(f"**{letter}: {plain(case.name)}** · {facts}{failing}")
            layer = plan_layer(case.problem, case.plan, show_candidates=False, scale=scale)
            show_map(
                workspace,
                case.problem.region,
                layer,
                key=f"compare-map-{letter}",
                height=470,
                scale=scale,
                travel=case.problem.scenario.travel,
            )


def _details(comparison: Comparison, others: dict[str, Callable[[], Case]]) -> None:
    cases, columns = [comparison.before, comparison.after], comparison.columns
    names = ["Figures", *["Trips"] * (comparison.spread is not None), "Centres"]
    names += ["Who gains and loses", "Districts", *["Several plans at once"] * (len(others) > 1)]
    name, tab = open_tab(names, "compared-table")
    with tab:
        if name == "Figures":
            rows = pd.DataFrame(comparison_rows(comparison), columns=["Figure", "A", "B", "Change"])
            st.dataframe(rows, hide_index=True, height="content")
        elif name == "Trips" and (chart := travel_chart(cases)):
            show_chart(chart, 400)
        elif name == "Several plans at once":
            _overview(others)
        elif name == "Centres":
            show_table(comparison.centres, columns)
        elif name == "Who gains and loses" and comparison.points.empty:
            st.markdown("No place that is in both plans fares differently.")
        elif name == "Who gains and loses":
            show_table(comparison.points, columns)
        elif comparison.districts is None:
            st.markdown("Choose a district column on the Data page to compare districts or groups.")
        else:
            if chart := district_chart(cases):
                show_chart(chart, 400)
            show_table(comparison.districts, columns)
