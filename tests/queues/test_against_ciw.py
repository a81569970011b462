"""The formulas of availability, elastic and least-cost beside an independent simulator."""

import ciw
import numpy as np
import pytest

from planner.queues.all_busy import chance_all_busy, vehicles_needed
from planner.queues.balking import published_served, true_balance
from planner.queues.single_server import mean_waiting
from tests.models.random_questions import served_by_chain


def simulate(arrivals, service, servers, customers=25_000, **options):
    """The records after a warm-up, and the time that they span. Services have mean 1."""
    ciw.seed(1)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(arrivals)],
        service_distributions=[service],
        number_of_servers=[servers],
        **options,
    )
    simulation, span = ciw.Simulation(network), customers / arrivals
    simulation.simulate_until_max_time(span + 200)
    records = [r for r in simulation.get_all_records() if 100 < r.arrival_date < span + 100]
    return records, span


def test_the_chance_that_all_vehicles_are_busy_holds_for_any_call_length():
    records, _ = simulate(2, ciw.dists.Uniform(0.5, 1.5), 3, queue_capacities=[0])
    refused = np.mean([record.record_type == "rejection" for record in records])
    assert chance_all_busy("queueing", np.array([2.0]), np.array([3])) == pytest.approx(
        refused, abs=0.01
    )


def test_a_centre_that_people_turn_away_from():
    joining = np.array([0.9, 0.8, 0.5, 0.4, 0.4])

    def gives_up(present, **_):
        return 1.0 if present >= 6 else 1 - joining[max(present - 2, 0)]

    records, span = simulate(3, ciw.dists.Exponential(1), 2, baulking_functions=[gives_up])
    waits = [record.waiting_time for record in records if record.record_type == "service"]
    balance = true_balance(np.array([3.0]), np.array([2]), joining)
    assert balance.served == pytest.approx(len(waits) / span, rel=0.02)
    assert balance.waiting / balance.served == pytest.approx(np.mean(waits), rel=0.05)


@pytest.mark.parametrize(
    ("cv", "service"), [(0, ciw.dists.Deterministic(1)), (0.5, ciw.dists.Gamma(4, 0.25))]
)
def test_the_line_at_a_single_server(cv, service):
    records, span = simulate(0.6, service, 1)
    in_line = sum(record.waiting_time for record in records) / span
    assert mean_waiting(np.array([0.6]), np.array([cv])) == pytest.approx(in_line, rel=0.06)


@pytest.mark.parametrize(
    ("load", "staff"), [(0, 2), (0.01, 1), (3, 2), (40, 45), (800, 3), (900, 60)]
)
def test_both_balances_match_the_chain_written_out(load, staff):
    joining, arguments = np.linspace(1, 0.6, 8), (np.array([float(load)]), np.array([staff]))
    exact, published = (served_by_chain(load, 1, staff, joining, flag) for flag in (False, True))
    assert true_balance(*arguments, joining).served == pytest.approx(exact, rel=1e-9)
    assert published_served(*arguments, joining) == pytest.approx(published, rel=1e-9)


@pytest.mark.parametrize("estimate", ["queueing", "independent", "system-wide"])
@pytest.mark.parametrize("chance", [0.5, 0.1, 0.001])
def test_the_need_is_the_fewest_vehicles_that_suffice(estimate, chance):
    load = np.array([0, 0.1, 0.5, 0.9] + [3, 300] * (estimate != "system-wide"), dtype=float)
    need = vehicles_needed(estimate, load, chance)
    assert (chance_all_busy(estimate, load, need) <= chance * (1 + 1e-9)).all()
    assert (chance_all_busy(estimate, load, need - 1) > chance).all()
