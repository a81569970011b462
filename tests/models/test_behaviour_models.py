"""What walk-in, response and shortest trips all promise."""

import threading

import numpy as np
import pytest

from planner.analysis.simulation import Stress, simulate
from planner.analysis.tradeoffs import trade_offs
from planner.planning.preparing import prepare
from planner.planning.restoring import restore
from planner.planning.solving import solve_problem
from planner.scenario import load_scenario
from planner.solvers.allowance import Allowance
from planner.solvers.siting.enumeration import every_plan
from tests.models.behaviour import QUESTIONS, WAIT
from tests.models.random_questions import changed
from tests.models.test_solved_by_enumeration import assert_bounds, assert_proved
from tests.support import planar_problem, small_optima

KINDS = list(QUESTIONS)


def town(folder, kind, points=500, sites=90, kept=0, **model):
    random = np.random.default_rng(1)

    def places(count):
        spots = random.normal(0, 5, (count, 2))
        return [{"id": k, "x": x, "y": y} for k, (x, y) in enumerate(spots)]

    people = [row | {"population": random.integers(1, 40_000 // points)} for row in places(points)]
    rows = [row | {"status": "keep" if row["id"] < kept else "candidate"} for row in places(sites)]
    tables = {
        "walk-in": {"travel": {"limit": 5, "speed": 15}, "standard": WAIT},
        "response": {"travel": {"limit": 3}},
        "shortest-trips": {"standard": WAIT},
    }[kind]
    model = {"kind": kind, "servers": 30, "max_servers_per_centre": 4} | model
    tables |= {"demand": {"visits_per_person": 0.06}, "service": {"minutes": 15}, "model": model}
    return planar_problem(folder, people, rows, **tables)


@pytest.mark.parametrize(("file", "optimum"), small_optima(*KINDS))
def test_known_cases_are_proved(file, optimum):
    assert_proved(solve_problem(prepare(load_scenario(file))), optimum)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("kind", KINDS)
def test_random_cases_are_proved_and_the_search_and_bound_alone_hold(
    tmp_path, monkeypatch, kind, seed
):
    problem, optimum = QUESTIONS[kind](tmp_path, seed)
    assert_proved(solve_problem(problem), optimum)
    if optimum is not None:
        monkeypatch.setattr("planner.solvers.siting.method.every_plan", lambda *_: None)
        assert_bounds(
            solve_problem(changed(problem, {"solve.method": "fast", "solve.iterations": 300})),
            optimum,
        )


@pytest.mark.parametrize("kind", KINDS)
def test_a_limit_in_iterations_repeats_and_the_result_is_restored(tmp_path, kind):
    problem = town(tmp_path, kind)
    limits = [{"solve.iterations": 600, "solve.seconds": seconds} for seconds in (0.01, 100)]
    first, second = (solve_problem(changed(problem, limit)) for limit in limits)
    assert first.status == "feasible"
    assert (first.sites, first.allocation, first.bound) == (
        second.sites,
        second.allocation,
        second.bound,
    )
    assert first.details.objective.value == pytest.approx(first.objective)
    assert restore(problem, first.to_dict()).objective == pytest.approx(first.objective)
    assert {*first.details.centres, *first.details.points} <= set(first.details.columns)


@pytest.mark.parametrize("kind", KINDS)
def test_stop_keeps_the_plan_so_far(tmp_path, kind):
    problem, stop = changed(town(tmp_path, kind), {"solve.seconds": 1e5}), threading.Event()
    plan = solve_problem(problem, stop=stop, watch=lambda run: run.objective and stop.set())
    assert plan.status == "feasible"


@pytest.mark.parametrize(
    ("kind", "added"),
    [
        *((kind, {"extra_servers": 5}) for kind in KINDS),
        *((kind, {"budget": 900, "centre_cost": 200, "server_cost": 50}) for kind in KINDS[::2]),
    ],
)
def test_actions_add_up_to_the_gain_on_today(tmp_path, kind, added):
    problem = town(tmp_path, kind, 200, 50, kept=26, servers=None, **added)
    limits = {"solve.iterations": 600, "solve.method": "fast", "demand.visits_per_person": 0.02}
    plan = solve_problem(changed(problem, limits))
    gain = abs(plan.objective - plan.today["objective"])
    assert gain > 0 and sum(action["gain"] for action in plan.actions) == pytest.approx(gain)
    assert {"extra-staff", "servers"} <= set(trade_offs(problem, plan.layout))
    for curve in trade_offs(problem, plan.layout).values():
        assert all(problem.scenario.changed(point.changes) for point in curve.questions())


@pytest.mark.parametrize("kind", KINDS)
def test_the_stress_test_finds_what_was_promised(tmp_path, kind):
    problem = changed(town(tmp_path, kind), {"solve.iterations": 300})
    result = simulate(problem, solve_problem(problem), Stress())
    level = result.figures[0]
    assert level.value == pytest.approx(float(level.detail.split()[1][:-1]), abs=0.6)
    if kind == "response":
        assert result.figures[1].value == 0


@pytest.mark.parametrize("rule", ["split", "nearest", "target", "both"])
def test_shortest_trips_improves_under_each_rule_on_a_larger_town(tmp_path, rule):
    model = {"target": {"target": 0.8}, "both": {"target": 0.8, "split": True}}.get(
        rule, {rule: True}
    )
    problem = town(tmp_path, "shortest-trips", **model)
    limits = [{"solve.iterations": count, "solve.method": "fast"} for count in (1, 5000)]
    first, later = (solve_problem(changed(problem, limit)) for limit in limits)
    assert later.status == "feasible"
    assert later.bound < later.objective < 0.99 * first.objective


def test_a_low_target_is_met_by_short_trips_though_the_nearest_centres_fill_up(tmp_path):
    model = {"target": 0.4, "split": True, "servers": 4, "max_servers_per_centre": 1}
    problem = town(tmp_path, "shortest-trips", sites=4, kept=4, **model)
    problem = changed(problem, {"demand.visits_per_person": 0.008})
    first = solve_problem(changed(problem, {"solve.method": "fast", "solve.iterations": 1}))
    best = solve_problem(problem)
    assert best.status == "optimal" and first.objective < 1.01 * best.objective
    assert best.details.centres["utilisation"].max() > 15


def test_every_pair_in_narrow_arrays_gives_the_same_plan(tmp_path, monkeypatch):
    problem = changed(town(tmp_path, "shortest-trips", 60, 12, centres=4), {"standard": None})
    usual = solve_problem(problem)
    for module in ("travel.pairs", "travel.reach", "models.shortest_trips"):
        monkeypatch.setattr(f"planner.{module}.MANY_PAIRS", 10)
    narrow = prepare(problem.scenario)
    assert narrow.reach.travel.dtype == np.float32
    plan = solve_problem(narrow)
    assert (plan.status, plan.allocation) == ("optimal", usual.allocation)
    assert plan.objective == pytest.approx(usual.objective, rel=1e-6)


def test_listing_every_plan_is_given_up_at_once_among_thousands_of_sites():
    ones = np.ones(15_000, np.int64)
    kept = np.arange(15_000) < 1_000
    many = Allowance(fewest=ones, most=ones, keep=kept, centres=1_003, servers=10**6)
    assert every_plan(many, 50_000) is None
