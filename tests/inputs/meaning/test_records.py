"""Records in each of DHIS2's layouts and languages give the same visits, or say why not."""

import json
import math

import pytest

from planner import InputError, Scenario
from planner.inputs.periods import periods_in
from planner.language import doubts
from planner.planning.preparing import prepare
from tests.support import OUTSIDE_DATA, needs_outside_data, read_rows, write_rows

SITES = {
    "aaaaaaaaaa1": "CS Ambo",
    "bbbbbbbbbb2": "CS Ambo Nord",
    "cccccccccc3": "Hôpital Saint-Luc",
}
# January to March 2020. The second has no figure for February.
VISITS = dict(zip(SITES, ([100, 200, 300], [50, "", 70], [1000, 1100, 1200]), strict=True))
A_YEAR = [2400, 720, 13200]
MONTHS = {
    "ids": ["202001", "202002", "202003"],
    "en": ["January 2020", "February 2020", "March 2020"],
    "fr": ["Consultations janv. 2020", "Consultations février 2020", "Consultations Mars 2020"],
    "es": ["enero de 2020", "febrero de 2020", "marzo de 2020"],
    "pt": ["Janeiro 2020", "Fevereiro 2020", "Março 2020"],
    "sheet": ["2020-01-01 00:00:00", "2020-02-01 00:00:00", "2020-03-01 00:00:00"],
    "days": ["1 Jan 2020", "1 Feb 2020", "1 Mar 2020"],
    "us": ["1/1/2020", "2/1/2020", "3/1/2020"],
}


def read(folder, rows, sites=SITES, per="year", **records):
    file = rows
    if isinstance(rows, dict):
        (file := folder / "records.json").write_text(json.dumps(rows))
    elif isinstance(rows, list):
        file = write_rows(folder / "records.csv", rows)
    if isinstance(sites, dict):
        sites = write_rows(
            folder / "sites.csv", [{"id": k, "name": v, "servers": 1} for k, v in sites.items()]
        )
    tables = {
        "demand": {"per": per},
        "sites": {"file": sites, "status": "keep"},
        "records": {"file": file} | records,
        "service": {"days_per_year": 240},
        "standard": {"kind": "workload", "visits": 30},
        "model": {"kind": "staffing"},
    }
    problem = prepare(Scenario.from_dict(tables))
    visits = [None if math.isnan(n) else round(n, 6) for n in problem.region.recorded.visits]
    return visits, " ".join(doubts(problem.notes)), " ".join(problem.notes)


def across(months=MONTHS["en"], element="OPD"):
    return [
        {"organisationunitid": k, "organisationunitname": SITES[k], "organisationunitcode": 7}
        | {"dataname": element} | dict(zip(months, row, strict=True))
        for k, row in VISITS.items()
    ]  # fmt: skip


def long(
    months=MONTHS["ids"], element="OPD", headings=("Data", "Period", "Organisation unit", "Value")
):
    return [
        dict(zip(headings, (element, month, SITES[k], n), strict=True))
        for k, row in VISITS.items()
        for month, n in zip(months, row, strict=True)
        if n
    ]


def down(heading):
    return [
        {"periodid": month, "periodname": "20-Jan", "periodcode": month}
        | {heading.format(SITES[k]): row[m] for k, row in VISITS.items()}
        for m, month in enumerate(MONTHS["ids"])
    ]


def analytics(rows, more=()):
    ids, keys = {name: k for k, name in SITES.items()}, ("dx", "pe", "ou", "value", *dict(more))
    cells = [
        ["dx1", r["Period"], ids[r["Organisation unit"]], str(r["Value"]), *dict(more).values()]
        for r in rows
    ]
    return {
        "headers": [{"name": key} for key in keys],
        "rows": cells,
        "metaData": {"items": {"dx1": {"name": "OPD"}}},
    }


LAYOUTS = {
    **{f"across-{name}": across(months) for name, months in MONTHS.items()},
    **{f"long-{name}": long(months) for name, months in MONTHS.items() if name != "fr"},
    "long-fr": long(headings=("Données", "Période", "Unité d'organisation", "Valeur")),
    "first-blank": [long()[0] | {"Period": "December 2019", "Value": ""}, *long(MONTHS["en"])],
    "retyped": [long()[0] | {"Organisation unit": "cs\xa0AMBO"}, *long()[1:]],
    "down": down("OPD attendance_{}"),
    "down-unit-first": down("{} - OPD attendance"),
    "down-bare": down("{}"),
    "analytics": analytics(long()),
    "with-a-total": [row | {"Total": 99999} for row in across()],
    "with-the-year": [row | {"2020": 99999} for row in across()],
    "year-and-month": [
        {
            "Facility": r["Organisation unit"],
            "Year": 2020,
            "Month": r["Period"],
            "Visits": r["Value"],
        }
        for r in long(["January", "February", "March"])
    ],
    "by-age": [r | {"Age": age, "Value": r["Value"] // 2} for r in long() for age in ("<5", "5+")],
    "levels": [
        {"orgunitlevel1": "Land", "orgunitlevel2": r.pop("Organisation unit")} | r for r in long()
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_mean_of_the_months_that_were_reported(tmp_path, layout):
    visits, _, notes = read(tmp_path, LAYOUTS[layout])
    assert visits == A_YEAR and "CS Ambo Nord (2 of 3)" in notes


@pytest.mark.parametrize(
    ("text", "first", "days"),
    [
        ("2019Q2", "2019-04-01", 91), ("T2 2019", "2019-04-01", 91),
        ("2e trimestre 2019", "2019-04-01", 91), ("April - June 2019", "2019-04-01", 91),
        ("2019W5", "2019-01-28", 7), ("Semaine 5 2019-01-28 - 2019-02-03", "2019-01-28", 7),
        ("2019S2", "2019-07-01", 184), ("201902B", "2019-03-01", 61),
        ("2019July", "2019-07-01", 366), ("October 2019 - September 2020", "2019-10-01", 366),
        ("OPD under 5 2019", "2019-01-01", 365), ("OPD under 5 Août 2019", "2019-08-01", 31),
        ("20190315", "2019-03-15", 1), ("Jan-19", "2019-01-01", 31),
    ],
)  # fmt: skip
def test_periods(text, first, days):
    ((span, _),) = periods_in([text])
    assert (span.first.isoformat(), span.days) == (first, days)


def test_dates_the_busiest_period_and_other_periods_scale_as_they_should(tmp_path):
    assert read(tmp_path, across(), **{"from": "2020-02", "to": 2020})[0] == [3000, 840, 13800]
    assert read(tmp_path, across(), period="busiest", per="day")[0] == [15, 3.5, 60]
    assert read(tmp_path, across(["2020Q1", "2020Q2", "2020Q3"]))[0] == [800, 240, 4400]
    undated = [{"name": name, "visits": 2.5} for name in SITES.values()]
    assert read(tmp_path, undated)[0] == [2.5] * 3
    with pytest.raises(InputError, match="from 2020-01 to 2020-03"):
        read(tmp_path, across(), to=2019)


def test_elements_are_added_up_with_a_doubt_unless_chosen_and_a_percentage_never(tmp_path):
    rows = across() + across(element="ANC") + across(element="ANC 1 coverage")
    visits, doubted, notes = read(tmp_path, rows)
    assert visits == [2 * n for n in A_YEAR] and "were added up" in doubted and "no counts" in notes
    assert read(tmp_path, rows, elements=["opd"])[:2] == (A_YEAR, "")
    for bad, asked in ((rows, ["ANC 1 coverage"]), (analytics(long(), {"denominator": "80"}), [])):
        with pytest.raises(InputError, match="is a percentage"):
            read(tmp_path, bad, elements=asked)


def test_a_code_never_joins_and_a_district_is_never_added_to_its_namesake(tmp_path):
    with pytest.raises(InputError, match="join no site"):
        read(tmp_path, across(), {"7": "Elsewhere"})
    own_ids = dict(enumerate(SITES.values()))
    district = across()[0] | {"organisationunitid": "district001", "January 2020": 9999}
    assert read(tmp_path, [*across(), district])[0] == A_YEAR
    visits, doubted, _ = read(tmp_path, [*across(), district], own_ids)
    assert visits == [None, *A_YEAR[1:]] and "2 names in records.csv join no site" in doubted
    assert read(tmp_path, [*across(), district], own_ids, matches={"aaaaaaaaaa1": "0"})[0] == A_YEAR
    visits, doubted, _ = read(tmp_path, [*long(), long()[0] | {"Value": 9999}])
    assert visits == [3000, *A_YEAR[1:]] and "differing figures" in doubted


def test_a_file_with_no_rows_says_so(tmp_path):
    (file := tmp_path / "empty.csv").write_text("Organisation unit,Period,Value\n")
    with pytest.raises(InputError, match="no records"):
        read(tmp_path, file)


def test_a_likely_match_is_named_and_not_taken(tmp_path):
    visits, doubted, _ = read(
        tmp_path, long(), {"1": "CS Ambo", "2": "St Luc", "3": "Saint Luc Hosp"}
    )
    assert visits == [2400, None, None] and "Hôpital Saint-Luc (perhaps Saint Luc Hosp)" in doubted


def test_a_wild_month_and_a_cell_that_is_no_count_are_doubted(tmp_path):
    months = {f"20200{m}": 100 + m for m in range(1, 10)}
    rows = [{"name": name} | months for name in SITES.values()]
    assert read(tmp_path, rows)[1] == ""
    rows[0]["202004"], rows[1]["202002"] = 10400, "closed"
    doubted = read(tmp_path, rows)[1]
    assert "CS Ambo (10,400 in 2020-04, usually 106)" in doubted and '"closed" in row 3' in doubted


def test_organisation_units_are_a_facility_list_without_the_areas_above_them(tmp_path):
    units = [
        {"id": "d", "name": "Hills", "coordinates": "[[[0,0],[3,0],[3,3],[0,0]]]"},
        {"id": "n", "name": "Land"},
    ]
    for k, (uid, name) in enumerate(SITES.items()):
        point = {"type": "Point", "coordinates": [1 + k / 9, 1]}
        units.append(
            {
                "id": uid,
                "name": name,
                "geometry": point,
                "path": f"/n/d/{uid}",
                "parent": {"id": "d"},
            }
        )
    units[-1]["closedDate"] = "2001-01-01T00:00:00.000"
    (file := tmp_path / "units.json").write_text(json.dumps({"organisationUnits": units}))
    visits, _, notes = read(tmp_path, across(), file)
    assert visits == [*A_YEAR[:2], None] and "not kept are not used: Hôpital" in notes


@needs_outside_data
def test_real_exports(tmp_path):
    folder = OUTSIDE_DATA / "dhis2"
    rows = read_rows(folder / "pivot-months-across.csv")
    sites = {f"s{k}": row["organisationunitname"] for k, row in enumerate(rows)}
    figures = [[float(cell) for cell in list(row.values())[8:] if cell] for row in rows]
    means = [12 * sum(each) / len(each) if any(each) else None for each in figures]
    assert read(tmp_path, folder / "pivot-months-across.csv", sites)[0] == pytest.approx(means)
    visits, doubted, _ = read(tmp_path, folder / "pivot-months-down.csv", sites)
    assert (
        5000 < visits[0] < 15_000 and "central east zone" in doubted and "perhaps Wimbe" in doubted
    )
    with pytest.raises(InputError, match="is a percentage"):
        read(tmp_path, folder / "analytics.json", {"O6uvpzGd5pu": "Bo"})
