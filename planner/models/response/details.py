"""A fleet's plan in a planner's terms."""

from planner.core.layout import Layout
from planner.core.plan import Column, Details, Figure
from planner.language import PERCENT, Message, doubt, length, msg, percentage, plural
from planner.models import tables
from planner.models.model import nearest_layout
from planner.models.problem import Problem
from planner.models.response.dispatching import dispatch_of, outcome
from planner.models.site_columns import unused_column_notes
from planner.models.tables import State, Why
from planner.models.vehicles import UNUSED_COLUMNS, fleet_columns, fleet_figures, in_reach
from planner.scenario.words import Servers
from planner.solvers.dispatch.system import CALLS, chances_busy


def describe(problem: Problem, layout: Layout) -> Details:
    travel, vehicles, opened = problem.scenario.travel, layout.servers, layout.open_sites
    found, layout = outcome(problem, vehicles), nearest_layout(problem, layout)
    points = tables.points_table(problem, layout, found.in_time)
    points["why"] = points["why"].replace(Why.FULL, Why.ALL_OUT)
    points["calls"] = problem.visits
    points["vehicles_in_reach"] = in_reach(problem, vehicles)
    centres = tables.centres_table(problem, layout)
    centres["utilisation"] = 100 * found.busy[opened] / vehicles[opened]
    centres["state"] = State.OPEN
    columns = fleet_columns(problem, layout) | {
        "visits": Column(msg("Calls in reach and nearest to it"), 1, problem.per),
        "served": Column(msg("Reached in time"), 0, PERCENT),
    }

    calls, total = float(problem.visits @ found.in_time), float(problem.visits.sum())
    share, size, load = tables.percent(calls, total), int(vehicles.sum()), dispatch_of(problem).load
    lost, busy = 100 * chances_busy(size, load)[-1], tables.percent(float(found.busy.sum()), size)
    out = msg("vehicles out {share} of the time", share=percentage(busy, 0))
    decimals, people = int(total < 1000) + int(total < 100), float(problem.people @ found.in_time)
    in_time = Figure("calls", msg("Calls in time"), calls, problem.per, decimals, 1)
    fleet, stations = fleet_figures(layout)
    figures = (
        in_time,
        Figure("coverage", msg("Share of calls in time"), share, PERCENT, 1, 1),
        fleet,
        Figure("lost", msg("Calls that find none free"), lost, PERCENT, 1, -1, out),
        tables.travel_figure(problem, layout),
        stations,
        Figure("people", msg("Reached in time"), people, problem.people_unit, better=1),
    )
    summary = msg(
        "With {vehicles} {at_stations}, {share} of calls ({calls:r} {per}) are reached from within "
        "{limit}.",
        vehicles=Servers.VEHICLES.count(size),
        at_stations=fleet.detail,
        share=percentage(share, 1),
        calls=calls,
        per=problem.per,
        limit=length(travel.limit or 0, travel.unit),
    )
    notes = _notes(problem, found.margin, size)
    return Details(in_time, in_time, figures, centres, points, columns, summary, notes)


def _notes(problem: Problem, margin: float, fleet: int) -> tuple[Message, ...]:
    notes, load = list(unused_column_notes(problem, UNUSED_COLUMNS)), dispatch_of(problem).load
    if margin:
        notes.append(
            msg(
                "The figures come from {calls} simulated calls. The share in time is good to half "
                "a point, and one place's to about {margin}.",
                calls=CALLS,
                margin=plural("{n} point", "{n} points", round(100 * margin)),
            )
        )
    if problem.scenario.travel.by in ("roads", "terrain"):
        notes.append(
            msg("Beyond the travel limit, the nearest vehicle is found as the crow flies.")
        )
    if load >= fleet > 0:
        busy = msg("The calls would keep {load} vehicles busy. Add vehicles.", load=load)
        notes.append(doubt(busy))
    return tuple(notes)
