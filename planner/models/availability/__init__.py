"""Keep an ambulance free."""

import math
from dataclasses import replace
from typing import Any

from planner.core.layout import Layout
from planner.core.plan import with_unit
from planner.language import PERCENT, Message, length, msg, percentage
from planner.models.availability import formulation
from planner.models.availability.needs import why_impossible
from planner.models.curves import TradeOff, against_servers, probabilities
from planner.models.first_settings import Start
from planner.models.model import Model
from planner.models.problem import Problem
from planner.models.response.dispatching import in_practice, with_unlimited_trips
from planner.models.stress import Fleet, Measure
from planner.models.vehicles import FREE_IN_REACH, classic, in_reach, staff_range
from planner.scenario.models import Availability
from planner.solvers import multicover
from planner.travel import neighbourhoods

BUSY_ESTIMATES = {
    "queueing": msg("Queueing (recommended)"),
    "independent": msg("Vehicles independent"),
    "system-wide": msg("One figure for the region"),
}


def _with_neighbours(problem: Problem) -> Problem:
    neighbours = neighbourhoods(problem.scenario, problem.region, problem.reach)
    return with_unlimited_trips(replace(problem, neighbours=neighbours))


def _first_settings(start: Start) -> dict[str, Any]:
    fleet = math.ceil(1.5 * start.load) + 2 * start.centres + start.servers // 4
    model = {"servers": fleet, "reliability": 0.9}
    return {"model": model, "travel.limit": start.trip}


def _curves(problem: Problem, layout: Layout | None) -> list[TradeOff]:
    model = problem.settings(Availability)
    chances = [model.reliability, *probabilities(model.reliability)]
    lines = {
        msg("A vehicle free {share} of the time", share=percentage(100 * p)): {
            "model.reliability": p
        }
        for p in chances
    }
    title, y_label = msg("Calls covered against vehicles"), with_unit(msg("Calls covered"), PERCENT)
    curve = against_servers(problem, staff_range(problem), title, lines, y_label)
    curve = replace(curve, y_figure="coverage", in_percent=True)
    by_busy = {BUSY_ESTIMATES[k]: {"model.busy": k} for k in (model.busy, *BUSY_ESTIMATES)}
    title = msg("The three estimates of how busy vehicles are")
    return [curve, replace(curve, name="busy", title=title, lines=by_busy)]


def _simulated(problem: Problem, layout: Layout) -> Fleet:
    promised = 100 * problem.settings(Availability).reliability
    measure = Measure(FREE_IN_REACH, PERCENT, 1, promised)
    return Fleet(measure, in_reach(problem, layout.servers))


def _claim(problem: Problem, amount: Message) -> Message:
    travel = problem.scenario.travel
    return msg(
        "{calls} would come from places with a vehicle free within {limit}, {reliability} of the "
        "time",
        calls=amount,
        limit=length(travel.limit or 0, travel.unit),
        reliability=percentage(100 * problem.settings(Availability).reliability),
    )


MODEL = Model(
    assumptions=(
        msg(
            "Calls arrive at random, at a steady rate, and a vehicle travels from its station to "
            "each."
        ),
        msg(
            "A place is covered when enough vehicles are in reach for one to be free with the "
            "reliability you set. Busier neighbourhoods need more."
        ),
        msg(
            "A place's neighbourhood is every place within the travel limit of it. It is treated "
            "as keeping its vehicles to itself, which is an approximation."
        ),
        msg(
            "A call that finds every vehicle in reach busy does not wait: it is answered from "
            "further away, and late."
        ),
        msg("The call length includes the travel, and is the same for every station."),
    ),
    source=(
        msg(
            "Marianov, V. and ReVelle, C. (1996). The queueing maximal availability location "
            "problem: a model for the siting of emergency vehicles. European Journal of "
            "Operational Research 93(1)."
        )
    ),
    maximise=True,
    why_loose=msg("counts part of a place's calls for part of the vehicles that it needs"),
    claim=_claim,
    objective_label=lambda problem: with_unit(msg("Calls covered"), problem.per),
    solve=formulation.solve,
    quick_bound=formulation.quick_bound,
    evaluate=formulation.evaluate,
    describe=formulation.describe,
    warm_up=multicover.warm_up,
    as_it_stands=lambda problem, centres: formulation.layout_of(problem, centres.servers),
    worth=formulation.worth,
    staff_range=staff_range,
    obstacle=why_impossible,
    first_settings=_first_settings,
    curves=_curves,
    simulated=_simulated,
    in_practice=in_practice,
    with_extra_inputs=_with_neighbours,
    classic=classic,
)
