"""Random small questions for availability, elastic and least-cost, each with its optimum.

The optima come from trying every plan, with formulas written out afresh from the models' pages.
"""

import math
from functools import cache
from itertools import product
from random import Random

import numpy as np

from planner.planning.preparing import prepare
from tests.support import planar_problem, write_rows


def distance(a, b):
    return math.hypot(a["x"] - b["x"], a["y"] - b["y"])


def random_places(random, point_count, site_count):
    def place(name):
        return {"id": name, "x": random.randint(0, 10), "y": random.randint(0, 10)}

    def visits():
        return random.choice([0, 10, 20]) if random.random() < 0.3 else random.randint(1, 400) / 10

    points = [place(f"p{i}") | {"visits": visits() if i else 10} for i in range(point_count)]
    statuses = ["candidate"] * 6 + ["keep", "closed"]
    sites = [place(f"s{j}") | {"status": random.choice(statuses)} for j in range(site_count)]
    sites[0]["status"] = "candidate"
    return points, sites


def add_staff_columns(random, sites):
    for site in sites:
        if random.random() < 0.2:
            site["servers"] = random.randint(1, 2)
        if random.random() < 0.2:
            site["max_servers"] = random.randint(2, 3)


def staffings(sites, budget, usual_most):
    def choices(site):
        most = site.get("max_servers") or site.get("servers") or usual_most or budget
        staffed = [] if site["status"] == "closed" else range(site.get("servers", 1), most + 1)
        return [*([] if site["status"] == "keep" else [0]), *staffed]

    return (staff for staff in product(*map(choices, sites)) if sum(staff) <= budget)


def availability_question(folder, seed):
    random = Random(seed)
    points, sites = random_places(random, random.randint(3, 12), random.randint(2, 6))
    add_staff_columns(random, sites)
    limit, minutes = random.choice([3, 5, 7, 9]), random.choice([10, 20, 45])
    model = {
        "kind": "availability",
        "servers": random.randint(1, 7),
        "max_servers_per_centre": random.choice([None, 1, 2, 3]),
        "reliability": random.choice([0.7, 0.9, 0.97]),
        "busy": random.choice(["queueing", "independent", "system-wide"]),
        "max_workload": random.choice([None, None, None, 0.6]),
        "min_reliability": random.choice([None, None, None, 0.6]),
    }

    def all_busy(point, vehicles):
        near = [p for p in points if model["busy"] == "system-wide" or distance(p, point) <= limit]
        load = sum(p["visits"] for p in near) / 24 * minutes / 60
        if model["busy"] == "queueing":
            terms = [load**n / math.factorial(n) for n in range(vehicles + 1)]
            return terms[-1] / sum(terms)
        sharing = model["servers"] if model["busy"] == "system-wide" else max(vehicles, 1)
        return (load / sharing) ** vehicles

    def calls_covered(staff):
        total = 0
        for point in points:
            near = sum(n for n, s in zip(staff, sites, strict=True) if distance(point, s) <= limit)
            busy = all_busy(point, near) - 1e-12
            if busy > (model["max_workload"] or math.inf):
                return None
            if model["min_reliability"] and busy > 1 - model["min_reliability"]:
                return None
            total += point["visits"] * (busy <= 1 - model["reliability"])
        return total

    values = map(calls_covered, staffings(sites, model["servers"], model["max_servers_per_centre"]))
    tables = {"travel": {"limit": limit}, "service": {"minutes": minutes}, "model": model}
    optimum = max((value for value in values if value is not None), default=None)
    return planar_problem(folder, points, sites, **tables), optimum


def served_by_chain(arriving, rate, staff, joining, as_published):
    """`joining[q]` is the share who join with q waiting."""
    shares = [joining[max(n - staff, 0)] for n in range(staff + len(joining))]

    def chances(births):
        weights = [1.0]
        for n, birth in enumerate(births[:-1], 1):
            weights.append(weights[-1] * birth / (rate * min(n, staff)))
        return np.array(weights) / sum(weights)

    if not as_published:
        births = [arriving * share for share in shares[:-1]] + [0]
        return chances(births) @ births
    low, high = 0, arriving
    for _ in range(50):
        middle = (low + high) / 2
        too_low = arriving * (chances([middle] * len(shares)) @ shares) > middle
        low, high = (middle, high) if too_low else (low, middle)
    return low


def elastic_question(folder, seed):
    random = Random(seed)
    points, sites = random_places(random, random.randint(2, 6), random.randint(2, 4))
    add_staff_columns(random, sites)
    sites[-1]["service_minutes"] = random.choice([20, 60])
    limit, minutes = random.choice([None, 6]), random.choice([15, 40, 120])
    model = {
        "kind": "elastic",
        "servers": random.randint(1, 5),
        "max_servers_per_centre": random.choice([None, 1, 2]),
        "waiting_room": random.choice([0, 2, 7]),
        "travel_decay": random.choice(
            [[[0, 1]], [[0, 1], [9, 0]], [[2, 0.9], [3, 0.5], [12, 0.3]]]
        ),
        "queue_decay": random.choice([[[0, 1]], [[0, 1], [7, 0.6]], [[1, 0.9], [2, 0.2], [6, 0]]]),
        "as_published": random.random() < 0.5,
    }
    line = range(model["waiting_room"] + 1)
    joining = np.interp(line, *zip(*model["queue_decay"], strict=True)).tolist()

    @cache
    def served(j, staff, group):
        trips = [distance(points[i], sites[j]) for i in group]
        shares = np.interp(trips, *zip(*model["travel_decay"], strict=True))
        arriving = sum(points[i]["visits"] * share for i, share in zip(group, shares, strict=True))
        rate = 24 * 60 / sites[j].get("service_minutes", minutes)
        return served_by_chain(arriving, rate, staff, joining, model["as_published"])

    def totals():
        for staff in staffings(sites, model["servers"], model["max_servers_per_centre"]):
            opened = [j for j, n in enumerate(staff) if n]
            ways = [[j for j in opened if distance(p, sites[j]) <= (limit or 99)] for p in points]
            for sent in product(*([*way, None] for way in ways)):
                groups = (tuple(i for i, to in enumerate(sent) if to == j) for j in opened)
                yield sum(served(j, staff[j], g) for j, g in zip(opened, groups, strict=True))

    tables = {"travel": {"limit": limit}, "service": {"minutes": minutes}, "model": model}
    return planar_problem(folder, points, sites, **tables), max(totals(), default=None)


def least_cost_question(folder, seed):
    random = Random(seed)
    points, sites = random_places(random, random.randint(2, 7), random.randint(2, 4))
    levels = [
        {"site": site["id"], "level": name, "capacity": size * random.choice([20, 30, 50])}
        | {"cost": size * random.choice([0, 50, 70, 90]), "cv": random.choice([0, 1, 2.5])}
        for site in sites
        for name, size in (("small", 1), ("large", 2))
    ]
    fixed = random.choice([None, None, "small", "large"])
    limit = random.choice([None, None, 8])
    model = {
        "kind": "least-cost",
        "levels": write_rows(folder / "levels.csv", levels),
        "travel_cost": random.choice([0, 0.5, 4]),
        "waiting_cost": random.choice([0, 0.1, 3]),
        "travel_cost_per": random.choice(["visit", "point"]),
        "nearest": random.random() < 0.4,
    }

    def site_cost(j, load):
        return min(
            (
                level["cost"] + 24 * model["waiting_cost"] * (busy + line / (1 - busy))
                for level in levels[2 * j : 2 * j + 2]
                if (busy := load / level["capacity"]) < 1 - 1e-9
                and (j > 0 or fixed in (None, level["level"]))
                for line in [(1 + level["cv"] ** 2) / 2 * busy**2]
            ),
            default=math.inf,
        )

    def totals():
        for staff in staffings(sites, len(sites), 1):
            opened = [j for j, n in enumerate(staff) if n]
            trips = [sorted((distance(p, sites[j]), j) for j in opened) for p in points]
            ways = [[trip for trip in way if trip[0] <= (limit or 99)] for way in trips]
            for sent in product(*(way[:1] if model["nearest"] else way for way in ways)):
                loads, total = dict.fromkeys(opened, 0), 0
                for point, (trip, j) in zip(points, sent, strict=True):
                    loads[j] += point["visits"]
                    times = point["visits"] if model["travel_cost_per"] == "visit" else 1
                    total += model["travel_cost"] * trip * times
                yield total + sum(site_cost(j, load) for j, load in loads.items())

    problem = planar_problem(folder, points, sites, travel={"limit": limit}, model=model)
    if fixed:
        problem = changed(problem, {"sites.changes": [{"id": "s0", "level": fixed}]})
        sites[0]["status"] = "keep" if problem.sites.keep[0] else "candidate"
    optimum = min(totals(), default=math.inf)
    return problem, optimum if optimum < math.inf else None


def changed(problem, changes):
    return prepare(problem.scenario.changed(changes))


QUESTIONS = {
    "availability": availability_question,
    "elastic": elastic_question,
    "least-cost": least_cost_question,
}


def town(folder, kind, point_count, site_count, seed=0):
    """A question too large to enumerate, with about a third of its sites worth opening."""
    random, side = Random(seed), 2 * math.sqrt(site_count)

    def place(name):
        return {"id": name, "x": random.uniform(0, side), "y": random.uniform(0, side)}

    each = 40 * site_count / point_count
    points = [
        place(f"p{i}") | {"visits": each * random.uniform(0.2, 1.8)} for i in range(point_count)
    ]
    sites = [place(f"s{j}") for j in range(site_count)]
    levels = [
        {
            "site": site["id"],
            "level": size,
            "capacity": size,
            "cost": size**0.7 * random.uniform(8, 12),
        }
        for site in sites
        for size in (80, 140, 220)
    ]
    tables = {
        "availability": {
            "travel": {"limit": 2.5},
            "service": {"minutes": 10},
            "model": {"servers": site_count // 2, "reliability": 0.9},
        },
        "elastic": {
            "service": {"minutes": 20},
            "model": {"servers": site_count // 2, "waiting_room": 4}
            | {"travel_decay": [[0, 1], [8, 0]], "queue_decay": [[0, 1], [4, 0.5]]},
        },
        "least-cost": {
            "model": {"levels": write_rows(folder / "levels.csv", levels)}
            | {"travel_cost": 1, "waiting_cost": 0.3}
        },
    }[kind]
    tables["model"]["kind"] = kind
    return planar_problem(folder, points, sites, **tables)


def on_a_line(*visits, gap=1):
    return [{"id": f"p{i}", "x": gap * i, "y": 0, "visits": each} for i, each in enumerate(visits)]


def sites_at(**places):
    return [{"id": name, "x": x, "y": 0} for name, x in places.items()]


def open_ids(plan):
    return [site["id"] for site in plan.sites]
