"""The figures by which any plan of any model can be set beside another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from planner.core.errors import InputError
from planner.core.layout import Layout
from planner.core.plan import Column, Details, Figure, Plan
from planner.language import NO_UNIT, PERCENT, Message, msg, together
from planner.models import model_of
from planner.models.problem import Problem
from planner.models.tables import FAILING_STATES, travel_figure
from planner.scenario.differences import differing_settings, in_words
from planner.scenario.models import QUESTIONS


@dataclass(frozen=True, eq=False)
class Case:
    """A named scenario that has a plan."""

    name: Message
    problem: Problem
    plan: Plan

    def __post_init__(self) -> None:
        if self.plan.layout is None or self.plan.details is None:
            reason = self.plan.reason or msg("Solve it first.")
            raise InputError(together([msg("{name} has no plan.", name=self.name), reason]))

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
        return centres[centres["state"].isin(FAILING_STATES)]

    @property
    def served(self) -> float:
        points = self.details.points
        return float((points["people"] - points["people_unserved"]).sum())

    @property
    def share(self) -> Figure:
        share = 100 * self.served / (float(self.problem.people.sum()) or 1)
        return Figure("share", msg("Share served"), share, PERCENT, 1, better=1)

    @property
    def figures(self) -> tuple[Figure, ...]:
        """Figures that mean the same in every model. Staff, vehicles and teams have a key each."""
        problem, layout = self.problem, self.layout
        kind = problem.scenario.model.servers_are
        servers = Figure(kind.name.lower(), kind.heading, int(layout.servers.sum()), NO_UNIT)
        return (
            Figure("served", msg("Served"), self.served, problem.people_unit, better=1),
            self.share,
            Figure("centres", msg("Centres"), len(layout.open_sites), NO_UNIT),
            *([] if layout.has_levels else [servers]),
            Figure("failing", msg("Centres that fail"), len(self.failing), NO_UNIT, better=-1),
            travel_figure(problem, layout),
        )


def differing_rules(first: Case, second: Case) -> list[Message]:
    """What makes the same centres count differently in the two: who counts as served, and where."""
    one, other = first.problem.scenario, second.problem.scenario
    rules = [in_words(path) for path in differing_settings(one, other)]
    if one.model.people_choose != other.model.people_choose:
        rules.append(msg("whether people choose for themselves"))
    if one.model.service != other.model.service:
        rules.append(msg("the service that is planned"))
    at_nearest = {
        _is_undirected(case) or case.problem.scenario.model.common.nearest
        for case in (first, second)
    }
    in_part = {
        not _is_undirected(case) and case.problem.scenario.model.common.split
        for case in (first, second)
    }
    rules += [in_words("model.split")] * (len(in_part) > 1)
    rules += [in_words("model.nearest")] * (len(at_nearest) > 1)
    return list(dict.fromkeys(rules))


def _is_undirected(case: Case) -> bool:
    """A plan that was scored with swamped centres had nobody directed or turned away."""
    directs = not case.problem.scenario.model.people_choose
    return directs and case.plan.status == "scored" and len(case.failing) > 0


def overview(cases: Sequence[Case]) -> tuple[pd.DataFrame, dict[str, Column]]:
    """A row for each case, and its columns. Figures in different units get different columns."""
    columns = {"name": Column(msg("Scenario")), "question": Column(msg("Question"))}
    rows = []
    for case in cases:
        row: dict[str, object] = {"name": case.name, "question": QUESTIONS[case.plan.model]}
        for figure in case.figures:
            key = f"{figure.key} {figure.unit}".strip()
            columns[key] = Column(figure.label, figure.decimals, figure.unit)
            row[key] = round(figure.value, figure.decimals)
        objective = case.plan.objective or 0
        counted = case.plan.objective in [figure.value for figure in case.figures]
        if not counted and not math.isclose(objective, case.served):
            column = Column(model_of(case.plan.model).objective_label(case.problem), 1)
            columns[column.export_name], row[column.export_name] = column, round(objective, 1)
        row["proof"] = together(case.plan.proof, ", ")
        row["rules"] = together(differing_rules(cases[0], case), "; ")
        rows.append(row)
    columns["proof"] = Column(msg("Proof"))
    if any(row["rules"] for row in rows):
        columns["rules"] = Column(msg("Rules differ from the first in"))
    # Only a column of objects keeps its messages.
    table = pd.DataFrame(rows, columns=list(columns), dtype=object)
    numbers = [key for key, column in columns.items() if column.decimals is not None]
    return table.astype(dict.fromkeys(numbers, float)), columns


def districts_of(case: Case) -> tuple[pd.DataFrame, dict[str, Column]] | None:
    """Coverage by district, worst first, with its columns; None if the data has no districts."""
    points, columns = case.details.points, case.details.columns
    if "district" not in points:
        return None
    served = points["people"] - points["people_unserved"]
    travelling = served.where(points["travel"].notna(), 0)
    sums = (
        points.assign(travelling=travelling, moved=travelling * points["travel"].fillna(0))
        .groupby("district")[["people", "people_unserved", "travelling", "moved"]]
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
    return table.reset_index(drop=True), columns | {"served": Column(msg("Served"), 1, PERCENT)}
