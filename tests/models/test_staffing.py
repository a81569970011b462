"""Staff by workload, and plans from records, beside enumeration and known optima."""

import json
import math
import random
from itertools import permutations, product

import numpy as np
import pytest

from planner import InputError, Scenario, evaluate, load_scenario, simulate, solve
from planner.analysis.compare import workflows
from planner.analysis.compare.cases import Case
from planner.analysis.tradeoffs import trade_offs
from planner.language import cures_in, doubts
from planner.models.staffing import postings
from planner.planning.preparing import prepare
from planner.planning.restoring import restore
from planner.planning.solving import solve_problem
from planner.views.actions import brief_actions
from tests.covering_oracle import HOURS, daily_capacity
from tests.support import (
    BY_MOVES,
    CASES,
    OUTSIDE_DATA,
    needs_outside_data,
    planar_problem,
    read_rows,
    write_rows,
)

STAFFING = CASES / "small" / "staffing.toml"
WAIT = {"kind": "wait", "minutes": 30, "probability": 0.8}


def random_network(seed):
    draw = random.Random(seed)
    sites = [
        {
            "id": f"S{j}", "x": draw.uniform(0, 50), "y": draw.uniform(0, 50), "status": "keep",
            "servers": draw.randint(1, 4), "max_servers": draw.choice(["", "", 4]),
            "district": draw.choice("NS"), "visits": draw.choice([10, 10, 25, 70, 70, 100, 130]),
        }
        for j in range(5)
    ]  # fmt: skip
    model = {
        "kind": "staffing",
        "moved_servers": draw.randint(0, 4),
        "extra_servers": draw.choice([0, 0, 1, 2]),
    }
    model |= draw.choice([{}, {"move_within": "district"}])
    model |= draw.choice([{}, {}, {"min_servers_per_centre": 2}, {"max_servers_per_centre": 3}])
    return sites, draw.choice([WAIT, {"kind": "workload", "visits": 25}]), model


def alone(folder, sites, standard, model):
    """With no file of people, and no travel."""
    return Scenario.from_dict(
        {
            "demand": {"per": "day"},
            "sites": {"file": write_rows(folder / "sites.csv", sites), "crs": "planar"},
            "records": {},
            "service": {"minutes": 12, "hours_per_day": HOURS},
            "standard": standard,
            "model": model,
        }
    )


def enumerated(sites, standard, model):
    """The least pressure, then moves, then distance."""

    def room(n):
        return (
            n * 25
            if standard["kind"] == "workload"
            else daily_capacity(tuple(standard.items()), 12, n)
        )

    def options(site):
        need, now = next(n for n in range(1, 99) if room(n) >= site["visits"]), site["servers"]
        most = min(need, site["max_servers"] or model.get("max_servers_per_centre", 99))
        return range(
            min(now, max(need, model.get("min_servers_per_centre", 1))), max(now, most) + 1
        )

    found = []
    for staff in product(*map(options, sites)):
        pairs = list(zip(sites, staff, strict=True))
        gone = [s for s, n in pairs for _ in range(s["servers"] - n)]
        come = [s for s, n in pairs for _ in range(n - s["servers"])]
        if len(gone) > model["moved_servers"] or len(come) - len(gone) > model["extra_servers"]:
            continue
        pressure = sum(s["visits"] * max(1, s["visits"] / room(n)) for s, n in pairs)
        for way in (list(zip(gone, each, strict=True)) for each in permutations(come, len(gone))):
            if "move_within" not in model or all(a["district"] == b["district"] for a, b in way):
                km = sum(math.dist((a["x"], a["y"]), (b["x"], b["y"])) for a, b in way)
                found.append((round(pressure / sum(s["visits"] for s in sites), 9), len(gone), km))
    return min(found)


@pytest.mark.parametrize("seed", range(120))
def test_random_networks_match_enumeration(tmp_path, seed):
    sites, standard, model = random_network(seed)
    plan, at = (
        solve(alone(tmp_path, sites, standard, model)),
        {s["id"]: (s["x"], s["y"]) for s in sites},
    )
    km = sum(move["servers"] * math.dist(at[move["from"]], at[move["to"]]) for move in plan.moves)
    found = plan.objective, sum(move["servers"] for move in plan.moves), km
    assert plan.status == "optimal" and found == pytest.approx(enumerated(sites, standard, model))
    assert sum(a["gain"] for a in plan.actions) == pytest.approx(
        plan.today["objective"] - plan.objective
    )


def test_a_centre_with_no_record_keeps_its_staff_and_is_not_said_to_cope(tmp_path):
    sites = [
        {"id": j, "x": j, "y": 0, "status": "keep", "servers": staff, "visits": visits}
        for j, (staff, visits) in enumerate([(1, 100), (9, ""), (1, 5)])
    ]
    plan = solve(alone(tmp_path, sites, WAIT, {"kind": "staffing", "moved_servers": 5}))
    assert plan.moves == [] and plan.details.summary.startswith("At 1 of 2 centres")
    assert "workload of 1 more is not known" in plan.details.summary


def test_among_many_centres_the_moves_are_nearly_the_shortest(tmp_path, monkeypatch):
    draw = random.Random(0)
    sites = [
        {"id": j, "x": (x := draw.uniform(0, 99)), "y": draw.uniform(0, 99), "status": "keep"}
        | {"servers": 4, "visits": draw.uniform(5, 120 + x)}
        for j in range(400)
    ]
    model = {"kind": "staffing", "moved_servers": 9999, "extra_servers": 20}
    scenario = alone(tmp_path, sites, {"kind": "workload", "visits": 25}, model)
    exact = solve(scenario)
    monkeypatch.setattr(postings, "EVERY_PAIR", 0)
    quick = solve(scenario)
    shortest, short = (
        sum(p.servers * p.distance for p in plan.details.postings if p.source is not None)
        for plan in (exact, quick)
    )
    assert (quick.status, quick.objective) == ("optimal", pytest.approx(exact.objective))
    assert shortest <= short < 1.15 * shortest


@needs_outside_data
def test_the_reference_cases_are_proved():
    cases = OUTSIDE_DATA.parent / "cases"
    rows = [
        r
        for r in read_rows(cases / "ministry/optima.csv")
        if r["scenario"].startswith(("records", "staffing"))
    ]
    assert len(rows) == 5
    for row in rows:
        plan = solve(
            load_scenario(cases / "ministry" / row["scenario"]).changed({"solve": BY_MOVES})
        )
        assert (plan.status, plan.objective) == ("optimal", pytest.approx(float(row["optimum"])))
    for row in read_rows(cases / "records/reference.csv"):
        plan = solve(cases / "records" / f"{row.pop('case')}.toml")
        region = plan.details.shortfall.iloc[0]
        found = (
            plan.today["objective"],
            plan.objective,
            len(plan.today["swamped"]),
            region["short"],
            region["spare"],
        )
        assert plan.status == "optimal" and found == pytest.approx(
            [*map(float, row.values())], abs=1e-5
        )


def two_clinics(folder, records=(), model=(), second=300):
    places = [{"id": n, "x": x, "y": 0, "population": 1000} for n, x in enumerate((1, 9, 100))]
    sites = [
        {"id": name, "x": x, "y": 0, "status": "keep", "servers": 2, "visits": visits}
        for name, x, visits in (("A", 0, 20), ("B", 10, second))
    ]
    return planar_problem(
        folder, places, sites, records=dict(records), travel={"limit": 20}, standard=WAIT,
        service={"minutes": 12, "hours_per_day": HOURS},
        model=dict(model) or {"kind": "max-cover", "new_centres": 0, "split": True},
    )  # fmt: skip


def test_each_places_visits_follow_from_the_records_as_worked_by_hand(tmp_path):
    # The mean trip is 1 km, so 8 km more halve a centre's pull 16 times.
    to_a = np.array([20 / (20 + 300 / 2**16), 20 / 2**16 / (20 / 2**16 + 300)])
    rates = np.array([20 / (1000 * to_a.sum()), 300 / (1000 * (1 - to_a).sum())])
    problem = two_clinics(tmp_path)
    assert problem.visits == pytest.approx([*(1000 * np.c_[to_a, 1 - to_a] @ rates), 160])
    plan = solve_problem(problem)
    assert plan.today["swamped"] == ["B"]
    assert plan.to_dict()["records"] == [
        {"site": "A", "recorded": 20, "expected": pytest.approx(160)},
        {"site": "B", "recorded": 300, "expected": pytest.approx(160)},
    ]
    floored = two_clinics(tmp_path, {"at_least": 0.2}).region.recorded
    assert floored.workload == pytest.approx([200 * to_a.sum(), 300])
    blank = two_clinics(tmp_path, second="")
    assert (
        blank.region.recorded.workload == pytest.approx([20, 20]) and "B" in doubts(blank.notes)[0]
    )


def test_visits_in_the_list_of_sites_change_nothing_until_they_are_asked_for(tmp_path):
    with_records = two_clinics(tmp_path).scenario
    without = with_records.changed({"records": None, "demand.visits_per_person": 0.01})
    problem = prepare(without)
    assert (
        problem.visits.tolist() == [10, 10, 10]
        and "records" not in solve_problem(problem).to_dict()
    )
    (cure,) = cures_in(*doubts(problem.notes))
    assert prepare(without.changed(cure.changes)).visits[1] > 299


def test_actions_say_who_goes_where_and_a_saved_plan_has_the_same():
    problem = prepare(load_scenario(STAFFING))
    plan = solve_problem(problem)
    said = brief_actions(problem, plan)[0]["action"].tolist()
    assert said and all(text.startswith(("Move ", "Post ")) for text in said)
    assert any(text.endswith(" km)") for text in said)
    again = restore(problem, json.loads(json.dumps(plan.to_store())))
    assert (again.status, again.moves, again.actions) == ("optimal", plan.moves, plan.actions)
    assert {row["point"] for row in plan.allocation} == set(problem.points.ids)
    assert evaluate(problem.scenario, dict.fromkeys("ABCDE", 9)).violations


def test_the_stress_test_runs_each_centres_own_workload_even_with_nobody_in_reach():
    scenario = load_scenario(STAFFING).changed({"travel.limit": 2})
    plan = solve(scenario)
    assert any("Nobody lives in reach" in note for note in plan.notes)
    loads = [centre["visits"] for centre in simulate(scenario, plan, precision=0.05)["centres"]]
    assert loads[:4] == pytest.approx([80, 12, 95, 30])


def test_curves_start_from_today_and_centres_can_be_judged_under_other_rules():
    problem = prepare(load_scenario(STAFFING).changed({"service.arrivals": "morning"}))
    curves, ours = trade_offs(problem), Case("Ours", problem, solve_problem(problem))
    assert [curve.setting for curve in curves.values()] == [
        "model.moved_servers",
        "model.extra_servers",
    ]
    assert all(curve.values[0] == 0 for curve in curves.values())
    pair = workflows.spreading_arrivals(ours, lambda _, asked, start: solve_problem(asked))
    assert (
        pair.after.plan.sites == ours.plan.sites and pair.after.plan.objective < ours.plan.objective
    )


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"records": None}, "records is missing"),
        ({"standard": None}, "standard.kind is missing"),
        ({"model.move_within": "district"}, "needs a district"),
        ({"records.form": "2020"}, "nearest valid key is from"),
        ({"records.from": 2020}, "records.from would be ignored"),
        ({"sites.columns": {"visits": ""}}, "no column of visits"),
        (
            {"demand.file": None, "model": {"kind": "max-cover", "centres": 1}},
            "demand.file is missing",
        ),
        (
            {"standard": None, "model": {"kind": "response", "servers": 1}},
            "records would be ignored",
        ),
    ],
)
def test_what_cannot_be_asked_is_refused_by_name(changes, said):
    with pytest.raises(InputError, match=said):
        solve(load_scenario(STAFFING).changed(changes))
