"""What goes into the exports: the planner's words, a baseline, and the analyses of this plan."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from planner.analysis.compare.cases import differing_rules
from planner.analysis.compare.pair import Comparison
from planner.analysis.simulation import StressResult
from planner.core.curve import Curve
from planner.core.plan import Plan
from planner.language import some
from planner.models.problem import Problem
from planner.ui.compare.choice import THIS_PLAN, TODAY, named_cases
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.fields import bound, kept
from planner.ui.widgets.text import plain
from planner.views.exports import Bundle

_NO_BASELINE = "None"
_WORDS = ("title", "organisation", "notes")
_EDIT_ARRIVES_SECONDS = 0.3


def export_form(workspace: Workspace, problem: Problem, plan: Plan) -> Bundle:
    cases = named_cases(workspace, problem, plan)
    with st.sidebar:
        st.markdown("#### Your words")
        words = _words(workspace, Bundle(problem, plan).heading)
        st.markdown("#### In the report")
        others = [label for label in cases if label != THIS_PLAN]
        options, usual = [*others, _NO_BASELINE], TODAY if TODAY in others else _NO_BASELINE
        label = st.selectbox(
            "Headline figures against", options, **kept(workspace, "baseline", usual, options)
        )
        baseline: dict[str, Any] = {}
        if label != _NO_BASELINE:
            case = cases[label]()
            name = "today's facilities" if label == TODAY else f"“{case.name}”"
            if rules := differing_rules(case, cases[THIS_PLAN]()):
                st.caption(f"No changes are shown, as the two differ in {some(rules)}.")
            else:
                baseline = {"baseline": case.plan, "baseline_name": name}
        found = {
            "curve": ("Trade-off curve", "Trade-offs", _curve(workspace, problem)),
            "comparison": (
                "Comparison",
                "Compare",
                _comparison(workspace, cases[THIS_PLAN]().plan),
            ),
            "stress": ("Stress test", "Stress test", _stress(workspace)),
        }
        parts = {key: _offer(workspace, key, *offer) for key, offer in found.items()}
    bundle = workspace.pages.bundle = Bundle(problem, plan, **baseline, **parts, **words)
    return bundle


def built(workspace: Workspace, build: Callable[[Bundle], bytes]) -> bytes:
    """A download's content, with the words that are on the screen.

    The click that asks for a file may be the one that ends an edit, and the edit arrives a
    moment later. So wait for it, and build again if it comes later still.
    """
    time.sleep(_EDIT_ARRIVES_SECONDS)
    while True:
        bundle = _bundle(workspace)
        content = build(bundle)
        if all(getattr(bundle, key) == getattr(_bundle(workspace), key) for key in _WORDS):
            return content


def _words(workspace: Workspace, usual_title: str) -> dict[str, Any]:
    def field(name: str) -> dict[str, Any]:
        def write(text: str) -> None:
            workspace.write(workspace.words | {name: text})
            workspace.pages.bundle = replace(_bundle(workspace), **{name: text})  # type: ignore[arg-type]

        return bound(workspace, f"export-{name}", workspace.words.get(name, ""), write)

    return {
        "title": st.text_input("Title", placeholder=usual_title, **field("title")),
        "organisation": st.text_input("Organisation", **field("organisation")),
        "notes": st.text_area("Notes", height=130, **field("notes")),
    }


def _offer(workspace: Workspace, key: str, label: str, page: str, part: Any) -> Any:
    if part is None:
        st.checkbox(label, disabled=True, help=f"Run it for this plan on the {page} page first.")
        return None
    wanted = st.checkbox(label, **kept(workspace, f"report-{key}", True))
    if isinstance(part, StressResult):
        st.caption(plain(part.conditions))
    elif isinstance(part, Comparison):
        st.caption(plain(f"{part.before.name} against {part.after.name}."))
    return part if wanted else None


def _curve(workspace: Workspace, problem: Problem) -> Curve | None:
    """The last curve, if it was drawn for this scenario or has it as one of its points."""
    if workspace.curve is None:
        return None
    drawn_for, curve = workspace.curve
    solved = [drawn_for.changed(point.changes) for point in curve.points if point.y is not None]
    fits = solved and any(map(problem.scenario.asks_the_same_as, [drawn_for, *solved]))
    return curve if fits else None


def _comparison(workspace: Workspace, plan: Plan) -> Comparison | None:
    found = workspace.pages.comparison.result
    return found if found and plan in (found.before.plan, found.after.plan) else None


def _stress(workspace: Workspace) -> StressResult | None:
    last = workspace.pages.stress
    return (
        last.result
        if last.result and last.key == (workspace.plan_key, last.result.stress)
        else None
    )


def _bundle(workspace: Workspace) -> Bundle:
    assert workspace.pages.bundle is not None
    return workspace.pages.bundle
