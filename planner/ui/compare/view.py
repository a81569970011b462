"""Two plans on the screen: maps on one scale, and what changes between them."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from planner.analysis.compare.cases import overview
from planner.analysis.compare.pair import Comparison, compare
from planner.analysis.compare.workflows import Pair
from planner.core.errors import InputError
from planner.language import msg, plural, say, together, tr
from planner.scenario.words import Servers
from planner.ui.compare.choice import Offer
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.figures import show_figures
from planner.ui.widgets.map import show_map
from planner.ui.widgets.tables import open_tab, show_chart, show_rows, show_table
from planner.ui.widgets.text import plain, worded
from planner.views.charts.findings import district_chart, travel_chart
from planner.views.map.interactive import plan_layer
from planner.views.map.scene import shared_scale
from planner.views.tables import comparison_rows, shown

_FIRST_CHOSEN = 8
_SHIFTS = {
    "cut_off": msg("in reach in A but not in B"),
    "gain": msg("served in B but not in A"),
    "lose": msg("served in A but not in B"),
    "nearer": msg("served in both, nearer in B"),
    "farther": msg("served in both, farther in B"),
}


def show_comparison(workspace: Workspace, pair: Pair, offers: dict[str, Offer]) -> None:
    key = (pair.before, pair.after)
    comparison = workspace.pages.comparison.get(key, lambda: compare(*key))
    st.markdown(f"**{plain(pair.finding or comparison.summary)}**")
    shifts = {shift.key: shift for shift in comparison.shifts}
    cards = [replace(shifts[key], detail=_SHIFTS[key]) for key in _SHIFTS if key in shifts]
    show_figures(cards, most=len(cards))
    _maps(workspace, comparison)
    shared = msg("The maps share one scale and move together.") if comparison.same_area else None
    st.caption(plain(together([shared, *comparison.notes])))
    _details(comparison, offers)


def _overview(offers: dict[str, Offer]) -> None:
    keys, labels = list(offers), worded({key: offer.label for key, offer in offers.items()})
    loaded = []
    chosen = st.multiselect(
        tr("Plans in the table"), keys, keys[:_FIRST_CHOSEN], labels, f"overview-{keys}"
    )
    for key in chosen:
        try:
            loaded.append(offers[key].load())
        except InputError as error:
            st.caption(plain(error.message))
    if loaded:
        show_rows(shown(*overview(loaded)))


def _maps(workspace: Workspace, comparison: Comparison) -> None:
    cases = {"A": comparison.before, "B": comparison.after}
    plans = [(case.problem, case.plan) for case in cases.values()]
    scale = shared_scale(*plans) if comparison.same_area else None
    for column, (letter, case) in zip(st.columns(2), cases.items(), strict=True):
        centres = Servers.CENTRES.count(len(case.layout.open_sites))
        facts = tr("{share} served, {centres}", share=case.share.text, centres=centres)
        if failing := len(case.failing):
            facts += f" · :red[{say(plural('{n} failing', '{n} failing', failing))}]"
        with column:
            st.markdown(f"**{letter}: {plain(case.name)}** · {facts}")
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


def _details(comparison: Comparison, offers: dict[str, Offer]) -> None:
    cases, columns = [comparison.before, comparison.after], comparison.columns
    tabs = {
        "figures": msg("Figures"),
        **({"trips": msg("Trips")} if comparison.spread else {}),
        "centres": msg("Centres"),
        "places": msg("Who gains and loses"),
        "districts": msg("Districts"),
        **({"several": msg("Several plans at once")} if len(offers) > 1 else {}),
    }
    name, tab = open_tab(tabs, "compared-table")
    with tab:
        if name == "figures":
            headings = [tr("Figure"), "A", "B", tr("Change")]
            rows = pd.DataFrame(comparison_rows(comparison), columns=headings)
            st.dataframe(rows, hide_index=True, height="content")
        elif name == "trips":
            if chart := travel_chart(cases):
                show_chart(chart, 400)
        elif name == "several":
            _overview(offers)
        elif name == "centres":
            show_table(comparison.centres, columns)
        elif name == "places" and comparison.points.empty:
            st.markdown(tr("No place that is in both plans fares differently."))
        elif name == "places":
            show_table(comparison.points, columns)
        elif comparison.districts is None:
            st.markdown(
                tr("Choose a district column on the Data page to compare districts or groups.")
            )
        else:
            if chart := district_chart(cases):
                show_chart(chart, 400)
            show_table(comparison.districts, columns)
