"""Road files and matrices as editors, Overpass and routing tools write them."""

import pytest
import shapely

from planner.core.errors import InputError
from planner.language import doubts
from tests.data_support import geojson, lines, save, scenario_for, trips

# A and B are 11.12 km apart on a meridian.
PLACES = "id,lon,lat,population\nA,34,-13,10\nB,34,-13.1,10\nC,34,-13.2,10\n"
NODES = '<node id="-1" lon="34" lat="-13"/><node id="-2" lon="34" lat="-13.2"/>'
TRACK = '<way id="-3"><nd ref="-1"/><nd ref="-2"/><tag k="highway" v="track"/></way>'
DELETED = TRACK.replace('"-3"', '"9" action="delete"').replace("track", "motorway")
INLINE = TRACK.replace('ref="-1"', 'lon="34" lat="-13"').replace('ref="-2"', 'lon="34" lat="-13.2"')


def travel_by(folder, by, file, **more):
    travel = {"by": by, "file": file, "unit": "minutes", **more}
    found, reach = trips(scenario_for(save(folder, "places.csv", PLACES), travel=travel))
    return found, doubts(reach.notes)


@pytest.mark.parametrize("body", [NODES + TRACK, TRACK + NODES, NODES + DELETED + TRACK, INLINE])
def test_osm_xml_in_every_order(tmp_path, body):
    file = save(tmp_path, "r.osm", f'<?xml version="1.0"?><osm version="0.6">{body}</osm>')
    assert travel_by(tmp_path, "roads", file)[0]["A", "B"] == pytest.approx(11.12 / 15 * 60, 0.001)


@pytest.mark.parametrize(
    ("properties", "kmh", "doubted"),
    [
        ({"highway": "['primary', 'track']"}, 15, False),
        ({"highway": "secondary;tertiary"}, 40, False),
        ({"NATURE": "Piste", "class": "Piste"}, 15, False),
        ({"class": "R7"}, 30, True),
        ({"name": "N1"}, 30, True),
        ({"fclass": "trunk", "maxspeed": 0}, 70, False),
        ({"speed_mph": 50}, 80.47, False),
    ],
)
def test_a_lines_speed(tmp_path, properties, kmh, doubted):
    road = shapely.LineString([(34, -13), (34, -13.2)])
    found, doubt = travel_by(tmp_path, "roads", geojson(tmp_path, "r.json", [(properties, road)]))
    assert found["A", "B"] == pytest.approx(11.12 / kmh * 60, 0.001) and bool(doubt) == doubted


def test_rivers_are_not_driven_along(tmp_path):
    river = {"waterway": "river"}, shapely.LineString([(34, -13), (34, -13.2)])
    with pytest.raises(InputError, match="not roads"):
        travel_by(tmp_path, "roads", geojson(tmp_path, "r.json", [river]))


def matrix(folder, heading, scale, index=False):
    pairs = [
        (a, b, 15 * abs(i - j) * scale) for i, a in enumerate("ABC") for j, b in enumerate("ABC")
    ]
    rows = [("from", "to", heading), *pairs]
    numbered = [(n - 1 if n else "", *row) for n, row in enumerate(rows)]
    return save(folder, "m.csv", lines(numbered if index else rows))


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize(("scale", "unit"), [(60, "seconds"), (1 / 60, "hours"), (1, None)])
def test_the_implied_speed_shows_the_unit(tmp_path, scale, unit, index):
    file = matrix(tmp_path, "cost", scale, index)
    doubt = travel_by(tmp_path, "matrix", file)[1]
    assert [f"If they are {unit}" in note for note in doubt] == [True] * bool(unit)
    found, doubt = travel_by(tmp_path, "matrix", file, file_unit=unit)
    assert found["A", "C"] == pytest.approx(30) and not doubt


@pytest.mark.parametrize("heading", ["TravelTimeSec", "DURATION (S)", "time.secs", "Total_Seconds"])
def test_a_unit_in_any_style_of_heading(tmp_path, heading):
    with pytest.raises(InputError, match="says seconds"):
        travel_by(tmp_path, "matrix", matrix(tmp_path, heading, 60))


@pytest.mark.parametrize(
    ("cell", "minutes", "doubted"),
    [("00:15:30", 15.5, False), ("1 day, 2:00:00", 1560, False), ("1:15", 75, True)],
)
@pytest.mark.parametrize("wide", [False, True])
def test_times_as_on_a_clock(tmp_path, cell, minutes, doubted, wide):
    rows = [("from", "to", "hours"), *((a, b, cell) for a in "ABC" for b in "ABC")]
    rows = [("", *"ABC"), *((a, cell, cell, cell) for a in "ABC")] if wide else rows
    file = save(tmp_path, "m.tsv", lines(rows, "\t"))
    for unit in (None, "hours"):
        found, doubt = travel_by(tmp_path, "matrix", file, file_unit=unit)
        assert found["A", "C"] == pytest.approx(minutes)
        assert any("hours and minutes" in note for note in doubt) == doubted
