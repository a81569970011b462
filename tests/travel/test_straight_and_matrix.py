import numpy as np
import pytest
from pyproj import Geod

from planner.core.errors import InputError
from planner.inputs import limits, read_region
from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem
from planner.scenario import load_scenario
from planner.travel import pairs
from planner.travel.reach import Reach
from planner.travel.trips import Trips
from tests.data_support import AMBULANCES, lines, save, scenario_for, towns, trips
from tests.support import ROOT

SPHERE = Geod(a=6371008.8, f=0)
TRAVEL = {("30", "A"): 5, ("30", "B"): 40.5, ("10", "A"): 12, ("10", "B"): 7, ("20", "B"): 0}
LONG = [(point, site, travel) for (point, site), travel in TRAVEL.items()]
POINTS = "id,name,x,y,population\n30,Hill,0,0,10\n10,Dale,4,0,20\n20,Capital,8,0,900\n"


def on_matrix(folder, text, model=None, sites="id,x,y\nA,1,0\nB,8,0\n", **travel):
    travel = {"by": "matrix", "file": save(folder, "m.csv", text), "unit": "minutes", **travel}
    listed = {"file": save(folder, "s.csv", sites)} if sites else None
    return scenario_for(save(folder, "d.csv", POINTS), listed, travel, model, crs="planar")


def test_great_circles_against_pyproj(tmp_path):
    rng = np.random.default_rng(0)
    lon, lat = (rng.uniform(178, 182, 60) + 180) % 360 - 180, rng.uniform(59, 61, 60)
    file = save(
        tmp_path,
        "d.csv",
        lines([("lon", "lat", "population"), *zip(lon, lat, [1] * 60, strict=True)]),
    )
    km = (
        np.array(
            [
                SPHERE.inv(np.full(60, x), np.full(60, y), lon, lat)[2]
                for x, y in zip(lon, lat, strict=True)
            ]
        )
        / 1000
    )
    minutes = km[:, :5] * 1.3 / 40 * 60
    sites = {"candidates": "largest", "count": 5}
    for limit in (90, 45, 120):
        _, reach = trips(
            scenario_for(
                file, sites, {"unit": "minutes", "speed": 40, "detour": 1.3, "limit": limit}
            )
        )
        assert len(reach) == (minutes <= limit).sum()
        assert reach.travel == pytest.approx(minutes[reach.point, reach.site], abs=1e-6)
        assert reach.nearest_travel == pytest.approx(minutes.min(axis=1), abs=1e-6)


def test_a_degree_east_is_half_a_degree_north_at_sixty(tmp_path):
    file = save(tmp_path, "d.csv", "id,lon,lat,population\nO,10,60,1\nE,10.1,60,1\nN,10,60.1,1\n")
    travel, _ = trips(scenario_for(file))
    assert (travel["O", "E"], travel["O", "N"]) == pytest.approx((5.56, 11.12), abs=0.01)


def test_pairs_are_ordered_by_point_then_travel_then_site():
    rng = np.random.default_rng(0)
    point, site = np.divmod(rng.permutation(400), 20)
    whole = rng.integers(0, 4, 400)
    reach = Reach.of(Trips(point, site, whole + rng.random(400) * 1e-14, np.zeros(20), np.inf), 20)
    assert reach.site.tolist() == site[np.lexsort((site, whole, point))].tolist()


@pytest.mark.parametrize("limit", [None, 500])
def test_too_many_pairs_are_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, "PAIRS", 24)
    with pytest.raises(InputError, match="shorter travel limit"):
        trips(scenario_for(towns(tmp_path), travel={"limit": limit, "detour": 1.01}))
    assert len(trips(scenario_for(towns(tmp_path), travel={"limit": 1, "detour": 1.02}))[0]) == 5


def test_shortest_trips_is_refused_by_its_own_limit_on_pairs(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "EVERY_PAIR", 23)
    monkeypatch.setattr("planner.travel.pairs.MANY_PAIRS", 1)
    model = {"kind": "shortest-trips", "centres": 1}
    with pytest.raises(InputError, match="More than 23 pairs"):
        trips(scenario_for(towns(tmp_path), travel={"detour": 1.03}, model=model))


def test_what_ifs_reuse_the_travel(tmp_path, monkeypatch):
    scenario = scenario_for(towns(tmp_path), travel={"limit": 77})
    before = prepare(scenario).reach
    assert (
        prepare(scenario.changed({"sites.changes": [{"id": "NA", "status": "closed"}]})).reach
        is before
    )
    asked, real = [], pairs.straight_trips
    monkeypatch.setattr(
        pairs, "straight_trips", lambda *given: asked.append(given[1].ids) or real(*given)
    )
    travel, _ = trips(
        scenario.changed({"travel.limit": 30, "sites.added": [{"id": "N", "x": -88.2, "y": 20.7}]})
    )
    assert asked == [("N",)]
    assert [point for point, site in travel if site == "N"] == ["NA"]


SHAPES = {
    "long": lines([("point", "site", "travel"), *LONG]),
    "long, shuffled": lines([("Travel", "Site", "Point"), *(row[::-1] for row in LONG[::-1])]),
    "long, from and to": lines([("from_id", "to_id", "travel_time_p50"), *LONG]),
    "long, other headings": lines([("a", "b", "c"), *LONG]),
    "long, no header": lines(LONG),
    "long, by name": lines(
        [
            ("point", "site", "travel"),
            *(({"30": "Hill", "10": "Dale", "20": "Capital"}[p], s, t) for p, s, t in LONG),
        ]
    ),
    "long, with gaps": lines([("point", "site", "travel"), *LONG, ("20", "A", "inf"), LONG[0]]),
    "wide": ",A,B\n30,5,40.5\n10,12,7\n20,,0\n",
    "wide, shuffled": "Times by road\n\nid;B;A\n20;0;NA\n30;40,5;5\n10;7;12\n",
    "wide, with names": "A,id,name,B\n5,30,Hill,40.5\n12,10,Dale,7\n,20,Capital,0\n",
    "wide, sites down the side": "id,10,20,30\nB,7,0,40.5\nA,12,,5\n",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_matrix_is_matched_by_id_and_a_missing_pair_is_unreachable(tmp_path, shape):
    travel, reach = trips(on_matrix(tmp_path, SHAPES[shape]))
    assert travel == TRAVEL
    assert reach.nearest_travel.tolist() == [5, 7, 0]


def test_absent_and_unknown_ids_are_named(tmp_path):
    scenario = on_matrix(
        tmp_path, lines([("point", "site", "travel"), *LONG[:4], ("99", "A", 1)]), limit=6
    )
    problem = prepare(scenario)
    assert problem.reach.nearest_travel.tolist() == [5, 7, np.inf]
    absent, unknown = problem.notes
    assert "900 people (Capital [20])" in absent and '"99"' in unknown
    allocation = solve_problem(problem).to_dict()["allocation"]
    assert {row["point"]: row["site"] for row in allocation} == {"30": "A", "10": None, "20": None}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",A,B\n30,far,1\n10,-2,7\n", r'(?s)row 2: "far".*not a number.*row 3: "-2".*negative'),
        ("point,site,travel\n30,A,1\n30,A,2\n", "two different figures for 30 – A"),
        ("point,site,travel\n30,A,1\n010,A,2\n", '"010" but not the demand point "10"'),
        ("point,site,travel\nx,y,1\n", "No entry"),
        ("point,site,distance_km\n30,A,1\n", "says km"),
        ("from,to,distance,duration\n30,A,1,2\n", "not clear which column"),
    ],
)
def test_a_faulty_matrix(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        trips(on_matrix(tmp_path, text))


@pytest.mark.parametrize(
    ("units", "factor"),
    [
        ({"file_unit": "seconds"}, 1 / 60),
        ({"file_unit": "m", "unit": "miles"}, 1 / 1609.344),
        ({"file_unit": "miles", "speed": 30}, 2 * 1.609344),
        ({"file_unit": "hours", "unit": "km", "speed": 30}, 30),
    ],
)
def test_the_matrixs_unit(tmp_path, units, factor):
    assert trips(on_matrix(tmp_path, SHAPES["long"], **units))[0]["10", "A"] == pytest.approx(
        12 * factor
    )


@pytest.mark.parametrize(
    ("text", "sites", "pair"),
    [
        ("from,to,minutes\n30,A,60\nA,30,20\n", "id,x,y\nA,1,0\n", ("30", "A")),
        ("point,site,travel,back\n30,A,60,20\n", "id,x,y\nA,1,0\n", ("30", "A")),
        (",30,10\n30,0,60\n10,20,0\n", None, ("30", "10")),
    ],
)
def test_direction_follows_who_travels(tmp_path, text, sites, pair):
    assert pair not in trips(on_matrix(tmp_path, text, None, sites, limit=30))[0]
    assert trips(on_matrix(tmp_path, text, AMBULANCES, sites, limit=30))[0][pair] == 20


def test_points_and_sites_that_share_ids(tmp_path):
    sites, text = "id,x,y\n30,9,9\n10,7,7\n20,5,5\n", ",30,10,20\n30,1,2,3\n10,4,5,6\n20,7,8,9\n"
    for model in (None, AMBULANCES):
        travel, _ = trips(on_matrix(tmp_path, text, model, sites, limit=30))
        assert (len(travel), travel["30", "30"], travel["30", "20"]) == (9, 1, 3)
    assert (
        trips(on_matrix(tmp_path, text, None, sites, direction="site-to-point"))[0]["30", "20"] == 7
    )


def test_an_added_site_is_estimated_from_the_matrix(tmp_path):
    tripled = ",A,B\n30,3,24\n10,9,12\n20,21,0\n"
    scenario = on_matrix(tmp_path, tripled, limit=13)
    travel, reach = trips(scenario.changed({"sites.added": [{"id": "N", "x": 0, "y": 3}]}))
    assert {point: t for (point, site), t in travel.items() if site == "N"} == {"30": 9}
    assert "Travel to N is an estimate" in reach.notes[0]


def neighbours(scenario):
    found, ids = prepare(scenario).neighbours, read_region(scenario).points.ids
    return {ids[i]: {ids[k] for k in found.site[found.point == i]} for i in range(3)}, found.notes


def test_neighbourhoods(tmp_path):
    scenario = on_matrix(tmp_path, SHAPES["long"], AMBULANCES, limit=12)
    found, (note,) = neighbours(scenario)
    assert found == {"30": {"30", "10"}, "10": {"10", "20"}, "20": {"10", "20"}}
    assert "nearest site reaches" in note
    assert neighbours(scenario.changed({"travel.limit": 1}))[0] == {
        code: {code} for code in ("30", "10", "20")
    }
    straight = {"travel.by": None, "travel.file": None, "travel.unit": "km", "travel.limit": 4}
    assert neighbours(scenario.changed(straight)) == (
        {"30": {"30", "10"}, "10": {"30", "10", "20"}, "20": {"10", "20"}},
        (),
    )
    square = ",30,10,20\n30,0,5,50\n10,5,0,50\n20,50,50,0\n"
    assert neighbours(on_matrix(tmp_path, square, AMBULANCES, None, limit=12)) == (
        {"30": {"30", "10"}, "10": {"30", "10"}, "20": {"20"}},
        (),
    )


def test_san_francisco_covers_what_spopt_finds():
    scenario = load_scenario(ROOT / "data" / "san-francisco" / "max-cover.toml")
    classic = scenario.changed({"standard": None, "model.centres": 4, "travel.limit": 5000})
    assert solve_problem(prepare(classic)).objective == 875_247
