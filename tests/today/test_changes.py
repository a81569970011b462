"""Actions and gains: one rule on both sides, by every route."""

import csv
import io
import json
import tempfile
from pathlib import Path

import geopandas
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from planner import evaluate, load_scenario, solve
from planner.analysis import whatif
from planner.analysis.compare.cases import Case, differing_rules
from planner.analysis.compare.pair import compare
from planner.analysis.grid import Outcome
from planner.analysis.tradeoffs import curve_of, trade_offs
from planner.planning.preparing import prepare
from planner.planning.restoring import restore
from planner.planning.solving import solve_problem
from planner.views.exports import Bundle, formats
from tests.covering_oracle import daily_capacity
from tests.support import CASES, ROOT, planar_problem
from tests.today import oracle
from tests.views.test_exports import pages

SMALL = CASES / "small"


def solved(seed, **model):
    demand, sites, tables = oracle.random_question(seed, **model)
    with tempfile.TemporaryDirectory() as folder:
        problem = planar_problem(Path(folder), demand, sites, **tables)
        return problem, solve_problem(problem), demand, sites, tables


def export(bundle, name):
    return next(each for each in formats(bundle) if each.file_name == name).build(bundle)


def rows_of(bundle, name):
    return list(csv.DictReader(io.StringIO(export(bundle, name).decode("utf-8-sig"))))


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_no_action_gains_more_people_than_the_capacity_it_adds(seed):
    _, plan, demand, sites, tables = solved(seed, split=True, nearest=False)
    # People who never visit take up no capacity.
    assume(plan.actions and all(row["visits"] or not row["population"] for row in demand))
    people_a_visit = max(row["population"] / (row["visits"] or 1) for row in demand)
    for action in plan.actions:
        site = sites[int(action["site"][1:])]
        before, after = (
            n
            and daily_capacity(tuple(tables["standard"].items()), site["service_minutes"] or 12, n)
            for n in (action["servers_before"], action["servers"])
        )
        assert not action["estimated"]
        assert -1e-6 <= action["gain"] <= (after - before) * people_a_visit * (1 + 1e-9) + 1e-6


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_a_plan_compared_with_itself_gains_nothing_by_any_route(seed):
    _, first, demand, sites, tables = solved(seed)
    assume(first.sites)
    # The plan becomes today's network, and nothing may be added to it.
    built = [
        site | {"status": "keep" if n else "candidate", "servers": int(n) or "", "max_servers": ""}
        for site, n in zip(sites, first.layout.servers, strict=True)
    ]
    rules = {key: tables["model"][key] for key in ("kind", "split", "nearest")}
    with tempfile.TemporaryDirectory() as folder:
        tables = tables | {"model": rules | {"new_centres": 0}}
        problem = planar_problem(Path(folder), demand, built, **tables)
    plan = solve_problem(problem)
    today = whatif.today_as_plan(problem, plan.changes.today)
    assert plan.actions == []
    assert plan.objective == pytest.approx(first.objective, rel=1e-5)
    assert plan.today["objective"] == today.objective or today.objective == pytest.approx(
        plan.today["objective"]
    )
    assert today.objective == pytest.approx(plan.objective)
    shifts = compare(Case("Today", problem, today), Case("Plan", problem, plan)).shifts
    assert shifts[0].value - shifts[1].value == pytest.approx(0, abs=1e-3)
    again = restore(problem, json.loads(json.dumps(plan.to_dict())))
    assert again.changes.gain.value == 0
    summary = {row["Item"]: row for row in rows_of(Bundle(problem, plan, today), "summary.csv")}
    assert float(summary["Served"]["Value"]) == pytest.approx(float(summary["Served"]["Baseline"]))
    assert float(summary["Gain on today"]["Value"]) == 0


@pytest.mark.parametrize("seed", range(25))
def test_the_best_value_comes_first(seed):
    money = {"budget": 700, "centre_cost": 150, "server_cost": 100, "split": True, "nearest": False}
    demand, sites, tables = oracle.random_question(seed)
    tables["model"] = {"kind": "max-cover", "max_servers_per_centre": 3} | money
    with tempfile.TemporaryDirectory() as folder:
        actions = solve_problem(planar_problem(Path(folder), demand, sites, **tables)).actions
    staff = oracle.staff_today(sites, tables["model"])

    def value_for_money(action):
        trial = [
            action["servers"] if site["id"] == action["site"] else n
            for site, n in zip(sites, staff, strict=True)
        ]
        before, after = (oracle.served(demand, sites, tables, each) for each in (staff, trial))
        return (after - before) / action["cost"]

    for place, action in enumerate(actions):
        assert value_for_money(action) >= max(map(value_for_money, actions[place:])) - 1e-6
        staff[int(action["site"][1:])] = action["servers"]


@pytest.fixture(scope="module")
def country():
    scenario = load_scenario(ROOT / "data" / "cote-divoire" / "today.toml")
    one_pot = {"years": None, "model.district_floor": None, "model.salary_budget": None}
    quick = {"solve.iterations": 3000, "solve.method": "fast", "model.server_cost": 10_000}
    problem = prepare(scenario.changed(one_pot | quick))
    return problem, solve_problem(problem)


def test_redrawing_catchments_is_its_own_figure_and_evaluate_keeps_its_meaning(country):
    problem, plan = country
    kept = {site["id"]: site["servers"] for site in plan.today["plan"]["sites"]}
    at_nearest = evaluate(problem.scenario, kept)
    rationed = solve(problem.scenario.changed({"model.nearest": True, "model.budget": 0}))
    figures = {figure.key: figure.value for figure in plan.changes.figures}
    failing = Case("", problem, at_nearest).failing
    assert at_nearest.objective < rationed.objective < figures["today"] < plan.objective
    assert figures["redrawn"] == pytest.approx(figures["today"] - rationed.objective)
    assert set(plan.today["swamped"]) == set(failing["id"])
    assert figures["swamped"] == len(failing) > 0


def test_the_actions_are_in_every_export(country, tmp_path):
    problem, plan = country
    bundle = Bundle(problem, plan, whatif.today_as_plan(problem, plan.changes.today))
    rows, first = rows_of(bundle, "actions.csv"), plan.changes.actions[0]
    gain = plan.objective - plan.today["objective"]
    assert [row["Id"] for row in rows] == [action["site"] for action in plan.actions]
    assert float(rows[-1]["Gain so far (people)"]) == pytest.approx(gain)
    assert float(rows[-1]["Cost so far (USD)"]) <= 1_500_000
    (tmp_path / "plan.gpkg").write_bytes(export(bundle, "plan.gpkg"))
    layer = geopandas.read_file(tmp_path / "plan.gpkg", layer="actions")
    assert layer["gain_people"].sum() == pytest.approx(gain)
    assert (layer.geometry.x[0], layer["action"][0]) == (problem.sites.x[first.site], first.text)
    first_page, *inside = pages(export(bundle, "report.pdf"))
    for words in (first.text[1:], f"{round(gain / 1e6, 2):g} million more people", "USD"):
        assert words in first_page
    assert "best possible" not in first_page
    for words in ("sent past", "Redrawing", "best possible"):
        assert words in " ".join(inside)


def test_a_stored_plan_comes_back_with_the_same_actions(country):
    problem, plan = country
    again = restore(problem, json.loads(json.dumps(plan.to_dict())))
    assert again.actions == [pytest.approx(action) for action in plan.actions]
    assert again.changes.summary == plan.changes.summary


def test_what_ifs_are_actions_and_leave_today_as_it_is():
    scenario = load_scenario(SMALL / "today-budget.toml").changed({"model.split": True})
    changes = [
        {"id": "A", "status": "closed"},
        {"id": "B", "servers": 1},
        {"id": "D", "status": "keep"},
    ]
    plan = solve(scenario.changed({"sites.changes": changes}))
    done = {action["site"]: (action["action"], action["cost"]) for action in plan.actions}
    assert plan.today["objective"] == solve(scenario).today["objective"]
    assert (done["A"], done["B"], done["D"][0]) == (("close", -100), ("remove-staff", -100), "open")
    assert {action["site"] for action in plan.actions[-2:]} == {"A", "B"}
    gains = sum(action["gain"] for action in plan.actions)
    assert gains == pytest.approx(plan.objective - plan.today["objective"])
    assert not plan.changes.estimated


@pytest.mark.parametrize(
    "changes",
    [
        {"model.kind": "fewest-centres", "model.target": 0.6, "model.new_centres": None},
        {"model.district_floor": 0.5},
    ],
)
def test_where_today_misses_a_target_or_floor_the_json_has_no_gain_but_people_are_counted(
    changes, tmp_path
):
    demand = tmp_path / "demand.csv"
    lines = (SMALL / "demand.csv").read_text().splitlines()
    demand.write_text("\n".join([lines[0] + ",district", *(line + ",All" for line in lines[1:])]))
    scenario = load_scenario(SMALL / "today-new-centres.toml")
    scenario = scenario.changed({"demand.file": demand, "model.new_centres": 3})
    plan = solve(scenario.changed(changes))
    assert plan.today["objective"] is None
    assert {action["gain"] for action in plan.actions} == {None}
    served = next(figure.value for figure in plan.details.figures if figure.key == "people")
    assert plan.changes.gain.value == served - solve(scenario).today["objective"] > 0


def test_plans_under_different_rules_are_said_to_be():
    scenario = load_scenario(SMALL / "today-new-centres.toml")
    problems = [prepare(scenario.changed({"model.split": split})) for split in (False, True)]
    whole, split = (Case("", problem, solve_problem(problem)) for problem in problems)
    undirected = Case("", problems[0], evaluate(scenario, {"A": 1, "B": 2}))
    assert differing_rules(whole, whole) == []
    assert differing_rules(whole, undirected) == ["whether people go to the nearest"]
    assert "not due to their centres alone" in compare(whole, split).summary


@pytest.mark.parametrize("name", ["budget", "extra-staff", "new-centres"])
def test_each_curve_starts_from_today(name):
    problem = prepare(load_scenario(SMALL / "today-budget.toml"))
    trade_off = trade_offs(problem)[name]
    own = trade_off.questions()[: len(trade_off.values)][:4]
    plans = [solve(problem.scenario.changed(point.changes)) for point in own]
    curve = curve_of(trade_off, {n: Outcome.of(plan, "") for n, plan in enumerate(plans)})
    today = solve_problem(problem).today["objective"]
    assert (curve.points[0].x, curve.points[0].y) == (0, today)
    assert {plan.today["objective"] for plan in plans} == {today}
    assert curve.points[3].y > today


def test_who_is_sent_past_a_nearer_centre_and_who_is_turned_away(tmp_path):
    room = daily_capacity(tuple({"kind": "mean-wait", "minutes": 8}.items()), 12, 1)
    points = [
        {"id": "town", "x": 0, "y": 0, "visits": 2.5 * room, "population": 2500},
        {"id": "far", "x": 50, "y": 0, "visits": 1, "population": 70},
    ]
    sites = [{"id": "near", "x": 1, "y": 0}, {"id": "other", "x": 3, "y": 0}]
    tables = {"travel": {"limit": 5}, "service": {"minutes": 12, "hours_per_day": 8}}
    tables |= {"standard": {"kind": "mean-wait", "minutes": 8}}
    model = {"kind": "max-cover", "centres": 2, "split": True}
    plan = solve_problem(planar_problem(tmp_path, points, sites, model=model, **tables))
    figures = {figure.key: figure.value for figure in plan.details.figures}
    assert (figures["sent_past"], figures["turned_away"]) == pytest.approx((50, 500))
