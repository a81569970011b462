"""Lowest total cost: serve everyone, balancing building, travel and time spent in the centres.

Each site opens at no more than one level and is an M/G/1 queue (Vidyarthi and Jayaswal 2014).
"""

import math
from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Floats
from planner.core.layout import Layout, Score
from planner.core.plan import Column, Details, Figure
from planner.language import PERCENT, Message, msg, percentage, plural
from planner.models import rules, tables
from planner.models.least_cost.levels import (
    Levels,
    allowed_levels,
    levels_where,
    too_little_capacity,
    travel_weights,
)
from planner.models.model import nearest_layout, one_each
from planner.models.problem import Problem
from planner.models.site_columns import unused_column_notes
from planner.models.tables import State
from planner.queues.single_server import mean_waiting
from planner.scenario.models import LeastCost
from planner.scenario.words import Servers
from planner.solvers import curved, loop
from planner.solvers.curved.feasibility import most_even
from planner.solvers.run import Run


@dataclass(frozen=True, eq=False)
class _Costs:
    """Per `demand.per`. The arrays are by row of `levels`: the open sites that have a level."""

    levels: Levels
    utilisation: Floats
    in_line: Floats
    waiting: Floats
    travel: Floats

    @property
    def total(self) -> float:
        return float(self.levels.cost.sum() + self.travel.sum() + self.waiting.sum())


def cost_unit(problem: Problem) -> Message:
    currency = problem.settings(LeastCost).currency
    return msg("{currency} {per}", currency=currency, per=problem.per) if currency else problem.per


def hourly_cost(problem: Problem) -> float:
    """What one person in a centre at all times costs in one `demand.per`."""
    return problem.settings(LeastCost).waiting_cost * problem.scenario.open_hours


def _waiting_cost(problem: Problem, utilisation: Floats, cv: Floats) -> Floats:
    present = utilisation + mean_waiting(utilisation, cv)
    stable = np.isfinite(present)
    return np.where(stable, hourly_cost(problem) * np.where(stable, present, 0), np.inf)


def _costs(problem: Problem, layout: Layout) -> _Costs:
    named = {j: name for j, name in layout.levels.items() if name and layout.servers[j] > 0}
    levels = levels_where(problem, named)
    utilisation = layout.by_site(problem.visits)[levels.site] / levels.capacity
    trips = np.nan_to_num(tables.trips(problem, layout)) * layout.share
    paid = trips * travel_weights(problem)[layout.point]
    return _Costs(
        levels,
        utilisation,
        mean_waiting(utilisation, levels.cv),
        _waiting_cost(problem, utilisation, levels.cv),
        np.bincount(layout.site, paid, len(layout.servers)).astype(np.float64),
    )


def evaluate(problem: Problem, layout: Layout) -> Score:
    costs, fixed = _costs(problem, layout), problem.sites.levels
    broken = rules.broken_site_rules(problem, layout, one_each(problem))
    broken += rules.broken_allocation_rules(problem, layout)
    if problem.settings(LeastCost).nearest:
        broken += rules.broken_nearest_rule(problem, layout)
    if (unserved := layout.served_share(len(problem.points)) == 0).any():
        broken.append(msg("{places} is not served.", places=problem.point_names(unserved)))
    at = costs.levels.site
    moved = [fixed[j] not in ("", name) for j, name in zip(at, costs.levels.name, strict=True)]
    names = problem.site_names
    if len(where := np.setdiff1d(layout.open_sites, at)):
        broken.append(msg("{sites} is open without a level from the table.", sites=names(where)))
    if len(where := at[np.array(moved, dtype=bool)]):
        broken.append(msg("{sites} is not at the level set for it.", sites=names(where)))
    if len(where := at[np.isinf(costs.in_line)]):
        broken.append(msg("{sites} is overloaded.", sites=names(where)))
    return Score(costs.total, tuple(broken))


def as_it_stands(problem: Problem, centres: Layout) -> Layout:
    """Everyone goes to the nearest. A site with no level given gets the one that suits its load."""
    layout = nearest_layout(problem, Layout.unallocated((centres.servers > 0).astype(np.int64)))
    load = layout.by_site(problem.visits)
    for j in layout.open_sites.tolist():
        choices = levels_where(problem, {j: centres.levels.get(j) or problem.sites.levels[j]})
        if choices.name:
            cost = choices.cost + _waiting_cost(problem, load[j] / choices.capacity, choices.cv)
            layout.levels[j] = choices.name[int(cost.argmin()) if cost.min() < math.inf else -1]
    return layout


def describe(problem: Problem, layout: Layout) -> Details:
    costs = _costs(problem, layout)
    levels, at, unit = costs.levels, costs.levels.site, cost_unit(problem)

    def by_centre(values: Floats, missing: float = math.nan) -> Floats:
        spread = np.full(len(layout.servers), missing)
        spread[at] = values
        return spread[layout.open_sites]

    rates = layout.by_site(problem.rates)[at]
    wait = 60 * costs.in_line / np.where(rates > 0, rates, 1)
    centres = tables.centres_table(problem, layout)
    centres["level"] = [layout.levels.get(j, "") for j in layout.open_sites.tolist()]
    centres["capacity"] = by_centre(levels.capacity)
    centres["utilisation"] = by_centre(100 * costs.utilisation)
    centres["mean_wait"] = by_centre(wait, math.inf)
    centres["building"] = by_centre(levels.cost)
    centres["travel_cost"] = costs.travel[layout.open_sites]
    centres["waiting"] = by_centre(costs.waiting)
    usual = np.where(centres["people"] + centres["visits"] > 0, State.OPEN, State.IDLE)
    centres["state"] = np.where(np.isinf(centres["mean_wait"]), State.OVERLOADED, usual)
    parts = {
        "building": (msg("Building cost"), float(levels.cost.sum())),
        "travel_cost": (msg("Travel cost"), float(costs.travel.sum())),
        "waiting": (msg("Waiting cost"), float(costs.waiting.sum())),
    }
    columns = tables.shared_columns(problem, layout) | {
        "servers": Column(msg("Units open"), 0),
        "level": Column(msg("Level")),
        "capacity": Column(msg("Capacity"), 0, problem.visits_unit),
        **{key: Column(label, 0, unit) for key, (label, _) in parts.items()},
    }

    decimals, served = int(costs.total < 100), layout.served_share(len(problem.points))
    share = 100 * tables.weighted_mean(served, problem.people)
    opened = plural("with {n} centre", "with {n} centres", len(centres))
    total = Figure("cost", msg("Total cost"), costs.total, unit, decimals, -1, opened)
    routing = tables.routing_figures(problem, layout, served)
    figures = (
        total,
        *(Figure(key, *part, unit, decimals, -1) for key, part in parts.items()),
        tables.utilisation_figure(100 * tables.weighted_mean(costs.utilisation, levels.capacity)),
        Figure("centres", msg("Centres"), len(centres), msg("centres")),
        tables.travel_figure(problem, layout),
        tables.wait_figure(tables.weighted_mean(wait, rates)),
        Figure("coverage", msg("Share served"), share, PERCENT, 1, 1),
        *routing.figures,
    )
    points, summary = (
        tables.points_table(problem, layout),
        _summary(problem, costs, len(centres), share),
    )
    return Details(
        total,
        total,
        figures,
        centres,
        points,
        columns,
        summary,
        _notes(problem),
        routing,
        parts=figures[1:4],
    )


def _summary(problem: Problem, costs: _Costs, opened: int, share: float) -> Message:
    centres, whom = Servers.CENTRES.count(opened), msg("everyone")
    if share <= 100 - 1e-9:
        whom = msg("{share} of demand", share=percentage(share, 1))
    if not math.isfinite(costs.total):
        return msg(
            "{whom!u} is sent to {centres}, but the line grows without end at {sites}.",
            whom=whom,
            centres=centres,
            sites=problem.site_names(costs.levels.site[np.isinf(costs.waiting)]),
        )
    return msg(
        "{whom!u} is served by {centres} for {total:r} {unit}: {building:r} for the centres, "
        "{travel:r} for travel and {waiting:r} for time spent in them.",
        whom=whom,
        centres=centres,
        total=costs.total,
        unit=cost_unit(problem),
        building=costs.levels.cost.sum(),
        travel=costs.travel.sum(),
        waiting=costs.waiting.sum(),
    )


def _notes(problem: Problem) -> tuple[Message, ...]:
    reason = msg("a centre's capacity comes from its level")
    notes = unused_column_notes(
        problem, dict.fromkeys(("servers", "max_servers", "service_minutes"), reason)
    )
    without = np.array([not levels for levels in problem.levels]) & ~problem.sites.closed
    if without.any():
        notes += (
            msg(
                "The table of levels lists none for {sites}, so no centre can open there.",
                sites=problem.site_names(without),
            ),
        )
    one_server = msg(
        "Each centre is treated as one fast server with its level's capacity. A centre with many "
        "staff has a shorter line than this, but more people being seen."
    )
    return one_server, *notes


def quick_bound(problem: Problem) -> float:
    """The shortest trips, the lowest cost for each unit of capacity, and no line."""
    levels, reach = allowed_levels(problem), problem.reach
    if not levels.name:
        return 0.0
    pairs = reach.nearest_open(np.bincount(levels.site, minlength=len(problem.sites)))
    travel = reach.travel[pairs] @ travel_weights(problem)[reach.point[pairs]]
    per_visit = ((levels.cost + hourly_cost(problem)) / levels.capacity).min()
    return float(travel + per_visit * problem.visits.sum())


def solve(problem: Problem, run: Run) -> None:
    levels, reach, sites = allowed_levels(problem), problem.reach, problem.sites
    largest, nearest = levels.largest(len(sites)), problem.settings(LeastCost).nearest
    usable = largest[reach.site] > 0
    point, site, travel = reach.point[usable], reach.site[usable], reach.travel[usable]
    former = run.start.levels if run.start else {}
    net = curved.build_network(
        point,
        site,
        cost=travel * travel_weights(problem)[point],
        load=problem.visits[point],
        travel=travel,
        visits=problem.visits,
        options=curved.Options(
            levels.site,
            1 / levels.capacity,
            hourly_cost(problem),
            levels.cost,
            (1 + levels.cv**2) / 2,
        ),
        keep=sites.keep,
        preferred=np.isin(np.arange(len(sites)), list(former)),
        nearest=nearest,
    )

    def layout_of(choice: curved.Choice) -> Layout:
        pairs = choice[1][choice[1] >= 0]
        return levels.layout(choice[0][choice[0] >= 0], point[pairs], site[pairs], len(sites))

    def rescue() -> curved.Choice | None:
        """Called when the search finds nothing that fits."""
        share = problem.visits[point] / largest[site]
        seconds = min(run.remaining, run.seconds) * 0.7
        spread = most_even(point, site, share, sites.keep, nearest, run, seconds)
        busiest.append(spread.utilisation)
        if spread.impossible:
            run.impossible(too_little_capacity(problem, spread.utilisation))
        if spread.pairs is None:
            return None
        in_use = np.isin(np.arange(len(sites)), site[spread.pairs]) | sites.keep
        return np.where(in_use, all_large, -1), spread.pairs

    busiest = [math.inf]
    all_large = np.where(largest > 0, net.sites["end"] - 1, -1)
    starts = []
    if former:
        options = np.where(sites.keep | (net.sites["preference"] < 0), all_large, -1)
        same = [row for row, j in enumerate(levels.site) if former.get(j) == levels.name[row]]
        options[levels.site[same]] = same
        starts.append(options)
    if not loop.solve(curved.Curved(net, run, starts, layout_of, rescue)):
        run.impossible(too_little_capacity(problem, busiest[-1]))
