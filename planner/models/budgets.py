"""What a plan may use: centres, staff and money, in all or on top of today's network."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.errors import InputError
from planner.language import count, doubt, money, some
from planner.models.problem import Problem
from planner.scenario.models import CEILINGS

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

    def costs(self, staff: Ints) -> Floats:
        """What the change from today costs at each site. Staff who leave are a saving."""
        return self.site_costs * (staff > 0) + self.server_cost * (staff - self.staff_today)


def staff_today(problem: Problem) -> Ints:
    """Where a facility's row gives no staff, it has those of any centre."""
    sites, scenario = problem.region.sites_today, problem.scenario
    if not scenario.model.staffed:
        return sites.keep.astype(np.int64)
    usual = scenario.value("model.servers_per_centre") or 1
    usual = np.where(sites.max_servers > 0, np.minimum(sites.max_servers, usual), usual)
    return np.where(sites.servers > 0, sites.servers, usual) * sites.keep


def staff_may_grow(problem: Problem) -> bool:
    """Whether the budget is one that can add staff to kept sites."""
    value = problem.scenario.value
    return value("model.extra_servers") is not None or value("model.budget") is not None


def budgets_of(problem: Problem) -> Budgets:
    today, sites = staff_today(problem), problem.sites

    def setting(key: str) -> Any:
        return problem.scenario.value(f"model.{key}")

    def ceiling(in_all: str, added: str, there: int) -> int | None:
        given = [setting(in_all), None if setting(added) is None else there + setting(added)]
        return min((each for each in given if each is not None), default=None)

    own_cost = ~np.isnan(sites.costs)
    priced = setting("centre_cost") or setting("server_cost") or own_cost.any()
    if setting("budget") is not None and not priced:
        raise InputError(
            "model.budget limits nothing while everything is free: set model.centre_cost or "
            "model.server_cost, or give the sites a cost column."
        )
    return Budgets(
        ceiling("centres", "new_centres", int(np.count_nonzero(today[sites.keep]))),
        ceiling("servers", "extra_servers", int(today.sum())),
        setting("budget"),
        np.where(own_cost, sites.costs, setting("centre_cost") or 0.0) * (today == 0),
        setting("server_cost") or 0.0,
        today,
    )


def totals(problem: Problem, centres: int, servers: int) -> dict[str, Any]:
    """The changes that ask for the most that so many centres and staff in all can do."""
    model = problem.scenario.model
    given = {"centres": centres, "servers": servers}
    ceilings = {f"model.{key}": value for key, value in given.items() if hasattr(model, key)}
    return model.as_budget_question | model.without_ceilings() | ceilings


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


def _in_words(problem: Problem, key: str, amount: float) -> str:
    one, many = problem.scenario.model.server_words
    words = {
        "centres": ("centre", "centres"),
        "new_centres": ("new centre", "new centres"),
        "servers": (one, many),
        "extra_servers": (f"extra {one}", f"extra {many}"),
    }
    currency = problem.scenario.value("model.currency")
    return money(amount, currency) if key == "budget" else count(amount, *words[key])


def ceiling_texts(problem: Problem) -> dict[str, str]:
    """The scenario's ceilings by key, such as "3 new centres"."""
    given = {key: problem.scenario.value(f"model.{key}") for key in CEILINGS}
    return {key: _in_words(problem, key, n) for key, n in given.items() if n is not None}


def usage(problem: Problem, staff: Ints) -> dict[str, float]:
    """What these staff use of each kind of ceiling."""
    budgets = budgets_of(problem)
    standing = problem.sites.keep & (budgets.staff_today > 0)
    return {
        "centres": int(np.count_nonzero(staff)),
        "servers": int(staff.sum()),
        "new_centres": int(np.count_nonzero(staff[~standing])),
        "extra_servers": int(staff.sum() - budgets.staff_today.sum()),
        "budget": float(budgets.costs(staff).sum()),
    }


def _excesses(problem: Problem, staff: Ints) -> dict[str, tuple[str, str]]:
    """For each ceiling that these staff break: what they use, and the ceiling."""
    used = usage(problem, staff)
    return {
        key: (_in_words(problem, key, used[key]), ceiling)
        for key, ceiling in ceiling_texts(problem).items()
        if used[key] > problem.scenario.value(f"model.{key}") * (1 + MONEY_TOLERANCE)
    }


def broken_budgets(problem: Problem, staff: Ints) -> list[str]:
    return [
        f"The plan uses {used}; the budget is {ceiling}."
        for used, ceiling in _excesses(problem, staff).values()
    ]


def kept_beyond_budget(problem: Problem, fewest_staff: Ints) -> str | None:
    """Why the kept sites alone make the question impossible, if they do."""
    keep = problem.sites.keep
    for key, (used, ceiling) in _excesses(problem, fewest_staff * keep).items():
        changed = keep & (fewest_staff > staff_today(problem))
        at = np.flatnonzero(keep if key in ("centres", "servers") else changed)
        return (
            f"Keeping {some([problem.sites.names[j] for j in at])} takes {used}, but the budget "
            f"is {ceiling}. Allow at least {used}, or keep fewer sites."
        )
    return None


def budget_notes(problem: Problem) -> tuple[str, ...]:
    """What is assumed where the scenario gives no figure."""
    scenario, sites = problem.scenario, problem.region.sites_today
    notes: list[str] = []
    unstaffed = sites.keep & (sites.servers == 0)
    if scenario.model.staffed and unstaffed.any():
        staff = count(int(staff_today(problem)[unstaffed].max()), *scenario.model.server_words)
        lacking = f"No staff figure is given for {count(int(unstaffed.sum()), 'existing site')}"
        notes.append(doubt(f"{lacking}, so each is taken to have {staff} today."))
    most = scenario.value("model.max_servers_per_centre")
    capped = sites.keep & (sites.max_servers == 0) & (sites.servers >= (most or np.inf))
    if staff_may_grow(problem) and capped.any():
        notes.append(
            f"Nothing can be added at {count(int(capped.sum()), 'existing site')} with "
            f"{count(most, *scenario.model.server_words)} or more, the most allowed at one."
        )
    if scenario.value("model.budget") is not None:
        free = np.isnan(sites.costs) & ~sites.keep & ~problem.sites.closed
        if scenario.value("model.centre_cost") is None and free.any():
            notes.append(
                doubt(f"Opening is free at {count(int(free.sum()), 'site')} with no cost.")
            )
        if scenario.model.staffed and scenario.value("model.server_cost") is None:
            notes.append(doubt("No cost is given for a member of staff, so staff are free."))
    return tuple(notes)
