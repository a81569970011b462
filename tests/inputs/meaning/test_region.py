"""Problems by row, coordinates that cannot be right, sites, what-ifs and levels."""

import json

import numpy as np
import pytest
from pyproj import Transformer

from planner.core.errors import InputError
from planner.core.region import Level
from planner.inputs import inspect_file, inspection_text, read_region
from planner.inputs.meaning.levels import read_levels
from planner.inputs.templates import template
from planner.language import doubts
from planner.scenario import load_scenario
from tests.data_support import (
    HEADINGS,
    TOWNS,
    lines,
    records,
    region_for,
    save,
    scenario_for,
    towns,
    trips,
)
from tests.support import OUTSIDE_DATA, ROOT, needs_outside_data

FAULTY = """id,name,lon,lat,population
a,Zero,30.1,-1.9,0
b,Blank,30.2,-1.9,
c,Negative,30.3,-1.9,-5
d,Island,0,0,400
a,Twin,30.4,-1.9,70
f,Fine,30.5,-1.9,10
"""


def test_every_problem_is_listed_at_once_with_its_people(tmp_path):
    with pytest.raises(InputError) as refusal:
        region_for(save(tmp_path, "t.csv", FAULTY))
    first, *rows, _ = str(refusal.value).splitlines()
    assert first == "t.csv has problems in 4 rows with 470 people:"
    causes = ("row 3 (Blank): population is blank", "is negative", "(0, 0)", "duplicate: row 2")
    assert all(cause in row for cause, row in zip(causes, rows, strict=True))


def test_rows_are_corrected_or_excluded_and_the_region_says_so(tmp_path):
    fixes = [(3, "population", 12), (5, "lon", "30°15'E"), (5, "lat", -1.8), (6, "id", "e")]
    corrections = [{"row": row, "column": role, "value": value} for row, role, value in fixes]
    file = save(tmp_path, "t.csv", FAULTY)
    for leave_out in ({"exclude_rows": [4]}, {"exclude_problems": True}):
        region = region_for(file, corrections=corrections, **leave_out)
        assert region.points.ids == ("a", "b", "d", "e", "f")
        assert records(region)[2] == ("d", "Island", 30.25, -1.8, 400)
        assert [(row.row, row.name) for row in region.excluded] == [(4, "Negative")]
        for said in ("corrects rows 3, 5, 6", "1 row (Negative)", "zero for 1 point: Zero"):
            assert said in " ".join(region.notes)
    with pytest.raises(InputError, match="row 99"):
        region_for(file, exclude_rows=[99])


def test_nobody_at_all(tmp_path):
    with pytest.raises(InputError, match=r"Every population figure.*is zero"):
        region_for(save(tmp_path, "t.csv", "lon,lat,population\n1,2,0\n1,3,0\n"))


def test_only_some_rows(tmp_path):
    region = region_for(towns(tmp_path), only={"NAME": ["merida", "Umán"]})
    assert (region.points.ids, len(region.excluded)) == (("01730", "A8"), 3)
    with pytest.raises(InputError, match='has "Paris"'):
        region_for(towns(tmp_path), only={"name": ["Paris"]})


def test_metres_are_not_read_as_degrees_nor_degrees_as_metres(tmp_path):
    metres = save(tmp_path, "m.csv", "lon,lat,population\n530000,180000,5\n")
    with pytest.raises(InputError, match=r"530000, 180000.*projected metres"):
        region_for(metres)
    london = region_for(metres, crs=27700).points
    assert (london.x[0], london.y[0]) == pytest.approx((-0.128, 51.504), abs=0.002)
    with pytest.raises(InputError, match="look like degrees"):
        region_for(towns(tmp_path), crs="EPSG:32616")
    with pytest.raises(InputError, match="not known"):
        region_for(metres, crs=99)


def test_sites_take_the_demands_projection_unless_they_are_in_degrees(tmp_path):
    to_utm = Transformer.from_crs(4326, 32616, always_xy=True).transform
    rows = [(c, n, *to_utm(x, y), p) for c, n, x, y, p in TOWNS]
    projected = save(
        tmp_path, "p.csv", lines([("id", "name", "Easting", "Northing", "pop"), *rows])
    )
    for sites in (projected, towns(tmp_path)):
        region = region_for(projected, {"file": sites}, crs=32616)
        assert records(region) == TOWNS
        assert region.sites.x == pytest.approx(region.points.x)


def test_swapped_axes(tmp_path):
    demand = save(tmp_path, "d.csv", "lon,lat,population\n11.65,52.14,5\n11.6,52.1,5\n")
    sites = save(tmp_path, "s.csv", "id,lon,lat\nS,52.14,11.65\n")
    (warning,) = [n for n in doubts(region_for(demand, {"file": sites}).notes) if "demand" in n]
    assert "far from the demand" in warning and "swapped" in warning
    assert not doubts(region_for(demand, {"file": sites, "swap_axes": True}).notes)
    with pytest.raises(InputError, match="look swapped"):
        region_for(save(tmp_path, "e.csv", "lon,lat,population\n37.7,-122.4,5\n"))


def test_a_far_outlier_is_kept_with_a_warning_and_a_suggestion(tmp_path):
    file = save(tmp_path, "t.csv", lines([HEADINGS, *TOWNS, ("B", "Slip", 89.5, 20.9, 5)]))
    (problem,) = inspect_file(file)["problems"]
    assert (problem["row"], problem["severity"]) == (7, "warning")
    assert "longitude may have the wrong sign" in problem["message"]
    region = region_for(file)
    assert len(region.points) == 6 and "Slip (row 7)" in doubts(region.notes)[0]


def test_across_the_antimeridian(tmp_path):
    rows = [(f"P{n}", x, -16.8, 5) for n, x in enumerate((179.8, 179.9, 179.95, -179.95, 180.1))]
    file = save(tmp_path, "t.csv", lines([("id", "lon", "lat", "population"), *rows]))
    travel, _ = trips(scenario_for(file, travel={"limit": 12}))
    assert travel["P2", "P3"] == pytest.approx(10.645, abs=0.001)
    region = region_for(file, {"candidates": "grid", "spacing": 10})
    assert region.notes == ("The places in t.csv lie in Fiji.",)
    assert region.points.x[4] == pytest.approx(-179.9)
    assert np.abs(region.sites.x).min() > 179.7


@pytest.mark.parametrize(
    ("kept", "free"),
    [
        ("1", "0"),
        ("yes", "no"),
        ("TRUE", "FALSE"),
        ("Keep", ""),
        ("Existant", "Nouveau"),
        ("Sí", "-"),
    ],
)
def test_status_words(tmp_path, kept, free):
    text = f"id,lon,lat,status\nA,-89.6,21,{kept}\nB,-89.5,21,{free}\nC,-89.4,21,Non-functional\n"
    sites = region_for(towns(tmp_path), {"file": save(tmp_path, "s.csv", text)}).sites
    assert (sites.keep.tolist(), sites.closed.tolist()) == (
        [True, False, False],
        [False, False, True],
    )


def test_faults_in_both_files_come_together(tmp_path):
    text = "id,lon,lat,status,servers,max_servers\n"
    text += "A,30,-2,maybe,,\nB,30,-2,,a few,\nC,30,-2,,3,2\nD,30,-2,,,0\n"
    with pytest.raises(InputError) as refusal:
        region_for(save(tmp_path, "t.csv", FAULTY), {"file": save(tmp_path, "s.csv", text)})
    for cause in ("Negative", '"maybe" is not known', "not a number", "exceeds", "above 0"):
        assert cause in str(refusal.value)


def test_the_demands_own_site_columns_and_what_ifs(tmp_path):
    text = "id,x,y,population,status,servers,service_minutes,level\n"
    text += "A,0,0,1,keep,3,12,big\nB,1,0,9,,2,,\nC,2,0,5,closed,,,\n"
    scenario = scenario_for(save(tmp_path, "t.csv", text), crs="planar")
    before = read_region(scenario)
    assert (before.sites.service_minutes.tolist(), before.sites.levels) == (
        [12, 0, 0],
        ("big", "", ""),
    )
    changes = [{"id": "A", "status": "closed"}, {"id": "N", "status": "keep", "servers": 4}]
    after = read_region(
        scenario.changed({"sites.added": [{"id": "N", "x": 5, "y": 5}], "sites.changes": changes})
    )
    sites, today = after.sites, after.sites_today
    assert after.points is before.points
    assert (sites.keep.tolist(), sites.closed.tolist()) == ([0, 0, 0, 1], [1, 0, 1, 0])
    assert sites.servers.tolist() == [3, 2, 0, 4]
    assert (today.servers.tolist(), today.keep.tolist()) == ([3, 2, 0, 0], [1, 0, 0, 0])
    assert read_region(scenario).sites.keep.tolist() == [1, 0, 0]
    assert read_region(
        scenario.changed({"sites.candidates": "largest", "sites.count": 1})
    ).sites.ids == ("A", "B")
    for key, value in (
        ("changes", {"id": "Z", "status": "keep"}),
        ("added", {"id": "A", "x": 0, "y": 0}),
    ):
        with pytest.raises(InputError, match=f"sites.{key}.*'{value['id']}'"):
            read_region(scenario.changed({f"sites.{key}": [value]}))


def test_candidates_beside_existing_facilities(tmp_path):
    existing = {"file": save(tmp_path, "s.csv", "id,lon,lat\n1730,-89.6,21\n"), "status": "keep"}
    sites = region_for(towns(tmp_path), existing | {"candidates": "largest", "count": 2}).sites
    assert (sites.ids, sites.keep.tolist()) == (("at-01730", "at-1730", "1730"), [0, 0, 1])
    _, reach = trips(scenario_for(towns(tmp_path), {"candidates": "grid", "spacing": 10}))
    assert 0 < reach.nearest_travel.max() <= 10 / 2**0.5 * 1.01


def test_a_changed_file_is_read_again(tmp_path):
    assert len(region_for(towns(tmp_path)).points) == 5
    assert len(region_for(save(tmp_path, "towns.csv", lines([HEADINGS, *TOWNS[:2]]))).points) == 2


@pytest.mark.parametrize(
    ("tables", "key"),
    [
        ({"sites": {"count": 3}}, "sites.count would be ignored"),
        ({"sites": {"candidates": "grid"}}, "sites.spacing is missing"),
        ({"sites": {"crs": 4326}}, "sites.crs would be ignored"),
        ({"travel": {"file": "m.csv"}}, "travel.file would be ignored"),
        ({"travel": {"by": "roads"}}, "travel.file is missing"),
        ({"travel": {"by": "matrix", "file": "m.csv", "detour": 1.3}}, "travel.detour would be"),
        (
            {"travel": {"by": "matrix", "file": "m.csv", "file_unit": "hours"}},
            "travel.speed is missing",
        ),
        ({"columns": {"populaton": "P"}}, "nearest valid key is population"),
        ({"columns": {"population": "P"}}, 'no column "P"'),
        ({"boundary_names": ["A"]}, "demand.boundary_names would be"),
        ({"cell_km": 2}, "demand.cell_km would be ignored"),
        ({"sheet": "A"}, "has no sheets"),
    ],
)
def test_a_setting_that_would_be_ignored_is_an_error(tmp_path, tables, key):
    with pytest.raises(InputError, match=key):
        read_region(scenario_for(towns(tmp_path), **tables))


def test_levels(tmp_path):
    sites = region_for(towns(tmp_path)).sites
    good = "Site;Niveau;Capacité;Coût;cv\n1730;1;40,5;1.200,5;\n1730;2;90;2.000;0,5\n"
    levels = read_levels(save(tmp_path, "l.csv", good, "cp1252"), sites)
    assert levels == ((), (Level("1", 40.5, 1200.5), Level("2", 90, 2000, 0.5)), (), (), ())
    with pytest.raises(InputError) as refusal:
        read_levels(save(tmp_path, "m.csv", good + "173;1;5;5;\n1730;2;5;5;\nNA;1;0;x;\n"), sites)
    for cause in ('row 4: site "173"', "row 5: level", "row 6: capacity", "row 6: cost"):
        assert cause in str(refusal.value)


def test_inspection(tmp_path):
    result = json.loads(json.dumps(inspect_file(save(tmp_path, "t.csv", FAULTY)), allow_nan=False))
    assert (result["rows"], result["located"], result["crs"]) == (6, 5, "EPSG:4326")
    assert result["points"][1] == {
        "id": "b",
        "name": "Blank",
        "lon": 30.2,
        "lat": -1.9,
        "population": None,
    }
    assert "row 5 (Island): is at (0, 0)" in inspection_text(result)


def test_the_templates_fit_together(tmp_path):
    demand, sites, matrix = (
        save(tmp_path, f"{k}.csv", template(k)) for k in ("demand", "sites", "matrix")
    )
    travel, reach = trips(scenario_for(demand, {"file": sites}, {"by": "matrix", "file": matrix}))
    assert (len(travel), reach.notes) == (6, ())


@pytest.mark.parametrize(
    ("name", "size"),
    [("thirty-nodes", 30), ("san-francisco", 205), ("yucatan", 283), ("cote-divoire", 5134)],
)
def test_the_examples_read_without_a_remark(name, size):
    region = read_region(load_scenario(ROOT / "data" / name / "max-cover.toml"))
    remarks = tuple(note for note in region.notes if " lie in " not in note or doubts([note]))
    assert (len(region.points), remarks, bool(region.outlines)) == (
        size,
        (),
        region.geographic,
    )


@needs_outside_data
@pytest.mark.parametrize(
    ("name", "rows", "located", "name_column"),
    [
        ("rwanda-facilities.csv", 1524, 1140, "Facity Name"),
        ("british-columbia-hospitals.kml", 77, 77, "OCCUPANT_NAME"),
        ("ghana-facilities-shp.zip", 1835, 1835, "name"),
        ("car-population-hxl.csv", 177, 0, "ADM3_NAME"),
        ("france-population.xls", 101, 0, "Column 2"),
    ],
)
def test_files_as_agencies_publish_them(name, rows, located, name_column):
    result = inspect_file(OUTSIDE_DATA / "as-published" / name)
    assert (result["rows"], result["located"], result["columns"]["name"]) == (
        rows,
        located,
        name_column,
    )
    assert located or "no coordinates" in result["problems"][0]["message"]


@needs_outside_data
def test_every_facility_outside_malawi_is_flagged_and_no_other():
    result = inspect_file(OUTSIDE_DATA / "as-published" / "malawi-facilities.xlsx")
    assert (result["rows"], len({problem["row"] for problem in result["problems"]})) == (
        1546,
        119 + 58,
    )
