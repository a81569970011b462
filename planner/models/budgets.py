"""What a plan may use: centres, staff and money, in all or on top of today's network."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.core.errors import InputError
from planner.core.region import CandidateSites
from planner.language import Message, cure, doubt, money, msg, plural, setting
from planner.models.problem import Problem
from planner.scenario.models import IN_MONEY, Ceiling, Common
from planner.scenario.words import Servers

# Sums of money may exceed the budget by this share, which is rounding noise and no more.
MONEY_TOLERANCE = 1e-11


@dataclass(frozen=True, eq=False)
class Budgets:
    """A scenario's ceilings, each turned into one on the whole plan. None is no ceiling."""

    centres: int | None
    servers: int | None
    money: float | None
    # The cost of opening each site, which is 0 where a facility exists, and of one more server.
    site_costs: Floats
    server_cost: float
    staff_today: Ints
    # The staff beyond whom a site must be upgraded, and what that costs.
    holds: Floats
    upgrade_costs: Floats

    def costs(self, staff: Ints) -> Floats:
        """What the change from today costs at each site. Staff who leave are a saving."""
        building = self.site_costs * (staff > 0) + self.upgrade_costs * (staff > self.holds)
        return building + self.server_cost * (staff - self.staff_today)


def staff_today(problem: Problem) -> Ints:
    """Where a facility's row gives no staff, it has those of any centre."""
    sites, scenario = problem.region.sites_today, problem.scenario
    if not scenario.model.staffed:
        return sites.keep.astype(np.int64)
    given = scenario.model.common.servers_per_centre or 1
    usual = np.where(sites.max_servers > 0, np.minimum(sites.max_servers, given), given)
    return np.where(sites.servers > 0, sites.servers, usual) * sites.keep


def staff_may_grow(problem: Problem) -> bool:
    """Whether the budget is one that can add staff to kept sites."""
    given = problem.scenario.model.common
    return not given.ceilings.keys().isdisjoint(("extra_servers", *IN_MONEY))


def upgradable(problem: Problem, sites: CandidateSites) -> Bools:
    """The facilities of today that money can make room in."""
    priced = ~np.isnan(sites.upgrade_costs) & (problem.scenario.model.common.budget is not None)
    return priced & problem.existing & (sites.max_servers > 0)


def hires_allowed(given: Common) -> int | None:
    """The most extra staff, by their number and by their salaries."""
    if given.salary_budget is None or given.salary is None:
        return given.extra_servers
    paid = math.floor(min(given.salary_budget / given.salary * (1 + MONEY_TOLERANCE / 2), 1e9))
    return paid if given.extra_servers is None else min(paid, given.extra_servers)


def budgets_of(problem: Problem) -> Budgets:
    today, sites, given = staff_today(problem), problem.sites, problem.scenario.model.common

    def ceiling(in_all: int | None, added: int | None, there: int) -> int | None:
        both = in_all, None if added is None else there + added
        return min((each for each in both if each is not None), default=None)

    own_cost = ~np.isnan(sites.costs)
    built = problem.region.sites_today
    grows = upgradable(problem, built)
    priced = given.centre_cost or given.server_cost or own_cost.any() or grows.any()
    if given.budget is not None and not priced:
        raise InputError(
            msg(
                "{budget} limits nothing while everything is free: set {centre_cost} or "
                "{server_cost}, or give the sites a cost column.",
                budget=setting("model.budget"),
                centre_cost=setting("model.centre_cost"),
                server_cost=setting("model.server_cost"),
            )
        )
    return Budgets(
        ceiling(given.centres, given.new_centres, int(np.count_nonzero(today[sites.keep]))),
        ceiling(given.servers, hires_allowed(given), int(today.sum())),
        given.budget,
        np.where(own_cost, sites.costs, given.centre_cost or 0.0) * (today == 0),
        given.server_cost or 0.0,
        today,
        np.where(grows, built.max_servers, np.inf),
        np.where(grows, built.upgrade_costs, 0.0),
    )


def totals(problem: Problem, centres: int, servers: int) -> dict[str, Any]:
    """The changes that ask for the most that so many centres and staff in all can do."""
    model = problem.scenario.model
    given: dict[Ceiling, int] = {"centres": centres, "servers": servers}
    ceilings = {f"model.{key}": value for key, value in given.items() if model.takes(key)}
    return model.as_budget_question | model.without_ceilings() | ceilings


def unlimited(ceilings: Iterable[Ceiling]) -> dict[str, Any]:
    """The changes that lift these ceilings beyond any plan."""
    return {f"model.{key}": 1e18 if key in IN_MONEY else 1_000_000 for key in ceilings}


def affordable_staff(problem: Problem, limits: tuple[Ints, Ints]) -> Ints:
    """The most staff that each site can get once the kept sites have theirs; 0 if it stays shut."""
    (fewest, most), budgets, keep = limits, budgets_of(problem), problem.sites.keep
    kept = fewest * keep
    if budgets.centres is not None and budgets.centres <= keep.sum():
        most = most * keep
    if budgets.servers is not None:
        most = np.minimum(most, budgets.servers - kept.sum() + kept)
    if budgets.money is not None:
        left = budgets.money * (1 + MONEY_TOLERANCE) - budgets.costs(kept).sum()
        left -= budgets.site_costs * ~keep
        paid = kept + left / budgets.server_cost if budgets.server_cost else most
        most = np.minimum(most, paid).astype(np.int64) * (left >= 0)
    return np.where(problem.sites.closed | (most < fewest), 0, most)


def in_words(problem: Problem, key: Ceiling, amount: float) -> Message:
    """So much of a ceiling, such as "3 new centres"."""
    model = problem.scenario.model
    match key:
        case "centres":
            return Servers.CENTRES.count(amount)
        case "new_centres":
            return plural("{n} new centre", "{n} new centres", amount)
        case "servers":
            return model.servers_are.count(amount)
        case "extra_servers":
            return model.servers_are.count_extra(amount)
        case "budget":
            return money(amount, model.common.currency)
        case "salary_budget":
            return msg("{money} a year in salaries", money=money(amount, model.common.currency))


def ceiling_texts(problem: Problem) -> dict[Ceiling, Message]:
    """The scenario's ceilings in words."""
    given = problem.scenario.model.common.ceilings
    return {key: in_words(problem, key, n) for key, n in given.items()}


def usage(problem: Problem, staff: Ints) -> dict[Ceiling, float]:
    """What these staff use of each kind of ceiling."""
    budgets = budgets_of(problem)
    standing = problem.sites.keep & (budgets.staff_today > 0)
    extra = int(staff.sum() - budgets.staff_today.sum())
    return {
        "centres": int(np.count_nonzero(staff)),
        "servers": int(staff.sum()),
        "new_centres": int(np.count_nonzero(staff[~standing])),
        "extra_servers": extra,
        "budget": float(budgets.costs(staff).sum()),
        "salary_budget": extra * (problem.scenario.model.common.salary or 0.0),
    }


def ceilings_needed(problem: Problem, staff: Ints) -> dict[Ceiling, int]:
    """The ceilings that these staff pass, each raised just enough to allow them."""
    used = {key: math.ceil(n) for key, n in usage(problem, staff).items()}
    ceilings = problem.scenario.model.common.ceilings
    return {key: used[key] for key, n in ceilings.items() if used[key] > n}


def _excesses(problem: Problem, staff: Ints) -> dict[Ceiling, float]:
    """What these staff use of each ceiling that they break."""
    used, given = usage(problem, staff), problem.scenario.model.common.ceilings
    return {key: used[key] for key, n in given.items() if used[key] > n * (1 + MONEY_TOLERANCE)}


def broken_budgets(problem: Problem, staff: Ints) -> list[Message]:
    return [
        msg(
            "The plan uses {used}; the budget is {budget}.",
            used=in_words(problem, key, used),
            budget=ceiling_texts(problem)[key],
        )
        for key, used in _excesses(problem, staff).items()
    ]


def kept_beyond_budget(problem: Problem, fewest_staff: Ints) -> Message | None:
    """Why the kept sites alone make the question impossible, if they do."""
    keep = problem.sites.keep
    for key, amount in _excesses(problem, fewest_staff * keep).items():
        changed, used = keep & (fewest_staff > staff_today(problem)), in_words(problem, key, amount)
        return msg(
            "Keeping {sites} takes {used}, but the budget is {budget}. "
            "{allow!u}, or keep fewer sites.",
            sites=problem.site_names(keep if key in ("centres", "servers") else changed),
            used=used,
            budget=ceiling_texts(problem)[key],
            allow=cure(msg("allow at least {amount}", amount=used), {f"model.{key}": amount}),
        )
    return None


def budget_notes(problem: Problem) -> tuple[Message, ...]:
    """What is assumed where the scenario gives no figure."""
    model, sites = problem.scenario.model, problem.region.sites_today
    given, notes = model.common, []
    unstaffed = sites.keep & (sites.servers == 0)
    if model.staffed and unstaffed.any():
        lacking = plural(
            "No staff figure is given for {n} existing site, so each is taken to have {staff} "
            "today.",
            "No staff figure is given for {n} existing sites, so each is taken to have {staff} "
            "today.",
            unstaffed.sum(),
            staff=model.servers_are.count(staff_today(problem)[unstaffed].max()),
        )
        notes.append(doubt(lacking))
    most = given.max_servers_per_centre or np.inf
    capped = sites.keep & (sites.max_servers == 0) & (sites.servers >= most)
    if staff_may_grow(problem) and capped.any():
        notes.append(
            plural(
                "Nothing can be added at {n} existing site with {staff} or more, the most allowed "
                "at one.",
                "Nothing can be added at {n} existing sites with {staff} or more, the most allowed "
                "at one.",
                capped.sum(),
                staff=model.servers_are.count(most),
            )
        )
    if problem.scenario.years and not (problem.existing.any() or problem.aside):
        no_schedule = msg(
            "With no existing facilities there is no list of actions to spread over the years, so "
            "the plan is for the last year alone."
        )
        notes.append(doubt(no_schedule))
    if given.budget is not None:
        free = np.isnan(sites.costs) & ~sites.keep & ~problem.sites.closed
        if given.centre_cost is None and free.any():
            unpriced = plural(
                "Opening is free at {n} site with no cost.",
                "Opening is free at {n} sites with no cost.",
                free.sum(),
            )
            notes.append(doubt(unpriced))
        if model.staffed and given.server_cost is None and given.salary is None:
            notes.append(doubt(msg("No cost is given for a member of staff, so staff are free.")))
        priced = sites.keep & ~np.isnan(sites.upgrade_costs) & model.staffed
        if (unsized := priced & (sites.max_servers == 0)).any():
            grows_free = plural(
                "{n} existing site has a cost to upgrade but no figure for the staff that it "
                "holds, so it grows at no building cost. Say what its type holds.",
                "{n} existing sites have a cost to upgrade but no figure for the staff that they "
                "hold, so they grow at no building cost. Say what their types hold.",
                unsized.sum(),
            )
            notes.append(doubt(grows_free))
        elif (
            priced.any()
            and (sites.max_servers[priced] >= (given.max_servers_per_centre or 1)).all()
        ):
            no_room = msg(
                "No facility can be upgraded, since {most} allows no more staff than each holds.",
                most=setting("model.max_servers_per_centre"),
            )
            notes.append(doubt(no_room))
    return tuple(notes)
