"""Records inside records, coded values and curved shapes."""

import json
import math
import sqlite3
import struct
from contextlib import closing

import geopandas
import pytest
import shapely

from planner.core.errors import InputError
from planner.inputs import inspect_file
from planner.inputs.formats.features import from_wkb
from tests.data_support import region_for, save, scenario_for, towns, trips

NODES = [{"type": "node", "id": n, "lon": 34, "lat": -13 - n / 5} for n in (0, 1)]
TRACK = {"type": "way", "id": 1, "nodes": [0, 1], "tags": {"highway": "track"}}


@pytest.mark.parametrize("elements", [[TRACK, *NODES], [TRACK | {"geometry": NODES}]])
def test_overpass_json_as_roads(tmp_path, elements):
    roads = save(tmp_path, "r.json", json.dumps({"version": 0.6, "elements": elements}))
    places = save(tmp_path, "p.csv", "id,lon,lat,population\nA,34,-13,10\nB,34,-13.1,10\n")
    scenario = scenario_for(places, travel={"by": "roads", "file": roads, "unit": "minutes"})
    assert trips(scenario)[0]["A", "B"] == pytest.approx(11.12 / 15 * 60, 0.001)


def test_overpass_buildings_and_a_query_that_ran_out_of_time(tmp_path):
    ring = [{"lon": x, "lat": y} for x, y in shapely.box(34, -13, 34.002, -12.998).exterior.coords]
    halves = [{"type": "way", "ref": n, "geometry": ring[n : n + 3]} for n in (0, 2)]
    elements = [
        {"type": "way", "id": 7, "geometry": ring, "tags": {"name": "Post"}},
        {"type": "relation", "id": 7, "members": halves, "tags": {"name": "Hospital"}},
    ]
    reply = {"version": 0.6, "elements": elements, "remark": "runtime error: timed out"}
    found = inspect_file(save(tmp_path, "f.json", json.dumps(reply)))
    assert [(p["lon"], p["lat"]) for p in found["points"]] == [pytest.approx((34.001, -12.999))] * 2
    assert "may be incomplete" in found["notes"][0]


def test_records_in_a_servers_reply(tmp_path):
    rows = [{"name": "A", "geo": {"position": {"lat": -13, "lng": 34}}, "population": 9}]
    reply = {"count": 1, "data": {"links": [{"rel": "self"}], "results": rows}}
    points = region_for(save(tmp_path, "r.json", json.dumps(reply))).points
    assert (points.x[0], points.y[0], points.population[0]) == (34, -13, 9)


def test_a_geopackages_codes_are_decoded_unless_the_scenario_names_them(tmp_path):
    file, points = tmp_path / "s.gpkg", shapely.points([-89.6, -89.5], 20.9)
    geopandas.GeoDataFrame({"type": [1, 2]}, geometry=points, crs=4326).to_file(file, layer="s")
    with closing(sqlite3.connect(file)) as database:
        database.executescript(
            "CREATE TABLE gpkg_data_columns "
            "(table_name, column_name, description, constraint_name);"
            "CREATE TABLE gpkg_data_column_constraints "
            "(constraint_name, constraint_type, value, description);"
            "INSERT INTO gpkg_data_columns VALUES ('s', 'type', '', 'kinds');"
            "INSERT INTO gpkg_data_column_constraints "
            "VALUES ('kinds', 'enum', '1', 'Post'), ('kinds', 'enum', '2', 'Hospital');"
        )
    sites = {"file": file, "status": "keep"}
    assert region_for(towns(tmp_path), sites).sites.types == ("Post", "Hospital")
    by_code = region_for(towns(tmp_path), sites | {"staff_by_type": {"1": 1, "2": 9}})
    assert by_code.sites.servers.tolist() == [1, 9]


def wkb(kind, parts=(), corners=()):
    figures = b"".join(struct.pack("<2d", *corner) for corner in corners)
    return struct.pack("<BII", 1, kind, len(parts) or len(corners)) + figures + b"".join(parts)


@pytest.mark.parametrize("side", [1, -1])
def test_curved_shapes_are_straightened(side):
    arc, chord = wkb(8, corners=[(0, 0), (1, side), (2, 0)]), wkb(2, corners=[(2, 0), (0, 0)])
    half_disc, square = wkb(10, [wkb(9, [arc, chord])]), shapely.box(5, 5, 6, 6).wkb
    circle = wkb(10, [wkb(8, corners=[(0, 0), (2, 0), (0, 0)])])
    shapes = from_wkb([wkb(12, [half_disc, square]), circle, square, None])
    assert shapely.area(shapes[:3]) == pytest.approx([math.pi / 2 + 1, math.pi, 1], 0.002)
    assert shapes[0].contains(shapely.Point(1, 0.9 * side))


@pytest.mark.parametrize("end", ["", "\n", "\r\n"])
def test_headings_with_no_rows(tmp_path, end):
    with pytest.raises(InputError, match="no records"):
        region_for(save(tmp_path, "t.csv", "name,lon,lat,population" + end))
