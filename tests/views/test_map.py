from itertools import combinations

import numpy as np
import osmium
import pytest
import shapely
from scipy.spatial import KDTree
from streamlit_folium import generate_js_hash, generate_leaflet_string

from planner import load_scenario
from planner.analysis.whatif import plan_as_it_stands, with_added_site
from planner.inputs.globe import arc_km, vectors
from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem
from planner.views.map.areas import catchments
from planner.views.map.backdrop import backdrop_of
from planner.views.map.colours import centre_colours
from planner.views.map.frame import Frame, outlines
from planner.views.map.interactive import base_map
from planner.views.map.scene import plan_scene, shared_scale
from planner.views.map.static import draw_map
from tests.data_support import lines, region_for, save, scenario_for
from tests.support import ROOT, planar_problem
from tests.views.cases import IDS, small, towns


def identity(region):
    """What streamlit-folium compares to decide whether to rebuild the map."""
    return generate_js_hash(generate_leaflet_string(base_map(region)))


def artists(figure, prefix):
    return figure.findobj(lambda artist: (artist.get_gid() or "").startswith(prefix))


def test_base_map_changes_with_the_points_but_not_with_the_sites(tmp_path):
    problem, _ = towns(tmp_path)
    with_site = prepare(with_added_site(problem, 38.6, 9.7)[0])
    assert identity(with_site.region) == identity(problem.region)
    assert identity(small("elastic")[0].region) != identity(problem.region)


def test_a_region_across_the_antimeridian_stays_in_one_piece(tmp_path):
    problem, _ = towns(tmp_path, west=179.85)
    frame = Frame.around(problem.region)
    assert frame.east - frame.west == pytest.approx(0.3)
    assert np.ptp(frame.unwrap(problem.points.x)) == pytest.approx(0.3)


def test_neighbouring_centres_differ_in_colour_and_colours_stay_put():
    x, y = np.random.default_rng(1).random((2, 120))
    ids = [f"site {k}" for k in range(120)]
    colours = centre_colours(ids, x, y)
    places = np.column_stack([x, y])
    nearest = KDTree(places).query(places, 4)[1][:, 1:]
    assert (colours[nearest] != colours[:, None]).all()
    changed = [
        (
            np.delete(colours, k)
            != centre_colours(ids[:k] + ids[k + 1 :], *np.delete(places, k, 0).T)
        ).sum()
        for k in range(20)
    ]
    assert np.mean(changed) < 4


def test_centres_in_a_line_get_colours():
    colours = centre_colours([str(k) for k in range(12)], np.arange(12.0), np.zeros(12))
    assert (np.diff(colours) != 0).all()


def test_compared_plans_share_colours_sizes_and_scale(tmp_path):
    plans = [towns(tmp_path, open_ids=ids) for ids in (IDS[:3], IDS[2:10])]
    scale = shared_scale(*plans)
    scenes = [plan_scene(*plan, scale) for plan in plans]
    assert scenes[0].centres[-1].colour == scenes[1].centres[0].colour
    first, second = (draw_map(scene, "x", (240, 320)).axes[0] for scene in scenes)
    assert first.get_position().bounds == second.get_position().bounds
    assert np.array_equal(*(artists(axes, "scale")[0].get_xdata() for axes in (first, second)))


@pytest.mark.parametrize(("name", "outward"), [("max-cover-wait", False), ("mobile-unit", True)])
def test_arrows_point_the_way_the_traveller_goes(name, outward):
    problem, plan = small(name)
    lines = np.array(artists(draw_map(plan_scene(problem, plan)), "arrows")[0].get_segments())
    assert len(lines) == len(plan.layout.point)
    shared_end = lines[:, 0 if outward else 1]
    assert len(np.unique(shared_end, axis=0)) == len(set(plan.layout.site))


def test_the_scale_bar_is_true(tmp_path):
    problem, plan = towns(tmp_path, open_ids=[IDS[0]])
    figure = draw_map(plan_scene(problem, plan))
    bar = np.ptp(artists(figure, "scale")[0].get_xdata())
    km = next(
        float(t.get_text()[:-3]) for t in figure.axes[0].texts if t.get_text().endswith(" km")
    )
    drawn = [np.hypot(*(a - b)) / bar * km for a, b in artists(figure, "arrows")[0].get_segments()]
    travel = plan.details.points["travel"]
    assert sorted(drawn) == pytest.approx(sorted(travel[travel > 0]), rel=0.01)


def test_labels_do_not_collide_where_centres_crowd(tmp_path):
    places = np.random.default_rng(2).normal(size=(40, 2)) ** 3
    rows = [
        {"id": k, "name": f"Clinic number {k}", "x": x, "y": y, "population": 100}
        for k, (x, y) in enumerate(places)
    ]
    problem = planar_problem(tmp_path, rows, model={"kind": "max-cover", "centres": 40})
    figure = draw_map(
        plan_scene(problem, plan_as_it_stands(problem, dict.fromkeys(problem.sites.ids, 1)))
    )
    figure.canvas.draw()
    badges, names = artists(figure, "centre-"), artists(figure, "name-")
    assert len(badges) == 40
    assert len(names) > 8
    boxes = [artist.get_window_extent() for artist in badges + names]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def legend(scene, view=None):
    return [text.get_text() for text in draw_map(scene, view=view).legends[0].get_texts()]


def test_the_legend_lists_only_what_is_drawn():
    problem, plan = small("max-cover-wait", {"D": 2})
    drawn = {"Fails its standard", "Not served", "Candidate site"}
    assert drawn <= set(legend(plan_scene(problem, plan)))
    assert legend(plan_scene(problem, None, show_candidates=False))[:-1] == ["Demand point"]


@pytest.fixture(scope="module")
def today():
    problem = prepare(load_scenario(ROOT / "data" / "san-francisco" / "today.toml"))
    return plan_scene(problem, solve_problem(problem))


def test_every_view_accounts_for_everyone(today):
    points, plan = today.case.details.points, today.case.plan
    assert list(today.views) == ["changes", "catchments", "left-out", "travel", "districts"]
    for view in list(today.views.values())[:-1]:
        assert view.amounts(today.people).sum() == pytest.approx(955_113)
    too_far = points["people_unserved"][points["why"] == "Too far"].sum()
    served, far, _ = today.views["left-out"].amounts(today.people)
    assert (served, far) == pytest.approx((plan.objective, too_far))
    assert today.views["travel"].amounts(today.people)[-1] == pytest.approx(too_far)
    assert today.views["changes"].amounts(today.people)[0] >= plan.changes.gain.value - 1
    ranked = sorted((c.rank, c.row) for c in today.centres if c.change)
    assert [row for _, row in ranked] == [action.site for action in plan.changes.actions]
    assert " to 3.5 km" in " ".join(legend(today, "travel"))


def test_catchments_keep_apart_on_land_and_in_reach(today):
    problem, layout, frame = today.case.problem, today.case.layout, today.scale.frame
    shapes = catchments(problem, layout, frame, layout.open_sites)
    assert shapely.union_all(shapes).area == pytest.approx(shapely.area(shapes).sum())
    land = shapely.union_all(outlines(problem.region, frame))
    assert shapely.union_all(shapes).difference(land).area < 0.005 * shapely.area(shapes).sum()
    assert shapely.contains_xy(land, problem.points.x, problem.points.y).mean() > 0.99
    own = shapes[np.searchsorted(layout.open_sites, layout.site)]
    x, y = problem.points.x[layout.point], problem.points.y[layout.point]
    assert shapely.intersects_xy(own, x, y)[layout.share > 0.5].all()
    for shape, site in zip(shapes, layout.open_sites, strict=True):
        corners = vectors(*shapely.get_coordinates(shape).T)
        apart = np.linalg.norm(
            corners - vectors(problem.sites.x[site], problem.sites.y[site]), axis=1
        )
        assert arc_km(apart).max() < 3.5 + 0.5


@pytest.mark.parametrize(
    ("lon", "lat", "town", "kinds"),
    [(33.8, -13.9, "Lilongwe", {"lakes", "borders", "provinces"}), (179.4, -16.4, "Labasa", set())],
)
def test_the_backdrop_is_there_anywhere(tmp_path, lon, lat, town, kinds):
    rows = [
        ("lon", "lat", "population"),
        (lon - 1, lat - 1, 5),
        ((lon + 181) % 360 - 180, lat + 1, 5),
    ]
    region = region_for(save(tmp_path, "a.csv", lines(rows)))
    backdrop = backdrop_of(region, Frame.around(region))
    assert town in backdrop.towns and "GeoNames" in backdrop.credit
    assert kinds <= {each.name for each in (*backdrop.ground, *backdrop.lines) if each.rings}
    assert shapely.contains_xy(backdrop.ground[0].shapes, lon, lat - 0.1).any()


def test_the_planners_roads_and_their_villages_are_drawn(tmp_path):
    body = (
        '<node id="1" lon="34" lat="-13"><tag k="place" v="hamlet"/>'
        '<tag k="name" v="Akele"/></node>'
        '<node id="2" lon="34" lat="-13.2"/>'
        '<way id="3"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way>'
    )
    xml = save(tmp_path, "r.osm", f'<osm version="0.6">{body}</osm>')
    with osmium.SimpleWriter(tmp_path / "r.osm.pbf") as writer:
        for each in osmium.FileProcessor(xml):
            writer.add(each)
    places = save(tmp_path, "a.csv", "lon,lat,population\n34,-13,5\n34.01,-13.2,5\n")
    for file in (xml, tmp_path / "r.osm.pbf"):
        problem = prepare(scenario_for(places, travel={"by": "roads", "file": file}))
        backdrop = plan_scene(problem, None).backdrop
        assert "Akele" in backdrop.towns and backdrop.lines[-1].name == "main-roads"


def test_compared_plans_each_show_what_the_other_lacks(tmp_path):
    plans = [towns(tmp_path, open_ids=ids) for ids in (IDS[:3], IDS[2:5])]
    scale = shared_scale(*plans)
    new = [{c.row for c in plan_scene(*plan, scale).centres if c.change} for plan in plans]
    assert new == [{0, 1}, {3, 4}]


def test_every_example_has_its_picture():
    assert all(file.with_suffix(".png").exists() for file in (ROOT / "data").glob("*/*.toml"))
