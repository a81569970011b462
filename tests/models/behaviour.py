"""Walk-in, response and shortest trips written out afresh, and small random questions of each."""

import math
from itertools import product
from random import Random

import numpy as np
from scipy.optimize import brentq, linprog

from planner.queues.standards import capacity
from planner.scenario.service import Service
from tests.models.random_questions import add_staff_columns, distance, random_places, staffings
from tests.support import planar_problem

WAIT = {"kind": "wait", "minutes": 15, "probability": 0.8}


def chance_of_waiting(staff, load):
    top = load**staff / math.factorial(staff) * staff / (staff - load)
    return top / (top + sum(load**n / math.factorial(n) for n in range(staff)))


def seen_in_time(trips, people, rates, staff, minutes, spread, patience):
    """Each centre in turn finds its own arrivals by bisection, until none changes."""
    appeal, waits, in_time = (
        np.exp(-trips / spread) * (staff > 0),
        np.zeros(len(staff)),
        0.0 * staff,
    )

    def shares():
        pull = appeal * np.exp(-waits / spread)
        return pull / (math.exp(-patience / spread) + pull.sum(axis=1, keepdims=True))

    def excess(rate, j):
        drain, waiting = staff[j] / minutes - rate, chance_of_waiting(staff[j], rate * minutes)
        waits[j], in_time[j] = waiting / drain, 1 - waiting * math.exp(-drain * 15)
        return rates @ shares()[:, j] - rate

    for _ in range(5000):
        before = waits.copy()
        for j in np.flatnonzero(staff):
            excess(brentq(excess, 0, staff[j] / minutes * (1 - 1e-12), (j,), xtol=1e-15), j)
        if np.abs(waits - before).max() < 1e-8:
            break
    return people @ shares() @ in_time


def walk_in_question(folder, seed):
    random = Random(seed)
    points, sites = random_places(random, random.randint(3, 9), random.randint(2, 4))
    add_staff_columns(random, sites)
    for point in points:
        point["population"] = random.randint(1, 900) if seed % 2 else 40 * point["visits"]
    limit, minutes, budget = random.choice([4, 7, 20]), random.choice([5, 12]), random.randint(2, 4)
    choice = {"spread": random.choice([3, 10]), "patience": random.choice([30, 120])}
    far = np.array([[distance(point, site) for site in sites] for point in points])
    people, visits = (
        np.array([point[key] for point in points]) for key in ("population", "visits")
    )
    values = [
        seen_in_time(
            np.where(far <= limit, 4 * far, np.inf),
            people,
            visits / 1440,
            np.array(staff),
            minutes,
            **choice,
        )
        for staff in staffings(sites, budget, 2)
    ]
    model = {"kind": "walk-in", "servers": budget, "max_servers_per_centre": 2} | choice
    tables = {"travel": {"limit": limit, "speed": 15}, "service": {"minutes": minutes}}
    problem = planar_problem(folder, points, sites, standard=WAIT, model=model, **tables)
    return problem, max(values, default=None)


def calls_in_time(far, loads, vehicles, limit):
    """The hypercube with a bit for each vehicle, solved densely. Gives each point's share."""
    station = np.repeat(np.arange(len(vehicles)), vehicles)
    order, size = np.argsort(far[:, station], axis=1, kind="stable"), 2 ** len(station)
    flows, in_time = np.zeros((size, size)), np.zeros((size, len(loads)))
    for state in range(size):
        for vehicle in range(len(station)):
            flows[state, state & ~(1 << vehicle)] += state >> vehicle & 1
        for i, load in enumerate(loads):
            for vehicle in [v for v in order[i] if not state >> v & 1][:1]:
                flows[state, state | 1 << vehicle] += load
                in_time[state, i] = far[i, station[vehicle]] <= limit
    balance = (flows - np.diag(flows.sum(axis=1))).T
    balance[0] = 1
    return np.linalg.solve(balance, np.eye(size)[0]) @ in_time


def response_question(folder, seed):
    random = Random(seed)
    points, sites = random_places(random, random.randint(3, 10), random.randint(2, 5))
    add_staff_columns(random, sites)
    limit, minutes = random.choice([3, 5, 7]), random.choice([10, 45])
    budget, most = random.randint(1, 5), random.choice([None, 1, 2])
    far = np.array([[distance(point, site) for site in sites] for point in points])
    calls = np.array([point["visits"] for point in points])
    values = [
        calls @ calls_in_time(far, calls * minutes / 1440, staff, limit)
        for staff in staffings(sites, budget, most)
    ]
    model = {"kind": "response", "servers": budget, "max_servers_per_centre": most}
    tables = {"travel": {"limit": limit}, "service": {"minutes": minutes}, "model": model}
    return planar_problem(folder, points, sites, **tables), max(values, default=None)


def shortest_trips_question(folder, seed):
    random = Random(seed)
    points, sites = random_places(random, random.randint(3, 6), random.randint(2, 4))
    for point in points:
        point["population"] = random.randint(1, 900)
    limit, target = random.choice([None, None, 7]), random.choice([1, 1, 0.7])
    split, nearest = random.choice([(False, False), (False, False), (True, False), (False, True)])
    model = {"kind": "shortest-trips", "servers": random.randint(2, 4), "target": target}
    model |= {"max_servers_per_centre": 2, "split": split, "nearest": nearest}
    tables = {"travel": {"limit": limit}, "service": {"minutes": 15}, "model": model}
    problem = planar_problem(folder, points, sites, standard=WAIT if seed % 4 else {}, **tables)
    far = np.array([[distance(point, site) for site in sites] for point in points])
    people, rates, usable = problem.people, problem.rates, far <= (limit or np.inf)

    def least_travel(staff):
        room = np.array(
            [capacity(problem.scenario.standard, Service(), 15, n) if n else 0 for n in staff]
        )
        allowed = usable & (room > 0)
        if split:
            loads, once = (
                np.kron(rates, np.eye(len(sites))),
                np.kron(np.eye(len(points)), np.ones(len(sites))),
            )
            rows = np.vstack([loads, once, -people @ once])
            limits = [*np.minimum(room, 1e6), *np.ones(len(points)), -target * people.sum()]
            found = linprog(
                (people[:, None] * far).ravel(),
                rows,
                limits,
                bounds=[(0, 1 * a) for a in allowed.ravel()],
            )
            return found.fun if found.success else math.inf
        options = [[*np.flatnonzero(row), None] for row in allowed]
        if nearest:
            options = [
                [min(row[:-1], key=far[i].__getitem__, default=None)]
                for i, row in enumerate(options)
            ]
        least = math.inf
        for goes in product(*options):
            sent = [(i, j) for i, j in enumerate(goes) if j is not None]
            load = np.bincount([j for _, j in sent], [rates[i] for i, _ in sent], len(sites))
            if (load <= room).all() and sum(people[i] for i, _ in sent) >= target * people.sum():
                least = min(least, sum(people[i] * far[i, j] for i, j in sent))
        return least

    optimum = min(map(least_travel, staffings(sites, model["servers"], 2)), default=math.inf)
    return problem, None if optimum == math.inf else optimum


QUESTIONS = {
    "walk-in": walk_in_question,
    "response": response_question,
    "shortest-trips": shortest_trips_question,
}
