"""The figures by which any plan of any model can be set beside another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from planner.core.errors import InputError
from planner.core.layout import Layout
from planner.core.plan import Column, Details, Figure, Plan
from planner.models import model_of
from planner.models.problem import Problem
from planner.models.tables import State, travel_figure
from planner.scenario.differences import differing_settings, in_words
from planner.scenario.models import QUESTIONS


@dataclass(frozen=True, eq=False)
class Case:
    """A named scenario that has a plan."""

    name: str
    problem: Problem
    plan: Plan

    def __post_init__(self) -> None:
        if self.plan.layout is None or self.plan.details is None:
            raise InputError(f"{self.name} has no plan. {self.plan.reason or 'Solve it first.'}")

    @property
    def layout(self) -> Layout:
        assert self.plan.layout is not None
        return self.plan.layout

    @property
    def details(self) -> Details:
        assert self.plan.details is not None
        return self.plan.details

    @property
    def failing(self) -> pd.DataFrame:
        """The centres that miss the standard or are overloaded."""
        centres = self.details.centres
        return centres[centres["state"].isin([State.MISSES, State.OVERLOADED])]

    @property
    def served(self) -> float:
        points = self.details.points
        return float((points["people"] - points["people_unserved"]).sum())

    @property
    def figures(self) -> tuple[Figure, ...]:
        """Figures that mean the same in every model."""
        problem, layout = self.problem, self.layout
        share = 100 * self.served / (float(problem.people.sum()) or 1)
        staff = problem.scenario.model.server_words[1].capitalize()
        return (
            Figure("served", "Served", self.served, problem.people_unit, better=1),
            Figure("share", "Share served", share, "%", 1, better=1),
            Figure("centres", "Centres", len(layout.open_sites), ""),
            *([] if layout.levels else [Figure("servers", staff, int(layout.servers.sum()), "")]),
            Figure("failing", "Centres that fail", len(self.failing), "", better=-1),
            travel_figure(problem, layout),
        )


def differing_rules(first: Case, second: Case) -> list[str]:
    """What makes the same centres count differently in the two: who counts as served, and where."""
    one, other = first.problem.scenario, second.problem.scenario
    rules = [in_words(path) for path in differing_settings(one, other)]
    if one.model.people_choose != other.model.people_choose:
        rules.append("whether people choose for themselves")
    if one.model.service != other.model.service:
        rules.append("the service that is planned")
    at_nearest = {
        _is_undirected(case) or bool(case.problem.scenario.value("model.nearest"))
        for case in (first, second)
    }
    in_part = {
        not _is_undirected(case) and bool(case.problem.scenario.value("model.split"))
        for case in (first, second)
    }
    rules += [in_words("model.split")] * (len(in_part) > 1)
    rules += [in_words("model.nearest")] * (len(at_nearest) > 1)
    return list(dict.fromkeys(rules))


def _is_undirected(case: Case) -> bool:
    """A plan that was scored with swamped centres had nobody directed or turned away."""
    directs = not case.problem.scenario.model.people_choose
    return directs and case.plan.status == "scored" and len(case.failing) > 0


def overview(cases: Sequence[Case]) -> pd.DataFrame:
    """A row for each case. Figures in different units get different columns."""
    rows = []
    for case in cases:
        model = model_of(case.plan.model)
        figures = {
            f"{f.label} ({f.unit})" if f.unit else f.label: round(f.value, f.decimals)
            for f in case.figures
        }
        objective = {model.objective_label(case.problem): round(case.plan.objective or 0, 1)}
        counted = case.plan.objective in [figure.value for figure in case.figures]
        counted |= math.isclose(case.plan.objective or 0, case.served)
        rows.append(
            {"Scenario": case.name, "Question": QUESTIONS[case.plan.model]}
            | figures
            | ({} if counted else objective)
        )
    table = pd.DataFrame(rows).assign(Proof=["".join(case.plan.proof) for case in cases])
    differences = ["; ".join(differing_rules(cases[0], case)) for case in cases]
    return table.assign(
        **{"Rules differ from the first in": differences} if any(differences) else {}
    )


def districts_of(case: Case) -> tuple[pd.DataFrame, dict[str, Column]] | None:
    """Coverage by district, worst first, with its columns; None if the data has no districts."""
    points, columns = case.details.points, case.details.columns
    if "district" not in points:
        return None
    served = points["people"] - points["people_unserved"]
    travelling = served.where(points["travel"].notna(), 0)
    sums = (
        points.assign(travelling=travelling, moved=travelling * points["travel"].fillna(0))
        .groupby(points["district"].replace("", "(no district)"))[
            ["people", "people_unserved", "travelling", "moved"]
        ]
        .sum()
    )
    table = pd.DataFrame(
        {
            "district": sums.index,
            "people": sums["people"],
            "served": 100 * (1 - sums["people_unserved"] / sums["people"]),
            "people_unserved": sums["people_unserved"],
            "mean_travel": sums["moved"] / sums["travelling"],
        }
    ).sort_values(["served", "people_unserved"], ascending=[True, False], kind="stable")
    return table.reset_index(drop=True), columns | {"served": Column("Served (%)", 1)}
