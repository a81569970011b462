"""What a plan comes to, for a reader with two minutes: one claim, and what it rests on."""

from collections.abc import Iterator
from dataclasses import replace

from planner.core.plan import Changes, Details, Figure, Plan
from planner.language import (
    NO_UNIT,
    Message,
    minutes,
    msg,
    percentage,
    plural,
    rounded_money,
    some,
    together,
)
from planner.models import model_of
from planner.models.budgets import staff_today, usage
from planner.models.problem import Problem
from planner.planning.results import floor_of
from planner.planning.today import words
from planner.queues.standards import sentence
from planner.scenario.service import STANDARD_KEYS
from planner.scenario.starting import is_ours, starting_point_of
from planner.scenario.words import Servers

# In per cent of those served.
_MANY_SENT_PAST = 10
_WAYS = {
    "straight-line": msg("straight-line travel"),
    "matrix": msg("a table of trips"),
    "roads": msg("travel by road"),
    "terrain": msg("travel over the terrain"),
}


def changes_in(plan: Plan) -> Changes | None:
    """None if there is no today, or the plan adds nothing to it."""
    return plan.changes if plan.changes and plan.changes.actions else None


def claim(problem: Problem, plan: Plan) -> Message:
    """What the plan takes, what it achieves, and how that stands to today."""
    details, changes = plan.details, changes_in(plan)
    assert details is not None
    today = changes.today.details if changes else None
    # Where today cannot reach the plan's target, the two are compared by the people served.
    model = model_of(changes.today.model if changes and today else plan.model)
    lead = (today or details).lead
    now = details.figure("people") if lead.key in ("centres", "servers") else details.like(lead)
    assert now is not None
    share, share_today = details.figure("coverage"), today and today.figure("coverage")
    gain = (now.value - lead.value) * now.better if today else 0
    about = {"means": _means(problem, plan), "share": share.text if share else NO_UNIT}
    if now.better < 0:
        now, lead = _told_apart(now, lead)
        said = model.claim(problem, now.text)
        if share and share.value < 99.95:
            said = msg("{clause}, for the {share} who are served", clause=said, share=share.text)
        about |= {"claim": said, "before": lead.text}
        if gain > 0:
            return msg("{means}, {claim}, down from {before}.", **about)
        if today:
            return msg("{means}, {claim}, against {before} today.", **about)
        return msg("{means}, {claim}.", **about)
    amount = _more(problem, now, gain) if gain > 0 else _in_all(problem, now)
    about |= {"claim": model.claim(problem, amount)}
    if not (share and share_today):
        return msg("{means}, {claim}: {share} of all.", **about)
    about["share"], about["before"] = (each.text for each in _told_apart(share, share_today))
    if gain > 0:
        return msg("{means}, {claim}: {share} of all, up from {before}.", **about)
    return msg("{means}, {claim}: {share} of all, against {before} today.", **about)


def _told_apart(one: Figure, other: Figure) -> tuple[Figure, Figure]:
    """With up to two more decimals, where a few new centres barely move a country's figure."""
    for _ in range(2 * (one.value != other.value and one.text == other.text)):
        if one.text == other.text:
            one, other = (replace(each, decimals=each.decimals + 1) for each in (one, other))
    return one, other


def _in_all(problem: Problem, figure: Figure) -> Message:
    if figure.key == "calls":
        return plural("{n:r} call {per}", "{n:r} calls {per}", figure.value, per=problem.per)
    if figure.key == "visits":
        return plural("{n:r} visit {per}", "{n:r} visits {per}", figure.value, per=problem.per)
    return problem.amount(figure.value)


def _more(problem: Problem, figure: Figure, n: float) -> Message:
    if figure.key == "calls":
        return plural("{n:r} more call {per}", "{n:r} more calls {per}", n, per=problem.per)
    if figure.key == "visits" or problem.points.population is None:
        return plural("{n:r} more visit {per}", "{n:r} more visits {per}", n, per=problem.per)
    return plural("{n:r} more person", "{n:r} more people", n)


def price(problem: Problem, cost: float, salaries: float) -> Message:
    """Such as "2 million USD and 600,000 USD a year in salaries"; nothing if both are 0."""
    currency = problem.scenario.model.common.currency
    yearly = msg("{money} a year in salaries", money=rounded_money(salaries, currency))
    return some([rounded_money(cost, currency)] * (cost > 0) + [yearly] * (salaries > 0))


def _price_of(problem: Problem, plan: Plan) -> Message:
    assert plan.layout is not None
    used, priced = usage(problem, plan.layout.servers), problem.scenario.model.common.budget
    return price(problem, used["budget"] * (priced is not None), used["salary_budget"])


def _means(problem: Problem, plan: Plan) -> Message:
    assert plan.layout and plan.details
    model, staff = problem.scenario.model, plan.layout.servers
    if plan.changes and not plan.changes.actions:
        return msg("With today's network")
    years = problem.scenario.years
    if (cost := _price_of(problem, plan)) and years and years.count > 1:
        return msg("In {years:d} years, for {cost}", years=years.count, cost=cost)
    if cost:
        return msg("For {cost}", cost=cost)
    if plan.changes is None:
        opened = len(plan.layout.open_sites)
        bases = plural("{n} base", "{n} bases", opened)
        places = bases if model.team_travels else Servers.CENTRES.count(opened)
        servers = model.servers_are.count(int(staff.sum()))
        return msg("With {means}", means=some([places, servers] if model.staffed else [servers]))
    today = staff_today(problem)
    opened, extra = int(((staff > 0) & (today == 0)).sum()), int(staff.sum() - today.sum())
    moved = sum(each.servers for each in plan.details.postings or () if each.source is not None)
    parts = (
        opened and words.new_places(model, opened),
        moved and plural("{n} staff member moved", "{n} staff moved", moved),
        model.staffed and extra > 0 and model.servers_are.count_extra(extra),
    )
    return msg("With {means}", means=some([part for part in parts if part]) or msg("these changes"))


def what_to_do(problem: Problem, plan: Plan) -> Message:
    """The steps, unless the claim has them all already; and what becomes of the worst district."""
    details, changes, sentences = plan.details, changes_in(plan), []
    assert details is not None
    if changes and details.postings is not None and _price_of(problem, plan):
        sentences.append(msg("{steps!u}.", steps=words.posting_steps(details)))
    elif changes and details.postings is None:
        only_opens = all(action.kind == "open" for action in changes.actions)
        if _price_of(problem, plan) or not only_opens:
            steps = words.steps(problem.scenario.model, changes.actions)
            sentences.append(msg("{steps!u}.", steps=steps))
    if details.postings is None and len(problem.districts[0]) > 1:
        today = changes.today.details if changes else None
        worst = floor_of(problem, details)
        if today:
            sentences.append(words.worst_district(floor_of(problem, today), worst))
        elif worst.share < 0.9995:
            served = percentage(100 * worst.share, 1)
            sentences.append(
                msg(
                    "The worst district, {district}, has {share} served.",
                    district=worst.district,
                    share=served,
                )
            )
    return together(sentences)


def sent_past(details: Details) -> Message:
    """Nothing, unless the plan depends on it."""
    if details.routing is None or details.routing.passing.value < _MANY_SENT_PAST:
        return NO_UNIT
    share = percentage(details.routing.passing.value, 0)
    return msg("This depends on sending {share} of those served past a nearer centre.", share=share)


def rests_on(problem: Problem) -> Message:
    """The main assumptions. Those that the planner never changed are marked."""
    found = list(_assumptions(problem))
    items = [msg("{assumption}*", assumption=said) if ours else said for said, ours in found]
    footnote = msg("(*Our assumption, not your figure.)")
    listed = msg("This rests on {assumptions}.", assumptions=some(items, len(items)))
    return together([listed, footnote if any(ours for _, ours in found) else None])


def _assumptions(problem: Problem) -> Iterator[tuple[Message, bool]]:
    """Each, and whether it is ours."""
    scenario = problem.scenario
    model, service, standard = scenario.model, scenario.service, scenario.standard
    starting = starting_point_of(scenario) is not None
    if model.needs_visits or standard.kind != "none":
        yield _demand(problem)
        if service.minutes and standard.kind != "workload":
            length = msg("{time} for each", time=minutes(service.minutes))
            yield length, starting or is_ours(scenario, "service.minutes")
        if model.staffed and problem.existing.any():
            yield _staff_today(problem)
    if scenario.years and scenario.years.growth:
        yield msg("growth of {share} a year", share=percentage(100 * scenario.years.growth)), False
    if own := model_of(model.kind).rests_on:
        yield own[0], is_ours(scenario, *own[1])
    if not model.by_records_alone:
        assumed = scenario.travel.limit is not None and is_ours(scenario, "travel.limit")
        way = _WAYS[scenario.travel.by]
        yield msg("{way} and its limit", way=way) if assumed else way, assumed
    prices = [path for path in ("model.centre_cost", "model.salary") if scenario.value(path)]
    # A planner knows their own prices, so these are named only if some are ours.
    if any(is_ours(scenario, path) for path in prices):
        yield msg("the prices"), True
    if standard.kind != "none" and model.standard_kind is None:
        paths = (f"standard.{key}" for key in STANDARD_KEYS[standard.kind])
        said = msg("the standard that {standard}", standard=sentence(standard))
        yield said, starting or is_ours(scenario, *paths)


def _demand(problem: Problem) -> tuple[Message, bool]:
    scenario, calls = problem.scenario, problem.scenario.model.team_travels
    if scenario.records:
        return msg("the recorded visits"), False
    if problem.points.visits is not None:
        return msg("the calls in the data") if calls else msg("the visits in the data"), False
    rate, per = scenario.demand.visits_per_person or 0, problem.per
    said = (
        plural("{n} call a person {per}", "{n} calls a person {per}", rate, per=per)
        if calls
        else plural("{n} visit a person {per}", "{n} visits a person {per}", rate, per=per)
    )
    return said, is_ours(scenario, "demand.visits_per_person")


def _staff_today(problem: Problem) -> tuple[Message, bool]:
    scenario, kind = problem.scenario, problem.scenario.model.servers_are
    sites, staff = problem.region.sites_today, staff_today(problem)[problem.existing]
    unknown = bool((sites.keep & (sites.servers == 0)).any())
    usual = scenario.sites.staff
    ours = unknown or (usual is not None and usual in staff and is_ours(scenario, "sites.staff"))
    if staff.min() == staff.max():
        return msg("{staff} at each site today", staff=kind.count(int(staff[0]))), ours
    if scenario.sites.staff_by_type:
        return msg("today's {staff!l} by type of facility", staff=kind.heading), ours
    return msg("today's {staff!l} as listed", staff=kind.heading), ours
