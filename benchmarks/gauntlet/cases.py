"""Each question on made-up regions, at every load and limit, with options drawn at random."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.gauntlet.regions import region
from benchmarks.gauntlet.rivals import STAFF, covering_plans
from planner.models import model_of
from planner.models.problem import Problem
from planner.planning.preparing import prepare
from planner.scenario import Scenario
from planner.scenario.models import KINDS

Tables = dict[str, dict[str, Any]]

# The visits, as a multiple of what the budget's staff can take.
LOADS = (0.5, 0.7, 0.9, 1.15, 1.6, 2.5)
# Travel limits, as shares of the region's width.
_LIMITS = {"short limit": 0.04, "long limit": 0.12, "no limit": None}
_SIZES = (600, 1500, 2700, 1000)
_PLACES_FOR_A_CENTRE = 12
# The visits a year that 8 staff can take under the clinics' standard.
_ROOM = 77_400
_CLINICS: Tables = {
    "service": {"minutes": 15, "hours_per_day": 10, "days_per_year": 300},
    "standard": {"kind": "wait", "minutes": 15, "probability": 0.9},
}


@dataclass(frozen=True)
class Case:
    name: str
    problem: Problem


def case(kind: str, number: int, folder: Path, size: int | None = None, seed: int = 0) -> Case:
    """Any six numbers in a row have every load, and any three every limit."""
    random = np.random.default_rng([seed, KINDS.index(kind), number])
    limit = list(_LIMITS)[(number + number // len(LOADS)) % len(_LIMITS)]
    size = size or _SIZES[(number + number // len(_SIZES)) % len(_SIZES)]
    draft = _Draft(kind, random, folder, size, LOADS[number % len(LOADS)], limit)
    problem = _QUESTIONS[kind](draft)
    return Case(", ".join(draft.words), problem)


@dataclass
class _Draft:
    kind: str
    random: np.random.Generator
    folder: Path
    size: int
    load: float
    limit: str
    words: list[str] = field(init=False)

    def __post_init__(self) -> None:
        self.region = region(self.random, self.size)
        self.places, self.sites = self.region.places, self.region.sites
        self.centres = self.size // _PLACES_FOR_A_CENTRE
        self.words = [f"{self.size:,} places", f"load {self.load}", self.limit]

    def has(self, option: str, chance: float) -> bool:
        drawn = bool(self.random.random() < chance)
        self.words += [option] * drawn
        return drawn

    def visit(self, total: float) -> None:
        """So many visits a year in all, at one rate or at one for each district."""
        visits = self.places["population"].to_numpy()
        if self.has("uneven rates", 0.3):
            district = pd.factorize(self.places["district"])[0]
            visits = visits * self.random.uniform(1, 3, district.max() + 1)[district]
        self.places["visits"] = visits * total / visits.sum()

    def keep(self, count: int, staff: int | None) -> int:
        """Sometimes so many sites exist already, in no good places. It says how many do."""
        if not self.has("kept sites", 0.35):
            return 0
        kept = self.random.permutation(len(self.sites)) < count
        self.sites["status"] = np.where(kept, "keep", "candidate")
        if staff:
            self.sites["servers"] = np.where(kept, str(staff), "")
        return count

    def problem(self, model: dict[str, Any], *, least_limit: float = 0, **tables: Any) -> Problem:
        share = _LIMITS[self.limit]
        travel = {"unit": "km", **tables.pop("travel", {})}
        if share:
            travel["limit"] = max(share * self.region.width, least_limit)
        name = f"{self.kind}-{self.random.integers(10**9)}"
        files = [self.folder / f"{name}-{part}.csv" for part in ("places", "sites")]
        self.places.to_csv(files[0], index=False)
        self.sites.to_csv(files[1], index=False)
        tables |= {
            "demand": {"file": files[0], "crs": "planar", "per": "year"},
            "sites": {"file": files[1]},
            "travel": travel,
            "model": {"kind": self.kind, **model},
        }
        return prepare(Scenario.from_dict(tables))


def _budget(d: _Draft) -> dict[str, Any]:
    """As much as `centres` of 8 staff need, given as centres, as staff or as money."""
    new = d.centres - d.keep(d.centres // 2, STAFF)
    growing = {"max_servers_per_centre": 2 * STAFF}
    if d.has("money", 0.3):
        d.sites["cost"] = d.random.uniform(20, 40, len(d.sites)).round()
        return {"budget": new * (30 + 10 * STAFF), "server_cost": 10} | growing
    if d.has("staff budget", 0.4):
        return {"centres": d.centres, "extra_servers": new * STAFF} | growing
    return {"new_centres": new, "servers_per_centre": STAFF}


def _rules(d: _Draft) -> dict[str, Any]:
    """Whole places would swamp a kept centre under the nearest rule, and leave no plan."""
    nearest = d.has("nearest", 0.3)
    return {
        "nearest": nearest,
        "split": d.has("split", 1 if nearest and "status" in d.sites else 0.5),
    }


def _within_reach_of_a_simple_plan(d: _Draft, problem: Problem, target: float | None) -> Problem:
    """A target and a floor, each a little below what the rivals reach, so that a plan exists."""
    model, (_, district) = model_of(d.kind), problem.districts
    people, floor = problem.people, d.has("floor", 0.3)
    eased = problem.scenario.changed({"model.target": 1e-9}) if target else problem.scenario
    shares = [
        layout.served_share(len(people))
        for layout in covering_plans(problem)
        if not model.evaluate(Problem(eased, problem.region, problem.reach), layout).violations
    ]

    def worst(share: Any) -> float:
        return float((np.bincount(district, people * share) / np.bincount(district, people)).min())

    best = max(shares, key=worst if floor else people.__matmul__, default=0 * people)
    changes = {"model.district_floor": math.floor(90 * worst(best)) / 100} if floor else {}
    if target:
        served = float(people @ best / people.sum())
        reached = 1 if served > 1 - 1e-9 else max(math.floor(98 * served) / 100, 0.01)
        changes["model.target"] = min(target, reached)
        d.words.append(f"target {changes['model.target']:.0%}")
    return Problem(problem.scenario.changed(changes), problem.region, problem.reach)


def _most_or_nearest(d: _Draft) -> Problem:
    d.visit(d.load * d.centres * _ROOM)
    problem = d.problem(_budget(d) | _rules(d), **_CLINICS)
    return _within_reach_of_a_simple_plan(d, problem, 1 if d.kind == "shortest-trips" else None)


def _fewest_centres(d: _Draft) -> Problem:
    d.visit(d.load * d.centres * _ROOM)
    d.keep(d.centres // 3, STAFF)
    staffing: dict[str, Any] = {"servers_per_centre": STAFF}
    if d.has("fewest staff", 0.3):
        staffing = {"minimise": "servers", "max_servers_per_centre": 2 * STAFF}
    problem = d.problem(staffing | _rules(d), **_CLINICS)
    return _within_reach_of_a_simple_plan(d, problem, float(d.random.choice([0.7, 0.9, 1])))


def _walk_in(d: _Draft) -> Problem:
    d.visit(d.load * d.centres * _ROOM)
    return d.problem(_budget(d), travel={"speed": 40}, **_CLINICS)


def _mobile_teams(d: _Draft) -> Problem:
    d.visit(d.load * d.centres * 3500)
    new = d.centres - d.keep(d.centres // 2, None)
    budget: dict[str, Any] = {"new_centres": new}
    if d.has("money", 0.4):
        d.sites["cost"], budget = (
            d.random.uniform(20, 40, len(d.sites)).round(),
            {"budget": 30 * new},
        )
    standard = {"kind": "mean-wait", "minutes": 60}
    problem = d.problem(budget, travel={"speed": 50}, service={"minutes": 30}, standard=standard)
    return _within_reach_of_a_simple_plan(d, problem, None)


def _ambulances(d: _Draft) -> Problem:
    """They need a limit, so the longest stands for none. At load 1 the fleet is 35% busy."""
    d.visit(0.35 * d.load * d.centres * 8760 * 60 / 50)
    kept = d.keep(d.centres // 2, 1)
    model: dict[str, Any] = {"extra_servers": d.centres - kept}
    model |= {"reliability": 0.9} if d.kind == "availability" else {}
    model |= {"max_servers_per_centre": 2} if d.has("small stations", 0.4) else {}
    return d.problem(model, travel={"limit": d.region.width / 4}, service={"minutes": 50})


def _turnout(d: _Draft) -> Problem:
    d.visit(d.load * d.centres * _ROOM)
    kept = d.keep(d.centres // 2, STAFF)
    model = {
        "extra_servers": STAFF * (d.centres - kept),
        "max_servers_per_centre": 2 * STAFF,
        "waiting_room": 7,
        "travel_decay": [[0, 1], [d.region.width / 5, 0]],
        "queue_decay": [[0, 1], [7, 0.6]],
    }
    return d.problem(model, service=_CLINICS["service"])


def _least_cost(d: _Draft) -> Problem:
    """At the highest load, every site at its largest would be nine tenths full."""
    d.visit(0.36 * d.load * len(d.sites) * _ROOM)
    d.keep(d.centres // 2, None)
    rents = d.random.uniform(0.8, 1.2, len(d.sites))
    sizes = {"small": (0.25, 450e3), "medium": (0.5, 750e3), "large": (1, 1200e3)}
    levels = [
        {"site": site, "level": name, "capacity": share * _ROOM, "cost": round(cost * rent)}
        for site, rent in zip(d.sites["id"], rents, strict=True)
        for name, (share, cost) in sizes.items()
    ]
    file = d.folder / f"levels-{d.random.integers(10**9)}.csv"
    pd.DataFrame(levels).to_csv(file, index=False)
    model = {"levels": file, "travel_cost": 1, "waiting_cost": 25}
    model |= {"nearest": d.has("nearest", 0.5 * (d.load < 0.8))}
    # Everyone must be served, so no limit is shorter than a trip that some place needs.
    spots = d.places[["x", "y"]].to_numpy()[:, None] - d.sites[["x", "y"]].to_numpy()
    needed = float(np.sort(np.linalg.norm(spots, axis=2))[:, int(2 * d.load)].max())
    hours = {"hours_per_day": 10, "days_per_year": 300}
    return d.problem(model, least_limit=1.01 * needed, service=hours)


def _staffing(d: _Draft) -> Problem:
    staff = d.random.integers(1, 2 * STAFF, len(d.sites))
    visits = d.random.lognormal(0, 0.6, len(staff))
    d.sites["status"], d.sites["servers"] = "keep", staff
    d.sites["visits"] = (visits / visits.sum() * d.load * staff.sum() * _ROOM / STAFF).round()
    model = {"moved_servers": len(staff) // 2, "extra_servers": len(staff) // 4}
    return d.problem(model, records={}, **_CLINICS)


_QUESTIONS: dict[str, Callable[[_Draft], Problem]] = {
    "max-cover": _most_or_nearest,
    "fewest-centres": _fewest_centres,
    "shortest-trips": _most_or_nearest,
    "walk-in": _walk_in,
    "elastic": _turnout,
    "least-cost": _least_cost,
    "staffing": _staffing,
    "response": _ambulances,
    "availability": _ambulances,
    "mobile-unit": _mobile_teams,
}
