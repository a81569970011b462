"""Results as text for a terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from planner.core.plan import Plan
from planner.language import doubts, remarks

if TYPE_CHECKING:
    from planner.analysis.simulation import StressResult
    from planner.core.curve import Curve
    from planner.models.problem import Problem

_LONGEST_TABLE = 40


def plan_text(label: str, problem: Problem, plan: Plan) -> str:
    from planner.analysis.practice import in_practice_if_ready
    from planner.views.actions import brief_actions
    from planner.views.tables import centres_frame, shown

    lines = [f"{label}: {plan.status} after {plan.seconds:.1f} s"]
    if plan.details is None:
        lines.append(plan.reason or "")
    else:
        lines.append(plan.details.summary)
        lines.append(
            f"Objective {plan.objective:,.10g}; bound {plan.bound:,.10g}; gap {plan.gap:.3%}"
        )
        if practice := in_practice_if_ready(problem, plan):
            lines.append(practice.sentence)
        if changes := plan.changes:
            lines += filter(None, (changes.summary, changes.without_building))
            lines.append(_table(shown(*brief_actions(plan))))
        lines.append(_table(centres_frame(plan)))
    lines[3:3] = [f"Check: {note}" for note in doubts(plan.notes)]
    return "\n".join([*lines, *(f"Note: {note}" for note in remarks(plan.notes)), ""])


def curve_text(curve: Curve) -> str:
    rows = [(p.line, p.x, p.y, p.gain, p.status) for p in curve.points]
    columns = ["Line", curve.x_label, curve.y_label, "Change for each unit", "Status"]
    table = pd.DataFrame(rows, columns=columns).round(2).to_string(index=False, na_rep="-")
    return f"{curve.title}\n{table}"


def stress_text(result: StressResult) -> str:
    from planner.views.tables import shown

    table = _table(shown(result.centres, result.columns))
    return "\n".join([result.conditions, result.summary, table, *result.notes])


def _table(frame: pd.DataFrame) -> str:
    return "" if frame.empty else frame.to_string(index=False, max_rows=_LONGEST_TABLE, na_rep="-")
