import numpy as np
import pytest

from planner.queues.balking import served_load
from planner.solvers.curved.curves import tabulate


@pytest.mark.parametrize("pieces", [64, 4096])
@pytest.mark.parametrize("as_published", [False, True])
@pytest.mark.parametrize("joining", [[1.0], [1.0] * 60, [1, 0.9, 0.1, 0.1, 0.1, 0], [1, 0.8, 0.6]])
def test_tables_never_understate_the_visits_served(joining, as_published, pieces):
    """Every bound for elastic rests on this."""

    def served(load, staff):
        return served_load(load, staff, np.array(joining), as_published)

    table = tabulate(served, np.array([1, 4, 30]), 90.0, pieces)
    loads = np.random.default_rng(0).uniform(0, 1, 3000) ** 2 * 90
    for staff in (1, 4, 30):
        row, true = table[staff], served(loads, np.full(len(loads), staff))
        tabled = np.interp(loads, row["x"], row["gain"])
        assert (tabled >= true - 1e-9).all()
        assert (row["hull"] >= row["gain"] - 1e-9).all()
        assert (np.diff(row["hull_slope"]) <= 1e-9).all()
        assert pieces == 64 or (tabled <= true + 1e-3 * true + 1e-5).all()
