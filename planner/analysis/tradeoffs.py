"""Each model's trade-off curves: which questions to ask, and the curve that their answers make."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from planner.analysis.bins import round_edges
from planner.analysis.curve import Curve, CurvePoint
from planner.analysis.defaults import with_growing_staff
from planner.analysis.grid import Outcome
from planner.analysis.whatif import staff_range
from planner.models import model_of
from planner.models.budgets import budgets_of, staff_today, totals
from planner.models.site_columns import server_budget
from planner.plan import PROOF_GAP, Layout, nearness, relative_gap
from planner.problem import Problem, with_sites
from planner.queues.standards import sentence
from planner.scenario import Scenario
from planner.scenario.models import (
    ADDITIONS,
    CEILINGS,
    Availability,
    Covering,
    Elastic,
    FewestCentres,
    LeastCost,
)
from planner.solving import gap_unit
from planner.wording import number

Changes = dict[str, Any]

_POINTS = 10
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
    gap_unit: str = ""

    @property
    def is_budget(self) -> bool:
        """Whether a plan for one value is also a plan for every larger value."""
        return self.setting.removeprefix("model.") in CEILINGS

    @property
    def starts_from_today(self) -> bool:
        return self.setting.removeprefix("model.") in ADDITIONS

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
    has_budget = not isinstance(model, LeastCost) and problem.existing.any()
    added = _curves_from_today(problem, found[0].lines) if has_budget else []
    added.sort(key=lambda each: not problem.scenario.value(each.setting))
    asks_so = any(getattr(model, key, None) is not None for key in ADDITIONS)
    return {each.name: each for each in (added + found if asks_so else found + added)}


def _curves_from_today(problem: Problem, lines: dict[str, Changes]) -> list[TradeOff]:
    """One for each way of adding to today's network, with nothing added at its first point."""
    scenario, model = problem.scenario, problem.scenario.model
    question = with_sites(problem, totals(problem, 0, 0))
    served = model_of(question.scenario.model.kind).objective_label(question)
    alone, staff = model.as_budget_question | model.without_ceilings(), model.server_words[1]
    places = "teams" if model.team_travels else "centres"
    curves = []

    def add(name: str, key: str, against: str, unit: str, usual: float, base: Changes) -> None:
        values = _from_nothing(scenario.value(f"model.{key}") or usual, whole=key != "budget")
        title, x_label = f"Against {against}", f"{against.capitalize()} ({unit})"
        curves.append(
            TradeOff(name, title, f"model.{key}", x_label, values, lines, served, base=base)
        )

    if scenario.value("model.budget") is not None:
        unit, base = scenario.value("model.currency") or "amount", model.as_budget_question
        add(
            "budget",
            "budget",
            "money spent",
            unit,
            10 * (scenario.value("model.centre_cost") or 1),
            base,
        )
    if hasattr(model, "extra_servers"):
        usual, unit = max(staff_today(problem).sum() // 20, _POINTS // 2), "number"
        base = alone
        if isinstance(model, Covering):
            base = alone | with_growing_staff(problem) | {"model.new_centres": 0}
            unit = f"at today's centres, up to {base['model.max_servers_per_centre']} at each"
        add("extra-staff", "extra_servers", f"extra {staff}", unit, usual, base)
    if hasattr(model, "new_centres"):
        usual = max(problem.existing.sum() // 20, _POINTS // 2)
        most, each = (scenario.value(f"model.{key}servers_per_centre") for key in ("max_", ""))
        unit = f"up to {most} staff at each" if most else f"{each or 1} staff at each"
        add(
            "new-centres",
            "new_centres",
            f"new {places}",
            unit if model.staffed else "number",
            usual,
            alone,
        )
    return [replace(curve, gap_unit=gap_unit(question)) for curve in curves]


def _from_nothing(budget: float, *, whole: bool) -> tuple[float, ...]:
    """About ten round figures from 0 to half as much again as the budget, which is one."""
    top = max(1.5 * budget, _POINTS // 2) if whole else 1.5 * budget
    values = {*round_edges(top).tolist(), budget}
    return tuple(sorted({round(x) if whole or x == round(x) else x for x in values}))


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
    centres, servers = budgets_of(problem).centres, budgets_of(problem).servers
    if centres is None or isinstance(model, FewestCentres):
        centres = len(layout.open_sites) if layout else (servers or 0) // typical or _POINTS
    covering = isinstance(model, Covering)
    word = "Centres" if covering else "Teams"
    base = model.as_budget_question | model.without_ceilings()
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
        base=base,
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
    word = model.server_words[1]
    ceiling = int(most[~sites.closed].sum())
    capped = model.max_servers_per_centre is not None
    values = _around(
        server_budget(problem), int(fewest[sites.keep].sum()), ceiling if capped else 10**6
    )
    x = ("model.servers", f"{word.capitalize()} (number)", values)
    base = model.without_ceilings()
    if isinstance(model, Elastic):
        rooms = dict.fromkeys((model.waiting_room, model.waiting_room // 2, 2 * model.waiting_room))
        lines = {f"Room for {n} to wait": {"model.waiting_room": n} for n in rooms if n <= 1000}
        label = described.objective_label(problem)
        return [TradeOff("servers", f"Visits served against {word}", *x, lines, label, base=base)]
    y = ("Calls covered (%)", "coverage")
    chances = [model.reliability, *_probabilities(model.reliability)]
    by_chance = {
        f"A vehicle free {100 * p:g}% of the time": {"model.reliability": p} for p in chances
    }
    by_busy = {BUSY_ESTIMATES[k]: {"model.busy": k} for k in (model.busy, *BUSY_ESTIMATES)}
    return [
        TradeOff("servers", f"Calls covered against {word}", *x, dict(by_chance), *y, base),
        TradeOff(
            "busy", "The three estimates of how busy vehicles are", *x, dict(by_busy), *y, base
        ),
    ]


def _cost_curves(problem: Problem, model: LeastCost) -> list[TradeOff]:
    per = f"{model.currency or 'cost'} per {problem.scenario.demand.per}"
    cv = problem.scenario.service.cv
    parts = {"building": "Building", "travel_cost": "Travel", "waiting": "Waiting"}
    extra = {key: f"{part} ({per})" for key, part in parts.items()}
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
        y_label=f"Total ({per})",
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
            if trade_off.gap_unit and outcome.bound is not None:
                words = nearness(outcome.objective, outcome.bound, trade_off.gap_unit)
                point = replace(point, nearness=words)
        points[index] = point
    labels = (trade_off.title, trade_off.x_label, trade_off.y_label)
    log_x = trade_off.setting == "model.waiting_cost" and min(trade_off.values) > 0
    return Curve(*labels, tuple(points), trade_off.extra_figures, log_x)


def _gain(earlier: Sequence[CurvePoint], point: CurvePoint, y: float) -> float | None:
    for before in reversed(earlier):
        if before.line == point.line and before.y is not None:
            return (y - before.y) / (point.x - before.x)
    return None
