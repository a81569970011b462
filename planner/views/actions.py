"""A plan's actions and today's swamped centres, as tables."""

import numpy as np
import pandas as pd

from planner.core.plan import Changes, Column, Plan
from planner.models import model_of
from planner.models.budgets import staff_today
from planner.models.problem import Problem

Table = tuple[pd.DataFrame, dict[str, Column]]


def how_to_read(changes: Changes) -> str:
    """The sentences that go above the list of actions."""
    gains = [action.gain for action in changes.actions if action.gain is not None]
    if not gains:
        return "The most useful come first. No gain can be given for each on its own."
    text = (
        "The best value comes first. Each gain is what the action adds to those above it, so the "
        "list can be cut off wherever the budget ends."
    )
    if min(gains) < 0 < gains[-1]:
        text += " An action that loses on its own pays together with those below it."
    return text + " The single gains are estimates; their total is not." * changes.estimated


def brief_actions(plan: Plan) -> Table:
    """In order, with running totals, and indexed by site."""
    changes = plan.changes
    actions = changes.actions if changes else ()
    table = pd.DataFrame(
        {"order": np.arange(1, len(actions) + 1), "action": [each.text for each in actions]},
        index=np.array([each.site for each in actions], dtype=np.int64),
    )
    columns = {"order": Column("Order", 0), "action": Column("Action")}
    figures = {each.key: each for each in plan.details.figures} if plan.details else {}
    for key, figure in (("gain", figures.get("gain")), ("cost", figures.get("spent"))):
        values = [getattr(each, key) for each in actions]
        if figure and None not in values:
            word, unit = figure.label.split()[0], f" ({figure.unit})" * bool(figure.unit)
            estimated = key == "gain" and changes is not None and changes.estimated
            label = f"Estimated {word.lower()}" if estimated else word
            table[key], table[f"{key}_so_far"] = values, np.cumsum(values)
            columns[key] = Column(label + unit, figure.decimals)
            columns[f"{key}_so_far"] = Column(f"{label} so far{unit}", figure.decimals)
    return table, columns


def full_actions(problem: Problem, plan: Plan) -> Table:
    """With what it takes to join each action back to the sites file."""
    table, columns = brief_actions(plan)
    actions, staff = (
        plan.changes.actions if plan.changes else (),
        problem.scenario.model.server_words[1],
    )
    table = table.assign(
        kind=[each.kind for each in actions],
        **_site_columns(problem, table.index.tolist()),
        servers_before=[each.servers_before for each in actions],
        servers=[each.servers for each in actions],
    )
    return table, columns | _SITE_COLUMNS | {
        "kind": Column("Kind"),
        "servers_before": Column(f"{staff.capitalize()} today", 0),
        "servers": Column(f"{staff.capitalize()} after", 0),
    }


def swamped_today(problem: Problem, plan: Plan) -> Table:
    """Today's centres that cannot cope if nobody directs the patients, the busiest first."""
    rows, staff = list(plan.changes.swamped if plan.changes else ()), staff_today(problem)
    people = model_of(plan.model).as_it_stands(problem, staff, {}).by_site(problem.people)
    table = pd.DataFrame(
        {**_site_columns(problem, rows), "servers": staff[rows], "people": people[rows]}
    )
    return table, _SITE_COLUMNS | {
        "servers": Column(f"{problem.scenario.model.server_words[1].capitalize()} today", 0),
        "people": Column(f"{problem.people_unit.capitalize()} who go there", 0),
    }


def first_action(plan: Plan) -> str:
    """Such as "First: add 4 staff at Tambo (+61,000 people, cost 40,000)."."""
    if not (plan.changes and plan.changes.actions and plan.details):
        return ""
    action, gain, facts = plan.changes.actions[0], plan.changes.gain, []
    if gain and action.gain is not None:
        facts.append("about " * plan.changes.estimated + gain.format(action.gain, "+"))
    if action.cost is not None:
        spent = plan.details.figure("spent")
        facts.append(f"cost {spent.format(action.cost)}")
    outcome = f" ({', '.join(facts)})" if facts else ""
    return f"First, {action.text[0].lower()}{action.text[1:]}{outcome}."


_SITE_COLUMNS = {"id": Column("Id"), "name": Column("Name"), "district": Column("District")}


def _site_columns(problem: Problem, rows: list[int]) -> dict[str, list[str]]:
    sites = problem.sites
    given = {"id": sites.ids, "name": sites.names, "district": sites.districts}
    return {key: [cells[j] for j in rows] for key, cells in given.items() if any(cells)}
