"""Random small covering questions, and their answers by trying every plan.

Nothing here uses the package: queues come from the state probabilities, flows from SciPy's LP.
"""

import math
import random
from functools import cache
from itertools import product

import numpy as np
from scipy.optimize import brentq, linprog

HOURS = 8
STANDARDS = [
    {"kind": "none"},
    {"kind": "wait", "minutes": 15, "probability": 0.8},
    {"kind": "wait", "minutes": 0, "probability": 0.6},
    {"kind": "queue-length", "people": 1, "probability": 0.9},
    {"kind": "mean-wait", "minutes": 8},
    {"kind": "mean-time-in-centre", "minutes": 25},
    {"kind": "mean-people", "people": 1.5},
]


def excess(standard, arrivals, minutes, servers):
    """Above 0 when an M/M/s centre breaks the standard."""
    load, spare = arrivals * minutes / 60, servers * 60 / minutes - arrivals
    rho = load / servers
    full = load**servers / math.factorial(servers) / (1 - rho)
    waits = full / (full + sum(load**n / math.factorial(n) for n in range(servers)))
    allowed = 1 - standard.get("probability", 0)
    return {
        "wait": waits * math.exp(-spare * standard.get("minutes", 0) / 60) - allowed,
        "queue-length": waits * rho ** (standard.get("people", 0) + 1) - allowed,
        "mean-wait": 60 * waits / spare - standard.get("minutes", 0),
        "mean-time-in-centre": 60 * waits / spare + minutes - standard.get("minutes", 0),
        "mean-people": arrivals * waits / spare + load - standard.get("people", 0),
    }[standard["kind"]]


@cache
def daily_capacity(standard, minutes, servers):
    if dict(standard)["kind"] == "none":
        return 1e9
    top = servers * 60 / minutes * (1 - 1e-9)
    return HOURS * brentq(lambda rate: excess(dict(standard), rate, minutes, servers), 0, top)


def random_places(rng, points=6, sites=4):
    own_visits = rng.random() < 0.4
    demand = [
        {"id": f"p{i}", "x": rng.randint(0, 8), "y": rng.randint(0, 8), "district": "ns"[i % 2]}
        | {"population": rng.choice([0, *rng.sample(range(200, 2500), 12)])}
        for i in range(points)
    ]
    for row in demand:
        row["visits"] = round(rng.uniform(0, 25), 3) if own_visits else row["population"] / 100
    candidates = [
        {"id": f"s{j}", "x": rng.randint(0, 8), "y": rng.randint(0, 8)}
        | {"status": rng.choice(["candidate"] * 7 + ["keep", "closed"])}
        | {"servers": rng.choice([""] * 5 + [2]), "service_minutes": rng.choice([""] * 4 + [9])}
        for j in range(sites)
    ]
    return demand, candidates


def random_question(seed):
    rng = random.Random(seed)
    demand, sites = random_places(rng)
    model = {"split": rng.random() < 0.25, "nearest": rng.random() < 0.3}
    model |= rng.choice(
        [{"servers_per_centre": 1}, {"servers_per_centre": 2}, {"max_servers_per_centre": 3}]
    )
    if rng.random() < 0.6:
        model |= {"kind": "max-cover"} | rng.choice(
            [{"centres": 2}, {"servers": 4}, {"centres": 3, "servers": 5}]
        )
    else:
        model |= {"kind": "fewest-centres", "target": rng.choice([1, 1, 0.8, 0.5])}
        model |= {"minimise": rng.choice(["centres", "servers"])} | rng.choice(
            [{}, {}, {"centres": 2}]
        )
    if rng.random() < 0.25:
        model["district_floor"] = rng.choice([0.3, 0.6])
    tables = {
        "travel": {"limit": rng.choice([4, 5, 8])},
        "service": {"minutes": 12, "hours_per_day": HOURS},
        "standard": rng.choice(STANDARDS),
        "model": model,
    }
    return demand, sites, tables


def distance(point, site):
    return math.hypot(point["x"] - site["x"], point["y"] - site["y"])


def staffings(sites, model):
    def options(site):
        chosen = range(1, model.get("max_servers_per_centre", 0) + 1)
        staff = (
            [site["servers"]] if site["servers"] else list(chosen) or [model["servers_per_centre"]]
        )
        return {"keep": staff, "closed": [0], "candidate": [0, *staff]}[site["status"]]

    for staff in product(*map(options, sites)):
        if np.count_nonzero(staff) <= model.get("centres", 99) and sum(staff) <= model.get(
            "servers", 99
        ):
            yield staff


def choices(demand, sites, staff, limit, nearest):
    """Each point's open sites in reach, nearest first; only that one under the nearest rule."""
    for point in demand:
        near = sorted((distance(point, site), j) for j, site in enumerate(sites) if staff[j])
        yield [j for trip, j in near if trip <= limit + 1e-9][: 1 if nearest else None]


def best_allocation(demand, sites, tables, staff):
    """(people served, minus their travel), or None if no allocation keeps the rules."""
    model, standard = tables["model"], tuple(tables["standard"].items())
    room = np.array(
        [
            daily_capacity(standard, s["service_minutes"] or 12, n) if n else 0
            for s, n in zip(sites, staff, strict=True)
        ]
    )
    options = list(choices(demand, sites, staff, tables["travel"]["limit"], model["nearest"]))
    people, visits = (
        np.array([row[key] for row in demand], float) for key in ("population", "visits")
    )
    districts = np.array([[row["district"] == name for row in demand] for name in "ns"]) * people
    floors = model.get("district_floor", 0) * districts.sum(axis=1) - 1e-7
    if model["split"]:
        return _best_flow(options, people, visits, room, districts, floors)
    stay_home = [[] if model["nearest"] and each else [-1] for each in options]
    plans = np.array(list(product(*(a + b for a, b in zip(options, stay_home, strict=True)))))
    loads = np.stack([(plans == j) @ visits for j in range(len(sites))], axis=1)
    valid = (loads <= room + 1e-9).all(axis=1) & ((plans >= 0) @ districts.T >= floors).all(axis=1)
    trips = np.array([[distance(point, site) for site in sites] + [0] for point in demand])
    travel = trips[np.arange(len(demand)), plans] @ people
    return max(zip(((plans >= 0) @ people)[valid], -travel[valid], strict=True), default=None)


def _best_flow(options, people, visits, room, districts, floors):
    pairs = [(i, j) for i, each in enumerate(options) for j in each]
    if not pairs:
        return (0, 0) if (floors <= 0).all() else None
    point, site = np.array(pairs).T
    once = np.arange(len(people))[:, None] == point
    loads = (np.arange(len(room))[:, None] == site) * visits[point]
    limits = np.concatenate([np.ones(len(people)), room, -floors])
    found = linprog(-people[point], np.vstack([once, loads, -districts[:, point]]), limits)
    return (-found.fun, 0) if found.status == 0 else None


def enumerated(demand, sites, tables):
    """(optimum, least travel among optimal plans), or None if there is no plan."""
    model, total = tables["model"], sum(row["population"] for row in demand)
    plans = [
        (staff, best_allocation(demand, sites, tables, staff)) for staff in staffings(sites, model)
    ]
    plans = [(staff, found) for staff, found in plans if found]
    if model["kind"] == "max-cover":
        best = max((found for _, found in plans), default=None)
        return best and (best[0], -best[1])
    count = np.count_nonzero if model["minimise"] == "centres" else sum
    enough = [
        (-count(s), *found) for s, found in plans if found[0] >= model["target"] * total - 1e-6
    ]
    return (-max(enough)[0], -max(enough)[2]) if enough else None
