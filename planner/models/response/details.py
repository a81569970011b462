"""A fleet's plan in a planner's terms."""

from planner.core.layout import Layout
from planner.core.plan import Column, Details, Figure
from planner.language import count, doubt, length, number
from planner.models import tables
from planner.models.model import nearest_layout
from planner.models.problem import Problem
from planner.models.response.dispatching import dispatch_of, outcome
from planner.models.site_columns import unused_column_notes
from planner.models.tables import State, Why
from planner.models.vehicles import UNUSED_COLUMNS, in_reach
from planner.solvers.dispatch.system import CALLS, chances_busy

ALL_OUT = "Vehicles in reach are out"


def describe(problem: Problem, layout: Layout) -> Details:
    per, travel, vehicles = problem.scenario.demand.per, problem.scenario.travel, layout.servers
    found, layout, opened = (
        outcome(problem, vehicles),
        nearest_layout(problem, vehicles, {}),
        layout.open_sites,
    )
    points = tables.points_table(problem, layout, found.in_time)
    points["why"] = points["why"].replace(Why.FULL, ALL_OUT)
    points["calls"] = problem.visits
    points["vehicles_in_reach"] = in_reach(problem, vehicles)
    centres = tables.centres_table(problem, layout)
    centres["utilisation"], centres["state"] = (
        100 * found.busy[opened] / vehicles[opened],
        State.OPEN,
    )
    columns = tables.shared_columns(problem) | {
        "servers": Column("Vehicles", 0),
        "visits": Column(f"Calls in reach and nearest to it (per {per})", 1),
        "site": Column("Station id"),
        "centre": Column("Nearest station"),
        "served": Column("Reached in time (%)", 0),
        "calls": Column(f"Calls (per {per})", 1),
        "vehicles_in_reach": Column("Vehicles in reach", 0),
    }

    calls, total = float(problem.visits @ found.in_time), float(problem.visits.sum())
    share, fleet, load = (
        tables.percent(calls, total),
        int(vehicles.sum()),
        dispatch_of(problem).load,
    )
    lost, at_stations = 100 * chances_busy(fleet, load)[-1], f"at {count(len(opened), 'station')}"
    busy = tables.percent(float(found.busy.sum()), fleet)
    figures = (
        Figure(
            "calls", "Calls in time", calls, f"per {per}", int(total < 1000) + int(total < 100), 1
        ),
        Figure("coverage", "Share of calls in time", share, "%", 1, 1),
        Figure("servers", "Fleet", fleet, "vehicles", detail=at_stations),
        Figure(
            "lost",
            "Calls that find none free",
            lost,
            "%",
            1,
            -1,
            f"vehicles out {busy:.0f}% of the time",
        ),
        tables.travel_figure(problem, layout),
        Figure("centres", "Stations", len(opened), "stations"),
        Figure(
            "people",
            "Reached in time",
            float(problem.people @ found.in_time),
            problem.people_unit,
            better=1,
        ),
    )
    summary = (
        f"With {count(fleet, 'vehicle')} {at_stations}, {share:.1f}% of calls ({number(calls)} per "
        f"{per}) are reached from within {length(travel.limit or 0, travel.unit)}."
    )
    notes = list(unused_column_notes(problem, UNUSED_COLUMNS))
    if found.margin:
        notes.append(
            f"The figures come from {CALLS:,} simulated calls. The share in time is good to half "
            f"a point, and one place's to about {count(round(100 * found.margin), 'point')}."
        )
    if travel.by in ("roads", "terrain"):
        notes.append("Beyond the travel limit, the nearest vehicle is found as the crow flies.")
    if load >= fleet > 0:
        notes.append(doubt(f"The calls would keep {number(load)} vehicles busy. Add vehicles."))
    return Details(figures, centres, points, columns, summary, tuple(notes))
