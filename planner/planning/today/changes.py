"""A plan as the changes that lead to it from today, each with its cost and its gain."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.difference import difference
from planner.core.layout import Layout
from planner.core.plan import Action, ActionKind, Changes, Details, Figure, Plan
from planner.language import NO_UNIT, msg, together, verbatim
from planner.models import model_of
from planner.models.budgets import budgets_of
from planner.models.problem import Problem
from planner.planning.today import words
from planner.planning.today.question import (
    answered_by,
    todays_centres,
    todays_objective,
    todays_question,
)
from planner.planning.today.ranking import budget_used, ranked, summing_to, worth_of
from planner.planning.today.undirected import undirected


def with_changes(
    problem: Problem, plan: Plan, today: Plan, out_of_time: Callable[[], bool] = lambda: False
) -> Plan:
    """The plan with its actions, and with its gain among the headline figures."""
    question, model = answered_by(todays_question(problem), today.model), problem.scenario.model
    layout, details = plan.layout, plan.details
    alone = undirected(question, today)
    objective = todays_objective(problem, today)
    actions, estimated, gain, cost, summary = tuple[Action, ...](), False, None, None, NO_UNIT
    in_order = True
    if layout and details:
        gain, lead = _gains(problem, layout, details, today)
        actions, estimated, in_order = _actions(problem, question, layout, today, gain, out_of_time)
        added = _added(problem, actions) if actions else None
        cost = None if model.common.budget is None else added
        summary = words.summary(model, actions, lead, today)
        if actions and gain and objective is None and model.common.district_floor:
            summary = together([summary, msg("Today's figure is without the floor for districts.")])
        if details.postings is None:
            others = _without_totals_first(details.figures) if added else details.figures
            figures = dict.fromkeys(filter(None, (details.lead, lead, added, *others, gain)))
            details = replace(details, figures=tuple(figures))
        elif actions:
            summary = words.postings_summary(details, today)
        if plan.status == "scored" and not actions:
            # Budgets and targets are for plans. What matters of today shows in its centres' states.
            plan = replace(plan, violations=())
    changes = Changes(
        today,
        objective,
        actions,
        estimated,
        gain,
        cost,
        alone.figures,
        alone.swamped,
        summary,
        alone.text,
        in_order,
    )
    return replace(plan, details=details, changes=changes)


def changed_sites(problem: Problem, layout: Layout, today: Plan) -> Ints:
    return difference(todays_centres(problem, today), layout).sites


def _gains(
    problem: Problem, layout: Layout, details: Details, today: Plan
) -> tuple[Figure | None, Figure | None]:
    """The gain in today's objective, and in the figure that today leads with. Most often one."""
    if today.details is None:
        return None, None
    changed = len(changed_sites(problem, layout, today)) > 0

    def since(before: Figure, key: str) -> Figure:
        now = details.like(before)
        assert now is not None
        gain = (now.value - before.value) * before.better if changed else 0.0
        label = msg("Gain on today") if before.better > 0 else msg("Saving on today")
        detail = msg("today: {figure}", figure=before.text)
        return replace(now, key=key, label=label, value=gain, better=1, detail=detail)

    gain, lead = since(today.details.objective, "gain"), today.details.lead
    if lead is today.details.objective:
        return gain, gain
    # A few new centres move a country's mean by less than its last digit.
    in_lead = since(lead, f"{lead.key}_gain")
    return gain, replace(in_lead, decimals=lead.decimals + 2 * (0 < abs(in_lead.value) < 0.1))


def _actions(
    problem: Problem,
    question: Problem,
    layout: Layout,
    today: Plan,
    total: Figure | None,
    out_of_time: Callable[[], bool],
) -> tuple[tuple[Action, ...], bool, bool]:
    """The actions, whether their gains are estimates, and whether there was time to rank them."""
    budgets, sites = budgets_of(problem), changed_sites(problem, layout, today)
    if not len(sites):
        return (), False, True
    staff, after = budgets.staff_today, layout.servers
    before = todays_centres(problem, today)
    sign = 1 if model_of(today.model).maximise else -1
    used, has_objective = budget_used(problem, after), todays_objective(problem, today) is not None
    worth = None if out_of_time() else worth_of(question, before, layout)
    in_order = worth and ranked(worth, sign, (staff, after), sites, used, out_of_time)
    steps = in_order or dict.fromkeys(sorted(sites.tolist(), key=lambda j: -used[j]), 0.0)
    gains: list[float | None] = [None] * len(steps)
    estimated = False
    if worth and in_order and total is not None and np.isfinite(total.value):
        found = np.array(list(steps.values()))
        scaled = summing_to(total.value, found)
        gains = gains if scaled is None else scaled.tolist()
        agrees = abs(found.sum() - total.value) <= 1e-7 * abs(today.objective or 0)
        estimated = len(steps) > 1 and not (worth.exact and agrees)
    own_gains: list[float | None] = gains if has_objective else [None] * len(steps)
    if has_objective and today.model != problem.scenario.model.kind:
        own_gains = _counts_saved(problem, staff, after)[list(steps)].tolist()
    costs = budgets.costs(after)
    actions = tuple(
        Action(
            j,
            _kind(problem, before, layout, j),
            words.action_text(problem, before, layout, j),
            int(staff[j]),
            int(after[j]),
            None if budgets.money is None else float(costs[j]),
            gain,
            own_gain,
        )
        for j, gain, own_gain in zip(steps, gains, own_gains, strict=True)
    )
    return actions, estimated, in_order is not None


def _counts_saved(problem: Problem, before: Ints, after: Ints) -> Floats:
    most = None if problem.scenario.model.common.minimise == "servers" else 1
    return (np.clip(before, 0, most) - np.clip(after, 0, most)).astype(np.float64)


def _kind(problem: Problem, before: Layout, after: Layout, j: int) -> ActionKind:
    was, now = before.servers[j], after.servers[j]
    if not (was and now):
        return "open" if now else "close"
    if was == now and (levels_at := model_of(problem.scenario.model.kind).levels_at):
        capacity = levels_at(problem, j)
        was, now = capacity[before.size_of(j)], capacity[after.size_of(j)]
    return "add-staff" if now > was else "remove-staff"


def _added(problem: Problem, actions: tuple[Action, ...]) -> Figure:
    """What the plan costs or, without money, what it adds."""
    model = problem.scenario.model
    opened = sum(action.kind == "open" for action in actions)
    more = sum(action.servers - action.servers_before for action in actions)
    staff = words.more_servers(model, more) if model.staffed else NO_UNIT
    if model.common.budget is not None:
        cost, currency = sum(each.cost or 0 for each in actions), verbatim(model.common.currency)
        detail = together([words.new_places(model, opened), staff], ", ")
        return Figure("spent", msg("Cost"), cost, currency, 2 * (0 < abs(cost) < 100), -1, detail)
    if opened or not staff:
        label = msg("New bases") if model.team_travels else msg("New centres")
        return Figure("new_centres", label, opened, NO_UNIT, 0, -1, staff)
    at = msg("at {places}", places=words.existing_places(model, len(actions)))
    return Figure("extra_servers", model.servers_are.extra_heading, more, NO_UNIT, 0, -1, at)


def _without_totals_first(figures: tuple[Figure, ...]) -> list[Figure]:
    """Beside what is added, the count of all centres or staff gives way to the other figures."""
    return sorted(figures, key=lambda figure: figure.key in ("centres", "servers"))
