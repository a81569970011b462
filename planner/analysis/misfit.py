"""How far the visits that population would lead one to expect are from those recorded."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.core.plan import Column
from planner.language import Message, cure, msg, plural, some_said, together
from planner.models.first_settings import rough
from planner.models.problem import Problem

_FAR_OUT = 2


@dataclass(frozen=True, eq=False)
class Misfit:
    # A row for each centre with a record, indexed by site, the farthest out first.
    table: pd.DataFrame
    columns: dict[str, Column]
    finding: Message
    # On the quiet centres, with the floor as a cure; None if there are none.
    unmet_need: Message | None


def misfit_of(problem: Problem) -> Misfit | None:
    """None without records, or without a population to expect visits of."""
    recorded, sites = problem.region.recorded, problem.sites
    if recorded is None or problem.points.population is None:
        return None
    rows = np.flatnonzero(~np.isnan(recorded.visits))
    visits, expected = recorded.visits[rows], recorded.expected[rows]
    names = [sites.names[j] for j in rows.tolist()]
    table = pd.DataFrame({"name": names, "recorded": visits, "expected": expected}, rows)
    table["ratio"] = visits / np.where(expected > 0, expected, np.nan)
    table = table.iloc[np.argsort(-np.abs(np.log((visits + 1) / (expected + 1))), kind="stable")]
    busy = table[table["recorded"] > _FAR_OUT * table["expected"]]
    quiet = table[table["expected"] > _FAR_OUT * table["recorded"]]

    def named(which: pd.DataFrame) -> Message:
        def one(j: int) -> Message:
            return msg(
                "{site} ({recorded} against {expected})",
                site=sites.name_of(j),
                recorded=recorded.visits[j],
                expected=recorded.expected[j],
            )

        return some_said(which.index[:3].tolist(), one)

    counted = plural(
        "An estimate from population is out by more than a factor of two at {far} of {n} centre.",
        "An estimate from population is out by more than a factor of two at {far} of {n} centres.",
        len(table),
        far=len(busy) + len(quiet),
    )
    finding = (
        counted,
        msg("Far busier than expected: {sites}.", sites=named(busy)) if len(busy) else None,
        msg("Far quieter: {sites}.", sites=named(quiet)) if len(quiet) else None,
        msg("The plan uses the records."),
    )
    columns = {
        "name": Column(msg("Name"), choices=sites.name_choices(rows.tolist())),
        "recorded": Column(msg("Recorded"), 0, problem.visits_unit),
        "expected": Column(msg("Expected from population"), 0, problem.visits_unit),
        "ratio": Column(msg("Recorded ÷ expected"), 2),
    }
    return Misfit(
        table,
        columns,
        together(finding),
        _unmet_need(problem, recorded.usual_rate) if len(quiet) else None,
    )


def _unmet_need(problem: Problem, usual_rate: float) -> Message:
    caveat = msg(
        "Low use may be unmet need: a centre can be quiet because it is poor or hard to reach."
    )
    if (records := problem.scenario.records) and records.at_least:
        floor = msg(
            "Every place is planned at least {rate} visits a person {per}.",
            rate=records.at_least,
            per=problem.per,
        )
        return together([caveat, floor])
    rate = rough(usual_rate / _FAR_OUT)
    floor = msg("plan for at least {rate} visits a person {per}", rate=rate, per=problem.per)
    advice = msg(
        "So that it need not stay so, {cure}.", cure=cure(floor, {"records.at_least": rate})
    )
    return together([caveat, advice])
