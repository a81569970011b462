"""Each model's trade-off curves: which questions to ask, and the curve that their answers make."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from planner.analysis.grid import Outcome
from planner.core.bins import round_edges
from planner.core.curve import Curve, CurvePoint
from planner.core.layout import Layout, relative_gap
from planner.core.plan import Plan, nearness
from planner.models import model_of
from planner.models.budgets import staff_today, totals, usage
from planner.models.curves import POINTS, Changes, TradeOff
from planner.models.first_settings import with_growing_staff
from planner.models.problem import Problem, with_sites
from planner.planning.solving import gap_unit
from planner.scenario.models import ADDITIONS

# A marker's radius, as a share of the chart's height.
_OVERLAP = 0.015


def trade_offs(problem: Problem, layout: Layout | None = None) -> dict[str, TradeOff]:
    """The curves that suit a problem, ranging around its budgets or those that `layout` uses."""
    model = problem.scenario.model
    found = model_of(model.kind).curves(problem, layout)
    has_budget = problem.existing.any() and any(hasattr(model, key) for key in ADDITIONS)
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
        usual, unit = max(staff_today(problem).sum() // 20, POINTS // 2), "number"
        base = alone
        if hasattr(model, "servers_per_centre"):
            base = alone | with_growing_staff(problem) | {"model.new_centres": 0}
            unit = f"at today's centres, up to {base['model.max_servers_per_centre']} at each"
        add("extra-staff", "extra_servers", f"extra {staff}", unit, usual, base)
    if hasattr(model, "new_centres"):
        usual = max(problem.existing.sum() // 20, POINTS // 2)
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
    top = max(1.5 * budget, POINTS // 2) if whole else 1.5 * budget
    values = {*round_edges(top).tolist(), budget}
    return tuple(sorted({round(x) if whole or x == round(x) else x for x in values}))


def known_layouts(plan: Plan | None) -> list[Layout]:
    """The plan in hand and today's, which no point of a curve should fall short of."""
    today = plan.changes.today if plan and plan.changes else None
    return [each.layout for each in (plan, today) if each and each.layout]


def point_meant(curve: Curve, clicked: int) -> int:
    """Where lines overlap, a click is for the one on top. The scenario's own is uppermost."""
    x, y = curve.points[clicked].x, curve.points[clicked].y or 0
    heights = [point.y for point in curve.points if point.y is not None]
    close = _OVERLAP * (max(heights) - min(heights))
    return next(
        index
        for index, point in enumerate(curve.points)
        if point.x == x and point.y is not None and abs(point.y - y) <= close
    )


def place_on(trade_off: TradeOff, problem: Problem, plan: Plan) -> tuple[float, float] | None:
    """A plan's x and y on a curve; None if it also spends what the curve holds at nothing."""
    if plan.layout is None or plan.details is None or plan.objective is None:
        return None
    scenario, key = problem.scenario, trade_off.setting.removeprefix("model.")
    used, x = usage(problem, plan.layout.servers), scenario.value(trade_off.setting)
    # Today's network and hand-made plans were not made for the scenario's budget.
    if trade_off.is_budget and (x is None or plan.status == "scored"):
        x = used[key]
    is_today = plan.changes is not None and not plan.changes.actions
    spends_more = any(scenario.value(f"model.{other}") for other in ADDITIONS if other != key)
    if trade_off.starts_from_today and spends_more and not is_today:
        return None
    figures = {figure.key: figure.value for figure in plan.details.figures}
    same_question = trade_off.base.get("model.kind", plan.model) == plan.model
    y = (
        figures.get(trade_off.y_figure or "people")
        if trade_off.y_figure or not same_question
        else plan.objective
    )
    return None if x is None or y is None else (float(x), y)


def curve_of(trade_off: TradeOff, outcomes: Mapping[int, Outcome]) -> Curve:
    """The curve so far. `outcomes` are numbered as `trade_off.questions()` are."""
    points = trade_off.questions()
    for index, outcome in sorted(outcomes.items()):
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
    log_x = trade_off.log_x and min(trade_off.values) > 0
    return Curve(*labels, tuple(points), trade_off.extra_figures, log_x)


def _gain(earlier: Sequence[CurvePoint], point: CurvePoint, y: float) -> float | None:
    for before in reversed(earlier):
        if before.line == point.line and before.y is not None:
            return (y - before.y) / (point.x - before.x)
    return None
