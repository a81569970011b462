"""What goes into the exports: the planner's words, a baseline, and the analyses of this plan."""

import time
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

import streamlit as st

from planner.analysis.compare.cases import differing_rules
from planner.analysis.compare.pair import Comparison
from planner.analysis.sensitivity.result import Sensitivity
from planner.analysis.simulation import StressResult
from planner.core.curve import Curve
from planner.core.plan import Plan
from planner.jobs.batch import SolveFailedError
from planner.language import (
    Message,
    language,
    msg,
    say,
    some,
    speaking,
    tr,
)
from planner.language.catalogue import language_names
from planner.models.problem import Problem
from planner.scenario.example_words import example_text
from planner.ui.compare.choice import THIS_PLAN, TODAY, named_cases
from planner.ui.page import TITLES
from planner.ui.session.workspace import Workspace
from planner.ui.stress_test.sureness import judging, watched
from planner.ui.widgets.fields import bound, kept
from planner.ui.widgets.text import plain, worded
from planner.views.exports import Bundle, Format

# A key that is saved with the project.
_NO_BASELINE = "None"
_WITH_CASES = "report-sensitivity"
EVERY_FILE = "every-file"
_LANGUAGE = "report-language"
_WORDS = ("title", "organisation", "notes")
_EDIT_ARRIVES_SECONDS = 0.3


def export_form(workspace: Workspace, problem: Problem, plan: Plan) -> Bundle:
    cases = named_cases(workspace, problem, plan)
    with st.sidebar:
        st.markdown(f"#### {tr('Your words')}")
        words = _words(workspace, Bundle(problem, plan).heading)
        st.markdown(f"#### {tr('In the report')}")
        names = language_names()
        st.selectbox(
            tr("Report's language"),
            list(names),
            format_func=names.__getitem__,
            **kept(
                workspace, _LANGUAGE, language().code if language().code in names else "en", names
            ),
        )
        options = {key: offer.label for key, offer in cases.items() if key != THIS_PLAN}
        options[_NO_BASELINE] = msg("None")
        usual, this = TODAY if TODAY in options else _NO_BASELINE, cases[THIS_PLAN].load()
        chosen = st.selectbox(
            tr("Headline figures against"),
            list(options),
            format_func=worded(options),
            **kept(workspace, "baseline", usual, options),
        )
        baseline: dict[str, Any] = {}
        if chosen != _NO_BASELINE:
            case = cases[chosen].load()
            name = (
                msg("today's facilities") if chosen == TODAY else msg("“{label}”", label=case.name)
            )
            if rules := differing_rules(case, this):
                st.caption(
                    tr("No changes are shown, as the two differ in {rules}.", rules=some(rules))
                )
            else:
                baseline = {"baseline": case.plan, "baseline_name": name}
        found = {
            "curve": (msg("Trade-off curve"), TITLES["Trade-offs"], _curve(workspace, problem)),
            "comparison": (msg("Comparison"), TITLES["Compare"], _comparison(workspace, this.plan)),
            "stress": (msg("Stress test"), TITLES["Stress test"], _stress(workspace)),
        }
        if st.checkbox(tr("How sure are we?"), **kept(workspace, _WITH_CASES, True)):
            sensitivity = _judged(workspace, problem, plan)
        else:
            sensitivity = None
        parts = {key: _offer(workspace, key, *offer) for key, offer in found.items()}
        parts["sensitivity"] = sensitivity
    bundle = workspace.pages.bundle = Bundle(problem, plan, **baseline, **parts, **words)
    return bundle


def _judged(workspace: Workspace, problem: Problem, plan: Plan) -> Sensitivity | None:
    work = judging(workspace, problem, plan)
    # Watching would run the page again when the work ends, and that would lose the download.
    if st.session_state.get(EVERY_FILE):
        bar = st.empty()
        while not work.wait(0.2):
            bar.progress(work.progress[0], say(work.progress[1]))
        bar.empty()
    return watched(workspace, work)


def in_the_reports_language(workspace: Workspace) -> AbstractContextManager[None]:
    """Until one is chosen, it is the tab's."""
    return speaking(workspace.choices.get(_LANGUAGE, language().code))


def _with_its_cases(workspace: Workspace) -> Bundle:
    """The page's bundle, once its other cases are judged. If they fail, the page says so."""
    work = workspace.pages.judging.result
    if work is None or not workspace.choices.get(_WITH_CASES, True):
        return _bundle(workspace)
    try:
        sensitivity = work.result()
    except SolveFailedError:
        sensitivity = None
    bundle = _bundle(workspace)
    return bundle if bundle.sensitivity else replace(bundle, sensitivity=sensitivity)


def built(workspace: Workspace, wanted: Format) -> bytes:
    """A download's content, with the words that are on the screen.

    The click that asks for a file may be the one that ends an edit, and the edit arrives a
    moment later. So wait for it, and build again if it comes later still.
    """
    time.sleep(_EDIT_ARRIVES_SECONDS)
    while True:
        bundle = _with_its_cases(workspace) if wanted.shows_cases else _bundle(workspace)
        with in_the_reports_language(workspace):
            content = wanted.build(bundle)
        if all(getattr(bundle, key) == getattr(_bundle(workspace), key) for key in _WORDS):
            return content


def _words(workspace: Workspace, usual_title: Message) -> dict[str, Any]:
    def field(name: str) -> dict[str, Any]:
        def write(text: str) -> None:
            workspace.write(workspace.words | {name: text})
            workspace.pages.bundle = replace(_bundle(workspace), **{name: text})  # type: ignore[arg-type]

        return bound(workspace, f"export-{name}", workspace.words.get(name, ""), write)

    return {
        "title": st.text_input(
            tr("Title"), placeholder=say(example_text(usual_title)), **field("title")
        ),
        "organisation": st.text_input(tr("Organisation"), **field("organisation")),
        "notes": st.text_area(tr("Notes"), height=130, **field("notes")),
    }


def _offer(workspace: Workspace, key: str, label: Message, page: Message, part: Any) -> Any:
    if part is None:
        hint = tr("Run it for this plan on the {page} page first.", page=page)
        st.checkbox(say(label), key=f"report-{key}-lacking", disabled=True, help=hint)
        return None
    wanted = st.checkbox(say(label), **kept(workspace, f"report-{key}", True))
    if isinstance(part, StressResult):
        st.caption(plain(part.conditions))
    elif isinstance(part, Comparison):
        st.caption(
            plain(msg("{before} against {after}.", before=part.before.name, after=part.after.name))
        )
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
