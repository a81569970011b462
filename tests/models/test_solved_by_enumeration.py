"""What availability, elastic and least-cost all promise, checked against trying every plan."""

import threading
from random import Random

import numpy as np
import pytest

from planner.core.layout import Layout
from planner.models import model_of
from planner.planning.preparing import prepare
from planner.planning.results import score_layout
from planner.planning.solving import solve_problem
from planner.scenario import load_scenario
from planner.solvers.curved import method
from tests.models.random_questions import QUESTIONS, changed, town
from tests.support import CASES, ROOT, small_optima

KINDS = list(QUESTIONS)


def assert_proved(plan, optimum):
    if optimum is None:
        assert plan.status == "infeasible"
        assert plan.reason
        return
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(optimum, rel=1e-5, abs=1e-9)
    assert_bounds(plan, optimum)


def assert_bounds(plan, optimum):
    sign = 1 if model_of(plan.model).maximise else -1
    noise = 1e-6 + 1e-7 * abs(optimum)
    assert sign * plan.objective <= sign * optimum + noise <= sign * plan.bound + 2 * noise
    assert not any("failed a check" in note for note in plan.notes)


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize(("file", "optimum"), small_optima(*KINDS))
def test_known_cases_are_proved(file, optimum, method):
    scenario = load_scenario(file).changed({"solve.method": method})
    assert_proved(solve_problem(prepare(scenario)), optimum)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("kind", KINDS)
def test_random_cases_are_proved(tmp_path, kind, seed):
    problem, optimum = QUESTIONS[kind](tmp_path, seed)
    assert_proved(solve_problem(problem), optimum)


@pytest.mark.parametrize("seed", range(100, 125))
@pytest.mark.parametrize("kind", ["elastic", "least-cost"])
def test_the_tree_finds_the_optimum_without_the_search(tmp_path, monkeypatch, kind, seed):
    model_of(kind).warm_up()
    monkeypatch.setattr(method._Annealer, "work", lambda *_: [])
    problem, optimum = QUESTIONS[kind](tmp_path, seed)
    assert_proved(solve_problem(problem), optimum)


@pytest.mark.parametrize("seed", range(200, 208))
@pytest.mark.parametrize("kind", KINDS)
def test_fast_gives_a_plan_and_a_valid_bound(tmp_path, kind, seed):
    problem, optimum = QUESTIONS[kind](tmp_path, seed)
    plan = solve_problem(changed(problem, {"solve.method": "fast"}))
    if optimum is None:
        assert plan.objective is None
    else:
        assert_bounds(plan, optimum)


@pytest.mark.parametrize("kind", KINDS)
def test_a_proved_run_repeats(tmp_path, kind):
    problem = town(tmp_path, kind, 60, 12)
    first, second = solve_problem(problem), solve_problem(problem)
    assert first.status == "optimal"
    assert (first.sites, first.allocation) == (second.sites, second.allocation)


@pytest.mark.parametrize("kind", KINDS)
def test_a_limit_in_iterations_repeats_whatever_the_clock_says(tmp_path, kind):
    problem = town(tmp_path, kind, 1200, 150)
    limits = [{"solve.iterations": 300, "solve.seconds": seconds} for seconds in (0.01, 100)]
    first, second = (solve_problem(changed(problem, limit)) for limit in limits)
    assert first.status == "feasible"
    assert (first.sites, first.allocation) == (second.sites, second.allocation)
    assert first.bound == second.bound


@pytest.mark.parametrize("kind", KINDS)
def test_stop_keeps_the_plan_so_far(tmp_path, kind):
    problem = changed(town(tmp_path, kind, 1200, 150), {"solve.seconds": 1e5})
    stop = threading.Event()
    plan = solve_problem(problem, stop=stop, watch=lambda run: run.objective and stop.set())
    assert plan.status == "feasible"
    assert plan.objective > 0


@pytest.mark.parametrize("kind", KINDS)
def test_a_start_that_breaks_the_rules_is_mended(tmp_path, kind):
    problem = town(tmp_path, kind, 30, 8)
    nobody = np.zeros(0, dtype=np.int64)
    start = Layout(np.full(8, 50), nobody, nobody, np.zeros(0), dict.fromkeys(range(8), "gone"))
    problem = changed(problem, {"sites.changes": [{"id": "s1", "status": "closed"}]})
    assert_proved(solve_problem(problem, start=start), solve_problem(problem).objective)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", KINDS)
def test_any_hand_made_layout_is_described(tmp_path, kind, seed):
    problem, _ = QUESTIONS[kind](tmp_path, seed)
    random, points, sites = Random(seed), len(problem.points), len(problem.sites)
    staff = np.array([random.choice([0, 1, 9]) * bool(seed) for _ in range(sites)])
    anywhere = np.array([random.randrange(sites) for _ in range(points)])
    wild = Layout(staff, np.arange(points), anywhere, np.ones(points), {0: "small", 1: "no such"})
    for layout in (model_of(kind).as_it_stands(problem, Layout.unallocated(staff)), wild):
        details = score_layout(problem, layout).details
        shown = [*details.centres.columns, *details.points.columns]
        assert set(shown) <= set(details.columns)
        for table in (details.centres, details.points):
            assert len({details.columns[key].heading for key in table}) == len(table.columns)
        assert details.points["served"].between(0, 100).all()
        # The length of a trip beyond the limit is not known.
        unknown = {figure.key for figure in details.figures if np.isnan(figure.value)}
        assert unknown <= ({"travel"} if layout is wild else set())
        assert details.figures[0].value == pytest.approx(score_layout(problem, layout).objective)


@pytest.mark.parametrize(
    "file",
    [file for kind in KINDS for file in ROOT.glob(f"data/*/{kind}.toml")],
    ids=lambda f: f.stem,
)
def test_examples_serve_most_people(file):
    plan = solve_problem(prepare(load_scenario(file).changed({"solve.iterations": 5000})))
    figures = {figure.key: figure.value for figure in plan.details.figures}
    assert 70 < figures["coverage"] <= 100
    assert figures["centres"] > 2


@pytest.mark.parametrize("name", ["availability-queueing", "elastic"])
def test_kept_sites_beyond_the_budget_are_named(name):
    kept = [{"id": site, "status": "keep"} for site in "AB"]
    scenario = load_scenario(CASES / "small" / f"{name}.toml")
    plan = solve_problem(prepare(scenario.changed({"model.servers": 1, "sites.changes": kept})))
    assert plan.status == "infeasible"
    assert "A and B" in plan.reason
    assert "at least 2" in plan.reason
