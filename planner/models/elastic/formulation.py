"""Vaccination turnout: place staff and allocate points when people give up on trips and lines.

Maximise the visits served. A centre is offered the visits of its points times the share who
travel, and serves what its staff, its waiting room and people's patience allow.
"""

from dataclasses import dataclass, replace

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.layout import Layout, Score
from planner.core.plan import Column, Details, Figure
from planner.language import PERCENT, doubt, msg, percentage
from planner.models import rules, tables
from planner.models.budgets import affordable_staff
from planner.models.problem import Problem
from planner.models.site_columns import server_budget, staff_limits, unused_column_notes
from planner.models.tables import State, Why
from planner.queues.balking import served_load, true_balance
from planner.scenario.models import Breakpoints, Elastic
from planner.scenario.words import Servers
from planner.solvers import curved, loop
from planner.solvers.curved.curves import tabulate
from planner.solvers.run import Run

# Terms worked out for the tables of visits served, which sets how fine they are.
_TABLE_TERMS = 2e7


def staff_range(problem: Problem) -> tuple[Ints, Ints]:
    return staff_limits(problem, problem.settings(Elastic).max_servers_per_centre)


def share_at(decay: Breakpoints, values: Floats) -> Floats:
    """A decay curve: linear between its breakpoints and flat beyond them."""
    at, shares = zip(*decay, strict=True)
    return np.asarray(np.interp(values, at, shares), dtype=np.float64)


def joining_shares(settings: Elastic) -> Floats:
    """The share who join a line of 0, 1, ... up to a full waiting room."""
    return share_at(settings.queue_decay, np.arange(settings.waiting_room + 1.0))


def server_capacity(problem: Problem) -> Floats:
    """The visits that one member of staff at each site can serve in one `demand.per`."""
    return 60 / problem.service_minutes * problem.scenario.open_hours


@dataclass(frozen=True, eq=False)
class _Flows:
    """Visits per `demand.per`: by allocated share those who travel, and by open site the rest."""

    travelling: Floats
    arriving: Floats
    served: Floats


def _flows(problem: Problem, layout: Layout) -> _Flows:
    settings, is_open = problem.settings(Elastic), layout.open_sites
    trips = tables.trips(problem, layout)
    willing = np.where(np.isnan(trips), 0.0, share_at(settings.travel_decay, trips)) * layout.share
    arriving = np.bincount(layout.site, willing * problem.visits[layout.point], len(layout.servers))
    each = server_capacity(problem)[is_open]
    load, staff = arriving[is_open] / each, layout.servers[is_open]
    served = served_load(load, staff, joining_shares(settings), settings.as_published)
    return _Flows(willing, load * each, served * each)


def evaluate(problem: Problem, layout: Layout) -> Score:
    broken = rules.broken_site_rules(problem, layout, staff_range(problem))
    broken += rules.broken_allocation_rules(problem, layout)
    return Score(float(_flows(problem, layout).served.sum()), tuple(broken))


def describe(problem: Problem, layout: Layout) -> Details:
    settings, per, is_open = problem.settings(Elastic), problem.per, layout.open_sites
    flows, joining = _flows(problem, layout), joining_shares(settings)
    each, staff = server_capacity(problem)[is_open], layout.servers[is_open]
    true = true_balance(flows.arriving / each, staff, joining)
    wait = problem.service_minutes[is_open] * true.waiting / np.maximum(true.served, 1e-300)
    really = true.served * each

    centres = tables.centres_table(problem, layout)
    centres["arriving"], centres["visits_served"] = flows.arriving, flows.served
    if settings.as_published:
        centres["really_served"] = really
    centres["turned_away"] = np.maximum(flows.arriving - flows.served, 0)
    centres["utilisation"], centres["mean_wait"] = 100 * true.served / staff, wait
    centres["state"] = np.where(flows.arriving > 0, State.OPEN, State.IDLE)

    staying = np.zeros(len(layout.servers))
    busy = flows.arriving > 0
    staying[is_open] = np.where(busy, flows.served / np.where(busy, flows.arriving, 1), joining[0])
    size = len(problem.points)
    come = np.bincount(layout.point, flows.travelling, size).astype(np.float64)
    turnout = np.bincount(layout.point, flows.travelling * staying[layout.site], size)
    points = tables.points_table(problem, layout, np.minimum(turnout, 1.0))
    queue_loss = np.maximum(come - turnout, 0)
    points["lost_to_distance"] = problem.people * (1 - come)
    points["lost_to_queues"] = problem.people * queue_loss
    mainly = np.where(1 - come >= queue_loss, Why.TOO_FAR, Why.FULL)
    points["why"] = np.where(points["served"] == 100, "", mainly)
    unit = problem.people_unit
    columns = tables.shared_columns(problem, layout)
    columns |= {
        "visits": Column(msg("Visits allocated"), 1, per),
        "arriving": Column(msg("Visits that arrive"), 1, per),
        "visits_served": Column(msg("Visits served"), 1, per),
        "really_served": Column(msg("Visits really served"), 1, per),
        "turned_away": Column(msg("Visits lost to the queue"), 1, per),
        "served": Column(msg("Turnout"), 0, PERCENT),
        "lost_to_distance": Column(msg("Lost to distance"), 0, unit),
        "lost_to_queues": Column(msg("Lost to queues"), 0, unit),
        "why": replace(columns["why"], label=msg("Main cause of loss")),
    }

    total, served = float(problem.visits.sum()), float(flows.served.sum())
    far, queues = max(total - flows.arriving.sum(), 0.0), max(flows.arriving.sum() - served, 0.0)
    share, decimals = tables.percent(served, total), int(total < 1000)
    lead = Figure("visits", msg("Visits served"), served, per, decimals, 1)
    routing = tables.routing_figures(problem, layout, turnout.astype(np.float64))
    figures: tuple[Figure, ...] = (
        lead,
        Figure("coverage", msg("Turnout"), share, PERCENT, 1, 1),
        Figure("lost_to_distance", msg("Visits lost to distance"), far, per, decimals, -1),
        Figure("lost_to_queues", msg("Visits lost to queues"), queues, per, decimals, -1),
        Figure("centres", msg("Centres"), len(is_open), msg("centres")),
        Figure("servers", msg("Staff"), int(staff.sum()), msg("staff")),
        tables.travel_figure(problem, layout),
        tables.wait_figure(tables.weighted_mean(wait, really)),
        tables.utilisation_figure(100 * float(true.served.sum()) / max(int(staff.sum()), 1)),
        *routing.figures,
    )
    summary = msg(
        "With {staff} at {centres}, {served:r} visits {per} are served, a turnout of {share}; "
        "{far:r} are lost to distance and {queues:r} to queues.",
        staff=Servers.STAFF.count(staff.sum()),
        centres=Servers.CENTRES.count(len(is_open)),
        served=served,
        per=per,
        share=percentage(share, 1),
        far=far,
        queues=queues,
    )
    notes = unused_column_notes(problem, {"level": msg("centres have staff here, not levels")})
    if settings.as_published:
        figures += (Figure("really_served", msg("Really served"), really.sum(), per, decimals, 1),)
        overstated = msg(
            "The published formula counts people who find the centre full as served. This plan "
            "would really serve {really} visits {per}, not {served}. Waits and utilisation are "
            "those of the real queue.",
            really=really.sum(),
            per=per,
            served=served,
        )
        notes += (doubt(overstated),)
    return Details(lead, lead, figures, centres, points, columns, summary, notes, routing)


def quick_bound(problem: Problem) -> float:
    """Everyone makes the shortest trip and meets no line; or every member of staff is busy."""
    settings, reach = problem.settings(Elastic), problem.reach
    pairs = reach.nearest_open((~problem.sites.closed).astype(np.int64))
    arriving = (
        share_at(settings.travel_decay, reach.travel[pairs]) @ problem.visits[reach.point[pairs]]
    )
    bound = float(arriving * joining_shares(settings)[0])
    staff = server_budget(problem)
    if settings.as_published and staff:
        return bound
    return min(bound, staff * float(server_capacity(problem).max(initial=0)))


def solve(problem: Problem, run: Run) -> None:
    settings, reach, sites = problem.settings(Elastic), problem.reach, problem.sites
    fewest, most = staff_range(problem)
    most = affordable_staff(problem, (fewest, most))
    willing = share_at(settings.travel_decay, reach.travel)
    usable = (most[reach.site] > 0) & (willing > 0)
    point, site = reach.point[usable], reach.site[usable]
    load = willing[usable] * problem.visits[point]
    run.offer(Layout.unallocated(np.where(sites.keep, fewest, 0)))
    if not load.any() or not joining_shares(settings)[0]:
        loop.keep_start(run)
        run.tighten(0.0)
        return
    options = _options(problem, np.bincount(site, load, len(sites)).astype(float), fewest, most)
    former = run.start.servers if run.start else np.zeros_like(most)
    net = curved.build_network(
        point,
        site,
        cost=np.zeros(len(point)),
        load=load,
        travel=reach.travel[usable],
        visits=problem.visits,
        options=options,
        keep=sites.keep,
        preferred=former > 0,
        budget=server_budget(problem),
    )

    def layout_of(choice: curved.Choice) -> Layout:
        staff = np.where(choice[0] >= 0, net.options["staff"][choice[0]], 0)
        pairs = choice[1][choice[1] >= 0]
        return Layout(staff, point[pairs], site[pairs], np.ones(len(pairs)))

    first, end = net.sites["first"], net.sites["end"]
    is_open = ((former > 0) | sites.keep) & (end > first)
    start = np.where(is_open, np.clip(first + former - fewest, first, end - 1), -1)
    loop.solve(curved.Curved(net, run, [start] if run.start else [], layout_of))


def _options(problem: Problem, in_reach: Floats, fewest: Ints, most: Ints) -> curved.Options:
    """Every number of staff worth having at each site, with a table of what they serve."""
    settings, each = problem.settings(Elastic), server_capacity(problem)
    joining, erlangs = joining_shares(settings), in_reach / each
    # With this many staff the chance that all are busy is below 1e-12 whoever is sent.
    plenty = np.ceil(erlangs + 8 * np.sqrt(erlangs) + 12).astype(np.int64)
    counts = np.where(most > 0, np.clip(plenty, fewest, np.maximum(most, fewest)) - fewest + 1, 0)
    site = np.repeat(np.arange(len(each)), counts)
    staff = fewest[site] + np.arange(len(site)) - (np.cumsum(counts) - counts)[site]
    sizes = np.unique(staff)
    terms = len(sizes) * (len(joining) + 60) * (8 if settings.as_published else 1)
    table = tabulate(
        lambda load, servers: served_load(load, servers, joining, settings.as_published),
        sizes,
        float(erlangs.max()) * (1 + 1e-9),
        int(np.clip(_TABLE_TERMS / terms, 64, 8192)),
    )
    return curved.Options(site, 1 / each[site], each[site], staff=staff, table=table)


def warm_up() -> None:
    curved.warm_up()
    served_load(np.ones(1), np.ones(1, dtype=np.int64), np.ones(2), as_published=True)
