"""The first settings of the covering models, and their counterparts that ignore queues."""

import math
from typing import Any

from planner.models.budgets import budgets_of
from planner.models.first_settings import Start
from planner.plan import Layout
from planner.problem import Problem
from planner.scenario.models import MOST_STAFF_AT_A_SITE, Clinics, Covering, MaxCover


def first_settings(start: Start, own: dict[str, Any]) -> dict[str, Any]:
    """From one covering question to the other, the rules stay as they are."""
    old = start.problem.scenario
    if isinstance(old.model, Clinics):
        kept = old.model.model_dump(exclude_defaults=True, include=set(Covering.model_fields))
        # People who chose for themselves were split between centres.
        kept |= {} if isinstance(old.model, Covering) else {"split": True}
        return {"model": kept | own, "standard": old.to_dict().get("standard")}
    staff = min(math.ceil(1.2 * start.load / start.centres) or 1, MOST_STAFF_AT_A_SITE)
    return {
        "model": {"servers_per_centre": staff, "split": True} | own,
        "standard": {"kind": "wait", "minutes": 15, "probability": 0.9},
    }


def classic(problem: Problem, layout: Layout) -> MaxCover | None:
    """Where staff or money are the limit, it gets as many centres as our plan opens."""
    budgets = budgets_of(problem)
    if problem.scenario.standard.kind == "none":
        return None
    by_centres = budgets.servers is None and budgets.money is None
    return MaxCover(centres=budgets.centres if by_centres else len(layout.open_sites))
