"""A ministry's list: types and their staff, costs, and names for the sites that have none."""

import pytest

from planner import InputError, Scenario
from planner.language import doubts
from planner.planning.preparing import prepare
from tests.support import write_rows

VILLAGES = """id,lon,lat,population,district
1,30.00,0.00,900,West
2,30.09,0.09,700,East
3,30.20,-0.002,500,East
"""
FACILITIES = """code,name,Facility Type,lon,lat,staff,cost
H,Hilltop,Hospital,30.00,0.00,,n/a yet
P,Riverside,Health Post,30.20,0.00,,
Q,Lakeside,health post ,30.50,0.00,3,
D,Corner,Pharmacy,30.60,0.00,,
"""


def problem(folder, model=None, **sites):
    (folder / "villages.csv").write_text(VILLAGES)
    (folder / "facilities.csv").write_text(FACILITIES)
    listed = {"file": folder / "facilities.csv", "status": "keep", "candidates": "demand"}
    tables = {
        "demand": {"file": folder / "villages.csv", "per": "year"},
        "sites": listed | sites,
        "travel": {"unit": "km", "limit": 10},
        "model": {"kind": "max-cover"} | (model or {"new_centres": 1}),
    }
    return prepare(Scenario.from_dict(tables))


def test_staff_come_from_the_row_then_the_type_then_the_usual_figure(tmp_path):
    found = problem(tmp_path, staff_by_type={"Hospital": 20, "HEALTH POST": 1}, staff=2)
    assert found.sites.servers.tolist() == [0, 0, 0, 20, 1, 3, 2]
    assert any("1 existing site, so each is taken to have 2" in note for note in found.notes)


def test_one_staff_figure_for_every_type_is_a_doubt(tmp_path):
    def doubted(**sites):
        return any("No staff figure" in note for note in doubts(problem(tmp_path, **sites).notes))

    assert doubted(staff=2)
    assert not doubted(staff=2, staff_by_type={"Hospital": 20})


def test_a_type_can_be_left_out_and_is_accounted_for(tmp_path):
    only = {"Facility Type": ["Hospital", "Health Post"]}
    found = problem(tmp_path, only=only, staff_by_type={"Pharmacy": 1})
    assert found.sites.ids[3:] == ("H", "P", "Q")
    assert [row.name for row in found.region.excluded] == ["Corner"]


def test_a_type_that_no_site_has_is_refused(tmp_path):
    with pytest.raises(InputError, match=r'"Hopsital", which no site has.*"Hospital"'):
        problem(tmp_path, staff_by_type={"Hopsital": 20})


def test_costs_are_read_only_with_a_budget(tmp_path):
    assert problem(tmp_path).existing.sum() == 4
    with pytest.raises(InputError, match='cost "n/a yet" is not a number'):
        problem(tmp_path, {"budget": 5, "centre_cost": 1})


def test_generated_sites_are_named_for_the_nearest_named_place_and_keep_their_ids(tmp_path):
    sites = problem(tmp_path).sites
    assert sites.ids[:3] == ("1", "2", "3")
    assert sites.names[:4] == (
        "Near Hilltop, West",
        "14 km NE of Hilltop, East",
        "Near Riverside, East",
        "Hilltop",
    )
    grid = problem(tmp_path, candidates="grid", spacing=5).sites
    assert (grid.ids[0], grid.names[0].partition(" of ")[2]) == ("grid-1", "Riverside, East")


def test_a_matrix_still_finds_sites_by_the_names_in_their_file(tmp_path):
    scenario = problem(tmp_path).scenario
    (tmp_path / "trips.csv").write_text("point,site,travel\n1,Hilltop,1\n3,Riverside,1\n2,2,0\n")
    by_matrix = prepare(
        scenario.changed({"travel.by": "matrix", "travel.file": tmp_path / "trips.csv"})
    )
    assert [by_matrix.sites.ids[j] for j in by_matrix.reach.site] == ["H", "2", "P"]


def test_a_service_that_only_hospitals_offer_makes_the_others_candidates_or_leaves_them_out(
    tmp_path,
):
    found = problem(tmp_path, offered_by=["hospital"], upgrade_cost_by_type={"Health Post": 500})
    sites = found.sites
    assert sites.keep[3:].tolist() == [True, False, False, False]
    assert sites.closed[3:].tolist() == [False, False, False, True]
    assert (sites.costs[4:6].tolist(), sites.servers[5]) == ([500, 500], 0)
    assert any("2 may be upgraded to offer it, and 1 left out" in note for note in found.notes)


@pytest.mark.parametrize(
    ("pattern", "types"),
    [
        ("{town} {type}", ("CHC", "MCHP", "CHP")),
        ("{type} {town}", ("CSB1", "CSB2", "CHD")),
        ("{town} {type}", ("Health Centre", "Health Post", "District Hospital")),
    ],
)
def test_types_are_read_from_the_names_where_the_type_column_only_holds_shapes(
    tmp_path, pattern, types
):
    towns = [f"{start}{end}" for start in ("Ba", "Ko", "Mo", "Se", "Tu") for end in "klmnrs"]
    rows = [
        {"name": pattern.format(town=town, type=types[n % 3]), "type": "Point"}
        | {"lon": 30 + n / 200, "lat": 0}
        for n, town in enumerate(towns)
    ]
    file = write_rows(tmp_path / "list.csv", rows)
    sites = problem(tmp_path, file=file, staff_by_type={types[1]: 7}, staff=1).sites
    assert sites.types[3:] == types * 10
    assert sites.servers[3:].tolist() == [1, 7, 1] * 10


def test_names_that_share_nothing_give_no_types(tmp_path):
    rows = [{"name": f"Clinic {n}", "type": "Point", "lon": 30, "lat": n / 99} for n in range(20)]
    assert not any(problem(tmp_path, file=write_rows(tmp_path / "list.csv", rows)).sites.types)
