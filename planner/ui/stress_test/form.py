"""The stress test's switches. They are saved with the project, so a restart finds them."""

from typing import Any

import streamlit as st

from planner.analysis.simulation import Stress
from planner.core.plan import Plan
from planner.language import Message, msg, tr
from planner.models import model_of
from planner.models.problem import Problem
from planner.models.stress import Fleet
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.text import worded

_VARIATION = {
    None: msg("As planned"),
    0.0: msg("All the same length"),
    0.5: msg("Fairly even (vary by half the mean)"),
    1.0: msg("Random (vary by the mean)"),
    1.5: msg("Uneven (vary by 1.5 times the mean)"),
    2.0: msg("Very uneven (vary by twice the mean)"),
}
_PRECISION = {
    0.02: msg("±2 points (quickest)"),
    0.01: msg("±1 point"),
    0.005: msg("±0.5 points (slowest)"),
}


def stress_form(workspace: Workspace, problem: Problem, plan: Plan) -> Stress:
    last = Stress.of(**workspace.choices.get("stress", {}))
    with st.sidebar:
        stress = Stress.of(**_demand(problem, last), **_service(problem, plan, last), **_runs(last))
    if stress != last:
        workspace.choose("stress", stress.model_dump(mode="json"))
    return stress


def _demand(problem: Problem, last: Stress) -> dict[str, Any]:
    st.markdown(f"#### {tr('Demand')}")
    surge = st.slider(
        tr("Surge in demand"),
        -50,
        200,
        round(100 * (last.surge - 1)),
        5,
        "%+d%%",
        key="stress-surge",
    )
    switches = {"surge": 1 + surge / 100}
    hours = problem.scenario.service.hours_per_day
    if hours >= 2 and st.toggle(tr("A morning peak"), last.peak > 1, key="stress-has-peak"):
        longest = float(hours // 2)
        halves = {n / 2: msg("{hours} hours", hours=n / 2) for n in range(1, int(2 * longest) + 1)}
        length = _slide(tr("Lasting"), halves, last.peak_hours, f"stress-peak-hours-{longest}")
        # The peak cannot hold more than the whole day's visits.
        highest = min(int(10 * hours // length), 40)
        times = {n / 10: msg("{times} × the average", times=n / 10) for n in range(11, highest + 1)}
        height = _slide(
            tr("As busy as"), times, last.peak if last.peak > 1 else 1.5, f"stress-peak-{highest}",
            help=tr("The rest of the day is quieter, so the day's total stays the same."),
        )  # fmt: skip
        switches |= {"peak": height, "peak_hours": length}
    return switches


def _slide(label: str, steps: dict[float, Message], last: float, key: str, **look: Any) -> float:
    nearest = min(steps, key=lambda step: abs(step - last))
    return float(st.select_slider(label, list(steps), nearest, worded(steps), key, **look))


def _service(problem: Problem, plan: Plan, last: Stress) -> dict[str, Any]:
    assert plan.details is not None
    st.markdown(f"#### {tr('Service')}")
    variation = _pick(tr("Length of visits"), _VARIATION, last.cv, "stress-cv")
    centres = plan.details.centres
    twins = centres["name"].duplicated(keep=False)
    names = {}
    for j, twin in zip(centres.index, twins, strict=True):
        site, name = problem.sites.ids[j], problem.sites.name_of(j)
        names[site] = msg("{name} ({id})", name=name, id=site) if twin else name
    closed = st.multiselect(
        tr("Close a centre"), list(names), [site for site in last.closed if site in names],
        format_func=worded(names), key="stress-closed", placeholder=tr("None"), select_all=False,
        help=tr("Its people go to the nearest open centre in reach, if there is one."),
    )  # fmt: skip
    switches: dict[str, Any] = {"cv": variation, "closed": tuple(closed)}
    if plan.layout and isinstance(model_of(plan.model).simulated(problem, plan.layout), Fleet):
        return switches
    switches["nearest"] = st.toggle(
        tr("Everyone goes to the nearest centre"), last.nearest, key="stress-nearest",
        help=tr("Whatever the plan says, and including people whom the plan has no room for."),
    )  # fmt: skip
    if model_of(plan.model).own_choice and not problem.scenario.model.people_choose:
        chooses = st.toggle(
            tr("People choose for themselves"), last.own_choice, key="stress-own-choice",
            disabled=switches["nearest"],
            help=tr("By the trip and the usual wait. Some stay away."),
        )  # fmt: skip
        switches["own_choice"] = chooses and not switches["nearest"]
    if problem.scenario.service.hours_per_day < 24 and not problem.scenario.service.arrivals:
        switches["fresh_days"] = st.toggle(
            tr("Each day starts with nobody waiting"), last.fresh_days, key="stress-fresh",
            help=tr(
                "Staff stay until the line is gone. Use this to see one bad day, like market day."
            ),
        )  # fmt: skip
    return switches


def _runs(last: Stress) -> dict[str, Any]:
    with st.expander(tr("Precision and seed")):
        precision = _pick(
            tr("Precision for each centre"), _PRECISION, last.precision, "stress-precision"
        )
        seed = st.number_input(
            tr("Seed"), 0, 2**31 - 1, last.seed, key="stress-seed",
            help=tr("The same seed gives the same figures; another gives a fresh sample."),
        )  # fmt: skip
    return {"precision": precision, "seed": seed}


def _pick(label: str, options: dict[Any, Message], last: object, key: str) -> Any:
    """By position, since Streamlit takes None for no choice."""
    values, words = list(options), worded(dict(enumerate(options.values())))
    index = values.index(last) if last in values else 0
    return values[st.selectbox(label, range(len(values)), index, words, key)]
