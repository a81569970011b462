"""The first settings of the covering models, and their counterparts that ignore queues."""

import math
from typing import Any

from planner.core.layout import Layout
from planner.language import cure, msg
from planner.models.first_settings import Start
from planner.models.problem import Problem
from planner.scenario.models import MOST_STAFF_AT_A_SITE, MaxCover

ALLOW_SPLITTING = cure(msg("allow splitting"), {"model.split": True})
ANY_CENTRE = cure(msg("let people go to any centre in reach"), {"model.nearest": False})


def first_settings(start: Start, own: dict[str, Any]) -> dict[str, Any]:
    staff = min(math.ceil(1.2 * start.load / start.centres) or 1, MOST_STAFF_AT_A_SITE)
    return {
        "model": {"servers_per_centre": staff, "split": True} | own,
        "standard": {"kind": "wait", "minutes": 15, "probability": 0.9},
    }


def classic(problem: Problem, layout: Layout) -> MaxCover | None:
    """It gets as many centres as our plan opens, whatever is left of the budget."""
    queued = problem.scenario.standard.kind != "none"
    return MaxCover(centres=len(layout.open_sites)) if queued else None
