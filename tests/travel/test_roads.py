import itertools
import math

import networkx as nx
import numpy as np
import pytest
import shapely
from pyproj import Geod

from planner.core.errors import InputError
from planner.language import doubts
from planner.planning.preparing import prepare
from planner.travel import pairs
from planner.travel.roads import remembered, routing, tags
from tests.data_support import AMBULANCES, geojson, lines, osm, save, scenario_for, trips

SPHERE = Geod(a=6371008.8, f=0)
DEGREES_PER_KM = 180 / math.pi / 6371.0088


def at(east_km, north_km):
    """A place near the equator, where degrees are square."""
    return 30 + east_km * DEGREES_PER_KM, north_km * DEGREES_PER_KM


def on_roads(folder, roads, places, model=None, **travel):
    rows = [("id", "lon", "lat", "population"), *((code, *xy, 10) for code, xy in places.items())]
    travel = {"by": "roads", "file": roads, "unit": "minutes", "limit": 1000, **travel}
    return scenario_for(save(folder, "d.csv", lines(rows)), None, travel, model)


def near(value):
    return pytest.approx(value, abs=0.002)


@pytest.mark.parametrize("seed", range(4))
def test_a_town_of_one_way_streets_agrees_with_networkx(tmp_path, seed):
    rng = np.random.default_rng(seed)
    number = np.arange(1, 145).reshape(12, 12)
    nodes = {
        int(number[r, c]): tuple(np.round(at(*(rng.normal((c, r), 0.15))), 7).tolist())
        for r, c in np.ndindex(12, 12)
    }
    streets = [line[a : a + 4].tolist() for line in (*number, *number.T[::2]) for a in (0, 3, 6, 9)]
    speeds = {"primary": 55, "residential": 20, "track": 9}
    ways, graph = [], nx.DiGraph()
    for street in streets:
        kind, oneway = rng.choice(list(speeds)), rng.choice(["no", "no", "no", "yes", "-1"])
        ways.append((street, {"highway": kind, "oneway": oneway}))
        for a, b in itertools.pairwise(street):
            minutes = SPHERE.inv(*nodes[a], *nodes[b])[2] / 1000 / speeds[kind] * 60
            edges = {"no": [(a, b), (b, a)], "yes": [(a, b)], "-1": [(b, a)]}[oneway]
            graph.add_edges_from(edges, weight=minutes)
    core = sorted(max(nx.strongly_connected_components(graph), key=len))
    places = {f"N{n}": nodes[n] for n in rng.choice(core, 25, replace=False)}
    expected = dict(nx.all_pairs_dijkstra_path_length(graph))
    roads = osm(tmp_path, nodes, ways)
    for model in (None, AMBULANCES):
        travel, _ = trips(on_roads(tmp_path, roads, places, model, speeds=speeds, limit=25))
        wanted = {
            (a, b) if model is None else (b, a): expected[int(a[1:])][int(b[1:])]
            for a, b in itertools.product(places, repeat=2)
        }
        assert travel == pytest.approx({pair: t for pair, t in wanted.items() if t <= 25}, abs=1e-5)


def test_places_join_the_road_between_its_vertices_and_walk_the_rest(tmp_path):
    roads = osm(tmp_path, {1: at(0, 0), 2: at(20, 0)}, [([1, 2], {"highway": "primary"})])
    places = {"A": at(3, 1), "B": at(13, 0), "C": at(18, 3), "D": at(18, 3.5)}
    scenario = on_roads(tmp_path, roads, places)
    travel, reach = trips(scenario)
    assert (travel["A", "B"], travel["A", "C"], travel["C", "C"]) == near(
        (15 + 10, 15 + 15 + 45, 0)
    )
    assert travel["C", "D"] == near(7.5)
    assert "2 km from a connected road: 2 demand points with 20 people (C and D)" in reach.notes[-1]
    assert trips(scenario.changed({"travel.unit": "km"}))[0]["A", "B"] == near(11)
    assert trips(scenario.changed({"travel.mode": "walking", "travel.off_road_speed": 2}))[0][
        "A", "B"
    ] == near(30 + 120)
    _, reach = trips(
        scenario.changed({"sites.candidates": "largest", "sites.count": 1, "travel.limit": 5})
    )
    assert (len(reach), reach.nearest_travel.tolist()) == (1, near([0, 25, 75, 82.5]))


def test_a_stray_fragment_is_passed_over_and_an_island_is_not(tmp_path):
    nodes = {1: at(0, 0), 2: at(100, 0), 3: at(10, 1), 4: at(10.5, 1), 5: at(0, 30), 6: at(6, 30)}
    roads = osm(
        tmp_path, nodes, [(way, {"highway": "primary"}) for way in ([1, 2], [3, 4], [5, 6])]
    )
    scenario = on_roads(
        tmp_path, roads, {"A": at(0, 0), "B": at(10, 1), "I": at(0, 30), "J": at(6, 30)}
    )
    travel, _ = trips(scenario)
    assert (travel["B", "A"], travel["I", "J"]) == near((25, 6))
    assert ("I", "A") not in travel
    _, reach = trips(scenario.changed({"sites.candidates": "largest", "sites.count": 1}))
    assert doubts(reach.notes) == [
        "No road leads to any site: 2 demand points with 20 people (I and J)."
    ]


def test_modes_access_and_speed_limits(tmp_path):
    nodes = {1: at(0, 0), 2: at(10, 0), 3: at(0, 10), 4: at(10, 10)}
    ways = [
        ([1, 2], {"highway": "path"}),
        ([1, 2], {"highway": "trunk", "access": "private"}),
        ([1, 3, 4, 2], {"highway": "primary", "maxspeed": "15 mph"}),
        ([1, 99, 2], {"highway": "motorway"}),
    ]
    roads, places = osm(tmp_path, nodes, ways), {"A": at(0, 0), "B": at(10, 0)}
    minutes = [
        trips(on_roads(tmp_path, roads, places, mode=m))[0]["A", "B"]
        for m in ("driving", "motorbike", "walking")
    ]
    assert minutes == near([30 / 24.14016 * 60, 60, 10 / 4.5 * 60])
    with pytest.raises(InputError, match="nearest is primary"):
        trips(on_roads(tmp_path, roads, places, speeds={"primry": 5}))


@pytest.mark.parametrize(
    ("tagged", "along", "against"),
    [
        ({"junction": "roundabout"}, "cmf", "f"),
        ({"highway": "motorway"}, "cmf", "f"),
        ({"highway": "motorway", "oneway": "no"}, "cmf", "cmf"),
        ({"oneway": "-1"}, "f", "cmf"),
        ({"oneway": "reversible"}, "f", "f"),
        ({"oneway": "yes", "oneway:motorcycle": "no"}, "cmf", "mf"),
        ({"access": "no", "motorcycle": "yes", "foot": "designated"}, "mf", "mf"),
        ({"motor_vehicle": "agricultural;forestry"}, "f", "f"),
        ({"access": "destination"}, "cmf", "cmf"),
    ],
)
def test_who_may_go_which_way(tagged, along, against):
    """c is a car, m a motorbike and f someone on foot."""
    assert tags.directions(tagged.get) == tuple(
        mode in way for way in (along, against) for mode in "cmf"
    )


def test_speed_limits():
    values = ("50", "30 mph", "RO:urban", "DE:zone30", "60;80", "none", "signals", "0", None)
    expected = [50, 48.28032, 50, 30, 60, *[math.nan] * 4]
    assert [tags.speed_limit(value) for value in values] == pytest.approx(expected, nan_ok=True)


def test_a_line_layer_joins_at_its_ends_but_not_at_a_bridge(tmp_path):
    features = [
        ({"type": "Paved", "speed": 60}, shapely.LineString([at(0, 0), at(10, 0)])),
        ({"type": "Earth"}, shapely.LineString([at(5, 0.001), at(5, 5)])),
        ({"type": "Earth"}, shapely.MultiLineString([[at(5, 5), at(8, 5)], [at(8, 5), at(8, -2)]])),
    ]
    roads = geojson(tmp_path, "roads.geojson", features)
    travel, _ = trips(
        on_roads(tmp_path, roads, {"A": at(0, 0), "B": at(8, -2)}, speeds={"earth": 20})
    )
    assert travel["A", "B"] == pytest.approx(5 + 15 * 3, abs=0.01)


def test_results_are_kept_and_an_added_site_costs_one_search(tmp_path, monkeypatch):
    roads = osm(tmp_path, {1: at(0, 0), 2: at(20, 0)}, [([1, 2], {"highway": "primary"})])
    scenario = on_roads(tmp_path, roads, {"A": at(0, 0), "B": at(7, 0)})
    shares = []
    first = prepare(scenario, lambda share, _: shares.append(share)).reach
    assert shares == sorted(shares) and shares[-1] == 1
    for memo in (pairs._trips, pairs._reaches, remembered._networks, remembered._usable):
        memo.clear()
    routed, real = [], routing.route
    monkeypatch.setattr(
        routing, "route", lambda *given: routed.append(given[1][1].ids) or real(*given)
    )
    monkeypatch.setattr(remembered, "read_roads", None)
    assert prepare(scenario).reach.travel.tolist() == first.travel.tolist()
    x, y = at(12, 0)
    travel, _ = trips(scenario.changed({"sites.added": [{"id": "N", "x": x, "y": y}]}))
    assert (routed, travel["B", "N"]) == ([("N",)], near(5))


def test_files_that_cannot_serve_as_roads(tmp_path):
    roads = osm(tmp_path, {1: (5.0, 5.0), 2: (5.1, 5.0)}, [([1, 2], {"highway": "primary"})])
    causes = {
        roads: "road file for this region",
        save(tmp_path, "cut.osm.pbf", roads.read_bytes()[:-9]): "cannot be read as OpenStreetMap",
        geojson(tmp_path, "points.geojson", [({}, shapely.Point(at(0, 0)))]): "holds no roads",
        save(tmp_path, "table.csv", "a,b\n1,2\n"): "holds no roads",
    }
    for file, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            trips(on_roads(tmp_path, file, {"A": at(0, 0)}))
