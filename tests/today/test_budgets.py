"""Budgets on top of today's network, against enumeration."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from planner import InputError, evaluate, load_scenario, solve
from planner.models.covering import formulation as covering
from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem
from tests.covering_oracle import daily_capacity
from tests.support import CASES, planar_problem, small_optima
from tests.today import oracle

SMALL = CASES / "small"
WAIT = {"kind": "wait", "minutes": 15, "probability": 0.8}
SERVICE = {"minutes": 12, "hours_per_day": 8}


def near(value):
    return None if value is None else pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize(("file", "optimum"), small_optima("today"))
def test_the_small_cases_are_proved_at_their_optima(file, optimum):
    plan = solve(file)
    assert (plan.status, plan.objective) == ("optimal", optimum)
    assert plan.today["objective"] + sum(a["gain"] for a in plan.actions) == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(90))
def test_random_small_cases_match_enumeration(seed, tmp_path):
    demand, sites, tables = oracle.random_question(seed)
    model = tables["model"]
    result = solve_problem(planar_problem(tmp_path, demand, sites, **tables)).to_dict()
    best, staff = oracle.optimum(demand, sites, tables), oracle.staff_today(sites, model)
    today = oracle.served(demand, sites, tables, staff)
    assert result["status"] == ("infeasible" if best is None else "optimal")
    assert result["objective"] == near(best)
    assert result["today"]["objective"] == near(today)
    for action in result["actions"]:
        j, spent = int(action["site"][1:]), "budget" in model and oracle.cost(sites, model, staff)
        assert action["servers_before"] == staff[j] != action["servers"]
        before = None if today is None else oracle.served(demand, sites, tables, staff)
        staff[j] = action["servers"]
        cost = oracle.cost(sites, model, staff) - spent if "budget" in model else None
        assert action["cost"] == pytest.approx(cost)
        assert (action["gain"] is None) == (today is None)
        if today is not None and not action["estimated"]:
            gain = oracle.served(demand, sites, tables, staff) - before
            assert action["gain"] == pytest.approx(gain, abs=0.1)
    if best is not None:
        assert {f"s{j}": n for j, n in enumerate(staff) if n} == {
            site["id"]: site["servers"] for site in result["sites"]
        }
        if today is not None:
            gains = sum(action["gain"] for action in result["actions"])
            assert gains == pytest.approx(
                result["objective"] - result["today"]["objective"], abs=1e-6
            )


def region(folder, seed, model, own_visits=False):
    """Large enough for the points that today's network settles to be set aside."""
    rng = np.random.default_rng(seed)
    points = [
        {"id": i, "x": x, "y": y, "population": int(rng.pareto(1.5) * 200) + 1}
        for i, (x, y) in enumerate(rng.uniform(0, 30, (300, 2)))
    ]
    for row in points:
        row["visits"] = row["population"] / 100 * (rng.uniform(0.5, 2) if own_visits else 1)
    sites = [
        {
            "id": f"s{j}",
            "x": x,
            "y": y,
            "status": "keep" if j < 25 else "",
            "servers": "1" * (j < 25),
        }
        for j, (x, y) in enumerate(rng.uniform(0, 30, (60, 2)))
    ]
    model = {"kind": "max-cover", "split": True} | model
    tables = {"travel": {"limit": 5}, "service": SERVICE, "standard": WAIT, "model": model}
    return planar_problem(folder, points, sites, **tables, solve={"seconds": 120})


def program(problem, staff_options, costs, budget, gain_of=None):
    """The question as a plain program on SciPy: a share for each pair, a binary for each size."""
    reach, sites = problem.reach, len(problem.sites)
    site, staff = np.array([(j, n) for j in range(sites) for n in staff_options(j)]).T
    room = [daily_capacity(tuple(WAIT.items()), 12, n) for n in staff]

    def rows(which, values, count):
        return sparse.csr_array((values, (which, np.arange(len(which)))), (count, len(which)))

    once = rows(reach.point, np.ones(len(reach)), len(problem.points))
    load = rows(reach.site, problem.visits[reach.point], sites)
    one_size = rows(site, np.ones(len(site)), sites)
    matrix = sparse.block_array(
        [
            [once, None],
            [load, -rows(site, room, sites)],
            [None, one_size],
            [None, sparse.csr_array([costs(site, staff)])],
        ]
    )
    limits = np.r_[np.ones(len(problem.points)), np.zeros(sites), np.ones(sites), budget]
    value = problem.people[reach.point] * (1 if gain_of is None else gain_of)
    whole = np.r_[np.zeros(len(reach)), np.ones(len(site))]
    found = linprog(
        np.r_[-value, 0 * site], matrix, limits, integrality=whole, options={"mip_rel_gap": 1e-7}
    )
    return -found.fun


@pytest.mark.parametrize(("seed", "own_visits"), [(0, False), (1, True), (2, False)])
def test_a_region_matches_a_plain_program(seed, own_visits, tmp_path):
    money = {"budget": 7, "centre_cost": 2, "server_cost": 1, "max_servers_per_centre": 3}
    problem = region(tmp_path, seed, money, own_visits)
    plan = solve_problem(problem)

    def costs(site, staff):
        return np.where(site < 25, staff - 1, staff + 2)

    assert len(problem.reach) > 1000
    assert plan.today["objective"] == pytest.approx(
        program(problem, lambda j: [1] * (j < 25), costs, 0), rel=1e-9
    )
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(
        program(problem, lambda _: (1, 2, 3), costs, 7), rel=1e-5
    )


def test_fixed_sites_get_the_maximum_flow_with_the_least_travel(tmp_path):
    problem = region(tmp_path, 3, {"new_centres": 0})
    plan, reach = solve_problem(problem), problem.reach
    layout = plan.layout
    trips = reach.travel[reach.find(layout.point, layout.site)]
    value = problem.people[layout.point] * layout.share @ (1e4 - trips)
    best = program(problem, lambda j: [1] * (j < 25), lambda j, _: 0 * j, 0, 1e4 - reach.travel)
    assert plan.status == "optimal"
    assert value == pytest.approx(best, rel=1e-9)


def test_of_equal_plans_the_one_where_more_are_left_out_is_chosen(tmp_path):
    for populations in ([9000, 50000, 20000], [50000, 9000, 20000], [9000, 20000, 50000]):
        points = [
            {"id": f"p{i}", "x": 20 * i, "y": 0, "population": n}
            for i, n in enumerate([9, *populations])
        ]
        sites = [
            {"id": f"s{j}", "x": 20 * j, "y": 0, "status": "keep" * (j == 0)} for j in range(4)
        ]
        model = {"kind": "max-cover", "new_centres": 1, "split": True}
        tables = {"travel": {"limit": 5}, "service": SERVICE, "standard": WAIT, "model": model}
        problem = planar_problem(
            tmp_path, points, sites, demand={"visits_per_person": 0.01}, **tables
        )
        assert solve_problem(problem).actions[0]["site"] == f"s{1 + populations.index(50000)}"


def swamped(folder, model, towns=1):
    """Each town has a kept centre in it, and a candidate that is nearer to a part of it."""
    points, sites = [], []
    for t in range(towns):
        points += [
            {"id": f"p{t}-{n}", "x": 20 * t + n, "y": 0, "visits": 12 + 30 * (towns == 1)}
            for n in (0, 2)
        ]
        sites += [
            {
                "id": f"k{t}",
                "name": f"Clinic {t}",
                "x": 20 * t,
                "y": 0,
                "status": "keep",
                "servers": 1,
            },
            {"id": f"c{t}", "name": f"Plot {t}", "x": 20 * t + 2, "y": 0},
        ]
    model = {"kind": "max-cover", "nearest": True} | model
    tables = {"travel": {"limit": 5}, "service": SERVICE, "standard": WAIT, "model": model}
    return planar_problem(folder, points, sites, solve={"method": "fast"}, **tables)


def test_a_centre_that_is_swamped_whatever_opens_is_named_with_the_staff_that_cure_it(tmp_path):
    problem = swamped(tmp_path, {"new_centres": 1})
    plan = solve_problem(problem)
    staff = next(n for n in range(1, 9) if daily_capacity(tuple(WAIT.items()), 12, n) >= 84)
    assert plan.status == "infeasible"
    assert f"Clinic 0 needs {staff} staff" in plan.reason
    cured = problem.scenario.changed({"sites.changes": [{"id": "k0", "servers": staff}]})
    assert solve(cured).status == "optimal"


@pytest.mark.parametrize(
    "budget", [{"new_centres": 29}, {"extra_servers": 29, "max_servers_per_centre": 2}]
)
def test_too_many_swamped_centres_for_the_budget_are_proved_so_without_a_search(budget, tmp_path):
    problem = swamped(tmp_path, budget, towns=30)
    plan = solve_problem(problem)
    assert plan.status == "infeasible"
    assert "30 extra staff in all" in plan.reason
    enough = solve(problem.scenario.changed({f"model.{next(iter(budget))}": 30}))
    assert (enough.status, enough.today["objective"]) == ("optimal", None)
    assert {action["gain"] for action in enough.actions} == {None}


@pytest.mark.parametrize(
    ("name", "added", "in_all"),
    [
        ("availability-queueing", {"extra_servers": 2}, {"servers": 5}),
        ("elastic", {"extra_servers": 2}, {"servers": 5}),
        ("mobile-unit", {"new_centres": 1}, {"centres": 3}),
        ("mobile-unit", {"budget": 200, "centre_cost": 300}, {"centres": 3}),
    ],
)
def test_the_other_models_add_to_today_too(name, added, in_all):
    base = load_scenario(SMALL / f"{name}.toml").changed({"sites.file": SMALL / "sites-today.csv"})
    lifted = {f"model.{key}": None for key in in_all}
    plan = solve(base.changed(lifted | {f"model.{key}": n for key, n in added.items()}))
    best = solve(base.changed({f"model.{key}": n for key, n in in_all.items()}))
    gain = sum(action["gain"] for action in plan.actions)
    assert plan.status == "optimal"
    assert plan.today["objective"] + gain == pytest.approx(plan.objective)
    assert gain > 0
    assert {action["action"] for action in plan.actions} <= {"open", "add-staff"}
    if "budget" in added:
        assert [(action["site"], action["cost"]) for action in plan.actions] == [("C", 150)]
    else:
        assert plan.objective >= best.objective * (1 - 1e-9)
        assert sum(site["servers"] for site in plan.sites) <= next(iter(in_all.values()))


def test_a_kept_sites_staff_grow_only_with_a_budget_that_adds_staff():
    scenario = load_scenario(SMALL / "today-extra-staff.toml")
    fixed = scenario.changed({"model.extra_servers": None, "model.servers": 9})
    assert covering.staff_range(prepare(scenario))[1][:2].tolist() == [3, 3]
    assert covering.staff_range(prepare(fixed))[1][:2].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"model.budget": None, "model.new_centres": 1}, "centre_cost would be ignored without"),
        ({"model.budget": -1}, "model.budget is -1"),
        (
            {"model.centre_cost": None, "model.server_cost": None, "sites.columns": {"cost": ""}},
            "everything is free",
        ),
        ({"solve.method": "paper"}, "cannot handle model.budget"),
    ],
)
def test_money_that_makes_no_sense_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        solve(load_scenario(SMALL / "today-budget.toml").changed(changes))


def test_a_plan_made_by_hand_says_which_budget_it_breaks():
    scenario = load_scenario(SMALL / "today-budget.toml").changed({"model.currency": "USD"})
    plan = evaluate(scenario, {"A": 1, "B": 2, "E": 1})
    assert "The plan uses 520 USD; the budget is 500 USD." in plan.violations
    assert "today" not in plan.to_dict()
