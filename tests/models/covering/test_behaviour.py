"""What a planner is told: reasons, cures, states, and faults that similar tools have had."""

import random
import re
import threading
from dataclasses import replace

import ciw
import numpy as np
import pytest

from planner import evaluate, load_scenario, solve
from planner.core.layout import Layout
from planner.models import model_of
from planner.planning.preparing import prepare
from planner.planning.results import checked_plan
from planner.planning.solving import solve_problem
from tests.literature import literature_case
from tests.support import CASES, hard_scenario, planar_problem, read_rows

SMALL = CASES / "small"
# One staff member can take 96 × 0.5 = 48 visits a day, which is 480 people.
CLINIC = {
    "demand": {"visits_per_person": 0.1},
    "service": {"minutes": 15},
    "standard": {"kind": "mean-wait", "minutes": 15},
}


def along_a_road(places, **columns):
    return [
        {"id": name, "x": x, "y": 0} | {key: values[n] for key, values in columns.items()}
        for n, (name, x) in enumerate(places.items())
    ]


def clinic(folder, people, sites, limit=3, **model):
    points = along_a_road(
        {name: x for name, (x, _) in people.items()}, population=[n for _, n in people.values()]
    )
    return planar_problem(
        folder,
        points,
        sites,
        travel={"limit": limit},
        model={"kind": "max-cover"} | model,
        **CLINIC,
    )


def changed(problem, changes):
    return solve(problem.scenario.changed(changes))


def test_an_impossible_time_in_centre_gives_the_least_that_works():
    scenario = load_scenario(SMALL / "max-cover-time-in-centre.toml").changed(
        {"service.minutes": 20}
    )
    plan = solve(scenario.changed({"standard.minutes": 30}))
    assert plan.status == "infeasible"
    assert (
        "out in 30 minutes 90% of the time when a visit averages 20; the least is 47" in plan.reason
    )
    assert solve(scenario.changed({"standard.minutes": 46})).status == "infeasible"
    assert solve(scenario.changed({"standard.minutes": 47})).status == "optimal"


@pytest.mark.parametrize("closed", [False, True])
def test_a_point_out_of_reach_is_named_with_the_limit_that_works(tmp_path, closed):
    sites = along_a_road({"A": 0, "B": 2 + 6 * closed}, status=["", "closed" if closed else ""])
    problem = clinic(
        tmp_path, {"near": (0, 100), "Outpost": (9.123, 50)}, sites, kind="fewest-centres"
    )
    reason = solve_problem(problem).reason
    limit = float(re.search(r"Outpost.*limit to ([\d.]+) km", reason)[1])
    assert changed(problem, {"travel.limit": limit}).status == "optimal"
    assert changed(problem, {"travel.limit": limit - 0.02}).status == "infeasible"


def test_a_town_too_big_for_one_centre_gets_two_cures_that_work(tmp_path):
    sites = along_a_road({"A": 0, "B": 1, "C": 2})
    problem = clinic(tmp_path, {"Mérida": (0, 1300)}, sites, kind="fewest-centres")
    reason = solve_problem(problem).reason
    assert "Mérida alone needs 3 centres: allow splitting, or allow 2 staff" in reason
    assert changed(problem, {"model.split": True}).objective == 3
    assert changed(problem, {"model.servers_per_centre": 2}).objective == 1


def test_the_cure_for_a_big_town_heeds_the_nearest_rule_and_the_sites_own_staff(tmp_path):
    sites = along_a_road({"Alba": 0, "Buda": 1, "Cora": 2}, servers=[1, 1, 1])
    reason = solve_problem(
        clinic(tmp_path, {"Mérida": (0, 1300)}, sites, kind="fewest-centres", nearest=True)
    ).reason
    assert "allow splitting and let people go to any centre in reach" in reason
    assert "2 staff at Alba, Buda and Cora" in reason


@pytest.mark.parametrize("nearest", [False, True])
@pytest.mark.parametrize("busy", [0, 40_000])
def test_people_who_make_no_visits_still_count(tmp_path, nearest, busy):
    points = along_a_road(
        {"a": 0, "b": 1, "c": 2, "far": 50},
        population=[100] * 4,
        visits=[0, 0, busy + (busy > 0), 7_000_000],
    )
    tables = CLINIC | {"demand": {"per": "year"}, "travel": {"limit": 5}}
    model = {"kind": "max-cover", "centres": 1, "servers_per_centre": 4, "nearest": nearest}
    plan = solve_problem(planar_problem(tmp_path, points, model=model, **tables))
    assert (plan.status, plan.objective, plan.bound) == ("optimal", 300, 300)


def test_too_small_a_ceiling_gives_the_ceiling_that_works():
    plan = solve(load_scenario(SMALL / "fewest-centres.toml").changed({"model.centres": 2}))
    assert plan.status == "infeasible"
    assert "allow 3 centres" in plan.reason


@pytest.mark.parametrize(
    "name", ["max-cover-wait", "mobile-unit", "availability-queueing", "elastic"]
)
def test_kept_sites_stay_and_count_against_the_budget(name):
    keep = [{"id": site, "status": "keep"} for site in "AB"]
    scenario = load_scenario(SMALL / f"{name}.toml").changed({"sites.changes": keep})
    budget = "model.centres" if scenario.value("model.centres") else "model.servers"
    opened = {site["id"] for site in solve(scenario.changed({budget: 3})).sites}
    assert {"A", "B"} <= opened
    assert len(opened) <= 3
    assert "A and B" in solve(scenario.changed({budget: 1})).reason


def test_each_point_left_out_says_why(tmp_path):
    people = {"served": (0, 450), "full": (1, 300), "big": (1, 900), "far": (20, 10)}
    plan = solve_problem(clinic(tmp_path, people, along_a_road({"A": 0}), centres=1))
    assert list(plan.details.points["why"]) == [
        "",
        "Centres full",
        "Too big for one centre",
        "Too far",
    ]
    centre = plan.details.centres.iloc[0]
    assert (centre["people"], centre["people_in_reach"]) == (450, 1650)
    assert centre["utilisation"] == pytest.approx(100 * 45 / 96)
    assert centre["mean_wait"] == pytest.approx(15 * 45 / (96 - 45))


def test_coverage_counts_people_and_keeps_the_unreachable_in_the_total(tmp_path):
    people = {"town": (0, 1000), "a": (10, 10), "b": (11, 10)}
    problem = clinic(
        tmp_path, people, along_a_road({"A": 0, "B": 10}), centres=1, servers_per_centre=3
    )
    plan = solve_problem(problem)
    assert plan.sites == [{"id": "A", "servers": 3}]
    assert "98.0%" in plan.details.summary
    nothing = changed(problem, {"model.centres": 0})
    assert (nothing.status, nothing.objective) == ("optimal", 0)
    assert [row["site"] for row in nothing.allocation] == [None] * 3


def test_centres_beyond_those_needed_are_flagged(tmp_path):
    people = {name: (x, 100) for name, x in zip("abcd", (0, 1, 10, 11), strict=True)}
    plan = solve_problem(clinic(tmp_path, people, None, centres=5))
    assert plan.objective == 400
    assert (plan.details.centres["state"] == "Meets the standard").sum() == 2
    assert any("Just as many could be served without" in note for note in plan.notes)


def test_a_swamped_hand_made_plan_says_so_and_counts_nobody(tmp_path):
    problem = clinic(tmp_path, {"a": (0, 1000), "b": (9, 600)}, None, centres=2)
    plan = evaluate(problem.scenario, {"a": 1, "b": 1})
    assert list(plan.details.centres["state"]) == ["Overloaded", "Misses the standard"]
    assert (plan.status, plan.objective) == ("scored", 0)
    assert "a and b cannot meet the queue standard." in plan.violations


@pytest.mark.parametrize(
    ("servers", "point", "site", "share", "fault"),
    [
        ([1, 0, 0], [0], [1], [1], "not open"),
        ([1, 0, 0], [2], [0], [1], "beyond the travel limit"),
        ([1, 1, 0], [0, 0], [0, 1], [1, 1], "more than once"),
        ([1, 0, 0], [0], [0], [0.5], "share that is not allowed"),
        ([1, 1, 1], [0], [0], [1], "the budget is 2"),
        ([2, 0, 0], [0], [0], [1], "number of staff"),
    ],
)
def test_the_check_catches_a_solver_that_cheats(tmp_path, servers, point, site, share, fault):
    problem = clinic(tmp_path, {"a": (0, 10), "b": (1, 10), "c": (9, 10)}, None, centres=2)
    layout = Layout(np.array(servers), np.array(point), np.array(site), np.array(share, float))
    assert fault in " ".join(model_of("max-cover").evaluate(problem, layout).violations)
    assert checked_plan(problem, layout, 10, 0).status == "scored"


def test_a_bound_that_a_plan_disproves_is_not_passed_on():
    problem = prepare(load_scenario(SMALL / "max-cover-wait.toml"))
    plan = checked_plan(problem, solve_problem(problem).layout, 9000, 0)
    assert (plan.status, plan.bound) == ("feasible", 13266)


def test_a_stopped_solve_keeps_a_plan_and_claims_no_proof():
    stop = threading.Event()
    stop.set()
    plan = solve_problem(prepare(hard_scenario()), stop=stop)
    assert plan.status == "feasible"
    assert 0 < plan.objective < plan.bound


@pytest.mark.parametrize("row", [0, 24, 77, 101, 140])
def test_a_proved_plan_repeats(row):
    scenario = literature_case(read_rows(CASES / "thirty-nodes.csv")[row], seconds=100)
    first, second = solve(scenario), solve(scenario)
    assert first.status == "optimal"
    assert (first.sites, first.allocation) == (second.sites, second.allocation)


def test_a_limit_in_iterations_repeats_whatever_the_clock_says():
    limits = {
        "solve.iterations": 4000,
        "solve.method": "fast",
        "model.split": False,
        "model.centres": 25,
    }
    scenario = hard_scenario().changed(limits)
    first, second = (solve(scenario.changed({"solve.seconds": seconds})) for seconds in (0.001, 50))
    assert (first.allocation, first.bound) == (second.allocation, second.bound)


def test_shuffled_rows_give_the_same_coverage_and_travel(tmp_path):
    rows, figures = read_rows(SMALL / "demand.csv"), []
    for seed in range(3):
        random.Random(seed).shuffle(rows)
        (tmp_path / str(seed)).mkdir()
        tables = CLINIC | {
            "travel": {"limit": 4},
            "model": {"kind": "max-cover", "centres": 2, "servers_per_centre": 6},
        }
        plan = solve_problem(planar_problem(tmp_path / str(seed), rows, **tables))
        figures.append(
            {
                f.key: round(f.value, 9)
                for f in plan.details.figures
                if f.key in ("people", "travel")
            }
        )
    assert figures[0] == figures[1] == figures[2]


def test_a_re_solve_keeps_the_previous_sites_on_a_tie(tmp_path):
    people = {"a": (0, 100), "b": (1, 10), "c": (20, 50)}
    problem = clinic(tmp_path, people, None, centres=1)
    assert solve_problem(problem).sites[0]["id"] == "a"
    previous = evaluate(problem.scenario, {"b": 1}).layout
    wider = replace(problem, scenario=problem.scenario.changed({"model.centres": 2}))
    assert [site["id"] for site in solve_problem(wider, start=previous).sites] == ["b", "c"]


def test_a_re_solve_still_serves_whom_it_can_with_the_staff_it_needs(tmp_path):
    people = {"a": (0, 700), "b": (5, 100)}
    problem = clinic(
        tmp_path, people, None, limit=9, kind="fewest-centres", target=0.5, max_servers_per_centre=9
    )
    narrow = prepare(problem.scenario.changed({"travel.limit": 1, "standard.minutes": 0.01}))
    again = solve_problem(problem, start=solve_problem(narrow).layout)
    assert (again.sites, again.details.points["served"].min()) == ([{"id": "a", "servers": 2}], 100)


def test_a_mobile_teams_wait_agrees_with_simulation():
    problem = prepare(load_scenario(SMALL / "mobile-unit.toml"))
    plan = solve_problem(problem)
    base = plan.details.centres.iloc[0]
    own = plan.details.points[plan.details.points["site"] == base["id"]]
    rates, drives = own["people"].to_numpy() * 0.004 / 24, 2 * own["travel"].to_numpy() / 30
    drive = ciw.dists.Pmf(drives.tolist(), (rates / rates.sum()).tolist())
    ciw.seed(3)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(rates.sum())],
        service_distributions=[drive + ciw.dists.Gamma(4, 0.5 / 4)],
        number_of_servers=[1],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_customers(50_000)
    waits = [60 * record.waiting_time for record in simulation.get_all_records()]
    assert np.mean(waits) == pytest.approx(base["mean_wait"], rel=0.05)
    assert 100 * simulation.transitive_nodes[0].server_utilisation == pytest.approx(
        base["utilisation"], abs=1
    )
