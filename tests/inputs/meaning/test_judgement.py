"""Columns, names and whereabouts that are judged by what the cells hold."""

import pytest
import shapely

from planner.core.errors import InputError
from planner.language import doubts
from tests.data_support import geojson, lines, region_for, save, towns

WARDS = [("Hill", "North", 0), ("Lake", "North", 1), ("Hill", "South", 8), ("Ford", "South", 9)]


def wards(folder):
    features = [
        ({"ward": ward, "county": county}, shapely.box(35, -n / 10 - 0.1, 35.1, -n / 10))
        for ward, county, n in WARDS
    ]
    return geojson(folder, "wards.geojson", features)


def test_namesakes_are_told_apart_by_their_parents_or_asked_about(tmp_path):
    rows = [("Name", "Within", "People"), *((w, c.upper(), 10 + n) for w, c, n in WARDS)]
    points = region_for(save(tmp_path, "a.csv", lines(rows)), areas=wards(tmp_path)).points
    assert points.y == pytest.approx([-0.05, -0.15, -0.85, -0.95])
    with pytest.raises(InputError, match=r'2 areas .* called "Hill" \(in North and South\)'):
        region_for(save(tmp_path, "b.csv", "Name,People\nHill,5\nLake,6\n"), areas=wards(tmp_path))


def test_a_boundary_is_named_at_any_level(tmp_path):
    rows = [("lon", "lat", "population"), *((35.05, -n / 10 - 0.05, 2**n) for *_, n in WARDS)]
    file = save(tmp_path, "a.csv", lines(rows))

    def inside(*names):
        region = region_for(file, boundary=wards(tmp_path), boundary_names=names)
        return region.points.population.sum(), len(doubts(region.notes))

    assert inside("south") == (768, 0) and inside("Lake", "Hill, South") == (258, 0)
    assert inside("Hill") == (257, 1)


@pytest.mark.parametrize(
    ("headings", "cells", "people", "doubted"),
    [
        ("Pop male,Pop female,All", "40,60,100", 100, True),
        ("Population under 5,Population 2024", "15,100", 100, False),
        ("Households,Total males,Total females,Total", "20,40,60,100", 100, False),
        ("Population,Population 2030", "100,130", 100, True),
        ("Population ('000)", "0.1", 100, True),
    ],
)
def test_a_total_is_preferred_to_its_parts(tmp_path, headings, cells, people, doubted):
    text = f"lon,lat,{headings}\n" + "".join(f"35.{n},-0.5,{cells}\n" for n in range(1, 4))
    region = region_for(save(tmp_path, "a.csv", text))
    assert (region.points.population[0], bool(doubts(region.notes))) == (people, doubted)


@pytest.mark.parametrize(
    ("heading", "cells", "closed"),
    [
        ("Operation status", ("Operational", "Temporarily Closed", "Pending Opening"), 1),
        ("Functionality", ("Functional", "Non-functional", "Partially functional"), 1),
        ("Estado operativo", ("Activo", "Cerrado", "Cerrado"), 2),
        ("Remarks", ("open", "closed", "open"), None),
        ("Licence status", ("Valid", "Revoked", "Valid"), None),
    ],
)
def test_a_status_is_used_or_doubted(tmp_path, heading, cells, closed):
    rows = [("lon", "lat", heading), *((-89.6, 20.9 + n / 100, c) for n, c in enumerate(cells))]
    sites = {"file": save(tmp_path, "s.csv", lines(rows)), "status": "keep"}
    region = region_for(towns(tmp_path), sites)
    assert region.sites.closed.sum() == (closed or 0)
    assert any(heading in note for note in doubts(region.notes)) == (closed is None)


@pytest.mark.parametrize(
    ("lon", "lat", "said"),
    [
        (-18.9, 47.5, "swapped they lie in Madagascar"),
        (-6.8, 37.7, "lie in Spain."),
        (47.5, -18.9, "lie in Madagascar."),
        (-165.0, -35.0, "Check their coordinates"),
    ],
)
def test_the_country_is_named(tmp_path, lon, lat, said):
    rows = [("lon", "lat", "population"), *((lon + n / 50, lat - n / 70, 5) for n in range(5))]
    (note,) = region_for(save(tmp_path, "a.csv", lines(rows))).notes
    assert said in note and bool(doubts([note])) == (not said.startswith("lie in"))
