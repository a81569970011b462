import json
from dataclasses import replace

import numpy as np
import pytest

from planner import InputError, load_scenario, solve
from planner.analysis.grid import Outcome, check_grid, grid, numeric_settings, parse_values
from planner.analysis.tradeoffs import curve_of, known_layouts, place_on, point_meant, trade_offs
from planner.analysis.whatif import today_as_plan
from planner.core.curve import Curve, CurvePoint
from planner.core.layout import Layout
from planner.jobs.batch import IN_THIS_PROCESS, Batch, Solvers
from planner.models.budgets import staff_today
from planner.planning.preparing import prepare
from planner.planning.results import checked_plan
from planner.planning.solving import solve_problem
from planner.planning.today.changes import with_changes
from planner.planning.today.question import todays_question
from planner.store.database import Database
from tests.support import CASES, read_rows, write_rows

WAIT = CASES / "small" / "max-cover-wait.toml"
FILES = sorted((CASES / "small").glob("*.toml"))


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_every_point_of_every_curve_and_sweep_is_a_valid_question(file):
    problem = prepare(load_scenario(file))
    for trade_off in trade_offs(problem).values():
        asked = [problem.scenario.changed(point.changes) for point in trade_off.questions()]
        assert {each.value(trade_off.setting) for each in asked} == set(trade_off.values)
    for path in numeric_settings(problem):
        value = problem.scenario.value(path)
        assert problem.scenario.changed({path: value}).asks_the_same_as(problem.scenario)


def test_a_curve_passes_through_the_scenarios_own_plan_when_the_sites_set_the_staff(tmp_path):
    sites = [row | {"max_servers": 3} for row in read_rows(CASES / "small" / "sites.csv")]
    changes = {
        "sites.file": write_rows(tmp_path / "sites.csv", sites),
        "model.servers_per_centre": None,
        "model.servers": 6,
    }
    scenario = load_scenario(CASES / "small" / "max-cover-wait.toml").changed(changes)
    own = next(p for p in trade_offs(prepare(scenario))["centres"].questions() if p.x == 2)
    assert solve(scenario.changed(own.changes)).objective == solve(scenario).objective


def test_a_curve_gives_the_gain_of_each_unit():
    by_centres = trade_offs(prepare(load_scenario(WAIT)))["centres"]
    trade_off = replace(by_centres, values=(1, 2, 5), lines={"one": {}, "other": {}})
    found = [("optimal", 40, 40), ("feasible", 70, 80), ("feasible", 85, 99), ("optimal", 10, 10)]
    outcomes = {n: Outcome(s, y, b, {"coverage": y}) for n, (s, y, b) in enumerate(found)}
    curve = curve_of(trade_off, outcomes)
    expected = [(40, None), (70, 30), (85, 5), (10, None), (None, None)]
    assert [(p.y, p.gain) for p in curve.points[:5]] == expected
    assert curve.points[1].gap == pytest.approx(10 / 80)


def solvers_that_fail_at(is_bad):
    """They prove every plan, but where they are to fail they serve nobody."""

    def solve_one(problem, _stop, _start):
        plan = solve_problem(problem)
        if not is_bad(problem.scenario):
            return plan
        nobody = np.zeros(0, int)
        staff = staff_today(problem)
        poor = checked_plan(problem, Layout(staff, nobody, nobody, np.zeros(0)), plan.objective, 0)
        if plan.changes is None:
            return poor
        today = checked_plan(todays_question(problem), poor.layout, plan.today["objective"], 0)
        return with_changes(problem, poor, today)

    return Solvers(solve_one, 1)


def test_a_curve_takes_the_plan_of_a_smaller_budget_or_a_stricter_standard(tmp_path):
    scenario = load_scenario(WAIT)
    cells = [{"standard.probability": p, "model.centres": n} for p in (0.7, 0.9) for n in (1, 2, 3)]
    best = [solve(scenario.changed(cell)).objective for cell in cells]

    def is_bad(asked):
        return asked.model.centres == 3 or asked.standard.probability == 0.7

    batch = Batch(scenario, cells, solvers_that_fail_at(is_bad), Database(tmp_path), [])
    found = [outcome.objective for _, outcome in sorted(batch.wait().items())]
    assert found == [best[3], best[4], best[4]] * 2 and best[3] < best[4] < best[5]
    assert batch.plan(2)[1].objective == best[4] and batch.outcomes[2].bound == best[2]


def test_a_curve_takes_the_plan_in_hand_and_todays(tmp_path):
    scenario = load_scenario(CASES / "small" / "today-new-centres.toml")
    plan, asked = solve(scenario), scenario.model.new_centres
    cells, known = [{"model.new_centres": n} for n in (0, asked)], known_layouts(plan)
    batch = Batch(scenario, cells, solvers_that_fail_at(bool), Database(tmp_path), known)
    assert [batch.wait()[n].objective for n in (0, 1)] == [plan.today["objective"], plan.objective]
    assert batch.plan(1)[1].changes.gain.value == plan.changes.gain.value > 0


def test_todays_network_lies_at_the_start_of_a_curve():
    problem = prepare(load_scenario(CASES / "small" / "today-new-centres.toml"))
    plan, trade_off = solve_problem(problem), trade_offs(problem)["new-centres"]
    today = with_changes(problem, today_as_plan(problem, plan.changes.today), plan.changes.today)
    assert place_on(trade_off, problem, today) == (0, plan.today["objective"])
    assert place_on(trade_off, problem, plan) == (
        problem.scenario.model.new_centres,
        plan.objective,
    )


def test_a_click_where_lines_overlap_is_for_the_scenarios_own_standard():
    heights = {"own": (50, 80), "stricter": (40, 79.9), "easier": (50.1, 95)}
    points = [
        CurvePoint(line, x, {}, y=y) for line, ys in heights.items() for x, y in enumerate(ys)
    ]
    curve = Curve("", "", "", tuple(points))
    assert [point_meant(curve, clicked) for clicked in range(6)] == [0, 1, 2, 1, 0, 5]


def test_plans_that_the_disk_has_no_room_for_are_still_given(tmp_path, monkeypatch, queuemap):
    def full(*_):
        raise InputError("database or disk is full")

    monkeypatch.setenv("QUEUEMAP_HOME", str(tmp_path))
    monkeypatch.setattr(Database, "remember", full)
    batch = Batch(load_scenario(WAIT), [{}], IN_THIS_PROCESS, Database(tmp_path))
    assert batch.wait()[0].objective == batch.plan(0)[1].objective == solve(WAIT).objective
    _, output, errors = queuemap("curve", WAIT, "--values", "1,2", "--one-line", "--json")
    assert [point["status"] for point in json.loads(output)["points"]] == ["optimal"] * 2
    assert "not all are kept" in errors and "disk is full" in errors


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("2:5", [2, 3, 4, 5]),
        ("0.8:0.9:0.05", [0.8, 0.85, 0.9]),
        ("1, 2.5,1", [1, 2.5]),
        ("true,wait", [True, "wait"]),
        ("2,000, 3,500", [2000, 3500]),
        ("1,500,000; 2,000,000", [1_500_000, 2_000_000]),
        ("2,000", [2000]),
        ("100,200,300", [100, 200, 300]),
        ("1,2, 3", [1, 2, 3]),
        ("1,000:3,000:1,000", [1000, 2000, 3000]),
    ],
)
def test_values_are_lists_or_ranges(text, values):
    assert parse_values(text) == values


@pytest.mark.parametrize("text", ["5:2", "1:2:0", "a:b", "1:1e9", "1:inf", "2,000,3,500"])
def test_bad_ranges_are_refused(text):
    with pytest.raises(InputError):
        parse_values(text)


def test_a_misspelt_setting_is_refused_before_any_solve():
    with pytest.raises(InputError, match="nearest valid key is centres"):
        check_grid(load_scenario(FILES[-1]), grid({"model.centers": [1, 2]}))
