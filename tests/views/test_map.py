from itertools import combinations

import numpy as np
import pytest
from scipy.spatial import KDTree
from streamlit_folium import generate_js_hash, generate_leaflet_string

from planner.analysis.whatif import plan_as_it_stands, with_added_site
from planner.preparing import prepare
from planner.views.map.colours import centre_colours
from planner.views.map.frame import Frame
from planner.views.map.interactive import base_map
from planner.views.map.scene import plan_scene, shared_scale
from planner.views.map.static import draw_map
from tests.support import planar_problem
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


def test_the_legend_lists_only_what_is_drawn():
    problem, plan = small("max-cover-wait", {"D": 2})
    assert {"failing", "unserved", "candidate"} <= dict(plan_scene(problem, plan).legend()).keys()
    assert list(dict(plan_scene(problem, None, show_candidates=False).legend())) == ["point"]
