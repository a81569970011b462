import math

import ciw
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.queues.erlang import Queue, erlang_b, erlang_c
from planner.queues.standards import achieved, capacity
from planner.scenario.service import Service, Standard

# Marianov and Serra's Table 2, for 20-minute visits: calls per minute and minutes, by queue length.
TABLE_2 = {
    0.99: [(0.005, 102.33), (0.0108, 117.35), (0.0158, 134.70), (0.0199, 153.10), (0.0232, 171.90)],
    0.9: [(0.0158, 67.35), (0.0232, 85.94), (0.0281, 105.22), (0.0315, 124.79), (0.0341, 144.50)],
    0.5: [(0.0354, 47.5), (0.0397, 67.5), (0.042, 87.5), (0.0435, 107.0), (0.0445, 127.0)],
}
STANDARDS = [
    Standard(kind="wait", minutes=10, probability=0.8),
    Standard(kind="wait", minutes=0, probability=0.7),
    Standard(kind="queue-length", people=2, probability=0.9),
    Standard(kind="time-in-centre", minutes=45, probability=0.85),
    Standard(kind="mean-wait", minutes=6),
    Standard(kind="mean-time-in-centre", minutes=21),
    Standard(kind="mean-people", people=2.5),
]


@pytest.mark.parametrize("probability", TABLE_2)
def test_capacities_match_the_papers_table(probability):
    for people, (rate, minutes) in enumerate(TABLE_2[probability]):
        by_line = Standard(kind="queue-length", people=people, probability=probability)
        by_time = Standard(kind="time-in-centre", minutes=minutes, probability=probability)
        assert capacity(by_line, Service(), 20, 1) / 60 == pytest.approx(rate, abs=6e-5)
        assert capacity(by_time, Service(), 20, 1) / 60 == pytest.approx(rate, abs=1.1e-4)


def simulated(arrivals, service, servers, hours):
    ciw.seed(1)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(arrivals)],
        service_distributions=[service],
        number_of_servers=[servers],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(hours)
    # Leave out the warm-up, and the last arrivals, of whom only the quick ones have finished.
    records = [r for r in simulation.get_all_records() if 50 < r.arrival_date < hours - 50]
    return np.array([(r.waiting_time, r.service_time, r.queue_size_at_arrival) for r in records]).T


@pytest.mark.parametrize("standard", STANDARDS, ids=lambda standard: standard.kind)
def test_a_full_centre_just_meets_its_standard_in_simulation(standard):
    arrivals = capacity(standard, Service(), 15, 3)
    wait, service, present = simulated(arrivals, ciw.dists.Exponential(4), 3, 6000)
    seen = {
        "wait": np.mean(60 * wait <= standard.minutes),
        "queue-length": np.mean(present - 3 <= standard.people),
        "time-in-centre": np.mean(60 * (wait + service) <= standard.minutes),
        "mean-wait": 60 * wait.mean(),
        "mean-time-in-centre": 60 * (wait + service).mean(),
        "mean-people": present.mean(),
    }[standard.kind]
    if standard.probability:
        assert seen == pytest.approx(standard.probability, abs=0.015)
    else:
        assert seen == pytest.approx(standard.minutes or standard.people, rel=0.08)


@pytest.mark.parametrize("cv", [0.5, 1.5])
def test_the_approximation_for_other_variability_is_near_simulation(cv):
    wait, service, _ = simulated(9, ciw.dists.Gamma(cv**-2, cv**2 / 4), 3, 6000)
    queue = Queue(9, 4, 3, cv)
    assert queue.mean_wait == pytest.approx(wait.mean(), rel=0.15)
    assert queue.chance_wait_exceeds(0.25) == pytest.approx(np.mean(wait > 0.25), abs=0.04)
    assert queue.chance_stay_exceeds(0.75) == pytest.approx(
        np.mean(wait + service > 0.75), abs=0.04
    )


@pytest.mark.parametrize("arrivals", [10, 12])
def test_an_overloaded_centre_has_no_finite_wait(arrivals):
    queue = Queue(arrivals, 10, 1)
    assert (queue.overloaded, queue.mean_wait, queue.chance_wait_exceeds(5)) == (True, math.inf, 1)


@pytest.mark.parametrize("load", [1, 250, 299.9])
def test_three_hundred_servers_agree_with_the_recursion(load):
    blocked = erlang_b(300, load)
    assert erlang_c(300, load) == pytest.approx(
        blocked / (1 - load / 300 * (1 - blocked)), rel=1e-9
    )


def test_time_in_centre_is_continuous_where_the_two_rates_meet():
    at, near = (Queue(arrivals, 4, 2).chance_stay_exceeds(0.5) for arrivals in (4, 4 + 1e-7))
    assert at == pytest.approx(near, rel=1e-6)
    assert at == pytest.approx(math.exp(-2) * (1 + 4 * 0.5 / 3))


def meets(standard, queue):
    """A capacity is found to 14 digits, and a nearly full centre loses three of them."""
    if standard.probability:
        return achieved(standard, queue) >= standard.probability - 1e-10
    most = standard.people if standard.kind == "mean-people" else standard.minutes
    return achieved(standard, queue) <= most * (1 + 1e-10)


@given(
    st.sampled_from(STANDARDS),
    st.floats(1, 15),
    st.integers(1, 120),
    st.sampled_from([0, 0.5, 1, 2]),
)
def test_capacity_is_the_edge_of_the_standard_and_grows_with_staff(standard, minutes, servers, cv):
    most = capacity(standard, Service(cv=cv), minutes, servers)
    full = Queue(most, 60 / minutes, servers, cv)
    assert meets(standard, full)
    assert 0 <= full.utilisation < 1
    assert not standard.probability or 0 <= achieved(standard, full) <= 1
    assert not meets(standard, Queue(most * 1.000001, 60 / minutes, servers, cv))
    assert capacity(standard, Service(cv=cv), minutes, servers + 1) >= most * (1 - 1e-9)
