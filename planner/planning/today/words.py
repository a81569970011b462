"""A plan's changes in words: each action, and all of them with their gain."""

from typing import get_args

from planner.core.layout import Layout
from planner.core.plan import Action, ActionKind, Details, Figure, Floor, Plan
from planner.language import (
    NO_UNIT,
    Message,
    msg,
    percentage,
    plural,
    rounded_money,
    some,
    together,
)
from planner.models.problem import Problem
from planner.scenario.models import ModelSection
from planner.scenario.words import Servers


def new_places(model: ModelSection, n: int) -> Message:
    if model.team_travels:
        return plural("{n} new base", "{n} new bases", n)
    return plural("{n} new centre", "{n} new centres", n)


def existing_places(model: ModelSection, n: int) -> Message:
    if model.team_travels:
        return plural("{n} existing base", "{n} existing bases", n)
    return plural("{n} existing centre", "{n} existing centres", n)


def more_servers(model: ModelSection, n: int) -> Message:
    """'+3 staff', with its sign."""
    if model.servers_are is Servers.VEHICLES:
        return plural("{n:+,} vehicle", "{n:+,} vehicles", n)
    return plural("{n:+,} staff member", "{n:+,} staff", n)


def action_text(
    problem: Problem, before: Layout, after: Layout, j: int, kind: ActionKind
) -> Message:
    model, site = problem.scenario.model, problem.sites.whereabouts(j)
    was, now = int(before.servers[j]), int(after.servers[j])
    if now == 0:
        return msg("Close {site}", site=site)
    if was == now:
        return msg("Make {site} {level}", site=site, level=after.size_of(j))
    staff = model.servers_are.count(abs(now - was))
    if was > now:
        return msg("Take {staff} from {site}", staff=staff, site=site)
    if kind == "upgrade" and model.staffed:
        return msg("Upgrade, and add {staff}: {site}", staff=staff, site=site)
    if kind == "upgrade":
        return msg("Upgrade {site}", site=site)
    if was:
        return msg("Add {staff} at {site}", staff=staff, site=site)
    place = msg("a base") if model.team_travels else msg("a centre")
    if after.has_levels:
        return msg("Open {place} ({level}): {site}", place=place, level=after.size_of(j), site=site)
    if model.staffed:
        return msg("Open {place} with {staff}: {site}", place=place, staff=staff, site=site)
    return msg("Open {place}: {site}", place=place, site=site)


def summary(
    model: ModelSection, actions: tuple[Action, ...], gain: Figure | None, today: Plan
) -> Message:
    """`gain` is in the figure that today leads with."""
    if not actions:
        return msg("This is today's network, with nothing added.")
    cost = rounded_money(sum(action.cost or 0 for action in actions), model.common.currency)
    does = (
        msg("{steps!u}.", steps=steps(model, actions))
        if actions[0].cost is None
        else msg("{steps!u}, for {cost}.", steps=steps(model, actions), cost=cost)
    )
    return together([does, each_year(model, actions), *_against_today(gain, today)])


def steps(model: ModelSection, actions: tuple[Action, ...]) -> Message:
    by_kind = {kind: [a for a in actions if a.kind == kind] for kind in get_args(ActionKind)}
    return some([_step(model, kind, those) for kind, those in by_kind.items() if those])


def worst_district(today: Floor, after: Floor) -> Message:
    if round(today.share, 3) == round(after.share, 3):
        return msg(
            "The worst district, {district}, stays at {share} served.",
            district=after.district,
            share=percentage(100 * after.share, 1),
        )
    shares = {"before": percentage(100 * today.share, 1), "after": percentage(100 * after.share, 1)}
    if today.district == after.district:
        return msg(
            "The worst district, {district}, goes from {before} to {after} served.",
            district=after.district,
            **shares,
        )
    return msg(
        "The worst district is {first} today, with {before} served, and then {second}, with "
        "{after}.",
        first=today.district,
        second=after.district,
        **shares,
    )


def salaries(model: ModelSection, actions: tuple[Action, ...]) -> Message:
    """Such as "600,000 USD a year"; nothing if the actions hire nobody, or no salary is given."""
    amount = sum(action.salaries or 0 for action in actions)
    if amount <= 0:
        return NO_UNIT
    return msg("{money} a year", money=rounded_money(amount, model.common.currency))


def each_year(model: ModelSection, actions: tuple[Action, ...]) -> Message:
    amount = salaries(model, actions)
    return amount and msg("The new salaries come to {amount}.", amount=amount)


def posting_steps(details: Details) -> Message:
    postings = details.postings or ()
    hired = sum(each.servers for each in postings if each.source is None)
    moved = sum(each.servers for each in postings) - hired
    steps = (
        moved and msg("move {staff}", staff=Servers.STAFF.count(moved)),
        hired and plural("post {n} new staff member", "post {n} new staff", hired),
    )
    return some([step for step in steps if step])


def postings_summary(details: Details, today: Plan) -> Message:
    return (
        msg(
            "{steps!u}. The shortfall goes from {before} staff to {after}.",
            steps=posting_steps(details),
            before=today.details.lead.value if today.details else 0,
            after=details.lead.value,
        )
        if details.postings
        else NO_UNIT
    )


def _step(model: ModelSection, kind: ActionKind, actions: list[Action]) -> Message:
    n, moved = len(actions), sum(abs(each.servers - each.servers_before) for each in actions)
    staff = model.servers_are.count(moved) if model.staffed else msg("capacity")
    places = plural("{n} base", "{n} bases", n) if model.team_travels else Servers.CENTRES.count(n)
    match kind:
        case "open" if model.staffed:
            return msg("open {places} with {staff}", places=new_places(model, n), staff=staff)
        case "open":
            return msg("open {places}", places=new_places(model, n))
        case "upgrade":
            facilities = plural("{n} facility", "{n} facilities", n)
            return msg("upgrade {places} with {staff}", places=facilities, staff=staff)
        case "add-staff":
            return msg("add {staff} at {places}", staff=staff, places=existing_places(model, n))
        case "remove-staff":
            return msg("take {staff} from {places}", staff=staff, places=places)
        case "close":
            return msg("close {places}", places=places)


def _against_today(gain: Figure | None, today: Plan) -> list[Message]:
    if gain is None or today.details is None:
        # Its reason would carry cures, which this plan has no need of.
        if today.status == "infeasible":
            return [msg("Today's network cannot keep the same rules, so no gain is given.")]
        return [msg("No way was found in time for today's network to keep the same rules.")]
    before, amount = today.details.lead, gain.format(abs(gain.value))
    if before is not today.details.objective:
        amount = msg("{amount} in {figure!l}", amount=amount, figure=before.label)
    if gain.value < 0:
        change = msg("That loses {amount}", amount=amount)
    elif before.better > 0:
        change = msg("That gains {amount}", amount=amount)
    else:
        change = msg("That saves {amount}", amount=amount)
    said = msg(
        "{change} against today's {today}, with both judged by the same rules.",
        change=change,
        today=before.text,
    )
    if today.status == "optimal":
        return [said]
    return [said, msg("Today's figure is {nearness}.", nearness=today.nearness)]
