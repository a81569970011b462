"""Scenarios for the benchmarks of availability, elastic and least-cost."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.harness import CASES, OUTSIDE_DATA
from planner.core.plan import Plan
from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem
from planner.scenario import Scenario

Tables = dict[str, dict[str, Any]]


def solve(tables: Tables, method: str, seconds: float, seed: int = 0) -> Plan:
    limits = {"method": method, "seconds": seconds, "seed": seed}
    return solve_problem(prepare(Scenario.from_dict(tables | {"solve": limits})))


def objective_text(plan: Plan, decimals: int = 0) -> str:
    return "no plan" if plan.objective is None else f"{plan.objective:,.{decimals}f}"


def least_cost_case(row: dict[str, str]) -> Tables:
    """A row of the nine cases' reference table."""
    folder = CASES / "least-cost" / row["instance"]
    return {
        "demand": {"file": folder / "demand.csv", "crs": "planar", "per": "hour"},
        "sites": {"file": folder / "sites.csv"},
        "travel": {"unit": "km"},
        "service": {"cv": float(row["cv"])},
        "model": {
            "kind": "least-cost",
            "levels": folder / "levels.csv",
            "travel_cost": 5,
            "travel_cost_per": "point",
            "waiting_cost": float(row["waiting_cost"]),
        },
    }


def twelve_points(folder: Path, seed: int, servers: int, as_published: bool) -> Tables:
    """The inoculation paper's settings and total demand, on random points: its own are lost."""
    random = np.random.default_rng(seed)
    visits = random.uniform(5, 25, 12)
    x, y = random.uniform(0, 60, (2, 12))
    points = {"id": range(12), "x": x, "y": y, "visits": visits * 185 / visits.sum()}
    pd.DataFrame(points).to_csv(folder / f"twelve-{seed}.csv", index=False)
    return {
        "demand": {"file": folder / f"twelve-{seed}.csv", "crs": "planar", "per": "hour"},
        "travel": {"unit": "km"},
        "service": {"minutes": 4},
        "model": {
            "kind": "elastic",
            "servers": servers,
            "waiting_room": 7,
            "travel_decay": [[0, 1], [100, 0]],
            "queue_decay": [[0, 1], [7, 0.6]],
            "as_published": as_published,
        },
    }


def random_region(folder: Path, points: int = 5000, sites: int = 500) -> Tables:
    """Five million people in towns and countryside, on a square of 50 km."""
    random = np.random.default_rng(0)
    towns = random.uniform(5, 45, (25, 2))
    in_town = towns[random.integers(0, 25, points)] + random.normal(0, 2.5, (points, 2))
    places = np.where(random.random((points, 1)) < 0.6, in_town, random.uniform(0, 50, (points, 2)))
    people = random.lognormal(0, 0.6, points)
    table = pd.DataFrame({"id": range(points), "x": places[:, 0], "y": places[:, 1]})
    table.head(sites).to_csv(folder / "sites.csv", index=False)
    table["population"] = np.ceil(people * 5e6 / people.sum())
    table.to_csv(folder / "demand.csv", index=False)
    return {
        "demand": {"file": folder / "demand.csv", "crs": "planar"},
        "sites": {"file": folder / "sites.csv"},
    }


def cook_county() -> Tables:
    census = OUTSIDE_DATA / "us-census"
    return {"demand": {"file": census / "cook.csv"}, "sites": {"file": census / "cook-sites.csv"}}


def cook_ambulances() -> Tables:
    county = cook_county()
    return county | {
        "demand": county["demand"] | {"visits_per_person": 0.1, "per": "year"},
        "travel": {"unit": "km", "limit": 3},
        "service": {"minutes": 50},
        "model": {"kind": "availability", "servers": 110, "reliability": 0.9},
    }


def county_questions(region: Tables, folder: Path, limit: float | None) -> dict[str, Tables]:
    """One question for each model, sized for five million people. `limit` is for patients."""

    def question(visits: float, travel: dict[str, Any], **tables: dict[str, Any]) -> Tables:
        demand = region["demand"] | {"visits_per_person": visits, "per": "year"}
        return region | {"demand": demand, "travel": {"unit": "km", **travel}, **tables}

    clinic_hours = {"hours_per_day": 10, "days_per_year": 300}
    trips = {"limit": limit} if limit else {}
    questions = {
        "availability": question(
            0.05,
            {"limit": 4},
            service={"minutes": 45},
            model={"kind": "availability", "servers": 70, "max_servers_per_centre": 3}
            | {"reliability": 0.9},
        ),
        "elastic": question(
            0.8,
            trips,
            service={"minutes": 10, **clinic_hours},
            model={"kind": "elastic", "servers": 220, "max_servers_per_centre": 10}
            | {"waiting_room": 7, "travel_decay": [[0, 1], [limit or 60, 0]]}
            | {"queue_decay": [[0, 1], [7, 0.6]]},
        ),
    }
    sites = prepare(Scenario.from_dict(questions["availability"])).sites.ids
    rents = np.random.default_rng(1).uniform(0.8, 1.2, len(sites))
    sizes = {"small": (60_000, 0.7e6), "medium": (120_000, 1.1e6), "large": (240_000, 1.8e6)}
    levels = [
        {"site": site, "level": name, "capacity": capacity, "cost": round(cost * rent)}
        for site, rent in zip(sites, rents, strict=True)
        for name, (capacity, cost) in sizes.items()
    ]
    pd.DataFrame(levels).to_csv(folder / "levels.csv", index=False)
    questions["least-cost"] = question(
        2.5,
        trips,
        service=clinic_hours,
        model={"kind": "least-cost", "levels": folder / "levels.csv"}
        | {"travel_cost": 3, "waiting_cost": 20},
    )
    return questions
