"""Upgrades, salaries, years and the fairest floor, against enumeration and worked examples."""

import json
from itertools import accumulate

import numpy as np
import pytest
from scipy.optimize import linprog

from planner import InputError, load_scenario, solve
from planner.analysis.tradeoffs import place_on, trade_offs
from planner.language import cures_in, doubts
from planner.planning.preparing import prepare
from planner.planning.restoring import restore
from planner.planning.solving import solve_problem
from planner.views.actions import brief_actions, how_to_read
from planner.views.bundle import Bundle
from planner.views.exports import sheets
from planner.views.years import years_chart, years_table
from tests.support import (
    BY_MOVES,
    CASES,
    OUTSIDE_DATA,
    needs_outside_data,
    planar_problem,
    read_rows,
)
from tests.today.investing_oracle import random_question


def near(value):
    return None if value is None else pytest.approx(value, rel=2e-5, abs=1e-3)


@pytest.mark.parametrize("seed", range(60))
def test_random_small_cases_match_enumeration(seed, tmp_path):
    asked = random_question(seed)
    problem = planar_problem(tmp_path, asked.demand, asked.sites, **asked.tables)
    result, (best, least) = solve_problem(problem).to_dict(), asked.optimum()
    floor, years = asked.model.get("district_floor", 0), asked.tables["years"]
    assert result["status"] == ("infeasible" if best is None else "optimal")
    assert result["objective"] == near(best)
    if best is None:
        return
    if floor == "highest":
        assert result["floor"] == pytest.approx(least, abs=1e-5)

    released = list(accumulate(years["shares"] or [1 / years["count"]] * years["count"]))
    staff, year, by_year = list(asked.today), 1, [list(asked.today) for _ in released]
    for action in result["actions"]:
        j = int(action["site"][1:])
        added, staff[j] = action["servers"] - staff[j], action["servers"]
        assert (action["cost"], action["action"]) == asked.options[j][staff[j]]
        assert action["salaries"] == 40 * added
        while not asked.fits(staff, released[year - 1]):
            year += 1
        assert action["year"] == year
        by_year[year - 1 :] = [list(staff)] * (len(released) - year + 1)
    for row, then in zip(result["years"], by_year, strict=True):
        is_last = row["year"] == years["count"]
        assert row["objective"] == near(best if is_last else asked.served(then, row["year"])[1])
        # Today's own figure keeps a floor that was given, if it can.
        ruled = is_last and floor != "highest" and asked.served(asked.today, None, floor)
        assert row["without"] == near((ruled or asked.served(asked.today, row["year"]))[1])

    if floor:
        marks, staff = [action["for_floor"] for action in result["actions"]], list(asked.today)
        assert marks == sorted(marks, reverse=True)
        for action in result["actions"][: sum(marks)]:
            staff[int(action["site"][1:])] = action["servers"]
        wanted = least - 1e-6 if floor == "highest" else floor
        assert asked.served(staff, None, wanted)
        assert not any(marks) or not asked.served(asked.today, None, wanted)


@pytest.mark.parametrize("seed", range(12))
def test_flows_share_crowded_centres_among_districts_as_a_linear_program_does(seed, tmp_path):
    rng = np.random.default_rng(seed)
    people = rng.integers(0, 900, 150) * (rng.random(150) > 0.1)
    demand = [
        {"id": i, "x": x, "y": y, "population": n, "visits": n / 100, "district": f"d{x // 5:g}"}
        for i, (n, (x, y)) in enumerate(zip(people, rng.uniform(0, 30, (150, 2)), strict=True))
    ]
    sites = [
        {"id": j, "x": x, "y": y, "status": "keep", "servers": rng.integers(1, 5)}
        for j, (x, y) in enumerate(rng.uniform(0, 30, (14, 2)))
    ]
    model = {"kind": "max-cover", "split": True, "new_centres": 0, "district_floor": "highest"}
    tables = {"service": {"minutes": 10}, "standard": {"kind": "workload", "visits": 12}}
    problem = planar_problem(tmp_path, demand, sites, model=model, travel={"limit": 8}, **tables)
    plan, point, site = solve_problem(problem), problem.reach.point, problem.reach.site

    within = np.array([[row["district"] == f"d{d}" for row in demand] for d in range(6)]) * people
    rows = [np.arange(150)[:, None] == point, (np.arange(14)[:, None] == site) * people[point]]
    rows = np.vstack([*rows, -(within / within.sum(axis=1, keepdims=True))[:, point]])
    limits = np.r_[np.ones(150), [1200 * each["servers"] for each in sites], np.zeros(6)]
    highest = linprog(np.r_[0 * point, -1], np.c_[rows, np.arange(170) >= 164], limits)
    most = linprog(-people[point], rows[:164], limits[:164])
    assert (plan.status, plan.floor.share) == ("optimal", near(-highest.fun))
    assert plan.objective == near(-most.fun)


@needs_outside_data
def test_the_reference_cases_are_proved():
    folder = OUTSIDE_DATA.parent / "cases" / "ministry"
    rows = [row for row in read_rows(folder / "optima.csv") if row["scenario"].startswith("invest")]
    assert len(rows) == 4
    for row in rows:
        plan = solve(load_scenario(folder / row["scenario"]).changed({"solve": BY_MOVES}))
        assert (plan.status, plan.objective) == ("optimal", pytest.approx(float(row["optimum"])))


def valley(folder, model=None, north_y=50, **tables):
    """One member of staff serves 1,000 people. The town has a post, and the north has nothing."""
    places = [("town", 0, 6000, "South"), ("hill", north_y, 500, "North")]
    demand = [
        {"id": name, "x": 0, "y": y, "population": n, "visits": n / 100, "district": district}
        for name, y, n, district in places
    ]
    sites = [
        {"id": "post", "x": 0, "y": 0, "status": "keep", "servers": 1, "type": "Post"},
        {"id": "new", "x": 0, "y": 50, "status": "candidate"},
    ]
    money = {"budget": 150, "centre_cost": 100, "salary": 10, "salary_budget": 30}
    usual = {
        "types": {"max_by_type": {"Post": 1}, "upgrade_cost_by_type": {"Post": 50}},
        "travel": {"limit": 5},
        "service": {"minutes": 10},
        "standard": {"kind": "workload", "visits": 10},
        "model": {"kind": "max-cover", "split": True, "max_servers_per_centre": 6}
        | money
        | {"currency": "USD"}
        | (model or {}),
    }
    return planar_problem(folder, demand, sites, **usual | tables)


def test_the_plan_says_which_budget_ran_out_and_what_more_would_buy(tmp_path):
    plan = solve_problem(valley(tmp_path))
    assert plan.objective == near(4000)
    assert [str(each).replace("\xa0", " ") for each in plan.findings] == [
        "Of the money to spend once, 100 USD is left. Another 75 USD would gain nothing.",
        "The money for salaries ran out. Another 10 USD a year in salaries would gain 1,000 "
        "people.",
    ]


def test_fairness_has_its_price_and_its_actions_come_first(tmp_path):
    problem = valley(tmp_path, {"district_floor": "highest"})
    plan = solve_problem(problem)
    assert (plan.status, plan.objective, plan.floor.share) == ("optimal", near(3500), near(0.5))
    assert "This fairness costs 500" in plan.findings[0]
    assert "North today, with 0.0% served, and then South, with 50.0%" in plan.changes.summary
    assert "breaks the floor" in how_to_read(plan, plan.changes)

    problem = valley(tmp_path, {"district_floor": 0.1})
    table, _ = brief_actions(problem, solve_problem(problem))
    assert [problem.sites.ids[j] for j in table.index] == ["new", "post"]
    assert table["for_floor"].tolist() == ["yes", ""]


def test_a_floor_beyond_the_budget_names_its_districts_and_both_cures_work(tmp_path):
    problem = valley(tmp_path, {"district_floor": 0.8})
    plan = solve_problem(problem)
    assert plan.status == "infeasible"
    assert "runs out with South" in plan.reason and "found is 50%" in plan.reason
    cures = list(cures_in(plan.reason))
    assert len(cures) == 2
    for cure in cures:
        assert solve(problem.scenario.changed(cure.changes)).status == "optimal"


def test_a_floor_beyond_reach_says_so(tmp_path):
    plan = solve_problem(valley(tmp_path, {"district_floor": 0.2}, north_y=90))
    assert plan.status == "infeasible" and "no site in reach in North" in plan.reason
    plan = solve_problem(valley(tmp_path, {"district_floor": "highest"}, north_y=90))
    assert plan.objective == near(4000) and "North, stays at 0.0%" in plan.changes.summary
    assert any("cannot raise the floor" in each for each in plan.findings)


def test_the_years_are_tabled_charted_exported_and_stored(tmp_path):
    problem = valley(tmp_path, {"district_floor": "highest"}, years={"count": 3, "growth": 0.1})
    plan = solve_problem(problem)
    table, _ = years_table(problem, plan)
    assert table["people"].tolist() == pytest.approx([7150, 7865, 8651.5])
    assert table["without"].tolist() == [near(1000)] * 3
    assert (table["cost"].sum(), table["salaries"].iloc[-1]) == (150, 30)
    assert table["gain"].iloc[-1] == near(plan.objective - 1000)
    assert years_chart(problem, plan).series[1].y == table["with"].tolist()
    bundle = Bundle(problem, plan)
    assert "years" in sheets.names(bundle)
    assert list(sheets.sheet("actions", bundle)[0])[-3:] == ["for_floor", "year", "salaries"]

    again = restore(problem, json.loads(json.dumps(plan.to_store())))
    assert again.to_dict() == plan.to_dict() and again.findings == plan.findings


def test_each_budget_has_a_curve_with_the_plan_on_it(tmp_path):
    problem = valley(tmp_path)
    plan, curves = solve_problem(problem), trade_offs(problem)
    assert place_on(curves["budget"], problem, plan) == (150, near(4000))
    assert place_on(curves["salaries"], problem, plan) == (30, near(4000))
    assert place_on(curves["extra-staff"], problem, plan) is None
    fairest = valley(tmp_path, {"district_floor": "highest"})
    assert place_on(trade_offs(fairest)["budget"], fairest, solve_problem(fairest)) == (150, 50)


def test_an_upgrade_cost_for_a_building_of_no_known_size_is_a_doubt(tmp_path):
    plan = solve_problem(valley(tmp_path, types={"upgrade_cost_by_type": {"Post": 50}}))
    assert any("grows at no building cost" in note for note in doubts(plan.notes))


def test_salaries_limit_the_hires_of_a_staffing_plan():
    scenario = load_scenario(CASES / "small" / "staffing.toml").changed({"model.moved_servers": 0})
    money = {"model.extra_servers": None, "model.salary": 4000, "model.salary_budget": 11_999}
    paid, counted = (solve(scenario.changed(c)) for c in (money, {"model.extra_servers": 2}))
    assert paid.sites == counted.sites
    assert sum(action["salaries"] for action in paid.actions) == 8000
    assert "8,000 a year" in paid.changes.summary
    curve = trade_offs(prepare(scenario.changed(money)))["extra-staff"]
    assert 2 in curve.values and curve.base == {"model.salary_budget": None}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"model.salary": None}, "salary.* is missing"),
        ({"years": {"count": 2, "shares": [0.5, 0.4]}}, "must add up to 1"),
        ({"model.district_floor": "best"}, 'a share from 0 to 1, or "highest"'),
        ({"model.kind": "fewest-centres", "model.district_floor": "highest"}, "with a target"),
    ],
)
def test_settings_that_cannot_be_are_refused(tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        valley(tmp_path).scenario.changed(changes)
