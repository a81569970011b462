"""Mobile teams: one at each base drives to every call."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from planner.core.layout import Layout
from planner.language import Message, minutes, msg
from planner.models import rules, tables
from planner.models.covering import questions
from planner.models.covering.curves import coverage_curves
from planner.models.first_settings import Start
from planner.models.mobile_unit import formulation
from planner.models.model import Model, one_each
from planner.models.problem import Problem
from planner.models.stress import Lines, plain_lines
from planner.scenario.models import MobileUnit
from planner.solvers.packing.warm import warm_up


def _first_settings(start: Start) -> dict[str, Any]:
    return {"model": {"centres": start.centres}, "standard": {"kind": "mean-wait", "minutes": 60}}


def _simulated(problem: Problem, layout: Layout) -> Lines:
    travel = problem.scenario.travel
    per_hour = 60 if travel.unit == "minutes" else travel.speed or np.nan
    drives = problem.settings(MobileUnit).round_trip * np.nan_to_num(tables.trips(problem, layout))
    return replace(plain_lines(problem, layout), drives=drives / per_hour)


def _claim(problem: Problem, amount: Message) -> Message:
    wait = minutes(problem.scenario.standard.minutes)
    return msg(
        "{people} would have a team that sets out within {time} on average",
        people=amount,
        time=wait,
    )


MODEL = Model(
    assumptions=(
        msg("Calls arrive at random and at a steady average rate during working hours."),
        msg(
            "Each base has one team, which takes its own points' calls in order and returns to "
            "base after each. Teams do not help each other, and nobody gives up."
        ),
        msg(
            "A job lasts the drive out and back plus the time on scene, so a far point uses more "
            "of a team than a near one."
        ),
        msg("The wait runs from the call until the team sets out; the drive comes on top."),
    ),
    source=(
        msg(
            "Moghadas, F. M. and Kakhki, H. T. (2011). Queueing maximal covering "
            "location-allocation problem: an extension with M/G/1 queueing systems. Advances in "
            "Decision Sciences."
        )
    ),
    maximise=True,
    claim=_claim,
    objective_label=tables.served_label,
    solve=formulation.solve,
    quick_bound=rules.people_in_reach,
    evaluate=formulation.evaluate,
    describe=formulation.describe,
    warm_up=warm_up,
    rationed=formulation.rationed_layout,
    packing=formulation.packing_of,
    counts_people=True,
    worth=formulation.worth,
    first_settings=_first_settings,
    curves=partial(coverage_curves, one_each),
    simulated=_simulated,
    classic=questions.classic,
)
