"""What reading and travel have to say: in any language, by field, and with cures that work."""

import re

import numpy as np
import pytest
from affine import Affine
from shapely import box

from planner.core.errors import InputError
from planner.inputs import read_region
from planner.language import cures_in, say, speaking
from planner.language.catalogue import PSEUDO
from planner.travel import pairs, reach_of
from planner.travel.roads import remembered
from planner.travel.trips import OSM_CREDIT
from tests.data_support import TOWNS, geojson, lines, osm, save, scenario_for, towns
from tests.pseudo import bare_words
from tests.travel.terrain import over, raster

OWN = (*(town[1] for town in TOWNS), "towns sites people cover roads csv tif osm pbf")
OWN += ("swap_axes exclude_problems corrections demand true",)


def assert_translated(messages):
    assert messages
    for message in messages:
        with speaking(PSEUDO):
            said = say(message)
        assert not bare_words(said, OWN), message
        assert re.findall(r"\d+", said) == re.findall(r"\d+", message)


def cured(scenario, message):
    (cure,) = cures_in(message)
    return scenario.changed(cure.changes)


def test_names_that_we_make_up(tmp_path):
    added = [{"id": "new-1", "name": "New site 1", "x": -89, "y": 21}]
    listed = save(tmp_path, "sites.csv", "id,lon,lat\n1,-89.623,20.967\n2,-88.1,21.2\n")
    sites = read_region(scenario_for(towns(tmp_path), {"file": listed, "added": added})).sites
    choices = sites.name_choices(range(len(sites)))
    assert list(choices) == ["Near Mérida", "8 km NE of Tizimín", "New site 1"]
    assert_translated(choices.values())
    assert not read_region(scenario_for(towns(tmp_path))).sites.name_choices(range(5))


def test_a_raster_within_a_boundary(tmp_path):
    cells = Affine(0.01, 0, 30, 0, -0.01, -2)
    file = raster(tmp_path / "people.tif", np.full((1, 3), 50), cells, "EPSG:4326")
    areas = [({}, box(x, -2.01, x + 0.01, -2)) for x in (30, 30.01)]
    region = read_region(scenario_for(file, boundary=geojson(tmp_path, "b.geojson", areas)))
    assert region.boundary_notes == region.notes[:2]
    assert list(region.district_choices) == ["No district", "Area 1", "Area 2"]
    where = region.sites.whereabouts(1)
    assert where == "2.005°S 30.015°E, Area 2"
    assert_translated([*region.notes, *region.district_choices.values(), where])
    with speaking(PSEUDO):
        assert say(region.points.name_of(0)) == "2.005°Š 30.005°É"


def test_faulty_rows_and_their_cure(tmp_path):
    rows = [*TOWNS, ("7", "Umán", 0, 0, 5), ("8", "Umán", -89, 21, "?!"), ("", "", -89, 21, -1)]
    file = save(tmp_path, "towns.csv", lines([("id", "name", "lon", "lat", "people"), *rows]))
    with pytest.raises(InputError) as refusal:
        read_region(scenario := scenario_for(file))
    region = read_region(cured(scenario, refusal.value.message))
    assert len(region.excluded) == 3
    assert_translated([refusal.value.message, *region.notes, *(r.reason for r in region.excluded)])


def test_swapped_sites_and_their_cure(tmp_path):
    listed = save(tmp_path, "sites.csv", "name,lon,lat\nUmán,20.9,-89.6\n")
    scenario = scenario_for(towns(tmp_path), {"file": listed})
    (note,) = read_region(scenario).site_notes
    assert_translated([note])
    assert not read_region(cured(scenario, note)).site_notes


def test_road_notes_come_back_from_the_disk_as_messages(tmp_path, monkeypatch):
    nodes = {n: town[2:4] for n, town in enumerate(TOWNS[:3], 1)}
    roads = osm(tmp_path, nodes, [([1, 2, 3], {"highway": "primary"})])
    scenario = scenario_for(towns(tmp_path), travel={"by": "roads", "file": roads, "limit": 50})
    region, steps = read_region(scenario), []
    first = reach_of(scenario, region, lambda _, doing: steps.append(doing))
    for memo in (pairs._reaches, pairs._trips, remembered._networks, remembered._usable):
        memo.clear()
    monkeypatch.delattr(remembered, "read_roads")
    monkeypatch.delattr(remembered, "account_of")
    again, kept = reach_of(scenario, region), remembered.network_of(scenario.travel).roads
    assert again.notes == first.notes
    assert again.credit == first.credit == kept.credit == OSM_CREDIT
    assert_translated([*again.notes, *kept.notes, *steps])


def test_land_cover_and_its_cure(tmp_path):
    scenario = over(raster(tmp_path / "cover.tif", [[10, 80, 95]]), [(0, 0), (0, 1)], limit=60)
    with pytest.raises(InputError) as refusal:
        reach_of(scenario, region := read_region(scenario))
    reach = reach_of(cured(scenario, refusal.value.message), region)
    assert reach.credit is None
    assert_translated(reach.notes)
