"""Vaccination turnout: people give up when it is far or the line is long."""

from dataclasses import replace
from typing import Any

import numpy as np

from planner.core.layout import Layout
from planner.core.plan import with_unit
from planner.language import PERCENT, Message, msg
from planner.models import tables
from planner.models.curves import TradeOff, against_servers
from planner.models.elastic import formulation
from planner.models.first_settings import Start, rough
from planner.models.model import Model
from planner.models.problem import Problem
from planner.models.stress import Lines, Measure, plain_lines
from planner.scenario.models import Elastic


def _first_settings(start: Start) -> dict[str, Any]:
    decay = {
        "travel_decay": [[0, 1], [rough(2 * start.trip), 0]],
        "queue_decay": [[0, 1], [10, 0.5]],
    }
    return {"model": {"servers": start.servers, "waiting_room": 10, **decay}}


def _curves(problem: Problem, layout: Layout | None) -> list[TradeOff]:
    room = problem.settings(Elastic).waiting_room
    rooms = dict.fromkeys((room, room // 2, 2 * room))
    lines = {
        msg("Room for {people} to wait", people=n): {"model.waiting_room": n}
        for n in rooms
        if n <= 1000
    }
    title, label = msg("Visits served against staff"), MODEL.objective_label(problem)
    return [against_servers(problem, formulation.staff_range(problem), title, lines, label)]


def _simulated(problem: Problem, layout: Layout) -> Lines:
    model, lines = problem.settings(Elastic), plain_lines(problem, layout)
    willing = formulation.share_at(model.travel_decay, np.nan_to_num(tables.trips(problem, layout)))
    return replace(
        lines,
        measure=Measure(msg("Arrivals who stay and are served"), PERCENT, 1),
        rates=lines.rates * willing,
        joining=formulation.joining_shares(model),
        promised=lambda centres: 100 * centres["visits_served"] / centres["arriving"],
    )


def _claim(problem: Problem, amount: Message) -> Message:
    return msg("{visits} would be served", visits=amount)


MODEL = Model(
    assumptions=(
        msg(
            "People set out at random, at a steady rate, for the one centre that their place is "
            "sent to. The longer the trip, the fewer go."
        ),
        msg(
            "On arrival they see the line. The longer it is, the fewer join, and nobody joins when "
            "the waiting room is full."
        ),
        msg(
            "Those who join stay until they are served. Those who give up do not come back or try "
            "another centre."
        ),
        msg(
            "Service times vary at random around their mean (exponentially), and a centre's staff "
            "share one line."
        ),
    ),
    source=(
        msg(
            "Marianov, V., Rios, M. and Barros, F. J. (2005). Allocating servers to facilities, "
            "when demand is elastic to travel and waiting times. RAIRO Operations Research 39(3)."
        )
    ),
    maximise=True,
    claim=_claim,
    rests_on=(
        msg("how trips and lines put people off"),
        ("model.travel_decay", "model.queue_decay"),
    ),
    objective_label=lambda problem: with_unit(msg("Visits served"), problem.per),
    solve=formulation.solve,
    quick_bound=formulation.quick_bound,
    evaluate=formulation.evaluate,
    describe=formulation.describe,
    warm_up=formulation.warm_up,
    staff_range=formulation.staff_range,
    first_settings=_first_settings,
    curves=_curves,
    simulated=_simulated,
)
