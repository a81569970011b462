"""The papers' methods beside the papers' printed results, and beside enumeration."""

import threading
from functools import partial

import pytest

from benchmarks.papers import HEURISTIC, MOBILE, mobile_case
from planner.core.errors import InputError
from planner.models import model_of
from planner.models.least_cost.paper import a_priori_points
from planner.models.mobile_unit import paper as grasp
from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem
from planner.scenario import Scenario, load_scenario
from planner.solvers.run import Run
from tests.literature import literature_case
from tests.models.random_questions import QUESTIONS, changed, town
from tests.support import CASES, small_optima

REFUSED = ("fewest-centres", "max-cover-nearest", "max-cover-server-budget")
HEURISTICS = ["max-cover-wait", "mobile-unit", "elastic"]


def by_paper(file, **changes):
    scenario = load_scenario(file).changed({"solve.method": "paper"} | changes)
    return solve_problem(prepare(scenario))


@pytest.mark.parametrize(("file", "optimum"), small_optima("availability", "least-cost"))
def test_exact_methods_prove_the_known_cases(file, optimum):
    plan = by_paper(file)
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(optimum, rel=1e-5)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", ["availability", "least-cost"])
def test_exact_methods_agree_with_enumeration(tmp_path, kind, seed):
    problem, optimum = QUESTIONS[kind](tmp_path, seed)
    plan = solve_problem(changed(problem, {"solve.method": "paper"}))
    assert plan.objective == (None if optimum is None else pytest.approx(optimum, rel=1e-5))


@pytest.mark.parametrize(("file", "optimum"), small_optima("elastic"))
def test_concentration_finds_small_optima_as_in_its_paper(file, optimum):
    assert by_paper(file).objective == pytest.approx(optimum)


def test_greedy_filling_follows_table_7():
    ratios = []
    for (probability, people), printed in HEURISTIC.items():
        row = {"standard": "queue-length", "standard_value": people, "probability": probability}
        row |= {"visits_per_person_per_day": 0.015, "service_minutes": 20, "servers_per_centre": 1}
        row |= {"unit": "miles", "limit": 1.5}
        for centres, value in enumerate(printed, 2):
            ratios.append(
                solve_problem(
                    prepare(literature_case(row | {"centres": centres}, method="paper"))
                ).objective
                / value
            )
    assert ratios.count(1) > len(ratios) / 2
    assert all(0.92 < ratio < 1.04 for ratio in ratios)


@pytest.mark.parametrize(("nodes", "bases", "decomposed", "whole"), MOBILE)
def test_grasp_reproduces_its_tables(tmp_path, nodes, bases, decomposed, whole):
    problem = prepare(Scenario.from_dict(mobile_case(tmp_path, nodes, bases, True)))
    shares = []
    for method in (grasp.decomposition, grasp.whole_grasp):
        run = Run(partial(model_of("mobile-unit").evaluate, problem), True, 600)
        method(problem, run)
        shares.append(100 * run.objective / problem.people.sum())
    assert shares[0] == pytest.approx(decomposed, abs=0.02)
    assert shares[1] == pytest.approx(whole, abs=0.02 if bases == 1 else 1)


def test_there_are_32_a_priori_tangents_as_in_the_paper():
    assert len(a_priori_points()) == 32


@pytest.mark.parametrize("name", [*HEURISTICS, "availability-queueing", "least-cost"])
def test_kept_and_closed_sites_are_honoured(name):
    statuses = [{"id": "B", "status": "keep"}, {"id": "D", "status": "closed"}]
    plan = by_paper(CASES / "small" / f"{name}.toml", **{"sites.changes": statuses})
    assert plan.objective > 0
    assert {site["id"] for site in plan.sites} & {"B", "D"} == {"B"}


@pytest.mark.parametrize("name", REFUSED)
def test_what_a_paper_cannot_do_is_refused(name):
    with pytest.raises(InputError, match=r'paper.*"auto"'):
        by_paper(CASES / "small" / f"{name}.toml")


def test_stop_ends_a_search_that_would_take_hours(tmp_path):
    limits = {"solve.method": "paper", "solve.seconds": 1e5}
    problem, stop = changed(town(tmp_path, "elastic", 600, 100), limits), threading.Event()
    plan = solve_problem(problem, stop=stop, watch=lambda run: run.objective and stop.set())
    assert plan.status == "feasible"
