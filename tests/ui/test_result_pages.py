"""The Compare, Stress test and Export pages for every model, without a browser."""

import time

import pytest

from planner.jobs.batch import Batch
from tests.ui.pages import checked, visit, words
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
    assert plan.details.summary in words(export)
    assert [box.label for box in export.checkbox if box.value] == ["Comparison", "Stress test"]


def test_analyses_of_an_earlier_plan_stay_out_of_the_report(workspace):
    workspace.show(*small("max-cover-wait", {"D": 1}))
    workspace.save_as("Old", "")
    workspace.show(*small("max-cover-wait"))
    visit(workspace, "Compare")
    visit(workspace, "Stress test")
    workspace.show(*small("max-cover-wait", {"C": 2}))
    assert all(box.disabled for box in visit(workspace, "Export").checkbox)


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
    workspace.change({"standard.minutes": 99})
    export = visit(workspace, "Export")
    assert "settings have changed" in export.warning[0].value
    assert "at most 15 minutes" in words(export)
