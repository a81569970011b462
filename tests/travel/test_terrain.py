"""Travel over made-up rasters, against times worked out by hand and by SciPy."""

import itertools
import math
import zipfile

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine
from pyproj import Transformer

from planner import InputError
from planner.inputs import limits
from planner.language import doubts
from planner.planning.preparing import prepare
from planner.travel import pairs
from planner.travel.terrain import cover, remembered, routing
from tests.data_support import geojson, scenario_for, trips
from tests.support import OUTSIDE_DATA, needs_outside_data, read_rows, write_rows
from tests.travel.terrain import (
    KM_CELLS,
    NO_DATA,
    UTM,
    centre,
    in_degrees,
    least_minutes,
    over,
    raster,
)

NORTHERN = Affine(0.02, 0, 10, 0, -0.01, 60)
WALKING = {"1": 6}
VEHICLES = {"kind": "response", "servers": 1}


@pytest.fixture
def flat(tmp_path):
    """Class 1 throughout, so that a straight step takes ten minutes at `WALKING`."""
    return raster(tmp_path / "cover.tif", np.ones((12, 12)))


def minutes(scenario, point, site):
    return trips(scenario)[0].get(("{}/{}".format(*point), "{}/{}".format(*site)))


def notes(scenario):
    return " ".join(trips(scenario)[1].notes)


def check_against(expected, scenario, cells, shape, limit):
    found, reach = trips(scenario)
    numbers = [np.ravel_multi_index(cell, shape) for cell in cells]
    expected = expected[np.ix_(numbers, numbers)]
    names = ["{}/{}".format(*cell) for cell in cells]
    wanted = {(names[i], names[j]): expected[i, j] for i, j in np.argwhere(expected <= limit)}
    assert found == pytest.approx(wanted, 1e-6) and len(cells) < len(wanted) < len(cells) ** 2
    assert reach.nearest_travel == pytest.approx(expected.min(axis=1))


@pytest.mark.parametrize("neighbours", [8, 16])
@pytest.mark.parametrize("degrees", [False, True])
def test_a_friction_surface_against_scipy(tmp_path, neighbours, degrees):
    random = np.random.default_rng(neighbours + degrees)
    pace = random.uniform(0.002, 0.03, (13, 11)).astype(np.float32).astype(float)
    pace[random.random(pace.shape) < 0.25] = np.nan
    transform, crs = (NORTHERN, "EPSG:4326") if degrees else (KM_CELLS, UTM)
    file = raster(tmp_path / "f.tif", np.nan_to_num(pace, nan=NO_DATA), transform, crs)
    cells = [tuple(cell) for cell in np.argwhere(np.isfinite(pace))[::3].tolist()]
    scenario = over(file, cells, None, transform, crs, neighbours=neighbours, limit=90)
    check_against(
        least_minutes(pace, neighbours, transform, degrees), scenario, cells, pace.shape, 90
    )


@pytest.mark.parametrize("neighbours", [8, 16])
@pytest.mark.parametrize("team_travels", [False, True])
def test_hills_against_scipy_in_the_direction_of_travel(tmp_path, neighbours, team_travels):
    random = np.random.default_rng(neighbours)
    classes, heights = random.integers(1, 4, (10, 12)), random.integers(0, 400, (10, 12))
    cells = list(itertools.product(range(0, 10, 3), range(0, 12, 2)))
    scenario = over(
        raster(tmp_path / "cover.tif", classes, dtype="uint8", nodata=None),
        cells,
        model=VEHICLES if team_travels else None,
        speeds={"1": 5, "2": 2.5, "3": 20},
        ridden=[3],
        elevation=raster(tmp_path / "dem.tif", heights, dtype="int16"),
        neighbours=neighbours,
        limit=60,
    )
    pace = 0.06 / np.array([np.nan, 5, 2.5, 20])[classes]
    expected = least_minutes(pace, neighbours, heights=heights, ridden=classes == 3)
    assert not np.allclose(expected, expected.T)
    check_against(expected.T if team_travels else expected, scenario, cells, pace.shape, 60)


def test_known_times_on_flat_ground(flat):
    scenario = over(flat, [(0, 6), (3, 3), (1, 2), (9, 9)], [(0, 0)], speeds=WALKING, limit=60)
    found, reach = trips(scenario)
    assert list(found.values()) == pytest.approx([60, 30 * math.sqrt(2), 10 * math.sqrt(5)])
    assert reach.nearest_travel[3] == pytest.approx(90 * math.sqrt(2))
    eight = scenario.changed({"travel.neighbours": 8})
    assert minutes(eight, (1, 2), (0, 0)) == pytest.approx(10 + 10 * math.sqrt(2))


def test_elevation_on_another_grid_and_system(flat):
    """A plane that rises one in ten to the east, given in degrees."""
    transform = Affine(0.002, 0, 32.95, 0, -0.002, 9.1)
    lon, lat = transform @ tuple(np.indices((120, 120))[::-1] + 0.5)
    east = Transformer.from_crs(4326, UTM, always_xy=True).transform(lon, lat)[0]
    dem = raster(flat.with_name("dem.tif"), (east - 490_000) / 10, transform, "EPSG:4326")
    scenario = over(flat, [(5, 3), (5, 4)], speeds=WALKING, elevation=dem)
    assert minutes(scenario, (5, 3), (5, 4)) == pytest.approx(10 * math.exp(0.35), 0.005)
    assert minutes(scenario, (5, 4), (5, 3)) == pytest.approx(10, 0.005)


def test_ground_with_no_height_is_flat_and_said_to_be(flat):
    scenario = over(flat, [(9, 3), (9, 4)], speeds=WALKING)
    half = scenario.changed({"travel.elevation": raster(flat.with_name("a.tif"), np.ones((6, 12)))})
    assert minutes(half, (9, 3), (9, 4)) == pytest.approx(10)
    assert "72 cells (50.0%) with no height" in notes(half)
    assert "on flat ground: 2 demand points" in doubts(trips(half)[1].notes)[0]
    far = raster(flat.with_name("b.tif"), np.ones((6, 12)), NORTHERN, "EPSG:4326")
    with pytest.raises(InputError, match="has no heights round the demand"):
        trips(scenario.changed({"travel.elevation": far}))


def river(folder, *cells):
    return geojson(folder, "river.json", [({}, shapely.LineString(in_degrees(*cells)))])


def road(folder, kind, *cells):
    return geojson(
        folder, "road.json", [({"highway": kind}, shapely.LineString(in_degrees(*cells)))]
    )


@pytest.mark.parametrize("neighbours", [8, 16])
@pytest.mark.parametrize("given_as", ["class", "line", "slanted line", "narrow area"])
def test_no_step_slips_through_a_river_but_a_road_bridges_it(flat, neighbours, given_as):
    banks, settings = [(2, 9), (9, 2)], {"speeds": WALKING, "neighbours": neighbours}
    if given_as == "class":
        raster(flat, 1 + np.eye(12))
        settings["speeds"] = WALKING | {"2": 0}
    elif given_as == "narrow area":
        area = shapely.LineString(in_degrees((-1, -1), (13, 12))).buffer(1e-4)
        settings["barriers"] = geojson(flat.parent, "river.json", [({}, area)])
    else:
        settings["barriers"] = river(
            flat.parent, (-1, -1), (12, 12) if given_as == "line" else (13, 9)
        )
    cut = over(flat, banks[:1], banks[1:], **settings)
    assert minutes(cut, *banks) is None
    assert "No way was found to any site: 1 demand point with 100 people" in notes(cut)
    bridged = cut.changed({"travel.roads": road(flat.parent, "primary", *banks)})
    assert minutes(bridged, *banks) == pytest.approx(7 * math.sqrt(2), 0.01)
    assert "Taken as bridges" in notes(bridged)
    closed = bridged.changed({"travel.speeds": settings["speeds"] | {"primary": 0}})
    assert minutes(closed, *banks) is None


def test_a_road_counts_only_where_it_is_faster_and_a_footbridge_is_walked(flat):
    ends = (5, 1), (5, 10)
    scenario = over(flat, ends, speeds=WALKING, roads=road(flat.parent, "footway", *ends))
    assert minutes(scenario, *ends) == pytest.approx(90)
    bridge = scenario.changed({"travel.barriers": river(flat.parent, (-1, 5), (13, 5))})
    assert minutes(bridge, *ends) == pytest.approx(80 + 60 / 5)


def test_hills_slow_those_who_walk_a_road_and_not_those_who_ride_it(flat):
    ends, rising = [(5, 1), (5, 10)], np.tile(np.arange(12) * 100, (12, 1))
    scenario = over(
        flat,
        ends,
        speeds={"1": 1, "track": 6},
        elevation=raster(flat.with_name("dem.tif"), rising),
        roads=road(flat.parent, "track", *ends),
    )
    assert minutes(scenario, *ends) == pytest.approx(90)
    on_foot = scenario.changed({"travel.mode": "walking"})
    assert minutes(on_foot, *ends) == pytest.approx(90 * math.exp(0.35))


def test_numbered_kinds_of_road_share_the_table_of_speeds(flat):
    ends = (5, 1), (5, 10)
    line = shapely.LineString(in_degrees(*ends))
    roads = geojson(flat.parent, "road.json", [({"class": 1001}, line)])
    scenario = over(
        flat, ends, speeds=WALKING | {"1001": 90}, roads=roads, columns={"class": "class"}
    )
    assert minutes(scenario, *ends) == pytest.approx(6)


def test_rivers_and_lakes_in_two_layers_both_count_and_a_pond_does_not(flat):
    def square(top, left, side):
        return shapely.box(*centre((top + side, left)), *centre((top, left + side)))

    layers = {
        "rivers": [shapely.LineString([centre((-1, 5)), centre((6, 5))])],
        "lakes": [square(6.2, 4.8, 5.6), square(0.1, 1.1, 0.2)],
        "railways": [shapely.LineString([centre((-1, 1)), centre((13, 1))])],
    }
    file = flat.with_name("features.gpkg")
    for name, shapes in layers.items():
        geopandas.GeoDataFrame(geometry=shapes, crs=UTM).to_file(file, layer=name)
    scenario = over(flat, [(0, 0), (0, 2), (0, 9)], speeds=WALKING, barriers=file)
    assert minutes(scenario, (0, 0), (0, 2)) == pytest.approx(20)
    assert minutes(scenario, (0, 0), (0, 9)) is None


@pytest.mark.filterwarnings("ignore:invalid value")
def test_no_barrier_is_dropped_in_silence(flat):
    line = shapely.LineString(in_degrees((-1, 5), (9, 5)))
    file = geojson(flat.parent, "b.json", [({}, line), ({}, line.centroid)])
    scenario = over(flat, [(0, 0), (0, 9)], speeds=WALKING, barriers=file)
    assert "1 record of b.json with no line or area" in doubts(trips(scenario)[1].notes)[0]
    file.write_text(file.read_text().replace(repr(line.coords[0][0]), "NaN", 1))
    with pytest.raises(InputError, match="a corner that is no number"):
        trips(scenario)


def test_a_place_on_water_joins_the_nearest_land_within_two_cells(flat):
    raster(flat, np.tile([1] * 4 + [NO_DATA] * 8, (12, 1)))
    scenario = over(flat, [(3, 5), (3, 6)], [(3, 0)], speeds=WALKING)
    assert trips(scenario)[0] == pytest.approx({("3/5", "3/0"): 30})
    assert "nearest passable cell: 1 demand point with 100 people (3/5)" in notes(scenario)
    assert "so cut off: 1 demand point with 100 people (3/6)" in doubts(trips(scenario)[1].notes)[0]


def test_web_mercator_is_measured_in_true_metres(tmp_path):
    sixty_north = Affine(1000, 0, 0, 0, -1000, 8_399_738 + 500)
    file = raster(tmp_path / "m.tif", np.ones((3, 8)), sixty_north, "EPSG:3857")
    scenario = over(file, [(0, 0), (0, 6)], None, sixty_north, 3857, speeds=WALKING)
    assert minutes(scenario, (0, 0), (0, 6)) == pytest.approx(30, 0.002)


def test_a_plane_with_no_coordinate_system(tmp_path):
    file = raster(tmp_path / "plain.tif", np.ones((3, 8)), crs=None)
    scenario = over(file, [(0, 0), (0, 6)], crs="planar", speeds=WALKING)
    assert minutes(scenario, (0, 0), (0, 6)) == pytest.approx(60)
    assert "taken as metres" in notes(scenario)
    with pytest.raises(InputError, match="does not say what its coordinates are"):
        trips(scenario.changed({"demand.crs": UTM}))


def test_only_a_window_of_the_globe_is_read_and_it_crosses_the_antimeridian(tmp_path):
    globe = Affine(0.1, 0, -180, 0, -0.1, 60.05)
    file = raster(tmp_path / "globe.tif", np.full((1201, 3600), 0.012), globe, "EPSG:4326")
    ends = (600, 3599), (600, 1)
    scenario = over(file, ends, None, globe, 4326, limit=300)
    assert minutes(scenario, *ends) == pytest.approx(22_239 * 0.012, 1e-4)
    window = cover.cover_of(scenario.travel, prepare(scenario).points, True).grid
    assert window.width == window.height + 2 == 515


def test_the_window_grows_to_hold_a_long_way_round(tmp_path):
    classes = np.ones((3, 700))
    classes[1, :-1] = 2
    ends = (0, 0), (2, 0)
    file = raster(tmp_path / "long.tif", classes, crs=None)
    scenario = over(file, ends, crs="planar", speeds={"1": 60, "2": 0}, neighbours=8, limit=1500)
    assert minutes(scenario, *ends) == pytest.approx(2 * (698 + math.sqrt(2)))


def test_too_many_cells_are_refused_and_larger_cells_are_the_cure(flat, monkeypatch):
    monkeypatch.setattr(limits, "TERRAIN_CELLS", 100)
    scenario = over(flat, [(0, 0), (0, 8)], speeds=WALKING)
    with pytest.raises(InputError, match=r"144 cells of 1 km; the limit is 100.*cell_km = 2\)"):
        trips(scenario)
    coarse = scenario.changed({"travel.cell_km": 2})
    assert minutes(coarse, (0, 0), (0, 8)) == pytest.approx(80) and "coarsened" in notes(coarse)


@pytest.mark.parametrize(
    ("values", "travel", "message"),
    [
        ([10, 80], {}, "whole numbers, so it is land cover.*Which map is it"),
        ([1, 7], {"speeds": WALKING}, "no speed for class 7 of"),
        ([0.012, 0.02], {"speeds": WALKING}, "is a friction surface.*Remove travel.speeds"),
        ([0.012, 0.02], {"elevation": "dem.tif"}, "Remove travel.elevation"),
        (range(258), {}, "258 different whole numbers"),
        ([NO_DATA, NO_DATA], {}, "has no data round the demand"),
        ([1, 1], {"speeds": WALKING, "unit": "km"}, 'set travel.unit = "minutes"'),
        ([1, 1], {"speeds": {"forest": 3}}, "'forest', which is not the number of a"),
        ([1, 1], {"speeds": WALKING, "ridden": ["2"]}, "ridden names '2'"),
        ([1, 1], {"speeds": WALKING, "neighbours": 4}, "neighbours"),
        ([1, 1], {"speeds": WALKING, "mode": "walking"}, "ignored without travel.roads"),
        ([1], {"speeds": WALKING}, r"row 3 \(0/1.2, 100 people\): lies outside r.tif"),
    ],
)
def test_bad_input_names_its_cause(tmp_path, values, travel, message):
    with pytest.raises(InputError, match=message):
        trips(over(raster(tmp_path / "r.tif", [list(values)]), [(0, 0), (0, 1.2)], **travel))


def test_a_site_outside_the_raster_is_named(flat):
    scenario = over(flat, [(0, 0)], [(0, 1), (0, 14)], speeds=WALKING)
    assert doubts(trips(scenario)[1].notes) == [
        "Outside cover.tif, so out of reach: 1 site (0/14)."
    ]
    with pytest.raises(InputError, match="Use a raster that covers them"):
        trips(over(flat, [(0, 0)], [(0, 14)], speeds=WALKING))


@pytest.mark.parametrize(
    ("factor", "doubted"), [(1, False), (60, True), (1000, True), (1 / 60, True)]
)
def test_a_friction_surface_in_another_unit_is_doubted(tmp_path, factor, doubted):
    file = raster(tmp_path / "f.tif", np.array([[0.012, 0.0211, 0.045]]) * factor)
    found = doubts(trips(over(file, [(0, 0), (0, 1)]))[1].notes)
    assert ["looks wrong" in note for note in found] == [True] * doubted


@pytest.mark.parametrize("way", ["zip", "south up", "scaled", "no marker", "world file"])
def test_a_raster_written_another_way_gives_the_same_times(tmp_path, way):
    pace = np.array([[0.012, 0.024, 0.012], [0.012, NO_DATA, 0.036], [0.06, 0.012, 0.012]])
    cells, file = [(0, 0), (2, 2), (0, 2)], tmp_path / "other.tif"
    expected = trips(over(raster(tmp_path / "plain.tif", pace), cells))[0]
    if way == "south up":
        raster(file, pace[::-1], Affine(1000, 0, 500_000, 0, 1000, 997_000))
    elif way == "scaled":
        raster(file, np.where(pace > 0, np.rint(pace * 1000), NO_DATA), dtype="int16")
        with rasterio.open(file, "r+") as opened:
            opened.scales = (0.001,)
    elif way == "no marker":
        raster(file, np.where(pace > 0, pace, -3.4e38), nodata=None)
    elif way == "world file":
        raster(file, pace, profile="BASELINE", tfw="YES")
    else:
        with zipfile.ZipFile(file := tmp_path / "f.zip", "w") as archive:
            archive.write(tmp_path / "plain.tif", "2020/friction.tif")
            archive.writestr("readme.txt", "Minutes per metre")
    assert trips(over(file, cells))[0] == pytest.approx(expected)


@pytest.fixture
def searches(monkeypatch):
    made, search = [], routing.Searcher.search
    monkeypatch.setattr(routing.Searcher, "search", lambda *given: made.append(1) or search(*given))
    return made


def test_an_added_site_costs_one_search_and_the_rest_outlives_a_restart(flat, searches):
    cells = [(0, 0), (4, 4), (11, 11)]
    scenario = over(flat, cells, cells[:2], speeds=WALKING, limit=70)
    first = trips(scenario)[0]
    added = [
        {"id": f"N{k}", "x": x, "y": y} for k, (x, y) in enumerate(in_degrees((11, 9), (0, 3)))
    ]
    for count in (1, 2):
        searches.clear()
        found, reach = trips(scenario.changed({"sites.added": added[:count]}))
        assert len(searches) == 1
    assert (found["11/11", "N0"], reach.nearest_travel[2]) == pytest.approx((20, 20))
    for memo in (pairs._trips, pairs._reaches, remembered._grounds):
        memo.clear()
    assert trips(scenario)[0] == first and len(searches) == 1
    raster(flat, np.full((12, 12), 2))
    with pytest.raises(InputError, match="no speed for class 2"):
        trips(scenario)


def test_what_the_progress_report_raises_stops_the_searches(tmp_path, searches):
    file = raster(tmp_path / "large.tif", np.ones((500, 500)))
    cells = list(itertools.product(range(0, 500, 10), repeat=2))

    def stop(share, doing):
        if "Finding the ways" in doing:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        prepare(over(file, cells, speeds=WALKING), stop)
    assert 0 < len(searches) < len(cells)


@needs_outside_data
def test_accessmods_own_times_and_two_whole_regions(tmp_path):
    malawi, madagascar = OUTSIDE_DATA / "malawi", OUTSIDE_DATA / "madagascar"
    terrain = {"by": "terrain", "unit": "minutes", "neighbours": 8}
    hills = terrain | {
        "file": malawi / "land-cover.tif",
        "elevation": malawi / "dem.tif",
        "speeds": {"1": 6, "2": 4, "3": 2, "1001": 100, "1002": 80, "1003": 50},
        "ridden": ["1", "1001", "1002", "1003"],
    }
    facilities = [row | {"population": 1} for row in read_rows(malawi / "facilities.csv")]
    file = write_rows(tmp_path / "facilities.csv", facilities)
    found = trips(scenario_for(file, travel=hills, crs=UTM))[0]
    theirs = read_rows(malawi / "accessmod-minutes.csv")
    ours = [math.ceil(found[row["from__cat"], row["to__cat"]]) for row in theirs]
    assert ours == [int(row["time_m"]) for row in theirs] and len(ours) == 90

    def in_reach(folder, sites, travel, **demand):
        problem = prepare(scenario_for(folder / "cells.csv", sites, travel, **demand))
        reach = problem.reach
        return problem.people[reach.point[reach.nearest_open(problem.sites.keep * 1)]].sum()

    sites = {"file": malawi / "facilities.csv", "status": "keep"}
    assert in_reach(malawi, sites, hills | {"limit": 120}, crs=UTM) == pytest.approx(
        2_128_391, 2e-3
    )
    sites = {"file": madagascar / "sites.csv", "only": {"status": ["keep"]}}
    friction = terrain | {"file": madagascar / "friction.tif", "limit": 60}
    assert in_reach(madagascar, sites, friction) == pytest.approx(18_179_890, 2e-3)
