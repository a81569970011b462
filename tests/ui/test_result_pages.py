"""The Compare, Stress test and Export pages for every model, without a browser."""

import threading
import time

import pytest

from planner.analysis.sensitivity.judging import judged
from planner.jobs.batch import Batch
from planner.ui.stress_test.sureness import if_judged
from planner.views.claim import claim
from tests.ui.pages import checked, type_in, visit, words
from tests.views.cases import SMALL, small


@pytest.mark.parametrize("title", ["Compare", "Stress test", "Export"])
def test_a_page_without_a_plan_says_so(workspace, title):
    assert visit(workspace, title).info[0].value == "There is no plan yet."


@pytest.mark.parametrize("name", SMALL)
def test_every_model_is_compared_tested_and_exported(workspace, name):
    workspace.show(*small("max-cover-wait", {"D": 1}))
    workspace.save_as("*Old* :red[plan]", "")
    problem, plan = small(name)
    workspace.show(problem, plan)

    compare = visit(workspace, "Compare")
    assert "Compared with “*Old* :red[plan]”, “This plan” opens" in words(compare)
    compare.session_state["compared-table"] = "Several plans at once"
    assert checked(compare).dataframe[-1].value["Scenario"].tolist() == [
        "This plan",
        "*Old* :red[plan]",
    ]

    stress = visit(workspace, "Stress test")
    stress.toggle(key="stress-has-peak").set_value(True)
    assert "1.5 times as busy" in words(checked(stress))
    in_full = (t.value for t in stress.dataframe if any("Margin" in name for name in t.value))
    assert len(next(in_full)) == len(plan.sites)

    export = visit(workspace, "Export")
    assert claim(problem, plan) in words(export)
    assert [box.label for box in export.checkbox if box.value] == [
        "How sure are we?",
        "Comparison",
        "Stress test",
    ]


def test_analyses_of_an_earlier_plan_stay_out_of_the_report(workspace):
    workspace.show(*small("max-cover-wait", {"D": 1}))
    workspace.save_as("Old", "")
    workspace.show(*small("max-cover-wait"))
    visit(workspace, "Compare")
    visit(workspace, "Stress test")
    workspace.show(*small("max-cover-wait", {"C": 2}))
    offered = [box.label for box in visit(workspace, "Export").checkbox if not box.disabled]
    assert offered == ["How sure are we?"]


def test_a_curve_stays_out_of_the_report_while_it_is_being_solved(workspace, monkeypatch):
    workspace.show(*small("max-cover-wait"))
    visit(workspace, "Trade-offs")
    while workspace.pages.batches["curve"].running:
        time.sleep(0.05)
    workspace.curve = None
    with monkeypatch.context() as patch:
        patch.setattr(Batch, "running", True)
        visit(workspace, "Trade-offs")
    assert workspace.curve is None
    visit(workspace, "Trade-offs")
    assert any(workspace.curve[1].lines.values())


def test_a_stale_plan_is_exported_with_the_settings_it_was_made_for(workspace):
    workspace.show(*small("max-cover-wait"))
    workspace.change({"travel.limit": 99})
    export = visit(workspace, "Export")
    assert "settings have changed" in export.warning[0].value
    assert "within 5 km" in words(export)


def test_the_planners_own_cases_are_judged_and_reach_the_report(workspace):
    workspace.show(*small("max-cover-wait", {"D": 3}))
    page = visit(workspace, "Stress test", {"stress-tab": "How sure are we?"})
    type_in(page, {"Fewer visits (%)": 0, "More visits (%)": 100})
    workspace.pages.judging.result.result()
    assert checked(page).dataframe[0].value["Case"].tolist() == [
        "100% more visits",
        "Travel 25% slower",
    ]
    visit(workspace, "Export")
    assert workspace.pages.bundle.sensitivity.sentence in words(page)
    workspace.show(*small("max-cover-wait", {"C": 2}))
    assert if_judged(workspace) is None


def test_every_file_waits_for_the_cases_so_that_no_later_run_loses_it(workspace, monkeypatch):
    workspace.show(*small("max-cover-wait", {"D": 3}))
    watching, may_end = [], threading.Event()
    monkeypatch.setattr("planner.ui.stress_test.sureness.wait_until", lambda *_: watching.append(1))
    monkeypatch.setattr(
        "planner.jobs.sensitivity.judged", lambda *a: may_end.wait(60) and judged(*a)
    )
    page = visit(workspace, "Export")
    assert watching == [1]
    threading.Timer(1, may_end.set).start()
    checked(page.button(key="every-file").click())
    assert watching == [1] and workspace.pages.bundle.sensitivity
