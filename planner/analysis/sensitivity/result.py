"""What the cases show together: in a sentence, in a table and by marks on the actions."""

import math
from dataclasses import dataclass, replace

import pandas as pd

from planner.analysis.sensitivity.judging import STILL_PAYS, Judgement
from planner.core.plan import Column, Figure, Plan
from planner.language import (
    PERCENT,
    Message,
    capitalised,
    msg,
    percentage,
    plural,
    some,
    together,
)

HOW_IT_IS_JUDGED = msg(
    "The plan's centres and staff are held as they are, and people are sent to them afresh. A plan "
    "made for the case has the same budget, is as fair to the worst district, and comes from a "
    "short search, so the last column gives what is proved."
)


@dataclass(frozen=True, eq=False)
class Sensitivity:
    plan: Plan
    cases: tuple[Judgement, ...]

    @property
    def paying(self) -> frozenset[int] | None:
        """The sites whose actions pay in every case; None unless that is known of all cases."""
        found = [case.paying for case in self.cases if case.paying is not None]
        return frozenset.intersection(*found) if found and len(found) == len(self.cases) else None

    @property
    def _alike(self) -> list[list[Judgement]]:
        """The cases whose results can be set side by side."""
        groups: dict[object, list[Judgement]] = {}
        for case in self.cases:
            groups.setdefault(case.figure and (case.figure.key, case.today is None), []).append(
                case
            )
        return list(groups.values())

    @property
    def sentence(self) -> Message:
        least = min((case.kept for case in self.cases if case.kept is not None), default=None)
        if least is None or _down(least) == 100:
            nearness = least and msg("It does as well as a plan made for the case.")
        else:
            nearness = msg(
                "It does at least {share} as well as a plan made for the case.",
                share=percentage(_down(least), 0),
            )
        judged = [_outcome(group) for group in self._alike if group[0].figure]
        broken = [_outcome(group) for group in self._alike if not group[0].figure]
        return together([*judged, nearness or None, *broken])

    @property
    def on_actions(self) -> Message | None:
        changes, paying = self.plan.changes, self.paying
        if not (changes and changes.actions):
            return None
        if paying is None:
            return msg("Which actions pay in every case could not be worked out.")
        return plural(
            "{sure} of {n} action pays in every case: it keeps at least {share} of its gain.",
            "{sure} of {n} actions pay in every case: each keeps at least {share} of its gain.",
            sum(action.servers >= action.servers_before for action in changes.actions),
            sure=len(paying),
            share=percentage(100 * STILL_PAYS),
        )

    @property
    def table(self) -> tuple[pd.DataFrame, dict[str, Column]]:
        figures = [case.figure for case in self.cases if case.figure]
        decimals = max((figure.decimals for figure in figures), default=0)
        columns = {
            "case": Column(msg("Case")),
            "measure": Column(msg("Measure")),
            "plan": Column(msg("This plan"), decimals),
            "rival": Column(msg("A plan made for the case"), decimals),
            "kept": Column(msg("This plan against that one"), 0, PERCENT),
            "proved": Column(msg("Proved, against any plan"), 0, PERCENT),
        }
        table = pd.DataFrame(list(map(_row, self.cases)), columns=list(columns), dtype=object)
        return table.astype(dict.fromkeys(list(columns)[2:], float)), columns


def _down(share: float) -> float:
    return math.floor(100 * share + 1e-6)


def _shown(case: Judgement) -> Figure | None:
    """A gain in a share is in points."""
    figure = case.figure
    in_points = figure and figure.in_percent and case.today is not None
    return replace(figure, unit=msg("points")) if figure and in_points else figure


def _measure(case: Judgement, figure: Figure) -> Message:
    if case.today is None:
        return figure.label
    if figure.better > 0:
        return msg("Gain on today")
    return msg("Fall in the {figure!l}", figure=figure.label)


def _row(case: Judgement) -> tuple[object, ...]:
    name, figure = capitalised(case.variation.words), _shown(case)
    if figure is None:
        return name, msg("The plan cannot keep its rules"), None, None, None, None
    measure = _measure(case, figure)
    return (
        name,
        msg("{label} ({unit})", label=measure, unit=figure.unit) if figure.unit else measure,
        *(None if value is None else case.result(value) for value in (figure.value, case.rival)),
        *(None if share is None else _down(share) for share in (case.kept, case.proved)),
    )


def _outcome(cases: list[Judgement]) -> Message:
    which, figure = some([case.variation.words for case in cases], either=True), _shown(cases[0])
    if figure is None:
        return msg("With {cases}, the plan cannot keep its rules.", cases=which)
    results = [case.result(case.figure.value) for case in cases if case.figure]
    low, high = figure.format(min(results)), figure.format(max(results))
    if figure.parts(min(results))[1] == figure.parts(max(results))[1] and low != high:
        low = figure.parts(min(results))[0]
    span = high if low == high else msg("between {low} and {high}", low=low, high=high)
    about = {"cases": which, "span": span, "figure": figure.label}
    if cases[0].today is None and figure.key == "people":
        return msg("With {cases}, it serves {span}.", **about)
    if cases[0].today is None:
        return msg("With {cases}, the {figure!l} is {span}.", **about)
    if figure.better > 0:
        return msg("With {cases}, the gain is {span}.", **about)
    return msg("With {cases}, the {figure!l} falls by {span}.", **about)
