"""The main job, in a real browser with the internet blocked."""

import re

import pytest
from playwright.sync_api import expect

from planner.views.theme import LINE_COLOURS

VIEW = "(({map}) => [map.getZoom(), map.getCenter().lat, map.getCenter().lng])(window.queuemap)"


def drawn(tab):
    return tab.map().evaluate(
        "(({centres, arrows, points}) => ({centres, arrows, points}))(window.queuemap)"
    )


def test_from_an_example_to_a_point_on_the_curve(tab):
    tab.open().screenshot("home").example()
    served = tab.figure("people")
    tab.map().evaluate("window.queuemap.map.setView([37.77, -122.43], 13, {animate: false}) && 0")
    view = tab.map().evaluate(VIEW)

    tab.fill("Minutes", 3).see("Stale:")
    assert tab.figure("people") == served
    tab.solve().see("wait at most 3 minutes")
    assert tab.figure("people") < served
    # Plans under different standards are not set against each other.
    change = tab.page.locator("[data-figure=people] .qm-change")
    expect(change).to_have_count(0)
    assert drawn(tab)["centres"] == 6
    assert drawn(tab)["arrows"] > 50
    assert tab.map().evaluate(VIEW) == view

    # The chart is drawn afresh once the last plan is in, and a click before that is lost.
    tab.go("Trade-offs").see("plans are done").settle().map()
    # The scenario's own line has the first colour.
    own = "rgb({}, {}, {})".format(*bytes.fromhex(LINE_COLOURS[0][1:]))
    tab.settle().page.locator(f".point[style*='fill: {own}']").nth(2).click(force=True)
    tab.see("Use this plan").settle()
    assert drawn(tab)["centres"] == tab.figure("centres") == 3
    tab.screenshot("trade-offs").click("Use this plan").solved()
    expect(
        tab.page.get_by_label("Centres", exact=True).and_(tab.page.locator("input"))
    ).to_have_value("3")
    expect(tab.page.get_by_label("Minutes", exact=True)).to_have_value("3")
    expect(change).to_contain_text("▼")
    assert tab.errors == []


def test_the_examples_with_maps_of_their_own_kind_are_drawn(tab):
    for example in ("cote-divoire-staffing", "san-francisco-mobile-unit", "san-francisco-walk-in"):
        assert re.search("Proved the best|Best found", tab.example(example).status), example
        assert drawn(tab)["centres"] > 1, example
        assert tab.page.locator(".st-key-figures .qm-figure").count() == 4, example
        assert tab.screenshot(f"plan-{example}").errors == [], example


def test_a_long_solve_survives_a_reload_and_other_pages_and_stops_with_its_plan(tab):
    tab.example("cote-divoire-max-cover").unfold("More settings").unfold("For experts")
    tab.choose("Method", "Quick: search only").fill("Time limit (seconds)", 900)
    tab.fill("Centres", 101).page.get_by_role("button", name="Solve", exact=True).click()
    tab.see("best so far").screenshot("solving")
    tab.page.reload()
    tab.see("of the best possible").see("best so far")
    for _ in range(2):
        tab.go("Data").go("Plan").see("best so far")
    tab.page.get_by_role("button", name="Stop").click()
    assert "Best found" in tab.solved().status
    assert tab.figure("centres") == 101

    # Changing the question during a solve leaves a stale plan, not a wrong one.
    tab.fill("Centres", 102).page.get_by_role("button", name="Solve", exact=True).click()
    tab.see("best so far").page.evaluate("window.repeatLastTick = null")
    late_tick = tab.page.wait_for_function("repeatLastTick && { send: repeatLastTick }")
    tab.ask("mobile-unit").see("Earlier settings")
    # A tick of the progress bar that still carries the old question does not bring it back.
    late_tick.evaluate("tick => tick.send()")
    tab.page.get_by_role("button", name="Stop").click()
    assert tab.see("Stale:").settle().figure("centres") == 102


def test_panning_runs_nothing_other_data_refits_the_map_and_back_returns(tab):
    frame = tab.example("thirty-nodes-max-cover").map()
    draws = frame.evaluate("window.queuemap.draws")
    for _ in range(10):
        frame.evaluate("window.queuemap.map.panBy([30, 10], {animate: false}) && 0")
    assert tab.settle().map().evaluate("window.queuemap.draws") == draws
    assert tab.example().map().evaluate(VIEW)[1] == pytest.approx(37.7, abs=0.2)

    served = tab.figure("people")
    tab.go("Export").page.go_back()
    expect(tab.page.locator(".st-key-current-page")).to_contain_text("Plan")
    assert tab.solved().figure("people") == served


def test_a_direct_link_with_no_data_says_where_to_begin(tab):
    tab.open("Stress_test").see("Open an example or a saved project")
    links = tab.page.locator(".st-key-menu a").evaluate_all("all => all.map(a => a.pathname)")
    assert links[1:] == ["/Data", "/Plan", "/Trade-offs", "/Compare", "/Stress_test", "/Export"]
