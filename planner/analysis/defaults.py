"""A first scenario for another model on the same data, sized so that it gives a sensible plan."""

import math
from typing import Any

import numpy as np

from planner.models import model_of
from planner.models.budgets import staff_today
from planner.models.first_settings import USUAL_SPEEDS, KeepFile, Start, rough, with_staff_today
from planner.problem import Problem
from planner.scenario import Scenario
from planner.scenario.models import SETTINGS
from planner.scenario.service import STANDARD_KEYS, StandardKind

FIRST_ADDITIONS = 3
_VISITS_A_YEAR = 2.0
_PERIODS_IN_A_YEAR = {"year": 1, "day": 365, "hour": 3000}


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
    start = Start(problem, float(rate), load, centres, servers, limit, keep_file)
    own = model_of(kind).first_settings(start)
    model = {key: value for key, value in own.pop("model").items() if value is not None}
    if problem.existing.any():
        model, changes = _on_top_of_today(problem, model), changes | with_staff_today(problem)
    changes |= {
        "model": {"kind": kind} | model,
        "standard": None,
        "service.minutes": minutes,
        "service.cv": old.service.cv,
        "solve.method": old.solve.method_for_another_model,
    }
    return old.changed(changes | _speed(old, SETTINGS[kind].needs_speed) | own)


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


def _speed(old: Scenario, needed: bool) -> dict[str, Any]:
    """Only some models need a speed when travel is a distance."""
    if old.travel.unit == "minutes" or old.travel.converts_by_speed:
        return {}
    return {"travel.speed": old.travel.speed or USUAL_SPEEDS[old.travel.unit] if needed else None}


def _usual_trip(problem: Problem) -> float:
    travel = problem.reach.travel
    return rough(float(np.quantile(travel[travel > 0], 0.2))) if travel.any() else 1.0
