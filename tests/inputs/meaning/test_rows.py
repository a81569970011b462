"""What a row stands for: made-up tables in many layouts, whose true totals are known."""

import datetime

import numpy as np
import pandas as pd
import pytest
import shapely

from planner.core.errors import InputError
from planner.inputs import read_region
from planner.language import cures_in, doubts
from tests.data_support import geojson, scenario_for, towns


def villages(size=60, seed=0):
    rng = np.random.default_rng(seed)
    district = rng.integers(0, max(size // 12, 2), size)
    table = pd.DataFrame(
        {
            "name": [f"Place {n}" for n in range(size)],
            "zone": [f"Zone {n}" for n in district],
            "lon": (35 + district % 5 * 0.3 + rng.random(size) * 0.3).round(5),
            "lat": (-7 + district // 5 * 0.01 + rng.random(size) * 0.3).round(5),
            "population": rng.lognormal(6, 1, size).astype(int) + 1,
        }
    )
    return table.sort_values("zone", ignore_index=True)


def written(folder, table, name="places.csv"):
    table.to_csv(folder / name, index=False)
    return folder / name


def cured(scenario, cause, button):
    """The region after one click, which leaves no doubt."""
    try:
        said = doubts(read_region(scenario).notes)
    except InputError as refusal:
        said = [refusal.message]
    (note,) = [each for each in said if cause in each]
    cure = next(each for each in cures_in(note) if each.startswith(button))
    region = read_region(scenario.changed(dict(cure.changes)))
    assert not doubts(region.notes)
    return region


def long(table, heading, shares):
    parts = [table.assign(**{heading: k, "population": table.population * n}) for k, n in shares]
    return pd.concat(parts).sample(frac=1, random_state=1)


@pytest.mark.parametrize("without", [[], ["name"], ["name", "zone"]])
@pytest.mark.parametrize(
    ("heading", "shares", "button", "times"),
    [
        ("Jahr", [(2015, 2), (2024, 3)], "use only", 3),
        ("kelamin", [("L", 1), ("P", 2)], "add up", 3),
        ("sexe", [("Hommes", 1), ("Femmes", 2), ("Total", 3)], "use only", 3),
        ("condition", [(f"Illness {n}", 1) for n in range(17)], "keep the first", 1),
    ],
)
def test_one_place_on_several_rows(tmp_path, without, heading, shares, button, times):
    table = villages().drop(columns=without)
    scenario = scenario_for(written(tmp_path, long(table, heading, shares)))
    points = cured(scenario, f'differ in "{heading}"', button).points
    assert (len(points), points.population.sum()) == (60, times * table.population.sum())


@pytest.mark.parametrize("heading", ["id", "ID"])
def test_ids_that_repeat_with_their_place_are_refused_with_the_cause(tmp_path, heading):
    table = villages().assign(**{heading: lambda t: "V" + t.index.astype(str)})
    scenario = scenario_for(written(tmp_path, long(table, "year", [(2015, 1), (2024, 2)])))
    assert set(cured(scenario, "rows for 60 places", "use only").points.ids) == set(table[heading])


def test_months_down_the_rows_make_a_years_visits(tmp_path):
    table = villages()
    months = [(f"{year}-{n:02}", 1) for year in (2023, 2024) for n in range(1, 13)]
    file = written(tmp_path, long(table, "month", months).rename(columns={"population": "visits"}))
    scenario = scenario_for(file, per="year", visits_per_person=None)
    assert cured(scenario, "differ in", "add up").points.visits.sum() == 12 * table.population.sum()


@pytest.mark.parametrize("layout", ["above", "below", "shuffled", "levels", "nation"])
def test_districts_beside_their_villages(tmp_path, layout):
    table = villages()
    wholes = table.groupby("zone", as_index=False).agg(
        {"lon": "mean", "lat": "mean", "population": "sum"}
    )
    wholes["name"] = wholes.zone
    both = pd.concat([wholes.assign(tier="A"), table.assign(tier="B")])
    both = {
        "above": both.sort_values(["zone", "tier"]).drop(columns=["zone", "tier"]),
        "below": both.sort_values(["zone", "tier"])[::-1].drop(columns=["zone", "tier"]),
        "shuffled": both.sample(frac=1, random_state=2).drop(columns="tier"),
        "levels": both.sample(frac=1, random_state=2).drop(columns="zone"),
        "nation": pd.concat([table, wholes[:1].assign(population=table.population.sum())]),
    }[layout]
    points = cured(scenario_for(written(tmp_path, both)), "larger area", "leave").points
    assert sorted(points.population) == sorted(table.population)


def test_an_area_drawn_over_its_parts(tmp_path):
    wards = [({"pop": 70 + n}, shapely.box(34 + n / 10, -13, 34.1 + n / 10, -12.9)) for n in (0, 1)]
    file = geojson(
        tmp_path, "a.geojson", [({"pop": 400}, shapely.box(34, -13, 34.3, -12.9)), *wards]
    )
    assert cured(scenario_for(file), "larger area", "leave").points.population.sum() == 141


@pytest.mark.parametrize("without", [[], ["zone"]])
def test_a_districts_figure_on_each_of_its_villages(tmp_path, without):
    table = villages()
    spread = table.assign(population=table.groupby("zone").population.transform("sum"))
    scenario = scenario_for(written(tmp_path, spread.drop(columns=without)))
    people = cured(scenario, "repeats down", "share").points.population
    assert people.sum() == pytest.approx(table.population.sum())


@pytest.mark.parametrize(
    ("size", "times", "said"),
    [(60, 10_000, "live in Tanzania"), (12, 0, "no city is so crowded"), (0, 0, "places span")],
)
def test_a_total_that_cannot_be(tmp_path, size, times, said):
    table = villages(size or 60)
    if times:
        table.population *= times
    elif size:
        table = table.assign(lon=35 + table.lon / 1e3, lat=table.lat / 1e3 - 7)
        table.population *= 1000
    else:
        rng = np.random.default_rng(0)
        table = table.assign(lon=rng.uniform(31, 38.5, 60), lat=rng.uniform(-10, -2.5, 60))
    assert any(
        said in note for note in doubts(read_region(scenario_for(written(tmp_path, table))).notes)
    )


@pytest.mark.parametrize(
    "headings",
    [
        ["Hommes", "Femmes"],
        ["pob_hombres_2020", "pob_mujeres_2020"],
        ["pop <5", "pop 5-14", "pop 15-64", "pop 65+"],
        ["M_00_14", "M_15_49", "M_50Plus", "F_00_14", "F_15_49", "F_50Plus"],
        ["population urban", "population rural"],
    ],
)
def test_people_in_several_columns(tmp_path, headings):
    table = villages()
    parts = {heading: table.population + n for n, heading in enumerate(headings)}
    file = written(tmp_path, table.drop(columns="population").assign(households=7, **parts))
    button = "add up" if headings[0].startswith("p") else "take them as people"
    people = cured(scenario_for(file), headings[0], button).points.population
    assert people.tolist() == sum(parts.values()).tolist()


def test_ages_that_overlap_are_not_added_twice(tmp_path):
    ages = {"pop_0_4": 10, "pop_0_14": 30, "pop_5_14": 20, "pop_15_plus": 70, "pop_15_49": 50}
    file = written(tmp_path, villages().drop(columns="population").assign(**ages))
    assert set(cured(scenario_for(file), "one part", "add up").points.population) == {100}


def test_a_quarters_months_are_not_taken_for_a_year(tmp_path):
    months = dict.fromkeys(["visits janv 2025", "visits fevr 2025", "visits mars 2025"], 30)
    file = written(tmp_path, villages().drop(columns="population").assign(**months))
    scenario = scenario_for(file, per="day", visits_per_person=None)
    assert cured(scenario, "one part", "add up").points.visits == pytest.approx(1, 0.001)


def test_sheets_for_each_region_are_read_together(tmp_path):
    table = villages()
    with pd.ExcelWriter(file := tmp_path / "p.xlsx") as book:
        for number, (_, own) in enumerate(table.groupby("zone")):
            own.to_excel(book, sheet_name=f"Region {'ABCDE'[number]}", index=False)
    points = cured(scenario_for(file), "would do as well", "read").points
    assert points.population.tolist() == table.population.tolist()


@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M:%S", "%d/%m/%Y %H:%M", "%m/%d/%Y", "%d %b %Y"])
def test_a_log_is_counted_over_its_dates(tmp_path, form):
    calls = villages(20).sample(1460, replace=True, random_state=3)[["lon", "lat"]]
    first = datetime.datetime(2022, 1, 1)
    when = [first + datetime.timedelta(hours=12 * n) for n in range(1460)]
    when[5] = when[5].replace(year=1922)
    file = written(tmp_path, calls.assign(age=40, opened=[each.strftime(form) for each in when]))
    points = cured(scenario_for(file, per="day"), "730 a year", "confirm").points
    assert (len(points), points.visits.sum()) == (20, pytest.approx(2))


def test_rows_with_no_count_can_be_counted(tmp_path):
    scenario = scenario_for(written(tmp_path, villages().drop(columns="population")))
    assert cured(scenario, "no population", "count each").points.visits.sum() == 60


def facilities(folder, **columns):
    table = pd.DataFrame({"name": list("ABCD"), "lon": -89.6, "lat": [20.9, 20.8, 20.7, 20.6]})
    sites = {"file": written(folder, table.assign(**columns), "sites.csv"), "status": "keep"}
    return scenario_for(towns(folder), sites)


@pytest.mark.parametrize(
    "columns",
    [
        {"Date de fermeture": ["12/03/2019", "", "", "01/01/2999"]},
        {"mwanzo": ["2001-05-01"] * 4, "mwisho": ["2018-02-11", "", "", ""]},
        {"Year closed": [2019, None, None, None]},
        {"status": ["open"] * 4, "is_active": [0, 1, 1, 1]},
        {"status": ["Active"] * 4, "hali": ["Closed", "Operational", "Operational", ""]},
        {"name": ["A (closed)", "B", "C", "D"]},
    ],
)
def test_a_facility_that_has_closed(tmp_path, columns):
    sites = cured(facilities(tmp_path, **columns), "1 site is closed", "close").sites
    assert sites.keep.tolist() == [False, True, True, True] and sites.closed[0]


@pytest.mark.parametrize(
    "columns",
    [
        {"Status": ["Government", "Private", "Faith-based", "NGO"]},
        {"Closing time": ["17:00"] * 4, "Closed on Sundays": ["Yes", "No", "Yes", "No"]},
        {"opened": ["2001-05-01"] * 4, "last inspection": ["2018-02-11", "", "", ""]},
        {"name": ["Ferme Kabila", "Cerrado Alto", "C", "D"], "staff houses": [1, 2, 5, 1]},
    ],
)
def test_columns_that_close_nothing(tmp_path, columns):
    region = read_region(facilities(tmp_path, **columns))
    assert region.sites.keep.all() and not doubts(region.notes)


def test_staff_by_cadre_with_blanks_and_halves(tmp_path):
    cadres = {"Médecins": [1, None, None, 0], "Infirmiers": [20, 10.5, 3, 0], "Sages-femmes": 0.25}
    sites = cured(facilities(tmp_path, **cadres), "Not used as the staff", "add up").sites
    assert sites.servers.tolist() == [21, 11, 3, 1]


def test_a_guessed_id_gives_way_only_where_it_repeats(tmp_path):
    scenario = facilities(tmp_path, ID=["7", "7", "", "9"])
    assert read_region(scenario).sites.ids == ("7", "row-3", "row-4", "9")
    with pytest.raises(InputError, match="is a duplicate"):
        read_region(scenario.changed({"sites.columns": {"id": "ID"}}))


def test_a_table_is_joined_to_a_table_of_coordinates(tmp_path):
    table = villages()
    where = written(tmp_path, table[["name", "lon", "lat"]][::-1], "where.csv")
    region = read_region(
        scenario_for(written(tmp_path, table[["name", "population"]]), areas=where)
    )
    assert region.points.x.tolist() == table.lon.tolist() and not doubts(region.notes)


def test_a_rival_join_column(tmp_path):
    table = villages()
    where = written(tmp_path, table[["name", "lon", "lat"]], "where.csv")
    both = table[["name", "population"]].assign(**{"refers to": np.roll(table.name, 1)})
    scenario = scenario_for(written(tmp_path, both), areas=where)
    points = cured(scenario, "about as well", 'join by "refers').points
    assert points.x.tolist() == np.roll(table.lon, 1).tolist()


@pytest.mark.parametrize("seed", range(40))
def test_an_ordinary_file_raises_no_doubt(tmp_path, seed):
    table = villages([4, 9, 30, 200, 3000][seed % 5], seed)
    # Estimates are rounded, and grids have small figures that repeat.
    table.population = [
        table.population,
        table.population.round(-2) + 100,
        table.population // 150 + 1,
        table.population / 7,
    ][seed % 4]
    table = table.assign(households=table.population // 5, pop_under_5=table.population // 6)
    assert not doubts(read_region(scenario_for(written(tmp_path, table))).notes)
