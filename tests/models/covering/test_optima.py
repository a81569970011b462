"""max-cover, fewest-centres and mobile-unit against answers found in other ways."""

import os
import random
from itertools import product

import numpy as np
import pytest

from planner import Scenario, solve
from planner.models.covering.formulation import packing_of
from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem
from planner.solvers.packing.packing import simplified
from planner.solvers.packing.tree import is_beyond_reach
from tests import covering_oracle as oracle
from tests.literature import literature_case
from tests.support import CASES, planar_problem, read_rows, small_optima

RANDOM_CASES = int(os.environ.get("QUEUEMAP_RANDOM_CASES", 120))


@pytest.mark.parametrize(("file", "optimum"), small_optima("max-cover", "fewest", "mobile"))
def test_small_cases_are_proved(file, optimum):
    plan = solve(file)
    assert (plan.status, plan.objective, plan.bound) == (
        "optimal",
        optimum,
        pytest.approx(optimum, 1e-5),
    )


@pytest.mark.parametrize("seed", range(RANDOM_CASES))
def test_random_cases_match_enumeration(tmp_path, seed):
    demand, sites, tables = oracle.random_question(seed)
    expected = oracle.enumerated(demand, sites, tables)
    plan = solve_problem(planar_problem(tmp_path, demand, sites, **tables))
    if expected is None:
        assert plan.status == "infeasible"
        assert plan.reason
        return
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(expected[0], rel=1e-6)
    if not tables["model"]["split"]:
        points = plan.details.points
        assert (points["people"] * points["travel"]).sum() == pytest.approx(expected[1], abs=1e-4)


@pytest.mark.parametrize("seed", range(200, 200 + RANDOM_CASES // 4))
def test_search_alone_gives_a_valid_bound(tmp_path, seed):
    demand, sites, tables = oracle.random_question(seed)
    expected = oracle.enumerated(demand, sites, tables)
    quick = {"method": "fast", "iterations": 5000}
    plan = solve_problem(planar_problem(tmp_path, demand, sites, solve=quick, **tables))
    if expected is None:
        assert plan.objective is None
    elif tables["model"]["kind"] == "max-cover":
        assert plan.objective - 1e-4 <= expected[0] <= plan.bound + 1e-4
    else:
        assert plan.bound <= expected[0] <= plan.objective


@pytest.mark.parametrize(
    "row", read_rows(CASES / "thirty-nodes.csv")[::13], ids=lambda row: row["optimum"]
)
def test_thirty_nodes_sample(row):
    plan = solve(literature_case(row, method="fast", iterations=60_000))
    assert plan.objective == float(row["optimum"]) <= plan.bound


@pytest.mark.parametrize(
    "row", read_rows(CASES / "thirty-nodes.csv")[3::12], ids=lambda row: row["optimum"]
)
def test_branch_and_price_rules_out_more_than_the_optimum_and_no_less(row):
    packing = simplified(packing_of(prepare(literature_case(row))))
    optimum = float(row["optimum"])
    assert is_beyond_reach(packing, optimum + packing.value_step, 2000, lambda: False)
    assert not is_beyond_reach(packing, optimum, 80, lambda: False)


@pytest.mark.parametrize("seed", range(12))
def test_branch_and_price_agrees_with_enumeration(tmp_path, seed):
    draw = random.Random(seed)
    demand = [
        {
            "id": n,
            "x": draw.uniform(0, 3),
            "y": draw.uniform(0, 3),
            "population": draw.randint(2, 30),
        }
        for n in range(7)
    ]
    sites = [
        {
            "id": n,
            "x": n,
            "y": n,
            "status": draw.choice(["keep", "candidate"]) if n == 1 else "candidate",
        }
        for n in range(4)
    ]
    problem = planar_problem(
        tmp_path,
        demand,
        sites,
        demand={"visits_per_person": 1},
        travel={"limit": 2},
        service={"minutes": 20},
        standard={"kind": "mean-wait", "minutes": 20},
        model={"kind": "max-cover", "centres": 2},
    )
    p = simplified(packing_of(problem))
    choices = [[-1, *p.site[p.point == i]] for i in range(p.point_count)]
    optimum = max(
        p.value[sent >= 0].sum()
        for sent in map(np.array, product(*choices))
        if len({*sent, *np.flatnonzero(p.keep)} - {-1}) <= 2
        and (np.bincount(sent + 1, p.size, 5)[1:] <= p.top_capacity).all()
    )
    assert not p.uncapacitated
    assert is_beyond_reach(p, optimum + 1, 2000, lambda: False)
    assert not is_beyond_reach(p, optimum, 2000, lambda: False)


def test_a_dense_city_is_served_under_the_nearest_rule(tmp_path):
    """One centre alone would be swamped, so only a whole lattice of them is a plan at all."""
    demand = [{"id": n, "x": n % 24, "y": n // 24, "population": 1} for n in range(576)]
    sites = [each for each in demand if each["x"] % 2 == 0 and each["y"] % 2 == 0]
    problem = planar_problem(
        tmp_path,
        demand,
        [{key: each[key] for key in ("id", "x", "y")} for each in sites],
        demand={"visits_per_person": 36 / 20.5},
        travel={"limit": 4},
        service={"minutes": 20},
        standard={"kind": "mean-wait", "minutes": 20},
        model={"kind": "max-cover", "centres": 36, "nearest": True},
        solve={"method": "fast", "iterations": 100_000},
    )
    # Every other site of the grid takes 16 people, or 20 at an edge, but for the corner's 25.
    assert solve_problem(problem).objective >= 0.9 * 576


def enumerated_mobile(demand, sites, teams, published):
    def meets(site, points):
        scene = (site["service_minutes"] or 30) / 60
        jobs = [(p["visits"] / 24, 2 * oracle.distance(p, site) / 30 + scene) for p in points]
        share = sum(f for f, _ in jobs) / sum(p["visits"] / 24 for p in demand) if published else 1
        busy = share * sum(f * t for f, t in jobs)
        square = share * sum(f * (t**2 + (0.5 * scene) ** 2) for f, t in jobs)
        near = all(oracle.distance(p, site) <= 6 + 1e-9 for p in points)
        return near and busy < 1 and square / (2 * (1 - busy)) <= 0.75

    kept = {j for j, site in enumerate(sites) if site["status"] == "keep"}
    usable = [j for j, site in enumerate(sites) if site["status"] != "closed"]
    served = [
        sum(p["population"] for p, j in zip(demand, plan, strict=True) if j >= 0)
        for plan in product([-1, *usable], repeat=len(demand))
        if len((set(plan) | kept) - {-1}) <= teams
        and all(
            meets(sites[j], [p for p, k in zip(demand, plan, strict=True) if k == j])
            for j in set(plan) - {-1}
        )
    ]
    return max(served, default=None)


@pytest.mark.parametrize("published", [False, True])
@pytest.mark.parametrize("seed", range(RANDOM_CASES // 8))
def test_mobile_unit_matches_enumeration(tmp_path, seed, published):
    demand, sites = oracle.random_places(random.Random(seed), sites=3)
    tables = {
        "travel": {"limit": 6, "speed": 30},
        "service": {"minutes": 30, "cv": 0.5},
        "standard": {"kind": "mean-wait", "minutes": 45},
        "model": {"kind": "mobile-unit", "centres": 2, "as_published": published},
    }
    plan = solve_problem(planar_problem(tmp_path, demand, sites, **tables))
    assert plan.status in ("optimal", "infeasible")
    assert plan.objective == enumerated_mobile(demand, sites, 2, published)


@pytest.mark.parametrize(
    ("nodes", "published", "true"),
    [(5, 2630, 2630), (10, 3230, 3030), (20, 3700, 3050), (30, 3920, 3080)],
)
def test_mobile_unit_on_the_papers_network(tmp_path, nodes, published, true):
    problem = planar_problem(
        tmp_path,
        read_rows(CASES / "thirty-nodes-demand.csv")[:nodes],
        demand={"visits_per_person": 0.005},
        travel={"unit": "miles", "limit": 1.5, "speed": 5},
        service={"minutes": 30, "cv": 0},
        standard={"kind": "mean-wait", "minutes": 12.75},
        model={"kind": "mobile-unit", "centres": 1},
    )
    scenario: Scenario = problem.scenario
    for flag, optimum in ((False, true), (True, published)):
        plan = solve_problem(prepare(scenario.changed({"model.as_published": flag})))
        assert (plan.status, plan.objective) == ("optimal", optimum)
