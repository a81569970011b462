"""Keep an ambulance free: place vehicles so that most calls find one in reach and not busy.

Maximise the calls from points with at least b_i vehicles in reach, where b_i is the fewest that
are all busy with a chance of at most 1 - reliability (Marianov and ReVelle 1996).
"""

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.layout import Layout, Score
from planner.core.plan import Column, Details, Figure
from planner.language import count, doubt, length, number
from planner.models import rules, tables
from planner.models.availability.needs import cover_of, needs_of
from planner.models.model import Worth, nearest_layout
from planner.models.problem import Problem
from planner.models.site_columns import server_budget, unused_column_notes
from planner.models.tables import State, Why
from planner.models.vehicles import UNUSED_COLUMNS, in_reach, staff_range
from planner.queues.all_busy import NEVER, chance_all_busy
from planner.scenario.models import Availability
from planner.solvers import multicover
from planner.solvers.run import Run

TOO_FEW = "Too few vehicles in reach"


def layout_of(problem: Problem, vehicles: Ints, levels: dict[int, str] | None = None) -> Layout:
    """Each covered point goes with its nearest station."""
    nearest = nearest_layout(problem, vehicles, {})
    covered = (in_reach(problem, vehicles) >= needs_of(problem).vehicles)[nearest.point]
    return Layout(vehicles, nearest.point[covered], nearest.site[covered], nearest.share[covered])


def evaluate(problem: Problem, layout: Layout) -> Score:
    needs, near = needs_of(problem), in_reach(problem, layout.servers)
    covered = near >= needs.vehicles
    broken = rules.broken_site_rules(problem, layout, staff_range(problem))
    broken += rules.broken_allocation_rules(problem, layout)
    faults = {
        "has fewer vehicles in reach than every place must have": near < needs.floor,
        "is counted as covered with too few vehicles in reach": ~covered
        & (layout.served_share(len(near)) > 0),
    }
    broken += [
        f"{rules.point_names(problem, at)} {fault}." for fault, at in faults.items() if at.any()
    ]
    return Score(float(problem.visits[covered].sum()), tuple(broken))


def describe(problem: Problem, layout: Layout) -> Details:
    settings, needs, per = (
        problem.settings(Availability),
        needs_of(problem),
        problem.scenario.demand.per,
    )
    layout = layout_of(problem, layout.servers)
    near = in_reach(problem, layout.servers)
    covered = near >= needs.vehicles
    free = 1 - chance_all_busy(settings.busy, needs.load, near)

    points = tables.points_table(problem, layout)
    points["why"] = np.where(covered, "", np.where(near > 0, TOO_FEW, Why.TOO_FAR))
    points["calls"] = problem.visits
    points["vehicles_needed"] = np.where(needs.vehicles < NEVER, needs.vehicles, np.nan)
    points["vehicles_in_reach"] = near
    points["availability"] = 100 * free
    centres = tables.centres_table(problem, layout)
    centres["spare"] = spare = _spare_vehicles(problem, layout)[layout.open_sites]
    centres["state"] = np.where(spare == centres["servers"], State.IDLE, State.OPEN)
    columns = tables.shared_columns(problem) | {
        "servers": Column("Vehicles", 0),
        "visits": Column(f"Covered calls nearest to it (per {per})", 1),
        "spare": Column("Vehicles to spare", 0),
        "site": Column("Station id"),
        "centre": Column("Nearest station"),
        "served": Column("Covered (%)", 0),
        "calls": Column(f"Calls (per {per})", 1),
        "vehicles_needed": Column("Vehicles needed", 0),
        "vehicles_in_reach": Column("Vehicles in reach", 0),
        "availability": Column("Chance of a free vehicle (%)", 1),
    }

    calls, total = float(problem.visits[covered].sum()), float(problem.visits.sum())
    share = 100 * calls / total if total else 0.0
    fleet, stations = int(layout.servers.sum()), len(layout.open_sites)
    mean_free = 100 * tables.weighted_mean(free, problem.visits)
    people = float(problem.people[covered].sum())
    at_stations = f"at {count(stations, 'station')}"
    figures = (
        Figure("calls", "Calls covered", calls, f"per {per}", int(total < 1000), 1),
        Figure("coverage", "Share of calls covered", share, "%", 1, 1),
        Figure("servers", "Fleet", fleet, "vehicles", detail=at_stations),
        Figure("availability", "Calls that find a vehicle free", mean_free, "%", 1, 1, "estimated"),
        tables.travel_figure(problem, layout),
        Figure("centres", "Stations", stations, "stations"),
        Figure("people", "Covered", people, problem.people_unit, better=1),
    )
    travel = problem.scenario.travel
    summary = (
        f"With {count(fleet, 'vehicle')} {at_stations}, {share:.1f}% of calls ({number(calls)} per "
        f"{per}) come from places that have a vehicle free within "
        f"{length(travel.limit or 0, travel.unit)} "
        f"at least {100 * settings.reliability:g}% of the time."
    )
    notes = _notes(problem, needs.load)
    # Under the system-wide estimate a smaller fleet would be busier, and so need more.
    if spare.any() and settings.busy != "system-wide":
        notes += (
            f"The same calls would be covered with {count(int(spare.sum()), 'vehicle')} fewer.",
        )
    return Details(figures, centres, points, columns, summary, notes)


def _spare_vehicles(problem: Problem, layout: Layout) -> Ints:
    """Vehicles that could all go with no loss of cover, taken from the quietest stations first."""
    needs, reach, near = needs_of(problem), problem.reach, in_reach(problem, layout.servers)
    counts = (near >= needs.vehicles) & (problem.visits > 0)
    slack = np.maximum(near - np.maximum(needs.vehicles * counts, needs.floor), 0)
    pairs = np.flatnonzero(layout.servers[reach.site])
    pairs = pairs[np.argsort(reach.site[pairs], kind="stable")]
    start = np.searchsorted(reach.site[pairs], np.arange(len(layout.servers) + 1))
    spare, stations = np.zeros_like(layout.servers), layout.open_sites
    for j in stations[np.argsort(layout.by_site(problem.visits)[stations], kind="stable")]:
        points = reach.point[pairs[start[j] : start[j + 1]]]
        spare[j] = slack[points].min(initial=layout.servers[j])
        slack[points] -= spare[j]
    return spare


def _notes(problem: Problem, load: Floats) -> tuple[str, ...]:
    settings = problem.settings(Availability)
    notes = [
        "The chance of a free vehicle is an estimate that treats each neighbourhood as if it "
        "kept its vehicles to itself. A simulation of the whole fleet can show less."
    ]
    if settings.busy == "system-wide":
        notes[0] = (
            "The chance of a free vehicle is an estimate that takes every vehicle to be equally "
            "busy, whatever the others are doing. A simulation of the whole fleet can show less."
        )
        if load[0] >= 1:
            work = problem.rates.sum() * (problem.scenario.service.minutes or 0) / 60
            notes.append(
                doubt(
                    f"The calls would keep {number(work)} vehicles busy all the time, so with "
                    f"{server_budget(problem)} no place can be covered. Add vehicles."
                )
            )
    return (*notes, *unused_column_notes(problem, UNUSED_COLUMNS))


def worth(problem: Problem, before: Layout, after: Layout) -> Worth:
    """The system-wide estimate changes with the fleet, and is held at today's."""
    needed = needs_of(problem).vehicles
    return Worth(
        lambda vehicles: float(problem.visits[in_reach(problem, vehicles) >= needed].sum()),
        exact=problem.settings(Availability).busy != "system-wide",
    )


def quick_bound(problem: Problem) -> float:
    return float(cover_of(problem).worth.sum())


def solve(problem: Problem, run: Run) -> None:
    fleet = multicover.solve(cover_of(problem), run, lambda placed: layout_of(problem, placed))
    if fleet:
        run.impossible(fleet_too_small(problem, fleet))


def fleet_too_small(problem: Problem, fleet: multicover.FleetNeeded) -> str:
    # The system-wide estimate asks less of a larger fleet, so there fewer might do.
    unsure = fleet.least >= fleet.enough or problem.settings(Availability).busy == "system-wide"
    least = "" if unsure else f" No fewer than {fleet.least} can do it."
    return (
        f"{count(server_budget(problem), 'vehicle')} cannot give every place the vehicles in "
        "reach that the workload limit or the minimum reliability asks for. Allow "
        f"{fleet.enough}, or ease that rule.{least}"
    )
