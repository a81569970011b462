"""Rasters as they are downloaded, and what they may not lead to."""

import os
import sqlite3
import subprocess
import sys
import threading
import zipfile
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
import rasterio
import rasterio.shutil
import shapely
from affine import Affine
from rasterio.enums import Resampling

from planner.core.errors import InputError
from planner.inputs import inspect_file
from planner.language import cures_in, doubts
from planner.planning.preparing import prepare
from planner.scenario.files import scenario_text
from planner.travel.terrain.cover import cover_of
from tests.data_support import geojson, save, trips
from tests.support import ROOT
from tests.travel.terrain import KM_CELLS, in_degrees, over, raster

ENDS = [(1, 1), (60, 60)]
SPEEDS = {"10": 4, "30": 4, "50": 4, "90": 4}


def land_cover(path):
    return raster(path, np.random.default_rng(1).choice([10, 30, 50, 90], (64, 64)), dtype="int16")


def classes_when_coarsened(file, **travel):
    scenario = over(file, ENDS, speeds=SPEEDS, cell_km=4, **travel)
    return set(cover_of(scenario.travel, prepare(scenario).points, True).classes)


def pointing_to(file, target, tag="OVERVIEW_FILE"):
    with rasterio.open(file, "r+") as opened:
        opened.update_tags(ns="OVERVIEWS", **{tag: target})
    return file


@pytest.fixture
def listener():
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


@pytest.mark.parametrize("prefix", ["", "/vsicurl/"])
def test_a_raster_cannot_lead_to_the_network(tmp_path, listener, monkeypatch, prefix):
    address, asked = listener
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    file = pointing_to(land_cover(tmp_path / "c.tif"), f"{prefix}{address}/cover.tif")
    hills = pointing_to(
        land_cover(tmp_path / "h.tif"), f"{prefix}{address}/hills.tif", "overview_file"
    )
    assert classes_when_coarsened(file, elevation=hills) == {10, 30, 50, 90}
    assert inspect_file(hills)["located"] == 64 * 64 and not asked


def test_a_raster_cannot_lead_to_another_file(tmp_path):
    other = raster(tmp_path / "other.tif", np.full((16, 16), 30), dtype="int16")
    file = pointing_to(land_cover(tmp_path / "c.tif"), str(other))
    assert classes_when_coarsened(file) == {10, 30, 50, 90}


def test_averaged_overviews_make_no_new_classes(tmp_path):
    with rasterio.open(file := land_cover(tmp_path / "c.tif"), "r+") as opened:
        opened.build_overviews([2, 4], Resampling.average)
    assert classes_when_coarsened(file) == {10, 30, 50, 90}


def zipped(path, *files):
    with zipfile.ZipFile(path, "w") as archive:
        for file in files:
            archive.write(file, file.name)
    return path


def quarters(folder, values, **options):
    """Four tiles, the last of them first."""
    half = len(values) // 2
    return [
        raster(
            folder / f"tile {top} {left}.tif",
            values[top : top + half, left : left + half],
            KM_CELLS @ Affine.translation(left, top),
            **options,
        )
        for top in (half, 0)
        for left in (half, 0)
    ]


def test_tiles_give_the_times_of_the_whole_raster(tmp_path):
    rng, cells = np.random.default_rng(2), [(1, 1), (14, 13), (3, 12)]
    cover, heights = rng.choice([10, 30], (16, 16)), rng.uniform(900, 1100, (16, 16))
    found = []
    for name, values in (("cover", cover), ("hills", heights)):
        whole = raster(tmp_path / f"{name}.tif", values)
        found.append((whole, zipped(tmp_path / f"{name}.zip", *quarters(tmp_path, values))))
    whole, tiled = (
        trips(over(file, cells, speeds={"10": 2, "30": 5}, elevation=hills))[0]
        for file, hills in zip(*found, strict=True)
    )
    assert tiled == pytest.approx(whole)


def test_tiles_of_people_are_added_up_on_one_grid(tmp_path):
    people = np.random.default_rng(2).uniform(1, 90, (16, 16))
    tiles = quarters(tmp_path, people)
    layers = [tile.name for tile in tiles]
    whole = inspect_file(raster(tmp_path / "all.tif", people), cell_km=3)
    tiled = inspect_file(zipped(tmp_path / "t.zip", *tiles), cell_km=3, layers=layers)
    assert tiled["points"] == [pytest.approx(point) for point in whole["points"]]


def test_srtm_tiles_in_a_zip_each(tmp_path):
    """Both rise by 3,600 m from south to north, so the way north is uphill over their seam."""
    tiles = []
    for south in (8, 9):
        rows = np.arange(1200, -1, -1) * 3 + 3600 * (south - 8)
        np.repeat(rows, 1201).astype(">i2").tofile(tile := tmp_path / f"N{south:02}E033.hgt")
        tiles.append(zipped(tmp_path / f"{tile.name}.zip", tile))
    cover = raster(tmp_path / "c.tif", np.full((16, 16), 1))
    hills = zipped(tmp_path / "srtm.zip", *tiles)
    found = trips(over(cover, [(12, 5), (2, 5)], speeds={"1": 6}, elevation=hills))[0]
    slope = 3600 / 110_600
    assert found["12/5", "2/5"] == pytest.approx(100 * np.exp(3.5 * slope), 0.002)


@pytest.mark.parametrize(("driver", "name"), [("AAIGrid", "f.asc"), ("GTiff", "2020_f.geotiff")])
def test_other_packagings_of_a_friction_surface(tmp_path, driver, name):
    plain = raster(tmp_path / "plain.tif", np.random.default_rng(0).uniform(0.01, 0.05, (8, 8)))
    (folder := tmp_path / "download").mkdir()
    rasterio.shutil.copy(plain, folder / name, driver)
    files, cells = sorted(folder.iterdir()), [(0, 0), (7, 6)]
    for file in (folder / name, zipped(tmp_path / "f.zip", *files)):
        assert trips(over(file, cells))[0] == pytest.approx(trips(over(plain, cells))[0])


def cure_for(scenario, words):
    note = doubts(trips(scenario)[1].notes)[0]
    cured = scenario.changed(dict(next(c for c in cures_in(note) if words in c).changes))
    found, reach = trips(cured)
    assert not doubts(reach.notes)
    return found


@pytest.mark.parametrize(
    ("unit", "of"),
    [
        ("hours per km", lambda kmh: 1 / kmh),
        ("minutes per km", lambda kmh: 60 / kmh),
        ("seconds per metre", lambda kmh: 3.6 / kmh),
        ("km per hour", lambda kmh: kmh),
    ],
)
def test_one_click_converts_a_friction_surface(tmp_path, unit, of):
    kmh, cells = np.random.default_rng(0).choice([2.5, 3.3, 4.7, 55], (8, 8)), [(0, 0), (7, 6)]
    right = trips(over(raster(tmp_path / "right.tif", 0.06 / kmh), cells, limit=500))[0]
    scenario = over(raster(tmp_path / "f.tif", of(kmh)), cells, limit=500)
    assert cure_for(scenario, unit) == pytest.approx(right)


@pytest.mark.parametrize(("name", "lowest"), [("dem_ft.tif", 100), ("dem.tif", 2600)])
def test_heights_that_may_be_feet(tmp_path, name, lowest):
    metres, cells = lowest + np.arange(64.0).reshape(8, 8) * 5, [(0, 0), (7, 6)]
    cover = raster(tmp_path / "c.tif", np.ones((8, 8)))
    right, wrong = (
        over(cover, cells, speeds={"1": 5}, elevation=raster(tmp_path / called, values))
        for called, values in (("m.tif", metres), (name, metres / 0.3048))
    )
    assert cure_for(wrong, "feet") == pytest.approx(trips(right)[0], 1e-4)


def test_the_sea_beside_a_low_coast_is_no_missing_data(tmp_path):
    heights = raster(tmp_path / "h.tif", np.tile(np.maximum(np.arange(8) - 2, 0) * 40, (8, 1)))
    cover = raster(tmp_path / "c.tif", np.ones((8, 8)))
    scenario = over(cover, [(0, 0), (7, 6)], speeds={"1": 5}, elevation=heights)
    assert not doubts(trips(scenario)[1].notes)


def test_towns_that_are_impassable_are_doubted(tmp_path):
    cover, cells = np.full((12, 12), 10), [(1, 1), (5, 5), (9, 9), (2, 8)]
    cover[*np.transpose(cells)] = 80
    scenario = over(raster(tmp_path / "c.tif", cover), cells)
    with pytest.raises(InputError, match="Which map is it") as refusal:
        trips(scenario)
    found = {
        cure.split()[-1]: doubts(trips(scenario.changed(dict(cure.changes)))[1].notes)
        for cure in cures_in(refusal.value.message)
    }
    assert "On impassable ground" in found["WorldCover"][0] and not found["GlobeLand30"]


def test_accessmods_table_gives_the_speeds_and_what_is_ridden(tmp_path):
    cover = raster(tmp_path / "c.tif", [[1, 1, 1001, 1001, 1001]])
    hills, cells = raster(tmp_path / "h.tif", [[0.5, 90, 200, 90, 300]]), [(0, 0), (0, 4)]
    text = "class;label;speed;mode\n1;Bush;4,5;WALKING\n1001;Road;60;MOTORIZED\n"
    by_table = over(cover, cells, speeds=str(save(tmp_path, "s.csv", text)), elevation=hills)
    by_hand = over(cover, cells, speeds={"1": 4.5, "1001": 60}, ridden=[1001], elevation=hills)
    assert trips(by_table)[0] == trips(by_hand)[0]
    save(tmp_path, "s.csv", text + "1;Again;3;WALKING\n7;Marsh;slow;WALKING\n")
    with pytest.raises(InputError, match=r"(?s)row 4: its class.*row 5: its speed"):
        trips(by_table)


@pytest.mark.parametrize(("chosen", "crossed"), [(None, True), (True, False)])
def test_streams_are_barriers_only_if_chosen(tmp_path, chosen, crossed):
    lines = {
        kind: shapely.LineString(in_degrees((-1, column), (9, column)))
        for kind, column in (("stream", 2), ("river", 7))
    }
    water = geojson(tmp_path, "w.geojson", [({"fclass": k}, line) for k, line in lines.items()])
    cover, cells = raster(tmp_path / "c.tif", np.ones((8, 10))), [(3, 0), (3, 4), (3, 9)]
    settings = {"barriers": water, "streams_are_barriers": chosen, "limit": 500}
    found = trips(over(cover, cells, speeds={"1": 5}, **settings))[0]
    assert (("3/0", "3/4") in found, ("3/4", "3/9") in found) == (crossed, False)


def test_another_programs_projection_data_is_not_used(tmp_path):
    (other := tmp_path / "postgis").mkdir()
    with closing(sqlite3.connect(other / "proj.db")) as database:
        database.execute("CREATE TABLE metadata (key, value)")
    hills = raster(tmp_path / "h.tif", np.ones((8, 8)))
    scenario = over(
        land_cover(tmp_path / "c.tif"), [(0, 0), (5, 5)], speeds=SPEEDS, elevation=hills
    )
    code = "import sys, planner, planner.planning.preparing as p\n"
    code += "p.prepare(planner.load_scenario(sys.argv[1]))"
    plan = save(tmp_path, "plan.toml", scenario_text(scenario))
    environment = os.environ | {"PROJ_LIB": str(other), "PROJ_DATA": str(other)}
    subprocess.run([sys.executable, "-c", code, plan], env=environment, cwd=ROOT, check=True)
