"""A plan's other cases, against enumeration in a region whose centres share no patients."""

from itertools import product

import numpy as np
import pytest

from planner import InputError
from planner.analysis.sensitivity.cases import Margins, variations
from planner.jobs.batch import SolveFailedError, Solvers
from planner.jobs.sensitivity import Judging
from planner.planning.solving import solve_problem
from tests.support import planar_problem
from tests.views.cases import small

RATE, NORM, LIMIT, EXTRA, MOST = 0.01, 10, 10, 4, 4
TODAY = (1, 1, 1, 0, 0)


def villages(folder, people, trips):
    """Each has its own site, and all other sites are far out of reach."""
    points = [{"id": f"p{k}", "x": 100 * k, "y": 0, "population": n} for k, n in enumerate(people)]
    sites = [
        {"id": f"s{k}", "x": 100 * k, "y": trip, "status": "keep" if staff else "candidate"}
        | {"servers": staff or ""}
        for k, (trip, staff) in enumerate(zip(trips, TODAY, strict=True))
    ]
    model = {"kind": "max-cover", "split": True, "new_centres": 1, "extra_servers": EXTRA}
    return planar_problem(
        folder,
        points,
        sites,
        demand={"visits_per_person": RATE},
        travel={"limit": LIMIT},
        service={"minutes": 10, "hours_per_day": 8},
        standard={"kind": "workload", "visits": NORM},
        model=model | {"max_servers_per_centre": MOST},
    )


def served(staff, people, trips, visits, speed):
    """By site."""
    return np.minimum(people, np.multiply(staff, NORM / RATE / visits)) * (trips / speed <= LIMIT)


def affordable():
    for staff in product(*(range(today, MOST + 1) for today in TODAY)):
        if sum(staff) - sum(TODAY) <= EXTRA and not (staff[3] and staff[4]):
            yield staff


@pytest.mark.parametrize("seed", range(8))
def test_each_case_has_the_gain_the_rival_and_the_paying_actions_of_enumeration(seed, tmp_path):
    random = np.random.default_rng(seed)
    people, trips = random.integers(900, 4000, 5), random.choice([1.0, 5.0, 9.0], 5)
    problem = villages(tmp_path, people.tolist(), trips.tolist())
    plan = solve_problem(problem)
    found, staff = Judging(problem, plan, Margins()).result(), plan.layout.servers
    usual = served(staff, people, trips, 1, 1) - served(TODAY, people, trips, 1, 1)
    paying = usual > 0
    for case, asked in zip(found.cases, [(0.67, 1), (1.5, 1), (1, 0.75)], strict=True):
        today = served(TODAY, people, trips, *asked)
        gains = served(staff, people, trips, *asked) - today
        best = max(served(each, people, trips, *asked).sum() for each in affordable()) - today.sum()
        assert case.result(case.figure.value) == pytest.approx(gains.sum(), abs=0.1)
        assert case.result(case.rival) == pytest.approx(best, abs=0.1)
        assert case.kept == pytest.approx(gains.sum() / best if best else 1, abs=1e-4)
        assert case.proved <= case.kept
        paying &= gains > usual / 4
    assert found.paying == set(np.flatnonzero(paying))


def test_the_sentence_gives_the_range_and_never_rounds_nearness_up(tmp_path):
    problem = villages(tmp_path, [3000, 1000, 1000, 2000, 1499], [1, 1, 1, 9, 1])
    found = Judging(problem, solve_problem(problem), Margins(fewer_visits=0)).result()
    # With slower travel the new centre is out of reach, and the other site would add 1,499.
    assert found.sentence == (
        "With 50% more visits or travel 25% slower, the gain is between 2,000 and 2,670 people. "
        "It does at least 57% as well as a plan made for the case."
    )
    assert found.on_actions.startswith("1 of 2 actions pay in every case")


def test_a_case_that_the_centres_cannot_carry_is_said_to_be_one():
    problem, _ = small("least-cost")
    margins = Margins(fewer_visits=0, more_visits=900, slower_travel=0)
    found = Judging(problem, solve_problem(problem), margins).result()
    assert found.sentence == "With 900% more visits, the plan cannot keep its rules."


def test_visits_are_no_case_where_queues_are_ignored():
    problem, _ = small("max-cover-wait", standard={"kind": "none"})
    assert [each.words for each in variations(problem, Margins())] == ["travel 25% slower"]
    with pytest.raises(InputError, match="0 to 90% fewer"):
        Margins.of(fewer_visits=100)


def test_a_stopped_judging_gives_no_result():
    def until_stopped(problem, stop, _start):
        stop.wait()
        return solve_problem(problem)

    work = Judging(*small("max-cover-wait"), Margins(), Solvers(until_stopped, 1))
    work.stop()
    with pytest.raises(SolveFailedError):
        work.result()
    assert not work.succeeded
