"""The points' side of the Lagrangian bounds, against a linear program."""

import numpy as np
import pytest
from scipy.optimize import linprog

from planner.solvers.ascent import cheapest_to_serve


@pytest.mark.parametrize("seed", range(10))
def test_the_cheapest_points_meet_the_target_and_the_floors(seed):
    random = np.random.default_rng(seed)
    people, prices = random.integers(0, 9, 30) * 1.0, random.uniform(0, 5, 30)
    group = random.integers(4, size=30)
    by_group = (group == np.arange(4)[:, None]) * people
    floors = by_group.sum(axis=1) * random.uniform(0, 0.9, 4) * (seed % 2)
    needs, least = np.vstack([by_group, people]), np.append(floors, 0.6 * people.sum())
    shares = cheapest_to_serve(prices, people, least[-1], group, floors)
    assert (needs @ shares >= least - 1e-9).all()
    assert prices @ shares == pytest.approx(linprog(prices, -needs, -least, bounds=(0, 1)).fun)
