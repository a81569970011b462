"""Results as `--json` prints them. Their sentences follow the language, and nothing else does."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from planner.core.plan import RESULT_FORMAT, Plan
from planner.language import say

if TYPE_CHECKING:
    from planner.analysis.grid import Outcome
    from planner.analysis.simulation import StressResult
    from planner.core.curve import Curve


def plan_json(plan: Plan) -> str:
    result = _with_sentences(plan.to_dict(), plan)
    if plan.changes:
        result["today"]["plan"] = _with_sentences(result["today"]["plan"], plan.changes.today)
    return _line(result)


def _with_sentences(result: dict[str, Any], plan: Plan) -> dict[str, Any]:
    said = {
        "notes": list(map(say, plan.notes)),
        "reason": say(plan.reason),
        "violations": list(map(say, plan.violations)),
    }
    return result | {key: words for key, words in said.items() if result.get(key)}


def inspection_json(result: dict[str, Any]) -> str:
    problems = [each | {"message": say(each["message"])} for each in result["problems"]]
    return _line(result | {"problems": problems, "notes": list(map(say, result["notes"]))})


def stress_json(result: StressResult) -> str:
    said = {"summary": say(result.summary), "notes": list(map(say, result.notes))}
    return _line(result.to_dict() | said)


def curve_json(curve: Curve, outcomes: Mapping[int, Outcome]) -> str:
    points = [
        {"line": point.line, "x": point.x, "y": point.y, "gain": point.gain} | _row(outcomes[index])
        for index, point in enumerate(curve.points)
    ]
    labels = {"title": curve.title, "x": curve.x_label, "y": curve.y_label}
    return _line({"format": RESULT_FORMAT, **labels, "points": points})


def sweep_json(cells: Sequence[dict[str, Any]], outcomes: Mapping[int, Outcome]) -> str:
    rows = [{"settings": cell} | _row(outcomes[index]) for index, cell in enumerate(cells)]
    return _line({"format": RESULT_FORMAT, "cells": rows})


def _row(outcome: Outcome) -> dict[str, Any]:
    row = {name: value for name, value in vars(outcome).items() if name != "key"}
    return row | {"reason": outcome.reason and say(outcome.reason)}


def _line(result: dict[str, Any]) -> str:
    return json.dumps(result, allow_nan=False)
