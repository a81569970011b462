"""A sweep over one or two settings."""

from typing import Any

import streamlit as st

from planner.analysis.grid import check_grid, grid, numeric_settings, parse_values, seconds_for_each
from planner.models import model_of
from planner.models.first_settings import rough
from planner.problem import Problem
from planner.ui.session.workspace import Workspace
from planner.ui.trade_offs.batches import batch_for, batch_progress
from planner.ui.widgets.waiting import wait_until
from planner.views.sweep import heat_map, sweep_table

_NOTHING = "Nothing"


def sweep(workspace: Workspace, problem: Problem) -> None:
    labels, kind = numeric_settings(problem), problem.scenario.model.kind
    across, up, run = st.columns([3, 3, 2], vertical_alignment="bottom")
    with across:
        axes = _axis(problem, "Across", labels, list(labels), 0)
    with up:
        others = [_NOTHING, *(path for path in labels if path not in axes)]
        axes |= _axis(
            problem,
            "Upwards",
            labels,
            others,
            others.index("travel.limit") if "travel.limit" in others else 0,
        )
    seconds = run.number_input(
        "Seconds for each plan",
        0.1,
        3600.0,
        seconds_for_each(problem),
        0.5,
        "%g",
        key="sweep-seconds",
    )
    start = run.button("Run the sweep", type="primary", width="stretch")
    scenario, cells = problem.scenario.changed({"solve.seconds": seconds}), grid(axes)
    check_grid(scenario, cells)
    batch = batch_for(workspace, "sweep", scenario, cells, start=start)
    if batch is None:
        st.caption(
            f"{len(cells):,} plans, on every core. A stopped sweep resumes where it left off."
        )
        return
    objective = model_of(kind).objective_label(problem)

    def draw() -> None:
        batch_progress(workspace, "sweep", batch)
        figure = heat_map(axes, batch.outcomes, labels, objective)
        st.plotly_chart(figure, theme=None, key="heat-map", config={"displayModeBar": False})
        st.dataframe(
            sweep_table(cells, batch.outcomes, labels, objective), hide_index=True, placeholder="–"
        )

    if batch.running:
        wait_until(lambda: not batch.running, draw, 1.0)
    else:
        draw()


def _axis(
    problem: Problem, name: str, labels: dict[str, str], paths: list[str], first: int
) -> dict[str, list[Any]]:
    key = f"sweep-{name}-{paths}"
    path = st.selectbox(
        name, paths, first, lambda p: labels.get(p, p), key=key, persist_state="session"
    )
    if path == _NOTHING:
        return {}
    usual = ", ".join(f"{value:g}" for value in _around(problem.scenario.value(path), labels[path]))
    help_ = "A list such as 2, 4, 8 or a range such as 2:10 or 0.8:0.95:0.05."
    text = st.text_input(
        f"Values {name.lower()}",
        usual,
        help=help_,
        key=f"{key}-{path}-{usual}",
        persist_state="session",
    )
    return {path: parse_values(text)}


def _around(value: float, label: str) -> list[float]:
    if "0 to 1" in label:
        return [0.5, 0.7, 0.8, 0.9, 0.95]
    if isinstance(value, int):
        step = max(value // 4, 1)
        return [value + n * step for n in range(-2, 3) if value + n * step > 0]
    return list(dict.fromkeys(rough((value or 1) * factor) for factor in (0.5, 0.75, 1, 1.25, 1.5)))
