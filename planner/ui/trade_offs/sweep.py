"""A sweep over one or two settings."""

import streamlit as st

from planner.analysis.grid import (
    SHARES,
    check_grid,
    grid,
    numeric_settings,
    parse_values,
    seconds_for_each,
)
from planner.jobs.batch import fingerprint
from planner.language import Message, msg, plural, say, together, tr
from planner.models import model_of
from planner.models.first_settings import rough
from planner.models.problem import Problem
from planner.ui.session.workspace import Workspace
from planner.ui.trade_offs.batches import batch_for, batch_progress
from planner.ui.widgets.fields import kept
from planner.ui.widgets.numbers import figures_input, number_input
from planner.ui.widgets.tables import show_rows
from planner.ui.widgets.text import worded
from planner.ui.widgets.waiting import wait_until
from planner.views.sweep import heat_map, sweep_table

# Projects have saved their sweeps under these keys.
_ACROSS, _UPWARDS, _NOTHING = "Across", "Upwards", "Nothing"
_AXES = {
    _ACROSS: (msg("Across"), msg("Values across")),
    _UPWARDS: (msg("Upwards"), msg("Values upwards")),
}


def sweep(workspace: Workspace, problem: Problem) -> None:
    labels, kind = numeric_settings(problem), problem.scenario.model.kind
    across, up, run = st.columns([3, 3, 2], vertical_alignment="bottom")
    with across:
        axes = _axis(workspace, problem, _ACROSS, labels, next(iter(labels)))
    with up:
        others = {_NOTHING: msg("Nothing")} | {
            path: labels[path] for path in labels if path not in axes
        }
        usual = "travel.limit" if "travel.limit" in others else _NOTHING
        axes |= _axis(workspace, problem, _UPWARDS, others, usual)
    with run:
        chosen = kept(workspace, "sweep-seconds", float(seconds_for_each(problem)))
        seconds = number_input(tr("Seconds for each plan"), 0.1, 3600, 0.5, **chosen)
    asked = run.button(tr("Run the sweep"), "run-sweep", type="primary", width="stretch")
    scenario = problem.scenario.changed({"solve.seconds": seconds})
    values = {path: parse_values(text) for path, text in axes.items()}
    cells = grid(values)
    check_grid(scenario, cells)
    # A sweep that was run comes back by itself after a restart, from its remembered plans.
    this_sweep = f"{fingerprint(scenario)} {list(axes.items())}"
    if asked:
        workspace.choose("sweep-run", this_sweep)
    start = workspace.choices.get("sweep-run") == this_sweep
    batch = batch_for(workspace, "sweep", scenario, cells, start=start)
    if batch is None:
        size = plural("{n} plan, on every core.", "{n} plans, on every core.", len(cells))
        st.caption(say(together([size, msg("A stopped sweep resumes where it left off.")])))
        return
    objective = model_of(kind).objective_label(problem)

    def draw() -> None:
        batch_progress(workspace, "sweep", batch)
        figure = heat_map(values, batch.outcomes, labels, objective)
        st.plotly_chart(figure, theme=None, key="heat-map", config={"displayModeBar": False})
        show_rows(sweep_table(cells, batch.outcomes, labels, objective))

    if batch.running:
        wait_until(lambda: not batch.running, draw, 1.0)
    else:
        draw()


def _axis(
    workspace: Workspace, problem: Problem, axis: str, labels: dict[str, Message], usual: str
) -> dict[str, str]:
    """The chosen setting, if there is one, and its values as they were typed."""
    name, values = _AXES[axis]
    chosen = kept(workspace, f"sweep-{axis}", usual, labels)
    path = st.selectbox(say(name), list(labels), format_func=worded(labels), **chosen)
    if path == _NOTHING:
        return {}
    around = _around(path, problem.scenario.value(path))
    # The key has the English label for its unit: values typed in one unit do not suit another.
    text = figures_input(
        say(values),
        help=tr("A list such as 2, 4, 8 or a range such as 2:10 or 0.8:0.95:0.05."),
        **kept(workspace, f"sweep-{labels[path]}", ", ".join(f"{n:.12g}" for n in around)),
    )
    return {path: text}


def _around(path: str, value: float) -> list[float]:
    if path in SHARES:
        return [0.5, 0.7, 0.8, 0.9, 0.95]
    if isinstance(value, int):
        step = max(value // 4, 1)
        return [value + n * step for n in range(-2, 3) if value + n * step > 0]
    return list(dict.fromkeys(rough((value or 1) * factor) for factor in (0.5, 0.75, 1, 1.25, 1.5)))
