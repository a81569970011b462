"""Each model's trade-off curves: which questions to ask, and the curve that their answers make."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from planner.analysis.curve import Curve, CurvePoint
from planner.analysis.grid import Outcome
from planner.analysis.whatif import staff_range
from planner.models import model_of
from planner.plan import PROOF_GAP, Layout, relative_gap
from planner.problem import Problem
from planner.queues.standards import sentence
from planner.scenario import Scenario
from planner.scenario.models import Availability, Covering, Elastic, FewestCentres, LeastCost
from planner.wording import number

Changes = dict[str, Any]

_POINTS = 10
_AS_MAX_COVER = {"model.kind": "max-cover", "model.target": None, "model.minimise": None}
BUSY_ESTIMATES = {
    "queueing": "Queueing (recommended)",
    "independent": "Vehicles independent",
    "system-wide": "One figure for the region",
}


@dataclass(frozen=True)
class TradeOff:
    name: str
    title: str
    setting: str
    x_label: str
    values: tuple[float, ...]
    # The first line is the scenario's own standard.
    lines: dict[str, Changes]
    y_label: str
    # The figure on the y axis; the objective if None.
    y_figure: str | None = None
    base: Changes = field(default_factory=dict)
    extra_figures: dict[str, str] = field(default_factory=dict)

    @property
    def is_budget(self) -> bool:
        """Whether a plan for one value is also a plan for every larger value."""
        return self.setting in ("model.centres", "model.servers")

    def questions(self) -> list[CurvePoint]:
        return [
            CurvePoint(line, x, self.base | changes | {self.setting: x})
            for line, changes in self.lines.items()
            for x in sorted(self.values)
        ]


def trade_offs(problem: Problem, layout: Layout | None = None) -> dict[str, TradeOff]:
    """The curves that suit a problem, ranging around its budgets or those that `layout` uses."""
    model = problem.scenario.model
    if isinstance(model, LeastCost):
        found = _cost_curves(problem, model)
    elif isinstance(model, Availability | Elastic):
        found = _server_curves(problem, model)
    else:
        found = _coverage_curves(problem, layout)
    return {each.name: each for each in found}


def _around(budget: int, least: int, most: int) -> tuple[float, ...]:
    """About ten whole numbers from `least` to half as much again as the budget, which is one."""
    least, top = max(least, 1), max(min(max(budget * 3 // 2, _POINTS), most), least, 1)
    step = max(round((top - least + 1) / _POINTS), 1)
    first = least + (min(max(budget, least), top) - least) % step
    return tuple(range(first, top + 1, step))


def _coverage_curves(problem: Problem, layout: Layout | None) -> list[TradeOff]:
    scenario, sites = problem.scenario, problem.sites
    model, (fewest, most) = scenario.model, staff_range(problem)
    usable, kept = int((~sites.closed).sum()), int(sites.keep.sum())
    typical = max(int(np.median(most)), 1)
    centres = scenario.value("model.centres")
    servers = scenario.value("model.servers")
    if centres is None or isinstance(model, FewestCentres):
        centres = len(layout.open_sites) if layout else (servers or 0) // typical or _POINTS
    covering = isinstance(model, Covering)
    word = "Centres" if covering else "Teams"
    base: Changes = _AS_MAX_COVER if covering else {}
    if covering and (fewest < most).any() and not scenario.value("model.max_servers_per_centre"):
        # The sites' own columns give the range of staff; this keeps it open with no staff budget.
        base = base | {"model.max_servers_per_centre": 1}
    by_centres = TradeOff(
        name="centres",
        title=f"Coverage against {word.lower()}",
        setting="model.centres",
        x_label=f"{word} (number)",
        values=_around(centres, kept, usable),
        lines=_standards(scenario),
        y_label="Coverage (%)",
        y_figure="coverage",
        base=base | ({"model.servers": None} if covering else {}),
    )
    if not isinstance(model, Covering):
        return [by_centres]
    free_staff: Changes = {"model.centres": None, "model.servers_per_centre": None}
    free_staff |= {
        "model.max_servers_per_centre": model.max_servers_per_centre
        or model.servers_per_centre
        or 1
    }
    by_servers = replace(
        by_centres,
        name="servers",
        title="Coverage against staff",
        setting="model.servers",
        x_label="Staff in all (number)",
        values=_around(
            servers or centres * typical, int(fewest[sites.keep].sum()), int(most.sum())
        ),
        base=base | free_staff,
    )
    return (
        [by_servers, by_centres] if servers and model.centres is None else [by_centres, by_servers]
    )


def _standards(scenario: Scenario) -> dict[str, Changes]:
    """The scenario's own standard, a stricter and an easier one."""
    standard, limit = scenario.standard, scenario.travel.limit
    if standard.kind == "none":
        if not limit:
            return {"No standard": {}}
        limits = (limit, limit * 0.75, limit * 1.25)
        return {f"Within {number(x)} {scenario.travel.unit}": {"travel.limit": x} for x in limits}
    if standard.probability:
        others = [{"standard.probability": p} for p in _probabilities(standard.probability)]
    else:
        key = "people" if standard.kind == "mean-people" else "minutes"
        floor = (scenario.service.minutes or 0) * (standard.kind == "mean-time-in-centre")
        spare = getattr(standard, key) - floor
        others = [{f"standard.{key}": floor + spare * factor} for factor in (0.5, 2) if spare > 0]
    said = {sentence(scenario.changed(each).standard): each for each in [{}, *others]}
    return {text[0].upper() + text[1:]: changes for text, changes in said.items()}


def _probabilities(own: float) -> list[float]:
    usual = (0.5, 0.7, 0.8, 0.9, 0.95, 0.99)
    return [p for p in usual if p > own + 1e-9][:1] + [p for p in usual if p < own - 1e-9][-1:]


def _server_curves(problem: Problem, model: Availability | Elastic) -> list[TradeOff]:
    (fewest, most), sites = staff_range(problem), problem.sites
    described = model_of(model.kind)
    word = described.server_words[1]
    ceiling = int(most[~sites.closed].sum())
    capped = model.max_servers_per_centre is not None
    values = _around(model.servers, int(fewest[sites.keep].sum()), ceiling if capped else 10**6)
    x = ("model.servers", f"{word.capitalize()} (number)", values)
    if isinstance(model, Elastic):
        rooms = dict.fromkeys((model.waiting_room, model.waiting_room // 2, 2 * model.waiting_room))
        lines = {f"Room for {n} to wait": {"model.waiting_room": n} for n in rooms if n <= 1000}
        label = described.objective_label(problem)
        return [TradeOff("servers", f"Visits served against {word}", *x, lines, label)]
    y = ("Calls covered (%)", "coverage")
    chances = [model.reliability, *_probabilities(model.reliability)]
    by_chance = {
        f"A vehicle free {100 * p:g}% of the time": {"model.reliability": p} for p in chances
    }
    by_busy = {BUSY_ESTIMATES[k]: {"model.busy": k} for k in (model.busy, *BUSY_ESTIMATES)}
    return [
        TradeOff("servers", f"Calls covered against {word}", *x, dict(by_chance), *y),
        TradeOff("busy", "The three estimates of how busy vehicles are", *x, dict(by_busy), *y),
    ]


def _cost_curves(problem: Problem, model: LeastCost) -> list[TradeOff]:
    per, cv = problem.scenario.demand.per, problem.scenario.service.cv
    parts = {"building": "Building", "travel_cost": "Travel", "waiting": "Waiting"}
    extra = {key: f"{part} (cost per {per})" for key, part in parts.items()}
    extra["utilisation"] = "Utilisation (%)"
    lines = {f"Variability of visits {x:g}": {"service.cv": x} for x in dict.fromkeys((cv, 0.5, 2))}
    prices = tuple((model.waiting_cost or 1) * factor for factor in (0.1, 0.3, 1, 3, 10, 30))
    by_waiting = TradeOff(
        name="waiting-cost",
        title="Cost against the cost of waiting",
        setting="model.waiting_cost",
        x_label="Cost of waiting (per person-hour)",
        values=prices,
        lines=dict(lines),
        y_label=f"Total (cost per {per})",
        extra_figures=extra,
    )
    by_variability = replace(
        by_waiting,
        name="variability",
        title="Cost against the variability of service",
        setting="service.cv",
        x_label="Variability of visits (spread ÷ mean)",
        values=tuple(sorted({0, 0.5, 1, 1.5, 2, 2.5, cv})),
        lines={f"Waiting costs {number(model.waiting_cost)} an hour": {}},
    )
    return [by_waiting, by_variability]


def best_outcomes(trade_off: TradeOff, outcomes: Mapping[int, Outcome]) -> dict[int, Outcome]:
    """A larger budget can always use a smaller one's plan, and does if that is better."""
    best, carried = dict(outcomes), None
    for index in range(len(trade_off.lines) * len(trade_off.values) * trade_off.is_budget):
        if index % len(trade_off.values) == 0:
            carried = None
        own = outcomes.get(index)
        if own is None or own.bound is None:
            continue
        if carried and (carried.objective or 0) > (own.objective or 0):
            bound = max(own.bound, carried.objective or 0)
            proved = relative_gap(carried.objective or 0, bound) <= PROOF_GAP
            best[index] = replace(carried, bound=bound, status="optimal" if proved else "feasible")
        elif own.objective is not None:
            carried = own
    return best


def curve_of(trade_off: TradeOff, outcomes: Mapping[int, Outcome]) -> Curve:
    """The curve so far. `outcomes` are numbered as `trade_off.questions()` are."""
    best, points = best_outcomes(trade_off, outcomes), trade_off.questions()
    for index, outcome in sorted(best.items()):
        point = replace(points[index], status=outcome.status, figures=outcome.figures)
        if outcome.objective is not None:
            y = outcome.figures[trade_off.y_figure] if trade_off.y_figure else outcome.objective
            gap = None if outcome.bound is None else relative_gap(outcome.objective, outcome.bound)
            point = replace(point, y=y, gap=gap, gain=_gain(points[:index], point, y))
        points[index] = point
    labels = (trade_off.title, trade_off.x_label, trade_off.y_label)
    log_x = trade_off.setting == "model.waiting_cost" and min(trade_off.values) > 0
    return Curve(*labels, tuple(points), trade_off.extra_figures, log_x)


def _gain(earlier: Sequence[CurvePoint], point: CurvePoint, y: float) -> float | None:
    for before in reversed(earlier):
        if before.line == point.line and before.y is not None:
            return (y - before.y) / (point.x - before.x)
    return None
