"""The objectives of walk-in and response, against patients and calls simulated one by one."""

import heapq

import numpy as np
import pytest

from planner.analysis.practice import in_practice
from planner.analysis.simulation import Stress, simulate
from planner.analysis.whatif import as_it_stands
from planner.core.errors import InputError
from planner.core.layout import Layout
from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem
from planner.scenario import load_scenario
from planner.solvers.dispatch import system
from tests.models.behaviour import calls_in_time, seen_in_time
from tests.models.random_questions import changed
from tests.models.test_behaviour_models import town
from tests.support import CASES


def distances(problem):
    points, sites = problem.points, problem.sites
    return np.hypot(points.x[:, None] - sites.x, points.y[:, None] - sites.y)


def test_patients_who_learn_the_waits_are_seen_as_often_as_walk_in_says(tmp_path):
    problem, staff = town(tmp_path, "walk-in", 40, 5), np.array([4, 3, 4, 2, 4])
    far, random = distances(problem), np.random.default_rng(0)
    trips, known, seen = np.where(far <= 5, 4 * far, np.inf), np.zeros(5), []
    for season in range(40):
        points = random.choice(40, 10_000, p=problem.rates / problem.rates.sum())
        burden = np.column_stack([trips + known, np.full(40, 120)])[points]
        chosen = (burden - 10 * random.gumbel(size=burden.shape)).argmin(axis=1)
        times = np.cumsum(random.exponential(60 / problem.rates.sum(), len(points)))
        in_time = 0
        for j in range(5):
            free, waits = [0.0] * staff[j], [0.0]
            for now in times[chosen == j].tolist():
                waits.append(max(free[0] - now, 0))
                heapq.heapreplace(free, now + waits[-1] + random.exponential(15))
            known[j] += (min(np.mean(waits), known[j] + 30) - known[j]) * 2 / (season + 4)
            in_time += np.sum(np.array(waits[1:]) <= 15)
        seen.append(in_time / len(points) * problem.people.sum())
    assert as_it_stands(problem, Layout.unallocated(staff)).objective == pytest.approx(
        np.mean(seen[15:]), rel=0.02
    )


@pytest.mark.parametrize("visits", [0.1, 0.125, 3])
def test_the_equilibrium_is_found_when_every_centre_is_nearly_or_more_than_full(tmp_path, visits):
    problem = changed(
        town(tmp_path, "walk-in", 40, 5), {"demand.visits_per_person": visits, "travel.limit": 50}
    )
    staff = np.full(5, 4)
    expected = seen_in_time(
        4 * distances(problem), problem.people, problem.rates / 60, staff, 15, 10, 120
    )
    assert as_it_stands(problem, Layout.unallocated(staff)).objective == pytest.approx(
        expected, rel=1e-6
    )


@pytest.mark.parametrize("visits", [0.005, 0.02, 0.06])
def test_simulated_fleets_are_within_half_a_point_of_the_chain(tmp_path, monkeypatch, visits):
    problem = changed(town(tmp_path, "response", 30, 6), {"demand.visits_per_person": visits})
    vehicles = np.array([2, 1, 0, 3, 1, 1])
    exact = problem.visits @ calls_in_time(distances(problem), problem.rates / 4, vehicles, 3)
    assert as_it_stands(problem, Layout.unallocated(vehicles)).objective == pytest.approx(
        exact, rel=1e-9
    )
    monkeypatch.setattr(system, "MOST_STATES", 1)
    simulated = as_it_stands(changed(problem, {}), Layout.unallocated(vehicles)).objective
    assert 0 < abs(simulated - exact) < 0.005 * problem.visits.sum()


@pytest.mark.parametrize(
    "name", ["max-cover-wait", "fewest-centres", "shortest-trips", "availability-queueing"]
)
def test_what_happens_in_practice_is_the_other_questions_figure(name):
    problem = prepare(load_scenario(CASES / "small" / f"{name}.toml"))
    plan = solve_problem(problem)
    found = in_practice(problem, plan)
    other = prepare(found.scenario)
    assert as_it_stands(other, Layout.unallocated(plan.layout.servers)).objective == pytest.approx(
        found.value
    )
    assert solve_problem(other).objective >= found.value * (1 - 1e-9)


def test_the_stress_test_lets_people_choose():
    problem = prepare(load_scenario(CASES / "small" / "max-cover-wait.toml"))
    plan = solve_problem(problem)
    result = simulate(problem, plan, Stress(own_choice=True))
    chosen = as_it_stands(
        prepare(in_practice(problem, plan).scenario), Layout.unallocated(plan.layout.servers)
    )
    assert result.centres["visits"].tolist() == pytest.approx(
        chosen.details.centres["visits"].tolist()
    )
    with pytest.raises(InputError, match="Own choice applies"):
        simulate(problem, plan, Stress(own_choice=True, nearest=True))
