"""A plan as the changes that lead to it from today, each with its cost and its gain."""

from dataclasses import replace
from typing import get_args

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.layout import Layout
from planner.core.plan import Action, ActionKind, Changes, Details, Figure, Plan
from planner.inputs.meaning.site_names import with_district
from planner.language import count, money, some
from planner.models import model_of
from planner.models.budgets import budgets_of, staff_today
from planner.models.problem import Problem
from planner.planning.today.question import answered_by, todays_objective, todays_question
from planner.planning.today.ranking import budget_used, ranked, summing_to, worth_of
from planner.planning.today.undirected import undirected

_NOBODY = np.zeros(0, dtype=np.int64)


def with_changes(problem: Problem, plan: Plan, today: Plan) -> Plan:
    """The plan with its actions, and with its gain among the headline figures."""
    question = answered_by(todays_question(problem), today.model)
    layout, details = plan.layout, plan.details
    alone = undirected(question, today)
    objective = todays_objective(problem, today)
    actions, estimated, gain, summary = tuple[Action, ...](), False, None, ""
    if layout and details:
        gain, lead = _gains(problem, layout, details, today)
        actions, estimated = _actions(problem, question, layout, today, gain, objective is not None)
        added = _added(problem, actions) if actions else None
        summary = _summary(problem, actions, lead, today)
        if (
            actions
            and gain
            and objective is None
            and problem.scenario.value("model.district_floor")
        ):
            summary += " Today's figure is without the floor for districts."
        headline = (details.figures[0], *filter(None, (lead, added)))
        others = _without_totals_first(details.figures[1:]) if added else details.figures[1:]
        figures = dict.fromkeys(filter(None, (*headline, *others, gain)))
        details = replace(details, figures=tuple(figures))
        if plan.status == "scored" and not actions:
            # Budgets and targets are for plans. What matters of today shows in its centres' states.
            plan = replace(plan, violations=())
    changes = Changes(
        today,
        objective,
        actions,
        estimated,
        gain,
        alone.figures,
        alone.swamped,
        summary,
        alone.text,
    )
    return replace(plan, details=details, changes=changes)


def changed_sites(problem: Problem, layout: Layout, today: Plan) -> Ints:
    changed = layout.servers != staff_today(problem)
    for j, level in today.layout.levels.items() if today.layout else ():
        changed[j] |= layout.levels.get(j) != level
    return np.flatnonzero(changed)


def _gains(
    problem: Problem, layout: Layout, details: Details, today: Plan
) -> tuple[Figure | None, Figure | None]:
    """The gain in today's objective, and in the figure that today leads with. Most often one."""
    if today.details is None:
        return None, None
    changed = len(changed_sites(problem, layout, today)) > 0

    def since(before: Figure, key: str) -> Figure:
        now = details.figure(before.key)
        gain = (now.value - before.value) * before.better if changed else 0.0
        label = "Gain on today" if before.better > 0 else "Saving on today"
        return replace(
            now, key=key, label=label, value=gain, better=1, detail=f"today: {before.text}"
        )

    gain, lead = since(today.details.objective, "gain"), today.details.figures[0]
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
    has_objective: bool,
) -> tuple[tuple[Action, ...], bool]:
    """The actions, and whether their gains are estimates."""
    budgets, sites = budgets_of(problem), changed_sites(problem, layout, today)
    if not len(sites):
        return (), False
    staff, after = budgets.staff_today, layout.servers
    before = today.layout or Layout(staff, _NOBODY, _NOBODY, np.zeros(0))
    worth = worth_of(question, before, layout)
    sign = 1 if model_of(today.model).maximise else -1
    steps = ranked(worth, sign, staff, after, sites, budget_used(problem, after))
    gains: list[float | None] = [None] * len(steps)
    estimated = False
    if total is not None and np.isfinite(total.value):
        found = np.array(list(steps.values()))
        scaled = summing_to(total.value, found)
        gains = gains if scaled is None else scaled.tolist()
        agrees = abs(found.sum() - total.value) <= 1e-7 * abs(today.objective or 0)
        estimated = len(steps) > 1 and not (worth.exact and agrees)
    own_gains: list[float | None] = gains if has_objective else [None] * len(steps)
    if has_objective and today.model != problem.scenario.model.kind:
        own_gains = _counts_saved(problem, staff, after)[list(steps)].tolist()
    costs = budgets.costs(after)
    return tuple(
        Action(
            j,
            *_in_words(problem, before, layout, j),
            int(staff[j]),
            int(after[j]),
            None if budgets.money is None else float(costs[j]),
            gain,
            own_gain,
        )
        for j, gain, own_gain in zip(steps, gains, own_gains, strict=True)
    ), estimated


def _counts_saved(problem: Problem, before: Ints, after: Ints) -> Floats:
    most = None if problem.scenario.value("model.minimise") == "servers" else 1
    return (np.clip(before, 0, most) - np.clip(after, 0, most)).astype(np.float64)


def _in_words(problem: Problem, before: Layout, after: Layout, j: int) -> tuple[ActionKind, str]:
    model, sites = problem.scenario.model, problem.sites
    where = with_district(sites.names[j], sites.districts[j])
    was, now = int(before.servers[j]), int(after.servers[j])
    if now == 0:
        return "close", f"Close {where}"
    if was == 0:
        size = f" with {count(now, *model.server_words)}" if model.staffed else ""
        size += f" ({after.levels[j]})" if j in after.levels else ""
        return "open", f"Open a {_place_word(problem)}{size}: {where}"
    if was == now:
        capacity = {level.name: level.capacity for level in problem.levels[j]}
        grows = capacity[after.levels[j]] > capacity[before.levels[j]]
        return "add-staff" if grows else "remove-staff", f"Make {where} {after.levels[j]}"
    staff = count(abs(now - was), *model.server_words)
    if now > was:
        return "add-staff", f"Add {staff} at {where}"
    return "remove-staff", f"Take {staff} from {where}"


def _place_word(problem: Problem) -> str:
    return "base" if problem.scenario.model.team_travels else "centre"


def _added(problem: Problem, actions: tuple[Action, ...]) -> Figure:
    """What the plan costs or, without money, what it adds."""
    model, word = problem.scenario.model, _place_word(problem)
    opened = sum(action.kind == "open" for action in actions)
    more = sum(action.servers - action.servers_before for action in actions)
    staff = f"{more:+,} {model.server_words[abs(more) != 1]}" if model.staffed else ""
    if problem.scenario.value("model.budget") is not None:
        cost = sum(action.cost or 0 for action in actions)
        detail = ", ".join(filter(None, (count(opened, f"new {word}"), staff)))
        currency, decimals = problem.scenario.value("model.currency"), 2 * (0 < abs(cost) < 100)
        return Figure("spent", "Cost", cost, currency, decimals, -1, detail, is_money=True)
    if opened or not staff:
        return Figure("new_centres", f"New {word}s", opened, "", 0, -1, staff)
    at = f"at {count(len(actions), f'existing {word}')}"
    return Figure("extra_servers", f"Extra {model.server_words[1]}", more, "", 0, -1, at)


def _without_totals_first(figures: tuple[Figure, ...]) -> list[Figure]:
    """Beside what is added, the count of all centres or staff gives way to the other figures."""
    return sorted(figures, key=lambda figure: figure.key in ("centres", "servers"))


def _summary(
    problem: Problem, actions: tuple[Action, ...], gain: Figure | None, today: Plan
) -> str:
    model, word = problem.scenario.model, _place_word(problem)
    if not actions:
        return "This is today's network, with nothing added."

    def phrase(kind: ActionKind) -> str:
        those = [action for action in actions if action.kind == kind]
        moved = sum(abs(action.servers - action.servers_before) for action in those)
        staff = count(moved, *model.server_words) if model.staffed else "capacity"
        return {
            "open": f"open {count(len(those), f'new {word}')}" + f" with {staff}" * model.staffed,
            "add-staff": f"add {staff} at {count(len(those), f'existing {word}')}",
            "remove-staff": f"take {staff} from {count(len(those), word)}",
            "close": f"close {count(len(those), word)}",
        }[kind] * bool(those)

    text = some(list(filter(None, map(phrase, get_args(ActionKind)))))
    text = text[0].upper() + text[1:]
    if actions[0].cost is not None:
        cost = sum(action.cost or 0 for action in actions)
        text += f", for {money(cost, problem.scenario.value('model.currency'))}"
    if gain is None or today.details is None:
        # Its reason would carry cures, which this plan has no need of.
        if today.status == "infeasible":
            return f"{text}. Today's network cannot keep the same rules, so no gain is given."
        return f"{text}. No way was found in time for today's network to keep the same rules."
    before = today.details.figures[0]
    verb = ("gains" if before.better > 0 else "saves") if gain.value >= 0 else "loses"
    where = "" if before is today.details.objective else f" in {before.label.lower()}"
    text += f". That {verb} {gain.format(abs(gain.value))}{where} against today's {before.text}"
    if today.status == "optimal":
        return f"{text}, with both judged by the same rules."
    return f"{text}, with both judged by the same rules. Today's figure is {today.nearness}."
