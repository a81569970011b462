"""Reach calls in time: place vehicles for what really happens when they are sent out."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from planner.core.layout import Layout, Score
from planner.core.plan import with_unit
from planner.language import PERCENT, Message, length, msg
from planner.models import rules
from planner.models.budgets import affordable_staff
from planner.models.curves import TradeOff, against_servers
from planner.models.first_settings import Start
from planner.models.model import POINTS_WEIGHED_EXACTLY, Model, Worth, nearest_layout
from planner.models.problem import Problem
from planner.models.response.details import describe
from planner.models.response.dispatching import dispatch_of, outcome, with_unlimited_trips
from planner.models.site_columns import server_budget
from planner.models.stress import Fleet, Measure
from planner.models.vehicles import FREE_IN_REACH, classic, in_reach, staff_range
from planner.solvers import loop
from planner.solvers.allowance import Allowance
from planner.solvers.dispatch.estimate import Estimate
from planner.solvers.dispatch.method import Dispatching, warm_up
from planner.solvers.dispatch.system import is_exact, outcome_of
from planner.solvers.run import Run


def evaluate(problem: Problem, layout: Layout) -> Score:
    calls = float(problem.visits @ outcome(problem, layout.servers).in_time)
    return Score(calls, tuple(rules.broken_site_rules(problem, layout, staff_range(problem))))


def solve(problem: Problem, run: Run) -> None:
    fewest, keep = staff_range(problem)[0], problem.sites.keep
    most = affordable_staff(problem, staff_range(problem))
    fleet = min(server_budget(problem), int(most.sum()))
    allowance = Allowance(fewest=fewest, most=most, keep=keep, centres=len(keep), servers=fleet)
    loop.solve(
        Dispatching(
            run,
            allowance,
            dispatch_of(problem),
            lambda staff: nearest_layout(problem, Layout.unallocated(staff)),
        )
    )


def _calls_in_reach(problem: Problem) -> float:
    return float(problem.visits[in_reach(problem, 1 * ~problem.sites.closed) > 0].sum())


def _worth(problem: Problem, before: Layout, after: Layout) -> Worth:
    d, most = dispatch_of(problem), np.maximum(before.servers, after.servers)
    if is_exact(most):
        return Worth(lambda staff: float(d.calls @ outcome_of(d, staff).in_time), exact=True)
    estimate = Estimate(d, most > 0, int(np.count_nonzero(most)))
    if np.count_nonzero(before.servers != after.servers) * len(d.calls) <= POINTS_WEIGHED_EXACTLY:
        return Worth(lambda staff: estimate.value_with(staff) * float(d.calls.sum()), exact=False)
    # On a whole country, each vehicle is taken to stay as busy as it is in the plan.
    estimate.value_with(most)
    log_busy = np.log(np.maximum(estimate.stations.full, 1e-9)) / np.maximum(most, 1)
    pairs = d.in_reach & (most[d.site] > 0)
    near = csr_array(
        (log_busy[d.site[pairs]], (d.point[pairs], d.site[pairs])), (len(d.calls), len(most))
    )
    return Worth(lambda staff: -float(d.calls @ np.expm1(near @ staff)), exact=False)


def _first_settings(start: Start) -> dict[str, Any]:
    model = {"servers": math.ceil(1.5 * start.load) + start.centres}
    return {"model": model, "travel.limit": start.trip}


def _curves(problem: Problem, layout: Layout | None) -> list[TradeOff]:
    travel = problem.scenario.travel
    limits = [(travel.limit or 0) * factor for factor in (1, 0.75, 1.25)]
    lines = {
        msg("Within {limit}", limit=length(each, travel.unit)): {"travel.limit": each}
        for each in limits
    }
    title, y_label = msg("Calls in time against vehicles"), with_unit(msg("Calls in time"), PERCENT)
    curve = against_servers(problem, staff_range(problem), title, lines, y_label)
    return [replace(curve, y_figure="coverage", in_percent=True)]


def _simulated(problem: Problem, layout: Layout) -> Fleet:
    noise = 100 * outcome(problem, layout.servers).margin
    measure = Measure(FREE_IN_REACH, PERCENT, 1, noise=noise)
    return Fleet(measure, in_reach(problem, layout.servers), "served")


def _claim(problem: Problem, amount: Message) -> Message:
    travel = problem.scenario.travel
    limit = length(travel.limit or 0, travel.unit)
    return msg("{calls} would be reached from within {limit}", calls=amount, limit=limit)


MODEL = Model(
    assumptions=(
        msg(
            "Calls arrive at random, at a steady rate. Each takes the nearest free vehicle, "
            "however far away, and goes to another service if none is free."
        ),
        msg("A call is reached in time if that vehicle's station is within the travel limit."),
        msg(
            "The call length includes the travel, varies as much as its mean, and is the same for "
            "every station."
        ),
        msg(
            "The figure is exact for small fleets. For others it comes from a million simulated "
            "calls, and is within half a point of all calls."
        ),
    ),
    source=(
        msg(
            "Larson, R. C. (1974). A hypercube queuing model for facility location and "
            "redistricting in urban emergency services. Computers & Operations Research 1(1)."
        )
    ),
    maximise=True,
    why_loose=msg("supposes that the free vehicles always stand at the best stations"),
    claim=_claim,
    objective_label=lambda problem: with_unit(msg("Calls reached in time"), problem.per),
    solve=solve,
    quick_bound=_calls_in_reach,
    evaluate=evaluate,
    describe=describe,
    warm_up=warm_up,
    first_settings=_first_settings,
    curves=_curves,
    staff_range=staff_range,
    simulated=_simulated,
    with_extra_inputs=with_unlimited_trips,
    classic=classic,
    worth=_worth,
)
