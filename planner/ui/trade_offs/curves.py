"""A trade-off curve that fills in as it is solved, and the plan behind a clicked point."""

from contextlib import suppress
from dataclasses import replace

import pandas as pd
import streamlit as st

from planner.analysis.grid import parse_values, seconds_for_each
from planner.analysis.tradeoffs import curve_of, known_layouts, place_on, point_meant, trade_offs
from planner.core.curve import Curve
from planner.core.errors import InputError
from planner.jobs.batch import Batch
from planner.language import msg, say, tr
from planner.models.curves import TradeOff
from planner.models.problem import Problem, asking
from planner.scenario.differences import differing_settings
from planner.scenario.labels import LABELS
from planner.ui.page import go_to
from planner.ui.plan.status import verdict
from planner.ui.session.workspace import Workspace
from planner.ui.trade_offs.batches import batch_for, batch_progress
from planner.ui.widgets.fields import kept
from planner.ui.widgets.figures import show_figures
from planner.ui.widgets.map import show_map
from planner.ui.widgets.numbers import figures_input, number_input
from planner.ui.widgets.tables import show_rows
from planner.ui.widgets.text import plain, worded
from planner.ui.widgets.waiting import wait_until
from planner.views import theme
from planner.views.charts.curves import curve_chart, extra_charts
from planner.views.charts.interactive import figure_of
from planner.views.map.interactive import plan_layer

_MOST_POINTS = 60


def curves(workspace: Workspace, problem: Problem) -> None:
    trade_off, seconds = _choose(workspace, problem)
    scenario = problem.scenario.changed({"solve.seconds": seconds})
    cells = [point.changes for point in trade_off.questions()]
    shown = workspace.shown()
    # A stale plan may be for other places, where its rows would mean nothing.
    fits = shown and (shown[1].point_ids, shown[1].site_ids) == (
        problem.points.ids,
        problem.sites.ids,
    )
    known = known_layouts(shown[1] if shown and fits else None)
    batch = batch_for(workspace, "curve", scenario, cells, start=True, known=known)
    assert batch is not None
    left, right = st.columns([6, 5])
    with left:
        if batch.running:
            wait_until(
                lambda: not batch.running, lambda: _chart(workspace, problem, trade_off, batch), 0.7
            )
        else:
            _chart(workspace, problem, trade_off, batch)
    with right:
        _clicked_plan(workspace, problem, trade_off, batch)
    curve = curve_of(trade_off, batch.outcomes)
    if not batch.running:
        extras = [figure_of(chart) for chart in extra_charts(curve)]
        for first in range(0, len(extras), 2):
            for column, figure in zip(st.columns(2), extras[first : first + 2], strict=False):
                column.plotly_chart(figure, theme=None, config={"displayModeBar": False})
        _table(curve, batch)


def _choose(workspace: Workspace, problem: Problem) -> tuple[TradeOff, float]:
    shown = workspace.shown()
    layout = shown[1].layout if shown and not workspace.stale else None
    offered, kind = trade_offs(problem, layout), problem.scenario.model.kind
    offered = {name: each for name, each in offered.items() if each.starts_from_today} or offered
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.segmented_control(
            tr("Curve"),
            list(offered),
            required=True,
            format_func=worded({key: each.title for key, each in offered.items()}),
            label_visibility="collapsed",
            **kept(workspace, f"curve-{kind}-{next(iter(offered))}", next(iter(offered)), offered),
        )
        trade_off = offered[name]
        with st.popover(tr("Range and lines")):
            usual = ", ".join(f"{value:.12g}" for value in trade_off.values)
            text = figures_input(
                say(trade_off.x_label),
                help=tr("A list such as 2, 4, 8 or a range such as 2:10."),
                **kept(workspace, f"curve-values-{name}", usual),
            )
            # Projects save a line by its English, which is the same for every reader.
            labels = {str(line): line for line in trade_off.lines}
            every = list(labels)
            lines = st.multiselect(
                tr("Lines"),
                every,
                format_func=worded(labels),
                **kept(workspace, f"lines-{every}", every),
            )
            each = kept(workspace, "curve-seconds", float(seconds_for_each(problem)))
            seconds = number_input(tr("Seconds for each plan"), 0.1, 600, 0.5, **each)
    values = []
    with suppress(InputError):
        values = [value for value in parse_values(text) if type(value) in (int, float)]
    if not 0 < len(values) <= _MOST_POINTS:
        st.error(
            tr(
                "Give 1 to {most} numbers under Range and lines. The usual ones are shown.",
                most=_MOST_POINTS,
            )
        )
        values = list(trade_off.values)
    chosen = {line: own for line, own in trade_off.lines.items() if line in (lines or every[:1])}
    return replace(trade_off, values=tuple(values), lines=chosen), seconds


def _chart(workspace: Workspace, problem: Problem, trade_off: TradeOff, batch: Batch) -> None:
    curve = curve_of(trade_off, batch.outcomes)
    if any(curve.lines.values()) and not batch.running:
        workspace.curve = problem.scenario, curve
    figure = figure_of(curve_chart(curve)).update_layout(height=520, title_text="")
    if (own := _own_point(workspace, problem, trade_off)) is not None:
        mark = {"size": 24, "symbol": "circle-open", "color": theme.INK, "line_width": 2.5}
        figure.add_scatter(
            x=[own[0]], y=[own[1]], mode="markers+text", marker=mark, text=[tr("Your plan")],
            textposition="top left", showlegend=False, hoverinfo="skip", cliponaxis=False,
        )  # fmt: skip
    event = st.plotly_chart(
        figure,
        theme=None,
        key="curve",
        on_select="rerun",
        selection_mode="points",
        config={"displayModeBar": False},
    )
    batch_progress(workspace, "curve", batch)
    for point in event.selection.points[:1]:
        data = point["customdata"]
        index = int(data[0] if isinstance(data, list) else data["0"])
        if index not in batch.outcomes or curve.points[index].y is None:
            continue
        index = point_meant(curve, index)
        if (batch, index) != workspace.pages.clicked_point:
            workspace.pages.clicked_point = batch, index
            st.rerun()


def _own_point(
    workspace: Workspace, problem: Problem, trade_off: TradeOff
) -> tuple[float, float] | None:
    shown = None if workspace.stale else workspace.shown()
    return place_on(trade_off, problem, shown[1]) if shown else None


def _clicked_plan(
    workspace: Workspace, problem: Problem, trade_off: TradeOff, batch: Batch
) -> None:
    clicked_in, index = workspace.pages.clicked_point
    found = None
    if clicked_in is batch:
        found = batch.plan(index)
    clicked = bool(found and found[1].details)
    found = found if clicked else None if workspace.stale else workspace.shown()
    if not found or found[1].details is None:
        st.info(tr("Click a point on the curve to see its plan."), icon=":material/touch_app:")
        return
    asked, plan = found
    title = f"**{tr('Your plan.')}** {tr('Click a point on the curve to see another.')}"
    label = tr("Use this plan")
    if clicked:
        point = trade_off.questions()[index]
        place = msg("{label}: {value}", label=trade_off.x_label, value=point.x)
        title = f"**{plain(place)}** · {plain(point.line)}"
        standard = list(trade_off.lines.values())[index // len(trade_off.values)]
        if standard.keys() & differing_settings(problem.scenario, asked.scenario):
            label = tr("Use it, with its standard")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"{title}  \n{verdict(plan)}", width="stretch")
        use = clicked and st.button(label, "use-point", type="primary")
    with st.container(key="compact-figures"):
        show_figures(found[1].details.figures)
    show_map(
        workspace,
        asked.region,
        plan_layer(asked, plan, show_candidates=False),
        key="curve-map",
        height=400,
        travel=asked.scenario.travel,
    )
    if use:
        limit = {"solve.seconds": problem.scenario.solve.seconds}
        workspace.show(asking(asked, limit), plan)
        go_to(workspace, "Plan")


def _table(curve: Curve, batch: Batch) -> None:
    gain = (
        tr("Gain for each extra one (points)")
        if curve.in_percent
        else tr("Change for each extra one: {label}", label=curve.y_label)
    )
    rows = [
        {
            tr("Line"): say(point.line),
            say(curve.x_label): point.x,
            say(curve.y_label): point.y,
            gain: point.gain,
            tr("From the best possible, at most (%)"): None
            if point.gap is None
            else 100 * point.gap,
            tr("Why there is no plan"): (reason := batch.outcomes[index].reason)
            and say(reason, LABELS),
        }
        for index, point in enumerate(curve.points)
        if index in batch.outcomes
    ]
    show_rows(pd.DataFrame(rows).dropna(axis="columns", how="all").round(2))
