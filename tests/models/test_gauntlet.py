"""A slice of the gauntlet, limited by moves: no question falls behind its simple rival."""

import pytest

from benchmarks.gauntlet import shortfall, solved
from benchmarks.gauntlet.cases import case
from benchmarks.gauntlet.rivals import best_rival
from planner.scenario.models import KINDS

# These three have loads of 0.7, 0.9 and 1.6, and long limits and none. The fourth has a short one.
NUMBERS = (1, 2, 4, 3)


@pytest.mark.parametrize("number", NUMBERS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_short_search_is_within_three_percent_of_a_simple_plan(tmp_path, kind, number):
    problem = case(kind, number, tmp_path, size=240, seed=1).problem
    plan = solved(problem, method="fast", iterations=2000)
    assert not plan.violations
    assert (shortfall(kind, plan.objective, best_rival(problem)) or 0) <= 0.03
