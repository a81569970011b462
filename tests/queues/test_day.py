"""The day's formulas beside known figures and two simulations."""

import heapq
import random

import ciw
import numpy as np
import pytest
from scipy import stats

from planner.queues.many import figures_of
from planner.queues.standards import achieved, capacity, queue_of, staff_needed
from planner.scenario.service import Service, Standard
from tests.support import OUTSIDE_DATA, needs_outside_data, read_rows


def random_day(seed):
    draw = random.Random(seed)
    weights = [draw.choice([0, 1, 2.5, 6]) for _ in range(draw.randint(0, 5))] + [1]
    draw.shuffle(weights)
    door, hours = draw.choice([0, 0.1, 0.4]), draw.choice([4, 7.3, 10])
    service = Service(hours_per_day=hours, arrivals=weights, at_opening=door)
    minutes, staff = draw.choice([8, 15, 25]), draw.choice([1, 2, 5])
    return queue_of(service, minutes, staff, draw.uniform(0.3, 1.1) * staff * 60 / minutes)


def arrival_times(queue, generator):
    service = queue.service
    count = generator.poisson(queue.arrivals * service.hours_per_day)
    weights = np.array(service.weights) / sum(service.weights)
    parts = generator.choice(len(weights), count, p=weights) + generator.random(count)
    at_door = generator.random(count) < service.at_opening
    return np.sort(parts * service.hours_per_day / len(weights) * ~at_door)


def by_hand(queue, times, generator):
    free, visits = [0.0] * queue.servers, []
    for time in times:
        start = max(time, free[0])
        heapq.heapreplace(free, end := start + generator.exponential(1 / queue.service_rate))
        visits.append((start - time, end - time, end))
    return visits


class InTurn(ciw.dists.Distribution):
    """Ciw's own Sequential cannot be copied from Python 3.14 on."""

    def __init__(self, gaps):
        self.gaps = iter(gaps)

    def sample(self, t=None, ind=None):
        return next(self.gaps)


def by_ciw(queue, times, _):
    network = ciw.create_network(
        arrival_distributions=[InTurn([*np.diff(times, prepend=0).tolist(), 1e9])],
        service_distributions=[ciw.dists.Exponential(queue.service_rate)],
        number_of_servers=[queue.servers],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(1000)
    records = simulation.get_all_records()
    return [(r.waiting_time, r.exit_date - r.arrival_date, r.exit_date) for r in records]


@pytest.mark.parametrize(
    ("simulate", "days", "seed"),
    [
        *((by_hand, 2000, seed) for seed in range(8)),
        *((by_ciw, 250, seed) for seed in range(8, 12)),
    ],
)
def test_random_days_agree_with_simulation(simulate, days, seed):
    queue, generator, rows = random_day(seed), np.random.default_rng(seed), []
    ciw.seed(seed)
    for _ in range(days):
        visits = simulate(queue, arrival_times(queue, generator), generator)
        wait, stay, end = np.reshape(visits, (-1, 3)).T
        rows.append((len(wait), wait.sum(), sum(wait > 0.3), sum(stay > 0.8), end.max(initial=0)))
    count, *totals, last = np.transpose(rows)
    formulas = queue.mean_wait, queue.chance_wait_exceeds(0.3), queue.chance_stay_exceeds(0.8)
    for total, formula in zip(totals, formulas, strict=True):
        assert abs(np.mean(total - formula * count)) < 4 * stats.sem(total - formula * count)
    assert np.mean(last <= queue.last_leaves) == pytest.approx(0.5, abs=2 / days**0.5 + 0.02)


def test_with_everyone_at_the_door_the_wait_is_half_the_days_work():
    """One of a Poisson number, with mean 20, has 10 ahead on average."""
    service = Service(hours_per_day=8, arrivals="even", at_opening=1)
    assert queue_of(service, 12, 1, 20 / 8).mean_wait == pytest.approx(10 * 12 / 60)


@needs_outside_data
def test_the_reference_capacities_and_waits():
    rows = read_rows(OUTSIDE_DATA.parent / "cases" / "day.csv")
    assert rows
    for row in rows:
        n = {key: float(value) for key, value in row.items() if key != "arrivals"}
        day = Service(hours_per_day=8, arrivals=row["arrivals"], at_opening=n["at_opening"])
        standard = Standard(kind="wait", minutes=n["wait_minutes"], probability=n["probability"])
        centre = n["service_minutes"], int(n["servers"])
        assert 8 * capacity(standard, day, *centre) == pytest.approx(n["visits_a_day"], rel=2e-4)
        full = queue_of(day, *centre, n["steady_visits_a_day"] / 8)
        assert achieved(standard, full) == pytest.approx(n["share_in_time_at_steady"], abs=1e-4)
        assert 60 * full.mean_wait == pytest.approx(n["mean_wait_at_steady"], abs=0.01)


@pytest.mark.parametrize(
    "standard",
    [
        Standard(kind="wait", minutes=0, probability=0.95),
        Standard(kind="wait", minutes=200, probability=0.6),
        Standard(kind="time-in-centre", minutes=90, probability=0.8),
        Standard(kind="mean-wait", minutes=20),
        Standard(kind="mean-time-in-centre", minutes=50),
    ],
    ids=lambda standard: f"{standard.kind}-{standard.minutes:g}",
)
@pytest.mark.parametrize("seed", range(4))
def test_a_centre_at_its_capacity_just_meets_the_standard_or_fills_its_hours(standard, seed):
    service, before = random_day(seed).service, 0
    for staff in (1, 2, 7, 12, 19, 45, 90):
        most, full = capacity(standard, service, 10, staff), staff * 6
        found = achieved(standard, queue_of(service, 10, staff, most))
        aim = standard.probability or standard.minutes
        assert before < most <= full
        if most < full:
            assert found == pytest.approx(aim, rel=2e-5)
        else:
            assert found > aim if standard.probability else found < aim
        assert staff_needed(standard, service, 10, most) == staff
        before = most


def test_many_alike_centres_have_the_figures_of_each_to_the_digit_shown():
    service, standard = random_day(1).service, Standard(kind="wait", minutes=30, probability=0.9)
    rates = np.random.default_rng(0).lognormal(1.8, 1.1, 1500)
    given = np.full(1500, 10.0), np.full(1500, 2), rates
    each = [
        figures_of(standard, service, *(part[k : k + 1] for part in given))[0] for k in range(1500)
    ]
    np.testing.assert_allclose(figures_of(standard, service, *given), each, atol=0.04)
