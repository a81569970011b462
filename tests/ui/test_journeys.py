"""From an example to the next question, through pages that need no browser."""

import json
import re

import pytest

from planner import load_scenario
from planner.planning.preparing import prepare
from planner.scenario.starting import assuming
from tests.support import ROOT
from tests.ui.pages import (
    ask,
    at_rest,
    checked,
    field,
    figure,
    markup,
    press,
    shown,
    sweeping,
    type_in,
    visit,
    words,
)


def example(workspace, name):
    scenario = assuming(load_scenario(ROOT / "data" / f"{name}.toml"))
    workspace.start_project(name, scenario.changed({"solve.iterations": 2000}))
    workspace.solve(prepare(workspace.scenario))
    workspace.job.wait(200)
    return visit(workspace, "Plan")


def compared_with(workspace, other):
    return at_rest(type_in(visit(workspace, "Compare"), {"compare-a": other}))


@pytest.mark.parametrize(
    ("name", "absurd"),
    [
        (
            "thirty-nodes/max-cover",
            {"Centres": 0, "Travel limit (miles)": 0, "Staff at each": 1000},
        ),
        ("san-francisco/availability", {"Vehicles": 0, "Calls per person per year": 5000}),
    ],
)
def test_absurd_values_lead_to_no_traceback_on_any_page(workspace, name, absurd):
    press(type_in(example(workspace, name), absurd), "Solve")
    for title in ("Compare", "Stress test", "Export", "Data", "Plan"):
        page = at_rest(visit(workspace, title)) if title == "Compare" else visit(workspace, title)
        cards = " ".join(
            part.proto.body for part in page.get("html") if "qm-fig" in part.proto.body
        )
        assert not re.search(r"\b(nan|inf)\b", shown(page.markdown, page.caption) + cards)


def test_another_question_can_be_asked_of_the_same_data_and_the_first_again(workspace):
    page = example(workspace, "thirty-nodes/max-cover")
    first = figure(page, "people")
    for kind in ("least-cost", "max-cover"):
        assert "Stale:" in shown(ask(page, kind).warning, page.markdown)
        assert re.search("Proved the best|Best found", words(press(page, "Solve")))
        assert workspace.shown()[1].model == kind
    assert figure(page, "people") == first


@pytest.mark.parametrize(
    ("name", "said", "key"),
    [
        ("max-cover", "If people choose", "people"),
        ("availability", "nearest free vehicle", "calls"),
    ],
)
def test_what_really_happens_is_shown_and_can_be_planned_for(workspace, name, said, key):
    page = example(workspace, f"san-francisco/{name}")
    (sentence,) = (text for each in page.caption if said in (text := shown([each])))
    in_practice = float(re.search(r"\d+,\d{3}", sentence)[0].replace(",", ""))
    assert figure(press(page, "Plan for that"), key) >= in_practice
    assert "In practice" not in words(page)


def test_ignoring_queues_is_judged_by_the_same_rules(workspace):
    example(workspace, "san-francisco/max-cover")
    page = at_rest(visit(workspace, "Compare"))
    for said in ("Judged by the same rules", "of this plan's are swamped"):
        assert said in words(page)
    pair = workspace.pages.comparison.result
    assert pair.before.failing.empty and pair.after.failing.empty


def test_a_floor_has_a_price_and_can_be_adopted(workspace):
    before = figure(example(workspace, "san-francisco/max-cover"), "people")
    page = compared_with(workspace, "floor")
    assert "of every district costs" in words(page) and not page.warning
    net = figure(page, "gain") - figure(page, "lose")
    assert field(press(page, "Adopt the floor"), "compare-adopt").label == "Drop the floor"
    assert figure(visit(workspace, "Plan"), "people") == pytest.approx(before + net, abs=2)


def test_a_saved_plan_under_other_rules_is_judged_again_before_it_is_compared(workspace):
    page = example(workspace, "san-francisco/today")
    workspace.save_as("Whole tracts", "")
    press(type_in(page, {"A place may be split between centres": True}), "Solve")
    assert 'class="qm-change' not in markup(page)
    page = compared_with(workspace, "Saved: Whole tracts")
    assert "Whole tracts, by B's rules" in words(page)
    type_in(page, {"Judge A's centres by B's rules": False})
    assert "not due to their centres alone" in shown(page.markdown, page.caption, page.warning)


def test_ambulances_show_the_estimate_beside_the_simulation(workspace):
    example(workspace, "san-francisco/availability")
    page = visit(workspace, "Stress test")
    assert "promised: " in markup(page)
    assert 50 < figure(page, "level") < 100


def test_a_surge_breaks_the_promise_and_the_switches_outlive_a_reload(workspace):
    example(workspace, "san-francisco/max-cover")
    page = visit(workspace, "Stress test")
    planned = figure(page, "level")
    assert "under the plan's own assumptions" in words(page)
    assert planned > 89 and figure(page, "failing") == 0

    level = figure(type_in(page, {"Surge in demand": 20}), "level")
    assert level < planned - 5 and figure(page, "failing") > 0
    page = visit(workspace, "Stress test")
    assert "demand 20% higher" in words(page) and figure(page, "level") == level

    centre = workspace.shown()[1].sites[0]["id"]
    type_in(page, {"A morning peak": True, "Close a centre": [centre]})
    assert "times as busy" in words(page) and " closed." in words(page)
    assert figure(page, "level") < level


def test_an_impossible_question_shows_its_reason_and_no_old_plan(workspace):
    page = example(workspace, "thirty-nodes/max-cover")
    press(type_in(page, {"Queue standard": "time-in-centre", "Minutes": 30}), "Solve")
    assert "the least is" in shown(page.error)
    assert "data-figure=" not in markup(page)
    assert "There is no plan yet" in shown(visit(workspace, "Export").info)


def test_a_sweep_fills_a_heat_map(workspace):
    example(workspace, "thirty-nodes/max-cover")
    for typed in ({"Values across": "2:4"}, {"Values upwards": "1, 1.5"}):
        type_in(sweeping(workspace), typed)
    checked(field(sweeping(workspace), "Run the sweep").click())
    workspace.pages.batches["sweep"].wait()
    (chart,) = sweeping(workspace).get("plotly_chart")
    (heat,) = json.loads(chart.proto.spec)["data"]
    assert heat["type"] == "heatmap"
    assert [sum(map(bool, row)) for row in heat["text"]] == [3, 3]
