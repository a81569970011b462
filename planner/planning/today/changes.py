"""A plan as the changes that lead to it from today, each with its cost and its gain."""

from dataclasses import replace

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.difference import difference
from planner.core.layout import Layout
from planner.core.plan import Action, ActionKind, Changes, Details, Figure, Plan
from planner.language import NO_UNIT, doubt, msg, together, verbatim
from planner.models import model_of
from planner.models.budgets import Budgets, budgets_of
from planner.models.problem import Problem
from planner.planning.fairness import sites_for_the_floor
from planner.planning.results import floor_of
from planner.planning.today import words
from planner.planning.today.question import (
    answered_by,
    todays_centres,
    todays_objective,
    todays_question,
)
from planner.planning.today.ranking import (
    FOR_A_FIRST_ORDER,
    OutOfTime,
    budget_used,
    ranked,
    summing_to,
    worth_of,
)
from planner.planning.today.undirected import undirected
from planner.planning.today.years import scheduled

_UNRANKED = doubt(
    msg(
        "The time ran out before the actions were ranked, so their numbers do not say which is "
        "best. Solve again with a longer time limit."
    )
)


def with_changes(
    problem: Problem, plan: Plan, today: Plan, out_of_time: OutOfTime = lambda extra=0: False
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
        if actions and plan.floor and today.details:
            worst = words.worst_district(floor_of(question, today.details), plan.floor)
            unruled = msg("Today's figure is without the floor for districts.")
            summary = together([summary, worst, unruled if objective is None else None])
        if details.postings is None:
            others = _without_totals_first(details.figures) if added else details.figures
            figures = dict.fromkeys(filter(None, (details.lead, lead, added, *others, gain)))
            details = replace(details, figures=tuple(figures))
        elif actions:
            summary = together(
                [words.postings_summary(details, today), words.each_year(model, actions)]
            )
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
    notes = (*(note for note in plan.notes if note != _UNRANKED), *[_UNRANKED] * (not in_order))
    return replace(plan, details=details, changes=changes, notes=notes)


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
    out_of_time: OutOfTime,
) -> tuple[tuple[Action, ...], bool, bool]:
    """The actions, whether their gains are estimates, and whether there was time to rank them."""
    budgets, sites = budgets_of(problem), changed_sites(problem, layout, today)
    if not len(sites):
        return (), False, True
    staff, after = budgets.staff_today, layout.servers
    before = todays_centres(problem, today)
    sign = 1 if model_of(today.model).maximise else -1
    used, has_objective = budget_used(problem, after), todays_objective(problem, today) is not None
    dearest, given = sites[np.argsort(-used[sites], kind="stable")], problem.scenario.model.common
    needed = set[int]()
    if given.highest_floor or (given.district_floor and not has_objective):
        grown = dearest[after[dearest] > staff[dearest]]
        needed = sites_for_the_floor(problem, layout, staff, grown, out_of_time)
    worth = None if out_of_time(FOR_A_FIRST_ORDER) else worth_of(question, before, layout)
    in_order = worth and ranked(worth, sign, (staff, after), sites, used, out_of_time, needed)
    steps = in_order or dict.fromkeys(sorted(dearest.tolist(), key=lambda j: j not in needed), 0.0)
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
    costs, years = budgets.costs(after), scheduled(problem, np.array(list(steps)), after)
    kinds = {j: _kind(problem, before, layout, j, budgets) for j in steps}
    actions = tuple(
        Action(
            j,
            kinds[j],
            words.action_text(problem, before, layout, j, kinds[j]),
            int(staff[j]),
            int(after[j]),
            None if budgets.money is None else float(costs[j]),
            gain,
            own_gain,
            given.salary and given.salary * int(after[j] - staff[j]),
            year,
            j in needed if given.has_floor else None,
        )
        for j, gain, own_gain, year in zip(steps, gains, own_gains, years, strict=True)
    )
    return actions, estimated, in_order is not None


def _counts_saved(problem: Problem, before: Ints, after: Ints) -> Floats:
    most = None if problem.scenario.model.common.minimise == "servers" else 1
    return (np.clip(before, 0, most) - np.clip(after, 0, most)).astype(np.float64)


def _kind(problem: Problem, before: Layout, after: Layout, j: int, budgets: Budgets) -> ActionKind:
    was, now = before.servers[j], after.servers[j]
    stands = not np.isnan(problem.region.sites_today.upgrade_costs[j])
    if now > budgets.holds[j] or (now and stands and not was):
        return "upgrade"
    if not (was and now):
        return "open" if now else "close"
    if was == now and (levels_at := model_of(problem.scenario.model.kind).levels_at):
        capacity = levels_at(problem, j)
        was, now = capacity[before.size_of(j)], capacity[after.size_of(j)]
    return "add-staff" if now > was else "remove-staff"


def _added(problem: Problem, actions: tuple[Action, ...]) -> Figure:
    """What the plan costs or, without money, what it adds."""
    model = problem.scenario.model
    opened = sum(not action.servers_before for action in actions)
    more = sum(action.servers - action.servers_before for action in actions)
    staff = words.more_servers(model, more) if model.staffed else NO_UNIT
    if model.common.budget is not None:
        cost, currency = sum(each.cost or 0.0 for each in actions), verbatim(model.common.currency)
        detail = together([words.new_places(model, opened), staff], ", ")
        if salaries := words.salaries(model, actions):
            detail = msg("and {salaries}", salaries=salaries)
        return Figure("spent", msg("Cost"), cost, currency, 2 * (0 < abs(cost) < 100), -1, detail)
    if opened or not staff:
        label = msg("New bases") if model.team_travels else msg("New centres")
        return Figure("new_centres", label, opened, NO_UNIT, 0, -1, staff)
    at = msg("at {places}", places=words.existing_places(model, len(actions)))
    return Figure("extra_servers", model.servers_are.extra_heading, more, NO_UNIT, 0, -1, at)


def _without_totals_first(figures: tuple[Figure, ...]) -> list[Figure]:
    """Beside what is added, the count of all centres or staff gives way to the other figures."""
    return sorted(figures, key=lambda figure: figure.key in ("centres", "servers"))
