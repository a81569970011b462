"""Shortest trips: the least travel that serves the target within the standards."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from planner.core.arrays import Ints
from planner.core.layout import Layout
from planner.core.plan import Details, Figure, with_unit
from planner.language import (
    Message,
    msg,
    together,
    unit_of,
)
from planner.models.covering import details, own_choice, questions
from planner.models.covering import formulation as covering
from planner.models.covering.cures import most_served
from planner.models.covering.curves import coverage_curves
from planner.models.curves import TradeOff
from planner.models.first_settings import Start
from planner.models.model import Model, Worth
from planner.models.problem import Problem
from planner.models.rules import LOAD_TOLERANCE
from planner.models.shortest_trips.formulation import evaluate, obstacle, solve, total_travel
from planner.models.tables import Why, travel_figure
from planner.scenario.models import MOST_STAFF_AT_A_SITE, ShortestTrips
from planner.scenario.words import Servers
from planner.solvers.median.method import warm_up
from planner.system.kernel_cache import NotCompiledError, cached_only
from planner.travel.reach import MANY_PAIRS

_TOTAL = msg("Total travel")


def _unit(problem: Problem) -> Message:
    unit = unit_of(problem.scenario.travel.unit)
    if problem.points.population is not None:
        return msg("person-{unit}", unit=unit)
    return msg("visit-{unit}", unit=unit)


def _describe(problem: Problem, layout: Layout) -> Details:
    if len(problem.reach) > MANY_PAIRS:
        problem = replace(problem, reach=problem.reach.to_sites(layout.servers > 0))
    found = details.describe(problem, layout, spare_centres=False)
    mean, total = travel_figure(problem, layout), total_travel(problem, layout)
    in_all = Figure("total_travel", _TOTAL, total, _unit(problem), int(total < 1000), -1)
    if problem.settings(ShortestTrips).target < 1:
        full = found.points["why"] == Why.FULL
        found.points.loc[full, "why"] = Why.BEYOND_TARGET
    return replace(
        found,
        objective=in_all,
        lead=mean,
        figures=tuple(dict.fromkeys((mean, *found.figures, in_all))),
        summary=together([msg("The mean trip is {trip}.", trip=mean.text), found.summary]),
    )


def _worth(problem: Problem, before: Layout, after: Layout) -> Worth:
    """All go to the nearest. Those with none in reach, or no room there, count a long trip."""
    reach, total = problem.reach.to_sites(before.servers + after.servers > 0), problem.people.sum()
    far = float(reach.travel[reach.nearest_open(before.servers)].max(initial=0))

    def travel_with(staff: Ints) -> float:
        pairs = reach.nearest_open(staff)
        point, site = reach.point[pairs], reach.site[pairs]
        load = np.bincount(site, problem.rates[point], len(staff))
        room = np.minimum(covering.capacities(problem, staff) / np.maximum(load, 1e-300), 1)
        people = problem.people[point] * np.where(load > 0, room, 1)[site]
        return float(people @ reach.travel[pairs] + far * (total - people.sum()))

    return Worth(travel_with, exact=True)


def _first_settings(start: Start) -> dict[str, Any]:
    first = questions.first_settings(start, {})
    staff = min(math.ceil(1.5 * start.load / start.centres) + 2, MOST_STAFF_AT_A_SITE)
    model = {"centres": start.centres, "max_servers_per_centre": staff, "split": True}
    return first | {"model": model}


def _first_target(problem: Problem) -> float:
    """Everyone, or else a little less than a short search can serve, to leave trips a choice."""
    if len(problem.reach) > MANY_PAIRS and problem.scenario.travel.limit is None:
        return 1
    try:
        with cached_only():
            share = most_served(problem) / float(problem.people.sum())
    except NotCompiledError:
        return 1
    return 1 if share > 1 - LOAD_TOLERANCE else max(math.floor(95 * share) / 100, 0.001)


def _curves(problem: Problem, layout: Layout | None) -> list[TradeOff]:
    y_label = with_unit(msg("Mean travel"), unit_of(problem.scenario.travel.unit))
    titles = {
        Servers.CENTRES: msg("Mean travel against centres"),
        Servers.STAFF: msg("Mean travel against staff"),
    }
    curves = [
        replace(each, y_label=y_label, y_figure="travel", in_percent=False)
        for each in coverage_curves(covering.staff_range, problem, layout, titles)
    ]
    own = problem.settings(ShortestTrips).target
    targets = tuple(sorted({own, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 1}))
    x = "model.target", msg("Share of the population served (1 is everyone)"), targets
    lines = dict(list(curves[0].lines.items())[:1])
    return [
        *curves,
        TradeOff("target", msg("What the last people cost"), *x, lines, y_label, "travel"),
    ]


def _claim(problem: Problem, amount: Message) -> Message:
    return msg("the mean trip would be {trip}", trip=amount)


MODEL = Model(
    assumptions=(
        msg(
            "The plan serves the share of people that you set, and makes their trips as short as "
            "it can in total. Below 100%, it leaves out those who would travel furthest."
        ),
        *covering.ASSUMPTIONS,
    ),
    source=(
        msg(
            "ReVelle, C. S. and Swain, R. W. (1970). Central facilities location. Geographical "
            "Analysis 2(1), with the queue standards of Marianov and Serra (1998)."
        )
    ),
    maximise=False,
    claim=_claim,
    objective_label=lambda problem: with_unit(_TOTAL, _unit(problem)),
    obstacle=obstacle,
    solve=solve,
    quick_bound=lambda problem: 0.0,
    evaluate=evaluate,
    describe=_describe,
    warm_up=warm_up,
    first_settings=_first_settings,
    first_target=_first_target,
    curves=_curves,
    staff_range=covering.staff_range,
    packing=covering.packing_of,
    worth=_worth,
    in_practice=own_choice.in_practice,
    own_choice=own_choice.layout_of,
)
