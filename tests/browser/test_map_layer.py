"""What a click on the map's layer reports, when there are too many sites for a marker each."""

from planner.analysis.whatif import plan_as_it_stands
from planner.views.map.interactive import base_map, plan_layer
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
    plan_layer(problem, plan, selected="0").add_to(chart)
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
