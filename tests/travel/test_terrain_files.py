"""Rasters as they are downloaded, and what they may not lead to."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
import rasterio
from rasterio.enums import Resampling

from planner.inputs import inspect_file
from planner.planning.preparing import prepare
from planner.travel.terrain.cover import cover_of
from tests.travel.terrain import over, raster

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
