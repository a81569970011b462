"""What becomes of centres and their staff when patients choose by trip and wait."""

from functools import lru_cache
from typing import Any

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.core.errors import InputError
from planner.core.layout import Layout
from planner.language import length, minutes, msg, setting
from planner.models.covering import formulation as covering
from planner.models.first_settings import USUAL_SPEEDS
from planner.models.model import InPractice
from planner.models.problem import Problem
from planner.queues.many import figures_of
from planner.scenario.models import Clinics, WalkIn
from planner.scenario.service import Standard
from planner.solvers.choice.equilibrium import Choice, Equilibrium

# How people choose under a question that does not say.
_USUAL = WalkIn(centres=0)
# With no travel limit, more than these take too long for an aside.
_MOST_PAIRS = 500_000
# The standard for a question that has none on the wait.
_WAIT = {"kind": "wait", "minutes": 15, "probability": 0.9}


def _speed(problem: Problem) -> float:
    travel = problem.scenario.travel
    return 60 if travel.unit == "minutes" else travel.speed or USUAL_SPEEDS[travel.unit]


def pace(problem: Problem) -> float:
    """The minutes that a unit of travel takes."""
    return 60 / _speed(problem)


def standard_of(problem: Problem) -> dict[str, Any]:
    given = problem.scenario.standard
    return given.model_dump(include=set(_WAIT)) if given.kind == "wait" else dict(_WAIT)


def choice_of(problem: Problem, sites: Bools, surge: float = 1) -> Choice:
    reach, model = problem.reach.to_sites(sites), problem.scenario.model
    choosing = model if isinstance(model, WalkIn) else _USUAL
    return Choice(
        reach.point,
        reach.site,
        reach.travel * pace(problem),
        problem.people,
        problem.rates * surge / 60,
        np.where(sites, problem.service_minutes, 1.0),
        choosing.spread,
        choosing.patience,
        float(standard_of(problem)["minutes"]),
    )


def settled(problem: Problem, staff: Ints, surge: float = 1) -> tuple[Layout, Floats, Floats]:
    """Who goes where, and by site the mean wait and the share who are seen in time."""
    return _settled(problem, staff.astype(np.int64).tobytes(), surge)


# A plan is settled to allocate it, again to check it, and again to describe it.
@lru_cache(maxsize=2)
def _settled(problem: Problem, staff_bytes: bytes, surge: float) -> tuple[Layout, Floats, Floats]:
    staff = np.frombuffer(staff_bytes, np.int64).copy()
    state = Equilibrium(choice_of(problem, staff > 0, surge))
    state.value_with(np.maximum(staff, 0))
    pairs, market = state.choice, state.market
    used = market.share > 1e-12
    layout = Layout(staff, pairs.point[used], pairs.site[used], market.share[used])
    return layout, market.centres["wait"], market.centres["in_time"]


def layout_of(problem: Problem, staff: Ints, surge: float) -> Layout:
    if not (problem.service_minutes[staff > 0].all() and problem.rates.any()):
        raise InputError(
            msg(
                "People choose by the wait, which needs the visits and their length: set "
                "{visits} and {length}.",
                visits=setting("demand.visits_per_person"),
                length=setting("service.minutes"),
            )
        )
    return settled(problem, staff, surge)[0]


def in_practice(problem: Problem, layout: Layout) -> InPractice | None:
    scenario, staff, standard = problem.scenario, layout.servers, standard_of(problem)
    pairs = len(problem.points) * len(layout.open_sites) * (scenario.travel.limit is None)
    if (
        not (staff.any() and scenario.service.minutes and problem.rates.any())
        or pairs > _MOST_PAIRS
    ):
        return None
    chosen, _, in_time = settled(problem, staff)
    if scenario.service.arrivals:
        # They choose by the usual wait, and then meet that of the day.
        opened, in_time = chosen.open_sites, np.zeros(len(staff))
        given = (
            problem.service_minutes[opened],
            staff[opened],
            chosen.by_site(problem.rates)[opened],
        )
        in_time[opened] = figures_of(Standard(**standard), scenario.service, *given)[:, 1] / 100
    people, unit = chosen.by_site(problem.people), problem.people_unit
    seen, holding = float(people @ in_time), ~covering.over_capacity(problem, chosen)
    said = msg(
        "If people choose for themselves, {seen:r} {unit} are seen within {time}",
        seen=seen,
        unit=unit,
        time=minutes(float(standard["minutes"])),
    )
    if scenario.standard.kind != "none":
        said = msg(
            "{clause}, and {people:r} are at a centre that meets the standard",
            clause=said,
            people=people[holding].sum(),
        )
    travel, changes = scenario.travel, {}
    if travel.unit != "minutes" and travel.speed is None:
        changes["travel.speed"] = speed = _speed(problem)
        hourly = length(speed, travel.unit)
        said = msg("{clause} (travelling {distance} an hour)", clause=said, distance=hourly)
    model = scenario.model.model_dump(exclude_defaults=True, include=set(Clinics.model_fields))
    if not scenario.model.budgets:
        model |= {"centres": len(layout.open_sites), "servers": int(staff.sum())}
    method = scenario.solve.method_for_another_model
    asked = {"model": {"kind": "walk-in"} | model, "standard": standard, "service.cv": None}
    # Walk-in clinics cannot be planned for a day with a shape.
    if scenario.service.arrivals:
        return InPractice(seen, msg("{clause}.", clause=said), None)
    walk_in = scenario.changed(changes | asked | {"solve.method": method})
    return InPractice(seen, msg("{clause}.", clause=said), walk_in)
