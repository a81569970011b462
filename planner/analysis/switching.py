"""Another question, standard or kind of budget on the same data.

Each takes the planner's own settings from the shelf. Starting figures, sized to give a sensible
plan, fill in only what the planner has never had.
"""

import math

import numpy as np

from planner.inputs.meaning.region import read_region
from planner.models import model_of
from planner.models.budgets import staff_today
from planner.models.first_settings import (
    USUAL_SPEEDS,
    KeepFile,
    Start,
    rough,
    with_growing_staff,
    with_staff_today,
)
from planner.models.problem import Problem, asking
from planner.planning.preparing import prepare
from planner.scenario import Scenario
from planner.scenario.models import IN_MONEY, SETTINGS, STAFFING, Ceiling, ModelSection
from planner.scenario.service import STANDARD_KEYS, StandardKind
from planner.scenario.shelf import (
    CURRENCY,
    Changes,
    Shelf,
    of_budget,
    of_fairness,
    of_method,
    of_question,
    of_standard,
    uses_currency,
)
from planner.scenario.starting import USUAL_NORM

FIRST_ADDITIONS = 3
_FIRST_CENTRE_COST, FIRST_SALARY = 30_000, 5_000
_VISITS_A_YEAR = 2.0
_PERIODS_IN_A_YEAR = {"year": 1, "day": 365, "hour": 3000}
_SIZES_THE_DEMAND = ("demand.visits_per_person", "service.hours_per_day", "service.days_per_year")


def with_standard(problem: Problem, shelf: Shelf, kind: StandardKind) -> Scenario:
    """Another kind of queue standard. It starts with figures that a centre can meet."""
    scenario, model = problem.scenario, problem.scenario.model.common
    visit = scenario.service.minutes or 15
    staff = model.servers_per_centre or model.max_servers_per_centre or 1
    usual = {
        "minutes": {"time-in-centre": 4 * visit, "mean-time-in-centre": 2 * visit}.get(kind, visit),
        "people": 2 if kind == "queue-length" else staff + 1,
        "probability": scenario.standard.probability or 0.9,
        "visits": min(USUAL_NORM, rough(0.8 * 60 * scenario.service.hours_per_day / visit)),
    }
    standard = {"kind": kind} | {key: usual[key] for key in STANDARD_KEYS[kind]}
    changes = {"standard": standard, "service.minutes": visit} | _with_visits(problem)
    changes |= shelf.recall(of_standard(type(scenario.model), kind))
    return shelf.marking_ours(scenario.changed(changes), scenario.settings())


def with_budget(problem: Problem, shelf: Shelf, kind: Ceiling) -> Scenario:
    """Another way of adding to today's network: new centres, extra staff or money."""
    scenario, model = problem.scenario, type(problem.scenario.model)
    own = shelf.recall(of_budget(model, kind)) or _first_budget(problem, kind)
    staffing = {f"model.{key}": own[f"model.{key}"] for key in STAFFING if f"model.{key}" in own}
    changes = scenario.model.without_ceilings() | {"years": None} | with_staff_today(problem) | own
    changes |= shelf.instead_of(staffing, scenario)
    changes |= _currency(shelf, model, changes)
    return shelf.marking_ours(scenario.changed(changes), scenario.settings())


def _first_budget(problem: Problem, kind: Ceiling) -> Changes:
    staffed = problem.scenario.model.staffed
    if kind == "new_centres":
        each = {"model.servers_per_centre": 2, "model.max_servers_per_centre": None}
        return {"model.new_centres": FIRST_ADDITIONS} | (each if staffed else {})
    staff = int(rough(max(staff_today(problem).sum() / 30, FIRST_ADDITIONS)))
    changes = with_growing_staff(problem) if staffed else {}
    if kind == "extra_servers":
        return changes | {"model.extra_servers": staff, "model.new_centres": 0}
    if staffed:
        changes |= {"model.salary": FIRST_SALARY, "model.salary_budget": 4 * staff * FIRST_SALARY}
    return changes | {
        "model.centre_cost": _FIRST_CENTRE_COST,
        "model.budget": staff * _FIRST_CENTRE_COST,
    }


def with_model(problem: Problem, shelf: Shelf, kind: str, keep_file: KeepFile) -> Scenario:
    """The same places and travel, asked another question."""
    old, settings, model = problem.scenario, SETTINGS[kind], model_of(kind)
    own: Changes = shelf.recall_measured(settings, old, old.travel.unit)
    own |= shelf.recall_question(settings) | shelf.recall(of_fairness(settings))
    if not problem.points.districts:
        own.pop("model.district_floor", None)
    if settings.by_records_alone and own.get("standard.kind") in (None, "none"):
        own |= {"standard.kind": "workload", "standard.visits": USUAL_NORM}
    first: Changes = {
        "model": {},
        "years": None,
        "standard": {"kind": settings.standard_kind or "none"},
    }
    if is_new := not shelf.has_asked(settings):
        start = _start(problem, own, keep_file)
        first |= {"service.minutes": start.minutes} | model.first_settings(start)
    first["model"] = {"kind": kind} | _first_model(problem, settings, first["model"])
    changes = _with_visits(problem) | with_staff_today(problem) | first | own
    standard = changes.get("standard.kind", first["standard"]["kind"]) or "none"
    changes |= shelf.recall(of_standard(settings, standard)) | dict.fromkeys(settings.unused())
    changes |= _speed(old, shelf, settings) | _method(old, shelf, settings)
    scenario = old.changed(changes | _currency(shelf, settings, changes))
    if is_new and model.first_target:
        scenario = scenario.changed({"model.target": model.first_target(prepare(scenario))})
    return shelf.marking_ours(model.following_sites(scenario, keep_file), old.settings(), own)


def with_own_settings(scenario: Scenario, shelf: Shelf) -> Scenario:
    """A question that a page has posed, with what the planner set that is particular to it."""
    model = type(scenario.model)
    speed = shelf.speed_in(scenario.travel.unit) if scenario.travel.speed else None
    changes = shelf.recall(of_question(model)[-1]) | ({"travel.speed": speed} if speed else {})
    return scenario.changed(changes)


def _start(problem: Problem, own: Changes, keep_file: KeepFile) -> Start:
    old = problem.scenario
    demand = _with_visits(problem) | {path: own[path] for path in _SIZES_THE_DEMAND if path in own}
    problem = asking(problem, demand)
    kept, usable = int(problem.sites.keep.sum()), int((~problem.sites.closed).sum())
    centres = max(old.model.common.centres or min(usable, 6), kept, 1)
    minutes = own.get("service.minutes") or old.service.minutes or 15
    trip = own.get("travel.limit", old.travel.limit) or _usual_trip(problem)
    rate = float(problem.rates.sum())
    load = rate * minutes / 60
    servers = max(
        math.ceil(load), centres, int(problem.sites.servers[problem.sites.keep].sum()) + kept
    )
    return Start(problem, rate, minutes, load, centres, servers, trip, keep_file)


def _with_visits(problem: Problem) -> Changes:
    """The change that gives a demand file without visits a usual number of them."""
    # Records do not come with the question to every other.
    demand, has_own = (
        problem.scenario.demand,
        read_region(problem.scenario).points.visits is not None,
    )
    if has_own or demand.visits_per_person:
        return {}
    return {"demand.visits_per_person": rough(_VISITS_A_YEAR / _PERIODS_IN_A_YEAR[demand.per])}


def _first_model(problem: Problem, model: type[ModelSection], first: Changes) -> Changes:
    """Beside a network, budgets in all become budgets for what is added."""
    today, old, first = staff_today(problem), problem.scenario, dict(first)
    for in_all, added, there in (
        ("centres", "new_centres", np.count_nonzero(today)),
        ("servers", "extra_servers", today.sum()),
    ):
        if in_all in first and there:
            first[added] = max(int(first.pop(in_all) - there), FIRST_ADDITIONS)
    if model.service == old.model.service:
        first |= {
            key: n
            for key, n in old.model.common.ceilings.items()
            if n and key in first and key not in IN_MONEY
        }
    return first


def _currency(shelf: Shelf, model: type[ModelSection], changes: Changes) -> Changes:
    return shelf.recall(CURRENCY) if uses_currency(model, changes) else {}


def _method(old: Scenario, shelf: Shelf, model: type[ModelSection]) -> Changes:
    """A paper's method belongs to its question."""
    if "paper" in shelf.recall(of_method(model)).values():
        return {"solve.method": "paper"}
    return {"solve.method": "auto"} if old.solve.method == "paper" else {}


def _speed(old: Scenario, shelf: Shelf, model: type[ModelSection]) -> Changes:
    """Only some models need a speed when travel is a distance."""
    unit = old.travel.unit
    if unit == "minutes" or old.travel.converts_by_speed:
        return {}
    speed = shelf.speed_in(unit) or USUAL_SPEEDS[unit]
    return {"travel.speed": speed if model.needs_speed else None}


def _usual_trip(problem: Problem) -> float:
    travel = problem.reach.travel
    return rough(float(np.quantile(travel[travel > 0], 0.2))) if travel.any() else 1.0
