"""The map's own controls, and what a click on it reports."""

from base64 import b64encode

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

from planner.analysis.whatif import plan_as_it_stands
from planner.planning.solving import solve_problem
from planner.views.map.interactive import base_map, map_html, plan_layer
from planner.views.map.scene import plan_scene
from tests.support import planar_problem

# Listens as streamlit-folium does: to the map, and to the group that holds the layer.
LISTEN = """() => {
  window.clicks = [];
  queuemap.map.on("click", () => clicks.push("map"));
  queuemap.map.eachLayer(layer => layer instanceof L.FeatureGroup
    && layer.on("click", event => clicks.push(event.layer.toGeoJSON().properties.site)));
}"""


def test_any_of_thousands_of_sites_can_be_clicked_and_arrows_thin_out(new_tab, tmp_path):
    rows = [{"id": k, "x": 5e5 + k % 70, "y": 2e6 + k // 70, "population": 9} for k in range(3500)]
    problem = planar_problem(tmp_path, rows, model={"kind": "max-cover", "centres": 2})
    plan = plan_as_it_stands(problem, {"0": 1, "1785": 1})
    chart = base_map(problem.region)
    layer = plan_layer(problem, plan, selected="0")
    layer.fetched_from(f"data:;base64,{b64encode(layer.data).decode()}").add_to(chart)
    chart.save(tmp_path / "map.html")
    tab = new_tab("")
    page = tab.page
    page.goto((tmp_path / "map.html").as_uri())
    page.wait_for_function("window.queuemap")
    assert page.evaluate("queuemap.arrows") == (plan.layout.site == 0).sum() - 1

    page.evaluate(LISTEN)
    for x, y in [(40, 30), (35, 25), (50.5, 20.5)]:
        at = page.evaluate(f"queuemap.map.latLngToContainerPoint([{2e6 + y}, {5e5 + x}])")
        page.mouse.click(at["x"], at["y"])
    assert page.evaluate("clicks") == [30 * 70 + 40, 1785, "map"]
    assert not tab.errors


def test_a_key_of_long_names_lists_fewer_and_stays_above_the_legend(new_tab, tmp_path):
    name = "Centre de santé de base de niveau deux {}"
    spots = [{"x": 10 * (k % 20), "y": 10 * (k // 20)} for k in range(300)]
    points = [{"name": name.format(k), "population": 9, **at} for k, at in enumerate(spots)]
    sites = [{**point, "status": "keep" if k % 20 else ""} for k, point in enumerate(points)]
    model = {"kind": "max-cover", "new_centres": 12}
    problem = planar_problem(tmp_path, points, sites, model=model, travel={"limit": 1})
    (tmp_path / "map.html").write_text(
        map_html(plan_scene(problem, solve_problem(problem))), "utf-8"
    )
    page = new_tab("", height=440).page
    page.goto((tmp_path / "map.html").as_uri())
    page.wait_for_function("window.queuemap")
    key, legend = (page.locator(box).bounding_box() for box in (".qm-numbers", ".qm-legend"))
    assert key["y"] + key["height"] <= legend["y"]
    assert 0 < page.locator(".qm-numbers .qm-facts > div").count() < 10


BOXES = """all => all.map(each => each.getBoundingClientRect())
  .filter(box => box.width).map(box => [box.left, box.top, box.right, box.bottom])"""


def test_views_search_and_tables_move_the_map(tab):
    tab.open().screenshot("home")
    frame = tab.example("san-francisco-today").screenshot("map-changes").map()
    draws, foot = frame.evaluate("queuemap.draws"), tab.page.locator(".st-key-map").bounding_box()
    assert frame.evaluate("queuemap.view") == "changes" and foot["y"] + foot["height"] <= 768
    assert sorted(frame.locator(".qm-new").all_inner_texts()) == ["1", "2", "3"]
    for title in ("Who goes where", "Left out", "Travel", "Districts"):
        frame.get_by_role("button", name=title).click()
        boxes = frame.locator(".qm-centre, .qm-name, .qm-legend, .qm-views").evaluate_all(BOXES)
        shapes = shapely.box(*np.array(boxes).T)
        assert shapely.union_all(shapes).area == pytest.approx(shapely.area(shapes).sum())
    assert tab.settle().map().evaluate("queuemap.draws") == draws
    assert "OpenStreetMap" not in frame.locator(".leaflet-control-attribution").inner_text()

    frame.get_by_label("Find a place").fill("san mateo")
    frame.get_by_label("Find a place").press("Enter")
    expect(frame.locator(".qm-district")).to_contain_text("Left out")
    tab.screenshot("map-district")
    frame.get_by_role("button", name="Show everything").click()
    assert "A new site" not in tab.settle().page.inner_text("body")

    # The table is drawn on a canvas: this is its first row.
    tab.page.get_by_test_id("stDataFrame").first.click(position={"x": 200, "y": 52})
    expect(tab.settle().map().locator(".qm-selected")).to_have_text("1")
    assert frame.evaluate("queuemap.map.getZoom() > queuemap.map.queuemap.homeZoom")
    expect(tab.page.locator(".st-key-map")).to_be_in_viewport(ratio=0.9)
    tab.screenshot("map-picked").go("Trade-offs").see("Your plan.").map()
    tab.screenshot("trade-offs-own")
    assert not tab.errors
