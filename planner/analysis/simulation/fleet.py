"""Simulates ambulances, which are sent nearest-free across the whole region."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import sparse

from planner.analysis.simulation import kernels, runs
from planner.analysis.simulation.runs import RUNS, Findings
from planner.analysis.simulation.stress import Histogram, Stress
from planner.core.arrays import Bools, Floats, Ints
from planner.core.bins import bin_labels, round_edges
from planner.core.errors import InputError
from planner.core.layout import Layout
from planner.core.plan import Details, with_unit
from planner.inputs.globe import vectors
from planner.language import PERCENT, msg, unit_of
from planner.models.problem import Problem
from planner.models.stress import Fleet
from planner.models.tables import weighted_mean
from planner.queues.all_busy import chance_all_busy

_FIRST_LOOKS = 600
# A rarer event than this may never occur in the runs.
_RAREST = 1e-4
_BUSIER = 1.25
# A look at every point costs about as much as one call for each so many pairs.
_PAIRS_PER_CALL = 40


def simulate_fleet(
    problem: Problem, details: Details, layout: Layout, fleet: Fleet, stress: Stress
) -> Findings:
    """`layout` allocates each covered point to the station whose row it counts in."""
    scenario, opened, size = problem.scenario, layout.open_sites, len(problem.points)
    if not problem.rates.any():
        raise InputError(msg("There are no calls to simulate: every point's visits are 0."))
    home = np.full(size, len(opened))
    home[layout.point] = np.searchsorted(opened, layout.site)
    edges = round_edges(scenario.travel.limit or 1)
    available, busy, outcomes, calls = _run(problem, layout, stress, home, edges)

    visits = problem.visits * stress.surge
    shares = sparse.csr_array((visits, (home, np.arange(size))), (len(opened) + 1, size))[:-1]
    totals = shares.sum(axis=1)
    by_station = 100 * (shares @ available.T).T / np.where(totals > 0, totals, np.nan)

    def free_with(times: float) -> Floats:
        busier = {"surge": stress.surge * times, "precision": min(3 * stress.precision, 0.1)}
        runs_of = _run(problem, layout, stress.model_copy(update=busier), home, edges)[0]
        return np.asarray(runs_of.mean(axis=0))

    growth, growth_by_point = _growth(fleet, available.mean(axis=0), shares, free_with)
    margins = runs.margin_of(by_station)
    centres = pd.DataFrame(
        {
            "visits": totals,
            "utilisation": 100 * np.minimum(busy / layout.servers[opened], 1),
            "simulated": by_station.mean(axis=0),
            "margin": margins,
            "overloaded": False,
            "rough": margins > 100 * stress.precision,
            "growth": growth,
        },
        index=opened,
    )
    planned = details.points.assign(availability=details.points[fleet.promised])
    points = planned.filter(["id", "name", "people", "vehicles_needed"]).assign(
        vehicles_in_reach=fleet.in_reach,
        promised=planned["availability"],
        simulated=100 * available.mean(axis=0),
        margin=100 * runs.margin_of(available),
        growth=growth_by_point,
    )
    covered = planned.assign(free=planned["availability"] * planned["calls"])
    sums = covered.groupby("site")[["free", "calls"]].sum()
    histogram = Histogram(
        msg("How far away the vehicle was"),
        with_unit(msg("Travel to the call"), unit_of(scenario.travel.unit)),
        with_unit(msg("Share of calls"), PERCENT),
        (*bin_labels(edges), msg("Beyond the limit"), msg("None free")),
        runs.percentages(outcomes.sum(axis=0)),
        {j: runs.percentages(row) for j, row in zip(opened.tolist(), outcomes, strict=False)},
    )
    overall = [weighted_mean(points[key].to_numpy(), visits) for key in ("promised", "simulated")]
    return Findings(
        fleet.measure,
        centres,
        details.centres["id"].map(sums["free"] / sums["calls"]),
        (overall[0], overall[1]),
        histogram,
        calls,
        points,
    )


def _growth(
    fleet: Fleet, free: Floats, calls: sparse.csr_array, free_with: Callable[[float], Floats]
) -> tuple[Floats, Floats]:
    """By station and by point, the multiple of the simulated calls at which it meets its standard.

    Each point's vehicles are taken as a loss system with the load that gives its simulated figure.
    That load grows faster than the calls, since busy neighbours borrow vehicles. A second, rougher
    simulation with more calls tells how much faster.
    """
    stations, points = calls.shape
    if fleet.measure.target is None:
        return np.full(stations, np.nan), np.full(points, np.nan)
    aim, totals = 1 - fleet.measure.target / 100, calls.sum(axis=1)

    def all_busy(load: Floats) -> Floats:
        return chance_all_busy("queueing", load, fleet.in_reach)

    load = _largest(lambda load: all_busy(load) <= np.maximum(1 - free, _RAREST), points)
    by_point = _largest(lambda times: all_busy(times * load) <= aim, points)
    home = (calls > 0).T
    by_station = _largest(
        lambda times: calls @ all_busy(home @ times * load) <= aim * totals, stations
    )
    weights = calls.sum(axis=0)
    missed = weights @ (1 - free_with(_BUSIER))
    as_if = _largest(lambda times: np.atleast_1d(weights @ all_busy(times * load) <= missed), 1)[0]
    power = 1 / np.clip(math.log(as_if, _BUSIER), 1, 4)
    return (
        np.where(totals > 0, by_station**power, np.nan),
        np.where(fleet.in_reach > 0, by_point**power, np.nan),
    )


def _largest(holds: Callable[[Floats], Bools], size: int) -> Floats:
    """The largest values for which a rule holds that gets harder as they grow."""
    low, high = np.full(size, -20.0), np.full(size, 20.0)
    for _ in range(24):
        middle = (low + high) / 2
        fine = holds(2**middle)
        low, high = np.where(fine, middle, low), np.where(fine, high, middle)
    return np.asarray(2**low)


def _run(
    problem: Problem, layout: Layout, stress: Stress, home: Ints, edges: Floats
) -> tuple[Floats, Floats, Floats, int]:
    """Availability by run and point, vehicles busy and outcomes by station, and the calls."""
    scenario, reach, opened = problem.scenario, problem.reach, layout.open_sites
    pairs = np.flatnonzero(layout.servers[reach.site] > 0)
    rates, day = problem.rates * stress.surge, runs.day_of(scenario, stress)
    service = (scenario.service.minutes or 0) / 60
    cv = float(scenario.service.cv if stress.cv is None else stress.cv)
    at_points, at_sites = (
        vectors(places.x, places.y, problem.region.geographic)
        for places in (problem.points, problem.sites)
    )
    stride = (len(pairs) + len(rates)) // _PAIRS_PER_CALL + 1
    warm_up = runs.whole_days(10 * service * (1 + cv**2), day)
    most = runs.visit_budget(stress) / RUNS / (4 + len(opened) / 50)
    length = min(max(_FIRST_LOOKS * stride, rates.sum() * warm_up), most)
    random, calls = np.random.default_rng(stress.seed), 0
    for _ in range(runs.ATTEMPTS):
        hours = runs.whole_days(length / rates.sum(), day)
        available, worked = np.zeros((RUNS, len(rates))), np.zeros(len(opened))
        outcomes = np.zeros((len(opened) + 1, len(edges) + 1))
        calls += kernels.run_fleet(
            random,
            np.cumsum(rates),
            np.searchsorted(reach.point[pairs], np.arange(len(rates) + 1)),
            np.searchsorted(opened, reach.site[pairs]),
            np.searchsorted(edges[1:-1], reach.travel[pairs]),
            (at_points, at_sites[opened]),
            np.concatenate([[0], np.cumsum(layout.servers[opened])]),
            np.full(len(opened), service),
            cv,
            day,
            float(warm_up),
            float(hours),
            stride,
            available,
            worked,
            outcomes,
            home,
        )
        margin = float(runs.margin_of(available[:, home < len(opened)]).max(initial=0))
        if margin <= stress.precision or length >= most:
            break
        length = min(length * runs.longer(margin, stress.precision), most)
    return available, worked / RUNS / hours, outcomes, calls
