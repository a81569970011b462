import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.models.covering import formulation as covering
from planner.planning.preparing import prepare
from planner.solvers.highs import Milp
from planner.solvers.packing.exact_fills import perfect_packing
from planner.solvers.packing.packing import common_step, simplified
from planner.solvers.packing.parameters import Schedule
from planner.solvers.packing.searcher import Searcher
from planner.solvers.packing.state import FLOW, NEAREST, WHOLE, new_state
from tests.support import hard_scenario, planar_problem


@given(
    st.lists(st.integers(0, 50_000), min_size=1, max_size=30),
    st.sampled_from([1, 0.01, 2.5 / 3000, 1 / 3]),
)
def test_the_common_step_is_the_greatest_common_divisor(numbers, scale):
    assert common_step(np.array(numbers) * scale) == pytest.approx(
        math.gcd(*numbers) * scale, rel=1e-9
    )


def test_unrelated_numbers_have_no_common_step():
    assert common_step(np.sqrt(np.arange(2.0, 9.0))) == 0


@pytest.mark.parametrize("kind", [FLOW, WHOLE, NEAREST])
def test_running_totals_stay_true_through_moves_and_undos(kind):
    budget = {"model": {"kind": "max-cover", "servers": 60, "max_servers_per_centre": 6}}
    scenario = hard_scenario().changed(budget)
    packing = simplified(covering.packing_of(prepare(scenario)))
    searcher = Searcher(packing, new_state(packing))
    searcher.build(kind, None)
    searcher.run(Schedule(5000, 0.1, 0.01, 0.5), math.inf)
    state = searcher.state
    pair, at = state.pair, state.point["at"]
    flow = pair["flow"] if kind == FLOW else pair["weight"] * np.isin(np.arange(len(pair)), at)
    assert np.array_equal(np.bincount(pair["site"], flow, packing.site_count), state.site["load"])
    assert searcher.tally["served"] == pytest.approx(
        packing.value[pair["point"]] @ (flow / pair["weight"])
    )
    assert searcher.tally["servers"] == searcher.staff.sum() <= 60
    assert not flow[searcher.staff[pair["site"]] == 0].any()
    assert kind == NEAREST or (state.site["load"] <= state.site["cap"]).all()


def test_highs_statuses_mean_what_they_say():
    def knapsack(least):
        milp = Milp(maximise=True)
        take = milp.variables(3, cost=[1, 2, 4], integer=True)
        milp.rows(1, (0, take, [2, 2, 4]), lower=least, upper=5)
        return milp

    solved = knapsack(0).solve(10)
    assert (solved.status, solved.bound, solved.values.round().tolist()) == (
        "optimal",
        4,
        [0, 0, 1],
    )
    assert knapsack(5).solve(10).status == "infeasible"
    no_time = knapsack(0).solve(0)
    assert (no_time.status, no_time.values, no_time.bound) == ("stopped", None, math.inf)


def test_a_perfect_packing_is_made_of_disjoint_exact_fills(tmp_path):
    people = [30, 18, 25, 23, 40, 7]
    points = [{"id": n, "x": 0, "y": 0, "population": size} for n, size in enumerate(people)]
    # One staff member can take 48 visits a day, which is 48 people.
    tables = {
        "demand": {"visits_per_person": 1},
        "service": {"minutes": 15},
        "standard": {"kind": "mean-wait", "minutes": 15},
    }
    found = {}
    for centres in (2, 3):
        problem = planar_problem(
            tmp_path, points, model={"kind": "max-cover", "centres": centres}, **tables
        )
        found[centres] = perfect_packing(simplified(covering.packing_of(problem)), 0, lambda: False)
    assert covering.check(problem, found[2]) == (96, [])
    assert found[3] is None
