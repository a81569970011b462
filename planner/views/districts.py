"""Each district today and after the plan, with what is done and spent there."""

from dataclasses import replace

import numpy as np
import pandas as pd

from planner.analysis.compare.cases import Case, districts_of
from planner.core.arrays import Ints
from planner.core.plan import Column
from planner.core.region import NO_DISTRICT
from planner.language import NO_UNIT, PERCENT, msg, verbatim
from planner.models.problem import Problem
from planner.views.actions import Table
from planner.views.claim import changes_in


def today_of(case: Case) -> Case | None:
    changes = changes_in(case.plan)
    return replace(case, plan=changes.today) if changes and changes.today.details else None


def sites_in(problem: Problem, district: str) -> Ints:
    own = "" if district == NO_DISTRICT else district
    return np.flatnonzero([each == own for each in problem.sites.districts])


def district_table(case: Case) -> Table | None:
    """The worst first. Programs may read the older columns by their places, so those lead."""
    if (found := districts_of(case)) is None:
        return None
    (table, columns), problem, changes = found, case.problem, changes_in(case.plan)
    model, names = problem.scenario.model, table["district"]
    if (today := today_of(case)) and (before := districts_of(today)):
        earlier = before[0].set_index("district")
        table["served_today"] = names.map(earlier["served"])
        table["gain"] = names.map(earlier["people_unserved"]) - table["people_unserved"]

    def summed(sites: list[int], amounts: list[float]) -> pd.Series:
        homes = [problem.sites.districts[j] or NO_DISTRICT for j in sites]
        return names.map(pd.Series(amounts, dtype=float).groupby(pd.Series(homes)).sum()).fillna(0)

    if changes:
        actions, sites = changes.actions, [action.site for action in changes.actions]
        if model.staffed:
            table["extra_servers"] = summed(sites, [a.servers - a.servers_before for a in actions])
        if changes.cost:
            table["cost"] = summed(sites, [action.cost or 0 for action in actions])
        if model.common.salary:
            table["salaries"] = summed(sites, [action.salaries or 0 for action in actions])
    currency = verbatim(model.common.currency) or NO_UNIT
    return table, columns | {
        "served_today": Column(msg("Served today"), 1, PERCENT),
        "gain": Column(msg("Gain"), 0, problem.people_unit),
        "extra_servers": Column(model.servers_are.extra_heading, 0),
        "cost": Column(msg("Cost"), 0, currency),
        "salaries": Column(msg("Salaries a year"), 0, currency),
    }


def for_reading(table: pd.DataFrame) -> pd.DataFrame:
    """Today beside the plan."""
    first = [
        key for key in ("district", "people", "served_today", "served", "gain") if key in table
    ]
    return table[[*first, *(key for key in table if key not in first)]]
