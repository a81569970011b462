"""Random small investment questions, and their answers by trying every plan."""

import random
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import linprog

from tests.covering_oracle import HOURS, STANDARDS, choices, daily_capacity, random_places

MOST = 3


@dataclass
class Question:
    demand: list
    sites: list
    tables: dict

    def __post_init__(self):
        self.model, self.types = self.tables["model"], self.tables["types"]
        offered = self.types.get("offered_by", ["Post", "Centre"])
        self.today = [
            site["servers"] * (site["type"] in offered) if site["status"] == "keep" else 0
            for site in self.sites
        ]

    def _options(self, site, today):
        """Each number of staff that a site may have, with its cost to spend once and its action."""
        per_head = self.model.get("server_cost", 0)
        upgrade = site["upgrade_cost"]
        upgrade = self.types["upgrade_cost_by_type"].get(site["type"]) if upgrade == "" else upgrade
        if not today:
            stands = site["status"] == "keep"
            once, kind = (upgrade, "upgrade") if stands else (self.model["centre_cost"], "open")
            sizes = () if once is None else range(1, MOST + 1)
            return {0: (0, None)} | {n: (once + per_head * n, kind) for n in sizes}
        holds = max(site["max_servers"] or self.types["max_by_type"].get(site["type"], MOST), today)
        beyond = () if upgrade is None else range(holds + 1, MOST + 1)
        return {n: (per_head * (n - today), "add-staff") for n in range(today, holds + 1)} | {
            n: (upgrade + per_head * (n - today), "upgrade") for n in beyond
        }

    @property
    def options(self):
        return list(map(self._options, self.sites, self.today))

    def fits(self, staff, share=1):
        spent = sum(options[n][0] for options, n in zip(self.options, staff, strict=True))
        salaries = self.model["salary"] * (sum(staff) - sum(self.today))
        budgets = self.model["budget"], self.model["salary_budget"]
        return spent <= share * budgets[0] + 1e-9 and salaries <= share * budgets[1] + 1e-9

    def served(self, staff, year=None, floor=0):
        """(least share in a district, people) at best. `floor` is a share, or "highest"."""
        years = self.tables["years"]
        grown = (1 + years["growth"]) ** (year or years["count"])
        people, visits = (
            grown * np.array([row[key] for row in self.demand]) for key in ("population", "visits")
        )
        standard = tuple(self.tables["standard"].items())
        room = np.array([n and daily_capacity(standard, 12, n) for n in staff])
        near = list(choices(self.demand, self.sites, staff, self.tables["travel"]["limit"], False))
        shares = np.array([[row["district"] == name for row in self.demand] for name in "ns"])
        shares = shares * people / (shares @ people)[:, None]
        best = _split if self.model["split"] else _whole
        return best(near, people, visits, room, shares, floor)

    def optimum(self):
        floor = self.model.get("district_floor", 0)
        plans = [self.served(s, None, floor) for s in product(*self.options) if self.fits(s)]
        plans = [plan for plan in plans if plan]
        highest = max((least for least, _ in plans), default=0) if floor == "highest" else 0
        fair = [(people, least) for least, people in plans if least >= highest - 1e-7]
        return max(fair, default=(None, None))


def _whole(near, people, visits, room, shares, floor):
    plans = np.array(list(product(*([*each, -1] for each in near))))
    loads = np.stack([(plans == j) @ visits for j in range(len(room))], axis=1)
    served = plans[(loads <= room + 1e-9).all(axis=1)] >= 0
    least = (served @ shares.T).min(axis=1)
    fair = least >= (least.max() if floor == "highest" else floor) - 1e-9
    return (least[fair].min(), (served @ people)[fair].max()) if fair.any() else None


def _split(near, people, visits, room, shares, floor):
    """The last variable is the floor."""
    point, site = np.array([(i, j) for i, each in enumerate(near) for j in each] or [(0, -1)]).T
    once = np.arange(len(people))[:, None] == point
    loads = (np.arange(len(room))[:, None] == site) * visits[point]
    rows = np.vstack([once, loads, -shares[:, point]])
    rows = np.c_[rows, np.arange(len(rows)) >= len(rows) - 2]
    limits, sent = np.r_[np.ones(len(people)), room, 0, 0], [(0, int(j >= 0)) for j in site]
    if floor == "highest":
        floor = -linprog(np.r_[0 * point, -1], rows, limits, bounds=[*sent, (0, 1)]).fun - 1e-9
    found = linprog(np.r_[-people[point], 0], rows, limits, bounds=[*sent, (floor, 1)])
    return (floor, -found.fun) if found.status == 0 else None


def random_question(seed):
    rng = random.Random(seed)
    demand, sites = random_places(rng, points=5)
    for row in demand:
        row["population"] += 100
    for j, site in enumerate(sites):
        kept = j < 2 or rng.random() < 0.3
        site |= {"status": "keep" if kept else "candidate", "service_minutes": ""}
        site["type"] = ["Centre", "Post", "Post", "Centre"][j] if kept else ""
        site["servers"] = rng.choice([1, 1, 2]) if kept else ""
        site["max_servers"] = rng.choice(["", "", "", 2]) if kept else ""
        site["upgrade_cost"] = rng.choice(["", "", "", 70]) if kept else ""
    types = {
        "max_by_type": rng.choice([{"Post": 1}, {"Post": 1, "Centre": 2}]),
        "upgrade_cost_by_type": rng.choice([{}, {"Post": 100}, {"Post": 100, "Centre": 150}]),
    } | rng.choice([{}, {}, {"offered_by": ["Centre"]}])
    model = {"kind": "max-cover", "split": rng.random() < 0.5, "max_servers_per_centre": MOST}
    model |= {"budget": rng.choice([0, 100, 260, 450, 700]), "centre_cost": 250, "salary": 40}
    model |= {"salary_budget": rng.choice([0, 50, 120, 200, 200])}
    model |= rng.choice([{}, {}, {"server_cost": 30}])
    model |= rng.choice([{}, {"district_floor": 0.4}, *[{"district_floor": "highest"}] * 2])
    count, shares = rng.choice([(1, []), (2, []), (3, []), (3, [0.6, 0, 0.4])])
    tables = {
        "types": types,
        "travel": {"limit": rng.choice([4, 5, 8])},
        "service": {"minutes": 12, "hours_per_day": HOURS},
        "standard": rng.choice(STANDARDS[1:]),
        "years": {"count": count, "growth": rng.choice([0, 0.1]), "shares": shares},
        "model": model,
    }
    return Question(demand, sites, tables)
