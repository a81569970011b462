"""Keep an ambulance free: place vehicles so that most calls find one in reach and not busy.

Maximise the calls from points with at least b_i vehicles in reach, where b_i is the fewest that
are all busy with a chance of at most 1 - reliability (Marianov and ReVelle 1996).
"""

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.layout import Layout, Score
from planner.core.plan import Column, Details, Figure
from planner.language import PERCENT, Message, cure, doubt, length, msg, percentage, together
from planner.models import rules, tables
from planner.models.availability.needs import cover_of, needs_of
from planner.models.budgets import staff_today
from planner.models.model import Worth, nearest_layout
from planner.models.problem import Problem
from planner.models.site_columns import server_budget, unused_column_notes
from planner.models.tables import State, Why
from planner.models.vehicles import (
    UNUSED_COLUMNS,
    fleet_columns,
    fleet_figures,
    in_reach,
    staff_range,
)
from planner.queues.all_busy import NEVER, chance_all_busy
from planner.scenario.models import Availability
from planner.scenario.words import Servers
from planner.solvers import multicover
from planner.solvers.run import Run


def layout_of(problem: Problem, vehicles: Ints) -> Layout:
    """Each covered point goes with its nearest station."""
    nearest = nearest_layout(problem, Layout.unallocated(vehicles))
    covered = (in_reach(problem, vehicles) >= needs_of(problem).vehicles)[nearest.point]
    return Layout(vehicles, nearest.point[covered], nearest.site[covered], nearest.share[covered])


def evaluate(problem: Problem, layout: Layout) -> Score:
    needs, near = needs_of(problem), in_reach(problem, layout.servers)
    covered = near >= needs.vehicles
    broken = rules.broken_site_rules(problem, layout, staff_range(problem))
    broken += rules.broken_allocation_rules(problem, layout)
    if (at := near < needs.floor).any():
        broken.append(
            msg(
                "{places} has fewer vehicles in reach than every place must have.",
                places=problem.point_names(at),
            )
        )
    if (at := ~covered & (layout.served_share(len(near)) > 0)).any():
        broken.append(
            msg(
                "{places} is counted as covered with too few vehicles in reach.",
                places=problem.point_names(at),
            )
        )
    return Score(float(problem.visits[covered].sum()), tuple(broken))


def describe(problem: Problem, layout: Layout) -> Details:
    settings, needs = problem.settings(Availability), needs_of(problem)
    layout = layout_of(problem, layout.servers)
    near = in_reach(problem, layout.servers)
    covered = near >= needs.vehicles
    free = 1 - chance_all_busy(settings.busy, needs.load, near)

    points = tables.points_table(problem, layout)
    points["why"] = np.where(covered, "", np.where(near > 0, Why.TOO_FEW, Why.TOO_FAR))
    points["calls"] = problem.visits
    points["vehicles_needed"] = np.where(needs.vehicles < NEVER, needs.vehicles, np.nan)
    points["vehicles_in_reach"] = near
    points["availability"] = 100 * free
    centres = tables.centres_table(problem, layout)
    centres["spare"] = spare = _spare_vehicles(problem, layout)[layout.open_sites]
    centres["state"] = np.where(spare == centres["servers"], State.IDLE, State.OPEN)
    columns = fleet_columns(problem, layout) | {
        "visits": Column(msg("Covered calls nearest to it"), 1, problem.per),
        "spare": Column(msg("Vehicles to spare"), 0),
        "served": Column(msg("Covered"), 0, PERCENT),
        "vehicles_needed": Column(msg("Vehicles needed"), 0),
        "availability": Column(msg("Chance of a free vehicle"), 1, PERCENT),
    }

    calls, total = float(problem.visits[covered].sum()), float(problem.visits.sum())
    share, people = tables.percent(calls, total), float(problem.people[covered].sum())
    mean_free, estimated = 100 * tables.weighted_mean(free, problem.visits), msg("estimated")
    lead = Figure("calls", msg("Calls covered"), calls, problem.per, int(total < 1000), 1)
    fleet, stations = fleet_figures(layout)
    figures = (
        lead,
        Figure("coverage", msg("Share of calls covered"), share, PERCENT, 1, 1),
        fleet,
        Figure(
            "availability",
            msg("Calls that find a vehicle free"),
            mean_free,
            PERCENT,
            1,
            1,
            estimated,
        ),
        tables.travel_figure(problem, layout),
        stations,
        Figure("people", msg("Covered"), people, problem.people_unit, better=1),
    )
    summary = msg(
        "With {vehicles} {at_stations}, {share} of calls ({calls:r} {per}) come from places that "
        "have a vehicle free within {limit} at least {reliability} of the time.",
        vehicles=Servers.VEHICLES.count(fleet.value),
        at_stations=fleet.detail,
        share=percentage(share, 1),
        calls=calls,
        per=problem.per,
        limit=length(problem.scenario.travel.limit or 0, problem.scenario.travel.unit),
        reliability=percentage(100 * settings.reliability),
    )
    notes = _notes(problem, needs.load)
    # Under the system-wide estimate a smaller fleet would be busier, and so need more.
    if spare.any() and settings.busy != "system-wide":
        fewer = Servers.VEHICLES.count(spare.sum())
        notes += (msg("The same calls would be covered with {vehicles} fewer.", vehicles=fewer),)
    return Details(lead, lead, figures, centres, points, columns, summary, notes)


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


def _notes(problem: Problem, load: Floats) -> tuple[Message, ...]:
    settings = problem.settings(Availability)
    notes = [
        msg(
            "The chance of a free vehicle is an estimate that treats each neighbourhood as if it "
            "kept its vehicles to itself. A simulation of the whole fleet can show less."
        )
    ]
    if settings.busy == "system-wide":
        notes[0] = msg(
            "The chance of a free vehicle is an estimate that takes every vehicle to be equally "
            "busy, whatever the others are doing. A simulation of the whole fleet can show less."
        )
        if load[0] >= 1:
            work = problem.rates.sum() * (problem.scenario.service.minutes or 0) / 60
            hopeless = msg(
                "The calls would keep {load} vehicles busy all the time, so with {fleet} no place "
                "can be covered. Add vehicles.",
                load=work,
                fleet=server_budget(problem),
            )
            notes.append(doubt(hopeless))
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


def fleet_too_small(problem: Problem, fleet: multicover.FleetNeeded) -> Message:
    # The system-wide estimate asks less of a larger fleet, so there fewer might do.
    unsure = fleet.least >= fleet.enough or problem.settings(Availability).busy == "system-wide"
    budget = server_budget(problem)
    there = {"servers": 0, "extra_servers": int(staff_today(problem).sum())}
    enough = {
        f"model.{key}": max(n, fleet.enough - there[key])
        for key, n in problem.scenario.model.common.ceilings.items()
    }
    cause = msg(
        "{vehicles} cannot give every place the vehicles in reach that the workload limit or the "
        "minimum reliability asks for. {allow!u}, or ease that rule.",
        vehicles=Servers.VEHICLES.count(budget),
        allow=cure(msg("allow {amount}", amount=fleet.enough), enough),
    )
    return (
        cause
        if unsure
        else together([cause, msg("No fewer than {least} can do it.", least=fleet.least)])
    )
