"""Plans over terrain: every question, the surface, its GeoTIFF, and a wet season beside a dry."""

import itertools
from functools import partial

import numpy as np
import pytest
from rasterio.io import MemoryFile

from planner.analysis.compare.cases import Case
from planner.analysis.compare.pair import compare
from planner.analysis.switching import with_model
from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem
from planner.scenario.shelf import Shelf
from planner.views.exports import Bundle, formats
from planner.views.map.scene import plan_scene, shared_scale
from planner.views.map.static import draw_map
from tests.data_support import save
from tests.support import KINDS_FOR_ANY_DATA
from tests.travel.terrain import KM_CELLS, UTM, in_degrees, least_minutes, over, raster

# Class 2 is a ford, between the village at 4/8 and the only clinic.
CLASSES = np.tile([1] * 6 + [2] + [1] * 3, (9, 1))
VILLAGES = [(4, 3), (0, 0), (4, 8), (8, 9)]


def season(folder, name, ford_kmh):
    file = raster(folder / "cover.tif", CLASSES)
    scenario = over(file, VILLAGES, [(4, 4)], speeds={"1": 6, "2": ford_kmh}, limit=60)
    problem = prepare(scenario)
    return Case(name, problem, solve_problem(problem))


@pytest.mark.parametrize("kind", KINDS_FOR_ANY_DATA)
def test_every_question_can_be_asked_over_terrain(tmp_path, kind):
    cells = list(itertools.product((1, 4, 7), (1, 4, 8)))
    scenario = over(raster(tmp_path / "c.tif", CLASSES), cells, speeds={"1": 6, "2": 0}, limit=45)
    scenario = scenario.changed({"model.centres": 3})
    asked = with_model(prepare(scenario), Shelf().holding(scenario), kind, partial(save, tmp_path))
    problem = prepare(asked.changed({"solve.seconds": 1}))
    plan = solve_problem(problem)
    assert problem.scenario.travel.by == "terrain" and len(plan.layout.point)
    east = np.array([column > 6 for _, column in cells])
    assert (east[plan.layout.point] == east[plan.layout.site]).all()


def test_the_geotiff_holds_every_cells_time_on_the_rasters_grid(tmp_path):
    case = season(tmp_path, "Wet", 0)
    bundle = Bundle(case.problem, case.plan)
    content = next(f for f in formats(bundle) if f.file_name == "travel-time.tif").build(bundle)
    with MemoryFile(content) as file, file.open() as surface:
        assert (surface.transform, surface.crs) == (KM_CELLS, UTM)
        found = surface.read(1, masked=True).filled(np.inf)
    expected = least_minutes(np.where(CLASSES == 1, 0.01, np.nan), 16)[:, 44].reshape(9, 10)
    assert found == pytest.approx(expected, 1e-6)


def test_the_travel_view_paints_each_band_where_its_people_are(tmp_path):
    case = season(tmp_path, "Dry", 3)
    scene = plan_scene(case.problem, case.plan)
    view = scene.views["travel"]
    labels = [view.marks[k].label for k in scene.legend_marks(view)]
    people = {label.partition(": ")[0]: int(label.partition(": ")[2]) for label in labels}
    assert people.pop("Longer, or no way") == 0 and people["60 to 120 min"] == 100
    assert sum(people.values()) == 400
    edges = [float(label.split()[-2]) for label in people]
    (west, south, east, north), pixels = view.picture.box, view.picture.pixels
    for (x, y), time in zip(in_degrees(*VILLAGES), (10, 56.6, 50, 77), strict=True):
        row, column = (north - y) / (north - south), (x - west) / (east - west)
        pixel = pixels[int(row * pixels.shape[0]), int(column * pixels.shape[1])]
        assert (
            f"#{bytes(pixel[:3]).hex().upper()}" == view.marks[np.searchsorted(edges, time)].colour
        )
    assert len(draw_map(scene, view="travel").axes[0].images) == 1


def test_compare_shows_who_the_wet_season_cuts_off(tmp_path):
    dry, wet = season(tmp_path, "Dry", 3), season(tmp_path, "Wet", 0)
    found = compare(dry, wet)
    assert found.points.query("change == 'Cut off'")["id"].tolist() == ["4/8"]
    assert "100 people no longer have a centre in reach" in found.summary
    assert "cut_off" not in [shift.key for shift in compare(wet, dry).shifts]
    scale = shared_scale((dry.problem, dry.plan), (wet.problem, wet.plan))
    view = plan_scene(wet.problem, wet.plan, scale).views["changes"]
    amounts = dict(zip([m.name for m in view.marks], view.amounts(wet.problem.people), strict=True))
    assert amounts == {"gained": 0, "served": 200, "unserved": 100, "cut-off": 100}
