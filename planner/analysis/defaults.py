"""A first scenario for another model on the same data, sized so that it gives a sensible plan."""

import csv
import io
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from planner.inputs import Level
from planner.models.budgets import staff_today
from planner.problem import Problem
from planner.scenario import Scenario
from planner.scenario.models import CEILINGS, MOST_STAFF_AT_A_SITE, PRICES
from planner.scenario.service import STANDARD_KEYS, StandardKind

KeepFile = Callable[[str, bytes], Path]

_COVERING = ("max-cover", "fewest-centres")
FIRST_ADDITIONS = 3
_VISITS_A_YEAR = 2.0
_PERIODS_IN_A_YEAR = {"year": 1, "day": 365, "hour": 3000}
_SPEEDS = {"km": 30, "miles": 20, "m": 30_000, "minutes": 30}


def rough(value: float) -> float:
    """Two significant digits: a starting figure should not look measured."""
    return float(f"{value:.2g}")


def with_standard(scenario: Scenario, kind: StandardKind) -> Scenario:
    """Another kind of queue standard, with figures that a centre can meet."""
    visit = scenario.service.minutes or 15
    minutes = {"time-in-centre": 4 * visit, "mean-time-in-centre": 2 * visit}.get(kind, visit)
    staff = scenario.value("model.servers_per_centre") or scenario.value(
        "model.max_servers_per_centre"
    )
    people = 2 if kind == "queue-length" else (staff or 1) + 1
    usual = {
        "minutes": minutes,
        "people": people,
        "probability": scenario.standard.probability or 0.9,
    }
    standard = {"kind": kind} | {key: usual[key] for key in STANDARD_KEYS[kind]}
    return scenario.changed({"standard": standard, "service.minutes": visit})


def with_visits(problem: Problem) -> dict[str, Any]:
    """The change that gives a demand file without visits a usual number of them."""
    demand = problem.scenario.demand
    if problem.points.visits is not None or demand.visits_per_person:
        return {}
    return {"demand.visits_per_person": rough(_VISITS_A_YEAR / _PERIODS_IN_A_YEAR[demand.per])}


def with_model(problem: Problem, kind: str, keep_file: KeepFile) -> Scenario:
    """The same places and travel, asked another question."""
    old = problem.scenario
    changes = with_visits(problem)
    per_person = changes.get("demand.visits_per_person")
    rate = problem.people.sum() * per_person / old.open_hours if per_person else problem.rates.sum()
    kept, usable = int(problem.sites.keep.sum()), int((~problem.sites.closed).sum())
    centres = max(old.value("model.centres") or min(usable, 6), kept, 1)
    minutes, limit = old.service.minutes or 15, old.travel.limit or _usual_trip(problem)
    load = float(rate) * minutes / 60
    servers = max(
        math.ceil(load), centres, int(problem.sites.servers[problem.sites.keep].sum()) + kept
    )
    standard: dict[str, Any] | None = None
    cv: float | None = old.service.cv
    model: dict[str, Any]
    if kind in _COVERING and old.model.kind in _COVERING:
        dropped = {
            "kind",
            "target",
            "minimise",
            *(() if kind == "max-cover" else CEILINGS + PRICES),
        }
        model = old.model.model_dump(exclude_defaults=True, exclude=dropped)
        model |= {"centres": centres} if kind == "max-cover" else {}
        standard = old.to_dict().get("standard")
    elif kind in _COVERING:
        model = {
            "servers_per_centre": min(math.ceil(1.2 * load / centres) or 1, 1000),
            "split": True,
        }
        model |= {"centres": centres} if kind == "max-cover" else {}
        standard = {"kind": "wait", "minutes": 15, "probability": 0.9}
    elif kind == "availability":
        model, cv = (
            {"servers": math.ceil(1.5 * load) + 2 * centres + servers // 4, "reliability": 0.9},
            None,
        )
        changes["travel.limit"] = limit
    elif kind == "mobile-unit":
        model, standard = {"centres": centres}, {"kind": "mean-wait", "minutes": 60}
    elif kind == "elastic":
        decay = {
            "travel_decay": [[0, 1], [rough(2 * limit), 0]],
            "queue_decay": [[0, 1], [10, 0.5]],
        }
        model, cv = {"servers": servers, "waiting_room": 10, **decay}, None
    else:
        model = _first_costs(problem, float(rate) * old.open_hours, centres, limit, keep_file)
    # A question that must serve everyone starts from a limit that lets it.
    farthest = float(problem.reach.nearest_travel.max())
    if kind == "least-cost" and old.travel.limit is not None and limit < farthest < math.inf:
        changes["travel.limit"] = rough(1.5 * farthest)
    if problem.existing.any():
        model, changes = _on_top_of_today(problem, model), changes | with_staff_today(problem)
    changes |= {
        "model": {"kind": kind} | {key: value for key, value in model.items() if value is not None},
        "standard": standard,
        "service.minutes": None if kind == "least-cost" else minutes,
        "service.cv": cv,
        "solve.method": "auto" if old.solve.method == "paper" else old.solve.method,
    }
    return old.changed(changes | _speed(old, kind))


def _on_top_of_today(problem: Problem, model: dict[str, Any]) -> dict[str, Any]:
    """Budgets in all become budgets for what is added."""
    today, added = staff_today(problem), dict(model)
    for in_all, key, there in (
        ("centres", "new_centres", np.count_nonzero(today)),
        ("servers", "extra_servers", today.sum()),
    ):
        if in_all in added:
            added[key] = max(int(added.pop(in_all) - there), FIRST_ADDITIONS)
    return added


def with_staff_today(problem: Problem) -> dict[str, Any]:
    """The change that keeps today's staff as they are when those of new centres change."""
    sites, scenario = problem.region.sites_today, problem.scenario
    if not (scenario.model.staffed and (sites.keep & (sites.servers == 0)).any()):
        return {}
    return {"sites.staff": scenario.value("model.servers_per_centre") or 1}


def with_growing_staff(problem: Problem) -> dict[str, Any]:
    """The changes that let a covering model choose each centre's staff, today's included."""
    value = problem.scenario.value
    usual = min(max(2 * (value("model.servers_per_centre") or 1), 12), MOST_STAFF_AT_A_SITE)
    return with_staff_today(problem) | {
        "model.servers_per_centre": None,
        "model.max_servers_per_centre": value("model.max_servers_per_centre") or usual,
    }


def _speed(old: Scenario, kind: str) -> dict[str, Any]:
    """Only mobile teams need a speed when travel is a distance."""
    if old.travel.unit == "minutes" or old.travel.converts_by_speed:
        return {}
    return {
        "travel.speed": old.travel.speed or _SPEEDS[old.travel.unit]
        if kind == "mobile-unit"
        else None
    }


def _usual_trip(problem: Problem) -> float:
    travel = problem.reach.travel
    return rough(float(np.quantile(travel[travel > 0], 0.2))) if travel.any() else 1.0


def _first_costs(
    problem: Problem, visits: float, centres: int, trip: float, keep_file: KeepFile
) -> dict[str, Any]:
    """Three sizes of centre, each cheaper per visit than the last, at about 10 a visit."""
    medium = max(1.3 * visits / centres, 1e-6)
    largest_point = visits * float(problem.people.max() / (problem.people.sum() or 1))
    sizes = {"small": medium / 2, "medium": medium, "large": max(2 * medium, 1.5 * largest_point)}
    usual = [
        Level(name, rough(size), rough(10 * medium * (size / medium) ** 0.7))
        for name, size in sizes.items()
    ]
    levels = keep_file("levels.csv", levels_csv(dict.fromkeys(problem.sites.ids, usual)))
    return {"levels": str(levels), "travel_cost": rough(10 / trip), "waiting_cost": 5}


def levels_csv(levels: Mapping[str, Sequence[Level]]) -> bytes:
    """A levels file for least-cost, from each site id's levels."""
    table = io.StringIO()
    rows = csv.writer(table)
    rows.writerow(["site", "level", "capacity", "cost", "cv"])
    rows.writerows([site, *astuple(level)] for site, own in levels.items() for level in own)
    return table.getvalue().encode()
