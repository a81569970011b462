"""Results as text for a terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from planner.core.plan import Plan
from planner.language import doubts, msg, percentage, remarks, say, tr
from planner.scenario.messages import checking
from planner.views.reader import separators

if TYPE_CHECKING:
    from planner.analysis.simulation import StressResult
    from planner.core.curve import Curve
    from planner.models.problem import Problem

_LONGEST_TABLE = 40
_STATUS = {
    "optimal": msg("optimal"),
    "feasible": msg("feasible"),
    "infeasible": msg("infeasible"),
    "no-plan": msg("no-plan"),
    "scored": msg("scored"),
    "invalid": msg("invalid"),
    "failed": msg("failed"),
    "waiting": msg("waiting"),
}


def plan_text(label: str, problem: Problem, plan: Plan) -> str:
    from planner.analysis.practice import in_practice_if_ready
    from planner.views.actions import brief_actions
    from planner.views.tables import centres_frame, shown
    from planner.views.years import years_table

    lines = [
        tr(
            "{scenario}: {status} after {seconds:.1f} s",
            scenario=label,
            status=_STATUS[plan.status],
            seconds=plan.seconds,
        )
    ]
    if plan.details is None:
        lines.append(plan.reason or "")
    else:
        lines.append(plan.details.summary)
        lines.append(
            msg(
                "Objective {objective:,.10g}; bound {bound:,.10g}; gap {gap}",
                objective=plan.objective,
                bound=plan.bound,
                gap=percentage(100 * (plan.gap or 0), 3),
            )
        )
        lines += filter(None, [plan.gap_meaning, *plan.findings])
        if practice := in_practice_if_ready(problem, plan):
            lines.append(practice.sentence)
        if changes := plan.changes:
            lines += filter(None, (changes.summary, changes.without_building))
            lines.append(table_text(shown(*brief_actions(problem, plan))))
        if years := years_table(problem, plan):
            lines.append(table_text(shown(*years)))
        lines.append(table_text(centres_frame(plan)))
    lines[3:3] = [checking(note) for note in doubts(plan.notes)]
    lines += [msg("Note: {note}", note=note) for note in remarks(plan.notes)]
    return "\n".join(map(say, [*lines, ""]))


def curve_text(curve: Curve) -> str:
    rows = [(say(p.line), p.x, p.y, p.gain, say(_STATUS[p.status])) for p in curve.points]
    columns = [
        tr("Line"),
        say(curve.x_label),
        say(curve.y_label),
        tr("Change for each unit"),
        tr("Status"),
    ]
    table = table_text(pd.DataFrame(rows, columns=columns).round(2), None)
    return f"{say(curve.title)}\n{table}"


def stress_text(result: StressResult) -> str:
    from planner.views.tables import shown

    table = table_text(shown(result.centres, result.columns))
    return "\n".join(map(say, [result.conditions, result.summary, table, *result.notes]))


def table_text(frame: pd.DataFrame, most_rows: int | None = _LONGEST_TABLE) -> str:
    if frame.empty:
        return ""
    return frame.to_string(index=False, max_rows=most_rows, na_rep="-", decimal=separators()[0])
