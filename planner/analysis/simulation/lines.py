"""Simulates centres that each have a line of their own."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.analysis.simulation import kernels, runs
from planner.analysis.simulation.runs import RUNS, Findings
from planner.analysis.simulation.stations import Station, stations_of
from planner.analysis.simulation.stress import Histogram, Stress
from planner.core.arrays import Floats
from planner.core.bins import bin_labels, round_edges
from planner.core.layout import Layout
from planner.core.plan import Details, with_unit
from planner.language import PERCENT, msg, unit_of
from planner.models.problem import Problem
from planner.models.stress import Lines, Measure
from planner.models.tables import wait_figure, weighted_mean
from planner.queues.day import MOST_DAYS_OF_WORK
from planner.queues.single_server import FULL_UTILISATION
from planner.scenario.service import Standard

_RULES = {"time-in-centre": kernels.BY_STAY, "queue-length": kernels.BY_LINE}
_LONGEST_LINE = 1e6
_FIRST_RUN = 1500
# A mean is wanted to within this many times the precision, as a share of itself or its target.
_FOR_MEANS = 3
# One centre in 300 seems to fail by chance, which in a country is two. So one that falls short by
# less than so many margins is simulated afresh, and fails only if it does so each time.
_CLEAR_FAILURE, _RETESTS = 4, 2


@dataclass(frozen=True, eq=False)
class _Test:
    standard: Standard
    measure: Measure
    stress: Stress
    day: kernels.Day
    edges: Floats
    # The multiple of its staff's work at which a centre has no figure but "overloaded".
    most_load: float


@dataclass(frozen=True, eq=False)
class _Outcome:
    simulated: float
    margin: float
    utilisation: float
    waits: Floats
    visits: int = 0
    overloaded: bool = False
    rough: bool = False
    mean_wait: float = np.nan


def simulate_lines(
    problem: Problem, details: Details, layout: Layout, lines: Lines, stress: Stress
) -> Findings:
    scenario = problem.scenario
    stations, measure = stations_of(problem, layout, lines, stress), lines.measure
    edges = round_edges(60 * _wait_span(stations, scenario.standard, stress))
    most_load = FULL_UTILISATION
    if scenario.service.arrivals:
        most_load = MOST_DAYS_OF_WORK
    elif stress.fresh_days or len(lines.joining):
        most_load = np.inf
    test = _Test(
        scenario.standard, measure, stress, runs.day_of(scenario, stress), edges, most_load
    )
    promised = lines.promised(details.centres)
    outcomes = [
        _simulate(
            station,
            test,
            budget,
            promised[station.site] if measure.target is None else measure.target,
        )
        for station, budget in zip(stations, _budgets(stations, stress), strict=True)
    ]
    rates = np.array([station.rate * stress.surge for station in stations])
    # The formulas know no day but the plan's own.
    other_day = stress.peak > 1 or (stress.fresh_days and not scenario.service.arrivals)
    scale = np.nan if other_day else 1 / stress.surge
    centres = pd.DataFrame(
        {
            "visits": rates * scenario.open_hours,
            **{
                key: [getattr(outcome, key) for outcome in outcomes]
                for key in ("utilisation", "simulated", "margin", "overloaded", "rough")
            },
            "growth": [station.growth(scenario) * scale for station in stations],
        },
        index=layout.open_sites,
    )
    weights = details.centres["arriving" if "arriving" in details.centres else "visits"]
    waits = {s.site: runs.percentages(o.waits) for s, o in zip(stations, outcomes, strict=True)}
    # Runs differ in length, so each centre counts by the visits that it really serves.
    staying = centres["simulated"].fillna(0) / 100 if "arriving" in details.centres else 1
    all_waits = np.array(list(waits.values())).reshape(-1, len(edges) + 1)
    histogram = Histogram(
        msg("Simulated waits"),
        with_unit(msg("Wait"), unit_of("minutes")),
        with_unit(msg("Share of visits"), PERCENT),
        (msg("No wait"), *bin_labels(edges), msg("Over {minutes:,g}", minutes=edges[-1])),
        runs.percentages(np.asarray(rates * staying) @ all_waits),
        waits,
    )
    planned = (
        details.like(wait_figure(0)) if not measure.label.is_the(wait_figure(0).label) else None
    )
    waited = np.array([outcome.mean_wait for outcome in outcomes])
    wait = (planned.value, weighted_mean(waited, np.asarray(rates * staying))) if planned else None
    return Findings(
        measure,
        centres,
        promised,
        (
            weighted_mean(np.asarray(promised, np.float64), weights.to_numpy()),
            weighted_mean(centres["simulated"].to_numpy(), rates),
        ),
        histogram,
        sum(outcome.visits for outcome in outcomes),
        wait=wait,
    )


def _wait_span(stations: list[Station], standard: Standard, stress: Stress) -> float:
    """Roughly the hours within which most waits end, to size the histogram."""
    spans = []
    for station in stations:
        turn = station.job / station.servers
        span = 1.5 * (1 + station.cv**2) * turn / max(1 - station.utilisation * stress.surge, 0.1)
        spans.append(min(span, 2 * len(station.joining) * turn or span) * stress.peak)
    return max(float(np.median(spans or [1])), 2 * standard.minutes / 60)


def _budgets(stations: list[Station], stress: Stress) -> Floats:
    """The most visits for one attempt at each centre. Those that settle slowly need the most."""
    loads = [station.utilisation * stress.surge for station in stations]
    slowness = np.array(
        [_settling_visits(s, min(load, 0.95)) for s, load in zip(stations, loads, strict=True)]
    )
    shares = slowness / slowness.sum() + 0.5 / len(stations)
    return np.asarray(runs.visit_budget(stress) * np.minimum(shares, 0.25))


def _simulate(station: Station, test: _Test, budget: float, aim: float) -> _Outcome:
    stress, rate = test.stress, station.rate * test.stress.surge
    load, waits = station.utilisation * stress.surge, np.zeros(len(test.edges) + 1)
    if not rate:
        return _Outcome(np.nan, np.nan, 0, waits)
    if load >= test.most_load:
        # The line grows without end, so any simulated figure would only reflect the run's length.
        waits[-1] = 1
        worst = 0 if test.measure.better > 0 else np.inf
        return _Outcome(worst, np.nan, 100, waits, overloaded=True, mean_wait=np.inf)
    settling = 0 if test.day[2] else _settling_visits(station, load)
    most = budget / RUNS
    warm_up = runs.whole_days(min(settling, most / 2) / rate, test.day)
    length, visits = min(max(_FIRST_RUN, 2 * settling), most), 0
    random = np.random.default_rng([stress.seed, station.site])
    attempts, retests = runs.ATTEMPTS, _RETESTS
    while True:
        hours, waits = runs.whole_days(length / rate, test.day), np.zeros_like(waits)
        tallies = _run(station, test, random, warm_up, hours, waits)
        visits += int(tallies[:, kernels.ARRIVED].sum())
        value, margin = _estimate(tallies, hours, station, test.standard)
        wanted = _wanted_margin(value, station, test)
        attempts, short = attempts - 1, (aim - value) * test.measure.better
        if margin > wanted and length < most and attempts > 0:
            length = min(length * runs.longer(margin, wanted), most)
        elif retests and runs.BEYOND_DOUBT * margin < short < _CLEAR_FAILURE * margin:
            length, retests = min(2 * length, most), retests - 1
        else:
            break
    busy = tallies[:, kernels.WORKED].mean() / hours / station.servers
    rough = margin > wanted or settling > most / 2
    wait, _ = runs.ratio(60 * tallies[:, kernels.WAITED], tallies[:, kernels.JOINED])
    return _Outcome(value, margin, 100 * min(busy, 1), waits, visits, rough=rough, mean_wait=wait)


def _settling_visits(station: Station, load: float) -> float:
    """Five relaxation times of the queue, after which its empty start is forgotten."""
    spread = (1 + max(station.cv, 0.5) ** 2) / 2
    relaxation = spread * load / max((1 - math.sqrt(load)) ** 2, 1e-12)
    if len(station.joining):
        relaxation = min(relaxation, spread * load * (len(station.joining) + 1) ** 2)
    return 5 * (relaxation + spread * load * station.servers) + 20


def _run(
    station: Station,
    test: _Test,
    random: np.random.Generator,
    warm_up: float,
    hours: float,
    waits: Floats,
) -> Floats:
    standard, tallies = test.standard, np.zeros((RUNS, 6))
    rule = _RULES.get(standard.kind, kernels.BY_WAIT)
    by_line = rule == kernels.BY_LINE
    kernels.run_queue(
        random,
        np.cumsum(station.rates) * test.stress.surge,
        station.drives,
        station.service,
        station.cv,
        station.servers,
        station.joining,
        rule,
        float(
            min(standard.people, _LONGEST_LINE) if by_line else standard.minutes / 60 * (1 + 1e-9)
        ),
        test.day,
        float(warm_up),
        float(hours),
        float(test.edges[1] / 60),
        tallies,
        waits,
    )
    return tallies


def _estimate(
    tallies: Floats, hours: float, station: Station, standard: Standard
) -> tuple[float, float]:
    arrived, joined, in_time, waited, stayed, _ = tallies.T
    if len(station.joining):
        return runs.ratio(100 * joined, arrived)
    if standard.probability:
        return runs.ratio(100 * in_time, joined)
    if standard.kind == "mean-people":
        # Little's law.
        return runs.ratio(stayed, np.full(RUNS, hours))
    return runs.ratio(60 * (stayed if standard.kind == "mean-time-in-centre" else waited), joined)


def _wanted_margin(value: float, station: Station, test: _Test) -> float:
    if test.measure.in_percent:
        return 100 * test.stress.precision
    return _FOR_MEANS * test.stress.precision * max(value, test.measure.target or 6 * station.job)
