"""A layout as a checked plan, with every figure worked out from the inputs."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from planner.core.layout import PROOF_GAP, Layout, relative_gap
from planner.core.plan import Details, Figure, Floor, Plan, Status
from planner.core.region import district_name
from planner.language import NO_UNIT, PERCENT, Message, doubt, msg, together
from planner.models import model_of
from planner.models.budgets import budget_notes
from planner.models.problem import Problem
from planner.models.rules import district_shares
from planner.solvers.run import Run

WORST_DISTRICT = msg("Worst district")
_NO_PLAN = msg(
    "No plan that keeps every rule was found in the time allowed, and none is proved impossible."
)
_MORE_TIME = msg("Allow more time, or ease a standard or the budget.")
_LONG_TRIPS = doubt(
    msg(
        "The time ran out before trips were shortened, so some people go further than they need. "
        "Allow more time."
    )
)
_IGNORES_NEAREST = msg("leaves out the rule that people go to the nearest centre")


def plan_of(problem: Problem, run: Run) -> Plan:
    """The run's best plan, or why there is none."""
    notes = (*run.notes, *[_LONG_TRIPS] * run.long_trips)
    if run.best is not None:
        plan = checked_plan(problem, run.best, run.bound, run.elapsed, notes, run.floor_bound)
        return replace(plan, late_gain=run.late_gain)
    if run.reason:
        return assembled(problem, None, "infeasible", None, run.elapsed, run.reason, notes)
    bound = run.bound if math.isfinite(run.bound) else None
    reason = together([_NO_PLAN, run.advice or _MORE_TIME])
    return assembled(problem, None, "no-plan", bound, run.elapsed, reason, notes)


def checked_plan(
    problem: Problem,
    layout: Layout,
    bound: float,
    seconds: float,
    notes: tuple[Message, ...] = (),
    floor_bound: float | None = None,
) -> Plan:
    """A solver's layout and bound as a plan, called optimal only if the two meet.

    Where the highest floor is sought, its floor must meet `floor_bound` too.
    """
    plan = assembled(problem, layout, "feasible", bound, seconds, None, notes)
    if plan.floor and problem.scenario.model.common.highest_floor:
        highest = 1.0 if floor_bound is None else max(floor_bound, plan.floor.share)
        plan = replace(plan, floor=replace(plan.floor, bound=highest))
    if plan.violations or plan.objective is None:
        return plan
    model = model_of(plan.model)
    beyond = (plan.objective - bound) * (1 if model.maximise else -1)
    if beyond > PROOF_GAP * max(abs(plan.objective), 1e-3):
        # A checked plan disproves the bound, so the solver's numerics failed: claim nothing.
        warning = msg("The solver's bound failed a check, so a weaker and safe one is shown.")
        return replace(plan, bound=model.quick_bound(problem), notes=(*plan.notes, warning))
    proved = beyond >= 0 or relative_gap(plan.objective, bound) <= PROOF_GAP
    proved &= not (plan.floor and plan.floor.gap)
    bound = plan.objective if beyond >= 0 else bound
    return replace(plan, status="optimal" if proved else "feasible", bound=bound)


def score_layout(problem: Problem, layout: Layout) -> Plan:
    """A plan made by hand, with every rule that it breaks."""
    return assembled(problem, layout, "scored", None, 0.0, None, ())


def gap_unit(problem: Problem) -> Message:
    """People, where there is a today and the objective counts them; else none."""
    counts_people = model_of(problem.scenario.model.kind).counts_people
    return problem.people_unit if counts_people and problem.existing.any() else NO_UNIT


def assembled(
    problem: Problem,
    layout: Layout | None,
    status: Status,
    bound: float | None,
    seconds: float,
    reason: Message | None,
    notes: tuple[Message, ...],
) -> Plan:
    kind = problem.scenario.model.kind
    model = model_of(kind)
    score = model.evaluate(problem, layout) if layout else None
    details = model.describe(problem, layout) if layout else None
    if score and score.violations:
        status, bound = "scored", None
    floor = (
        floor_of(problem, details) if details and problem.scenario.model.common.has_floor else None
    )
    if details and floor:
        worst = Figure("floor", WORST_DISTRICT, 100 * floor.share, PERCENT, 1, 1, floor.district)
        details = replace(details, figures=(details.figures[0], worst, *details.figures[1:]))
    notes = budget_notes(problem) + (details.notes if details else ()) + notes
    return Plan(
        model=kind,
        status=status,
        objective=score.objective if score else None,
        bound=bound,
        seconds=seconds,
        point_ids=problem.points.ids,
        site_ids=problem.sites.ids,
        layout=layout,
        details=details,
        reason=reason,
        violations=score.violations if score else (),
        notes=tuple(dict.fromkeys(problem.notes + notes)),
        floor=floor,
        gap_unit=gap_unit(problem),
        records=None if problem.aside else _records(problem),
        why_loose=_IGNORES_NEAREST if problem.scenario.model.common.nearest else model.why_loose,
    )


def floor_of(problem: Problem, details: Details) -> Floor:
    unserved = details.points["people_unserved"].to_numpy() / np.maximum(problem.people, 1e-300)
    shares = district_shares(problem, 1 - unserved)
    return Floor(float(shares.min()), district_name(problem.districts[0][shares.argmin()]))


def _records(problem: Problem) -> list[dict[str, Any]] | None:
    if (recorded := problem.region.recorded) is None:
        return None
    visits, expected = (
        [None if math.isnan(n) else round(n, 9) for n in each.tolist()]
        for each in (recorded.visits, recorded.expected)
    )
    return [
        {"site": problem.sites.ids[j], "recorded": visits[j], "expected": expected[j]}
        for j in np.flatnonzero(problem.existing).tolist()
    ]
