"""Each model's trade-off curves: which questions to ask, and the curve that their answers make."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from planner.analysis.grid import Outcome
from planner.core.curve import Curve, CurvePoint
from planner.core.layout import Layout, relative_gap
from planner.core.plan import Plan, nearness, with_unit
from planner.language import PERCENT, Message, msg, plural, verbatim
from planner.models import model_of
from planner.models.budgets import staff_today, totals, usage
from planner.models.curves import POINTS, Changes, TradeOff, from_nothing
from planner.models.first_settings import with_growing_staff
from planner.models.problem import Problem, with_sites
from planner.planning.results import WORST_DISTRICT, gap_unit
from planner.scenario.models import ADDITIONS, CEILINGS, IN_MONEY, Ceiling, ModelSection
from planner.scenario.words import Servers

# A marker's radius, as a share of the chart's height.
_OVERLAP = 0.015


def trade_offs(problem: Problem, layout: Layout | None = None) -> dict[str, TradeOff]:
    """The curves that suit a problem, ranging around its budgets or those that `layout` uses."""
    model = problem.scenario.model
    found = model_of(model.kind).curves(problem, layout)
    has_budget = problem.existing.any() and any(map(model.takes, ADDITIONS))
    has_budget = has_budget and not model.by_records_alone
    added = _curves_from_today(problem, found[0].lines) if has_budget else []
    ceilings = model.common.ceilings
    spent = [f"model.{key}" for key, n in ceilings.items() if n]
    added.sort(key=lambda each: each.setting not in spent)
    asks_so = not ceilings.keys().isdisjoint(ADDITIONS)
    return {each.name: each for each in (added + found if asks_so else found + added)}


def _curves_from_today(problem: Problem, lines: dict[Message, Changes]) -> list[TradeOff]:
    """One for each way of adding to today's network, with nothing added at its first point."""
    model, common = problem.scenario.model, problem.scenario.model.common
    question = with_sites(problem, totals(problem, 0, 0))
    served = model_of(question.scenario.model.kind).objective_label(question)
    alone = model.as_budget_question | model.without_ceilings()
    curves = []

    def add(
        name: str, key: Ceiling, title: Message, x_label: Message, usual: float, base: Changes
    ) -> None:
        values = from_nothing(common.ceilings.get(key) or usual, whole=key not in IN_MONEY)
        curves.append(
            TradeOff(name, title, f"model.{key}", x_label, values, lines, served, base=base)
        )

    currency, as_asked = verbatim(common.currency or msg("amount")), model.as_budget_question
    if common.budget is not None:
        x_label, usual = with_unit(msg("Money spent"), currency), 10 * (common.centre_cost or 1)
        add("budget", "budget", msg("Against money spent"), x_label, usual, as_asked)
    if common.salary_budget is not None:
        x_label, usual = with_unit(msg("Salaries a year"), currency), 10 * (common.salary or 1)
        add("salaries", "salary_budget", msg("Against salaries"), x_label, usual, as_asked)
    if model.takes("extra_servers"):
        usual, unit, base = max(staff_today(problem).sum() // 20, POINTS // 2), msg("number"), alone
        if model.takes("servers_per_centre"):
            base = alone | with_growing_staff(problem) | {"model.new_centres": 0}
            unit = msg(
                "at today's centres, up to {most:d} at each",
                most=base["model.max_servers_per_centre"],
            )
        vehicles = model.servers_are is Servers.VEHICLES
        title = msg("Against extra vehicles") if vehicles else msg("Against extra staff")
        x_label = with_unit(model.servers_are.extra_heading, unit)
        add("extra-staff", "extra_servers", title, x_label, usual, base)
    if model.takes("new_centres"):
        usual, teams = max(problem.existing.sum() // 20, POINTS // 2), model.team_travels
        title = msg("Against new teams") if teams else msg("Against new centres")
        x_label = with_unit(msg("New teams") if teams else msg("New centres"), _size_of_each(model))
        add("new-centres", "new_centres", title, x_label, usual, alone)
    if common.highest_floor:
        # Money then buys the floor, and more of it may well serve fewer people.
        worst, people = with_unit(WORST_DISTRICT, PERCENT), {"people": served}
        curves = [
            replace(each, y_label=worst, y_figure="floor", in_percent=True, extra_figures=people)
            for each in curves
        ]
    return [replace(curve, gap_unit=gap_unit(question)) for curve in curves]


def _size_of_each(model: ModelSection) -> Message:
    if not model.staffed:
        return msg("number")
    if most := model.common.max_servers_per_centre:
        return plural("up to {n:d} staff at each", "up to {n:d} staff at each", most)
    return plural(
        "{n:d} staff at each", "{n:d} staff at each", model.common.servers_per_centre or 1
    )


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
    scenario = problem.scenario
    key = next((each for each in CEILINGS if trade_off.setting == f"model.{each}"), None)
    used, x = usage(problem, plan.layout.servers), scenario.value(trade_off.setting)
    ceilings = scenario.model.common.ceilings
    # Today's network and hand-made plans were not made for the scenario's budget.
    by_salaries = key == "extra_servers" and "salary_budget" in ceilings
    if key and (x is None or plan.status == "scored" or by_salaries):
        x = used[key]
    is_today = plan.changes is not None and not plan.changes.actions
    lifted = (each for each in ADDITIONS if each != key and f"model.{each}" in trade_off.base)
    spends_more = any(map(ceilings.get, lifted))
    if scenario.model.by_records_alone:
        # Each of its curves keeps the plan's other limit, so today is on neither.
        x, spends_more = None if plan.status == "scored" else x, False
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
            on_its_line = points[index - index % len(trade_off.values) : index]
            point = replace(point, y=y, gap=gap, gain=_gain(on_its_line, point, y))
            if trade_off.gap_unit and outcome.bound is not None:
                words = nearness(outcome.objective, outcome.bound, trade_off.gap_unit)
                point = replace(point, nearness=words)
        points[index] = point
    labels = (trade_off.title, trade_off.x_label, trade_off.y_label)
    log_x = trade_off.log_x and min(trade_off.values) > 0
    return Curve(*labels, tuple(points), trade_off.extra_figures, log_x, trade_off.in_percent)


def _gain(earlier: Sequence[CurvePoint], point: CurvePoint, y: float) -> float | None:
    for before in reversed(earlier):
        if before.y is not None:
            return (y - before.y) / (point.x - before.x)
    return None
