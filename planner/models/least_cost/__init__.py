"""Lowest total cost: building, travel and waiting."""

from dataclasses import replace
from typing import Any

import numpy as np

from planner.core.layout import Layout
from planner.core.plan import with_unit
from planner.core.region import Level
from planner.inputs import read_region
from planner.inputs.meaning.levels import levels_csv, listed_levels, read_levels
from planner.language import PERCENT, Message, msg
from planner.models.curves import TradeOff
from planner.models.first_settings import KeepFile, Start, rough
from planner.models.least_cost import formulation
from planner.models.least_cost.levels import (
    holding_levels,
    levels_at,
    levels_where,
    why_impossible,
    with_levels,
)
from planner.models.least_cost.worth import worth
from planner.models.model import Model
from planner.models.problem import Problem, with_sites
from planner.models.stress import Lines, plain_lines
from planner.scenario import Scenario
from planner.scenario.models import LeastCost
from planner.solvers import curved

_COSTED_ADDITIONS = 6


def _costed_additions(problem: Problem, layout: Layout) -> list[Problem]:
    """The sites that would save the most travel are tried."""
    reach, now = problem.reach, np.zeros(len(problem.points))
    now[layout.point] = reach.travel[reach.find(layout.point, layout.site)]
    saving = problem.visits[reach.point] * np.maximum(now[reach.point] - reach.travel, 0)
    usable = (
        (layout.servers == 0) & ~problem.sites.closed & np.array([bool(x) for x in problem.levels])
    )
    saved = np.bincount(reach.site, saving, len(usable)) * usable
    found = []
    for j in np.argsort(-saved, kind="stable")[:_COSTED_ADDITIONS].tolist():
        if saved[j] > 0:
            opened = (layout.servers > 0) | (np.arange(len(usable)) == j)
            found.append(with_sites(problem, keep=opened, closed=~opened))
    return found


def _reading_levels(problem: Problem) -> Problem:
    return replace(problem, levels=read_levels(problem.settings(LeastCost).levels, problem.sites))


def _first_settings(start: Start) -> dict[str, Any]:
    """Three sizes of centre, each cheaper per visit than the last, at about 10 a visit."""
    problem = start.problem
    visits = start.rate * problem.scenario.open_hours
    medium = max(1.3 * visits / start.centres, 1e-6)
    largest_point = visits * float(problem.people.max() / (problem.people.sum() or 1))
    sizes = {"small": medium / 2, "medium": medium, "large": max(2 * medium, 1.5 * largest_point)}
    usual = [
        Level(name, rough(size), rough(10 * medium * (size / medium) ** 0.7))
        for name, size in sizes.items()
    ]
    levels = start.keep_file("levels.csv", levels_csv(dict.fromkeys(problem.sites.ids, usual)))
    model = {"levels": str(levels), "travel_cost": rough(10 / start.trip), "waiting_cost": 5}
    return {"model": model}


def _following_sites(scenario: Scenario, keep_file: KeepFile) -> Scenario:
    """Sites that are gone lose their levels. A kept or added one with none has its neighbour's."""
    assert isinstance(scenario.model, LeastCost)
    sites, listed = read_region(scenario).sites, listed_levels(scenario.model.levels)
    levels = {site: listed[site] for site in sites.ids if site in listed}
    levels = levels or dict.fromkeys(sites.ids, next(iter(listed.values())))
    added = {site.id for site in scenario.sites.added}
    known = np.flatnonzero([site in levels for site in sites.ids])
    for j, site in enumerate(sites.ids):
        if site not in levels and (sites.keep[j] or site in added):
            apart = np.hypot(sites.x[known] - sites.x[j], sites.y[known] - sites.y[j])
            levels[site] = levels[sites.ids[known[apart.argmin()]]]
    if levels == listed:
        return scenario
    return scenario.changed({"model.levels": str(keep_file("levels.csv", levels_csv(levels)))})


def _simulated(problem: Problem, layout: Layout) -> Lines:
    lines, levels = plain_lines(problem, layout), levels_where(problem, layout.levels)
    service, cv = np.zeros(len(problem.sites)), lines.cv.copy()
    service[levels.site], cv[levels.site] = problem.scenario.open_hours / levels.capacity, levels.cv
    return replace(lines, service=service, cv=cv)


def _cost_curves(problem: Problem, layout: Layout | None) -> list[TradeOff]:
    model = problem.settings(LeastCost)
    per = formulation.cost_unit(problem) if model.currency else msg("cost {per}", per=problem.per)
    cv = problem.scenario.service.cv
    parts = {"building": msg("Building"), "travel_cost": msg("Travel"), "waiting": msg("Waiting")}
    extra = {key: with_unit(part, per) for key, part in parts.items()}
    extra["utilisation"] = with_unit(msg("Utilisation"), PERCENT)
    lines = {
        msg("Variability of visits {cv:g}", cv=x): {"service.cv": x}
        for x in dict.fromkeys((cv, 0.5, 2))
    }
    prices = tuple((model.waiting_cost or 1) * factor for factor in (0.1, 0.3, 1, 3, 10, 30))
    by_waiting = TradeOff(
        name="waiting-cost",
        title=msg("Cost against the cost of waiting"),
        setting="model.waiting_cost",
        x_label=msg("Cost of waiting (per person-hour)"),
        values=prices,
        lines=dict(lines),
        y_label=with_unit(msg("Total"), per),
        extra_figures=extra,
        log_x=True,
    )
    by_variability = replace(
        by_waiting,
        name="variability",
        log_x=False,
        title=msg("Cost against the variability of service"),
        setting="service.cv",
        x_label=msg("Variability of visits (spread ÷ mean)"),
        values=tuple(sorted({0, 0.5, 1, 1.5, 2, 2.5, cv})),
        lines={msg("Waiting costs {cost} an hour", cost=model.waiting_cost): {}},
    )
    return [by_waiting, by_variability]


def _claim(problem: Problem, amount: Message) -> Message:
    return msg("building, travel and waiting together would cost {cost}", cost=amount)


MODEL = Model(
    assumptions=(
        msg("Everyone must be served, and each place goes whole to one centre."),
        msg("Visits arrive at random, at a steady rate, and nobody leaves the line."),
        msg("A site opens at one of its levels, each with a capacity and a cost, or stays shut."),
        msg(
            "A centre works as one fast server with its level's capacity. This is close to a "
            "centre with several staff when it is busy."
        ),
        msg(
            "The cost of waiting is charged for every hour that someone is in a centre, in the "
            "line or being seen. It grows steeply as a centre fills, and with more variable "
            "service."
        ),
    ),
    source=(
        msg(
            "Vidyarthi, N. and Jayaswal, S. (2014). Efficient solution of a class of "
            "location-allocation problems with stochastic demand and congestion. Computers & "
            "Operations Research."
        )
    ),
    maximise=False,
    claim=_claim,
    rests_on=(msg("the costs of travel and waiting"), ("model.travel_cost", "model.waiting_cost")),
    objective_label=lambda problem: with_unit(msg("Total cost"), formulation.cost_unit(problem)),
    solve=formulation.solve,
    quick_bound=formulation.quick_bound,
    evaluate=formulation.evaluate,
    describe=formulation.describe,
    warm_up=curved.warm_up,
    as_it_stands=formulation.as_it_stands,
    worth=worth,
    obstacle=why_impossible,
    first_settings=_first_settings,
    following_sites=_following_sites,
    curves=_cost_curves,
    simulated=_simulated,
    with_extra_inputs=_reading_levels,
    levels_at=levels_at,
    with_levels=with_levels,
    holding_levels=holding_levels,
    additions=_costed_additions,
)
