"""Applies the switches to a plan, simulates it, and says what held."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from planner.analysis.simulation.fleet import simulate_fleet
from planner.analysis.simulation.lines import simulate_lines
from planner.analysis.simulation.runs import RUNS, Findings
from planner.analysis.simulation.stress import (
    AT_LIMIT,
    BACKUP,
    CLOSED,
    FAILS,
    HOLDS,
    UNCOVERED,
    WORSE,
    Stress,
    StressResult,
)
from planner.core.arrays import Bools, Floats
from planner.core.errors import InputError
from planner.core.layout import Layout
from planner.core.plan import Column, Details, Figure, Plan
from planner.language import count, number, some
from planner.models import model_of
from planner.models.model import nearest_layout
from planner.models.problem import Problem
from planner.models.stress import Lines, Measure
from planner.models.tables import State

# Plans fill centres right up to the standard, so of fifty such centres one would miss it by a
# whole margin through chance alone. At one and a half margins, that is one centre in 300.
_BEYOND_DOUBT = 1.5
_SHORT = (FAILS, State.OVERLOADED, WORSE, CLOSED)
_NO_PLACES = (
    "Without coordinates, which station is nearest beyond the limit is not known, so such calls "
    "go by the order of the sites' file."
)


def stress_test(problem: Problem, plan: Plan, stress: Stress) -> StressResult:
    if plan.layout is None or plan.details is None:
        raise InputError(f"There is no plan to test. {plan.reason or 'Solve first.'}")
    if not len(plan.layout.open_sites):
        raise InputError("The plan opens no centre, so there is nothing to test.")
    details, layout = plan.details, _stressed_layout(problem, plan.layout, stress)
    system = model_of(plan.model).simulated(problem, layout)
    if isinstance(system, Lines):
        findings = simulate_lines(problem, details, layout, system, stress)
    elif stress.nearest or stress.fresh_days:
        raise InputError(
            "Ambulances are always sent nearest-free and keep no line, so going to the nearest "
            "centre and starting each day empty do not apply. Switch them off."
        )
    else:
        findings = simulate_fleet(problem, details, layout, system, stress)
    # Those who choose to stay away still have a centre in reach.
    cut_off = np.isin(np.arange(len(problem.points)), layout.point, invert=True)
    stranded = plan.layout.by_site(problem.people * cut_off)
    centres = _centres(details, findings, layout.by_site(problem.people))
    if (points := findings.points) is None:
        # A closed centre is judged by whether those it was to serve have anywhere else to go.
        judged = centres[(centres["verdict"] != CLOSED) | (stranded[centres.index] > 0)]
        judged = judged.assign(people=judged["people"] + stranded[judged.index])
        findings = _with_the_stranded(problem, plan.layout, findings, cut_off, stress.surge)
    else:
        # An ambulance is promised to each place that the plan covers, whatever has closed since.
        judged = points.iloc[plan.layout.point]
        judged = _with_verdicts(judged, findings.measure, _verdicts(judged, findings.measure))
        points = points.drop(columns="growth").assign(
            verdict=judged["verdict"].reindex(points.index, fill_value=UNCOVERED)
        )
    figures = _figures(problem, findings, judged, float(stranded.sum()))
    columns = _columns(problem, details, findings.measure)
    unplaced = points is not None and bool(problem.region.why_no_map)
    return StressResult(
        stress,
        _conditions(problem, stress),
        _summary(judged, findings, figures),
        findings.measure,
        figures,
        centres,
        points,
        columns,
        findings.histogram,
        findings.visits,
        _notes(findings, centres, stress) + (_NO_PLACES,) * unplaced,
    )


def _stressed_layout(problem: Problem, layout: Layout, stress: Stress) -> Layout:
    rows = {problem.sites.ids[j]: j for j in layout.open_sites.tolist()}
    if unknown := [site for site in stress.closed if site not in rows]:
        raise InputError(
            f"{some(unknown)} is not the id of one of the plan's centres, so it cannot be closed. "
            f"Choose from {some(list(rows), 8)}."
        )
    servers = layout.servers.copy()
    servers[[rows[site] for site in stress.closed]] = 0
    if not servers.any():
        raise InputError("That closes every centre. Leave at least one open.")
    levels = {j: level for j, level in layout.levels.items() if servers[j]}
    nearest = nearest_layout(problem, servers, levels)
    choose = model_of(problem.scenario.model.kind).own_choice
    if stress.own_choice and (stress.nearest or choose is None):
        raise InputError(
            "Own choice applies where patients go to clinics, and not together with going to the "
            "nearest. Switch it off."
        )
    if stress.nearest:
        return nearest
    if choose and (stress.own_choice or problem.scenario.model.people_choose):
        return choose(problem, servers, stress.surge)
    fallback = np.full(len(problem.points), -1)
    fallback[nearest.point] = nearest.site
    site = np.where(servers[layout.site] > 0, layout.site, fallback[layout.point])
    return Layout(
        servers, layout.point[site >= 0], site[site >= 0], layout.share[site >= 0], levels
    )


def _verdicts(table: pd.DataFrame, measure: Measure) -> pd.Series:
    """For rows with `promised`, `simulated` and `margin`."""
    aim = table["promised"] if measure.target is None else measure.target
    lead = (table["simulated"] - aim) * measure.better
    short = lead < -_BEYOND_DOUBT * table["margin"] - measure.noise - 1e-9
    if measure.target is None:
        # A rare wait may never occur in a run, and then has no margin to speak of.
        return pd.Series(np.where(short & (lead < -0.05), WORSE, HOLDS), table.index)
    return pd.Series(
        np.select([short, lead < table["margin"]], [FAILS, AT_LIMIT], HOLDS), table.index
    )


def _with_verdicts(table: pd.DataFrame, measure: Measure, verdicts: Any) -> pd.DataFrame:
    """Room to grow comes from a formula, and is left blank where the simulation says otherwise."""
    table = table.assign(verdict=verdicts, growth=100 * (table["growth"] - 1))
    if measure.target is None:
        return table
    short, holds = table["verdict"].isin(_SHORT), table["verdict"] == HOLDS
    belied = (short & (table["growth"] >= 0)) | (holds & (table["growth"] < 0))
    return table.assign(growth=table["growth"].mask(belied))


def _centres(details: Details, findings: Findings, people: Floats) -> pd.DataFrame:
    planned = details.centres
    found = findings.centres.reindex(planned.index).assign(promised=findings.promised)
    verdicts = np.select(
        [found["visits"].isna(), found["overloaded"].eq(True), found["simulated"].isna()],
        [CLOSED, State.OVERLOADED, State.IDLE if findings.points is None else BACKUP],
        _verdicts(found, findings.measure).to_numpy(dtype=str),
    )
    found = _with_verdicts(found, findings.measure, verdicts)
    return planned[["id", "name", "level" if "level" in planned else "servers"]].assign(
        people=people[planned.index.to_numpy()],
        **{key: found[key].fillna(0) for key in ("visits", "utilisation")},
        **{key: found[key] for key in ("promised", "simulated", "margin", "verdict", "growth")},
    )


def _with_the_stranded(
    problem: Problem, planned: Layout, findings: Findings, lost: Bools, surge: float
) -> Findings:
    """A share of all visits counts those that a closure leaves with nowhere to go."""
    if findings.measure.better < 0:
        return findings
    (promised, simulated), served = findings.overall, findings.centres["visits"].sum()
    unserved = surge * planned.by_site(problem.visits * lost).sum()
    return replace(findings, overall=(promised, simulated * served / (served + unserved or 1)))


def _columns(problem: Problem, details: Details, measure: Measure) -> dict[str, Column]:
    margin_unit = "points" if measure.unit == "%" else measure.unit
    return details.columns | {
        "visits": Column(f"Load (visits per {problem.scenario.demand.per})", 1),
        "promised": Column(f"Promised ({measure.unit})", 1),
        "simulated": Column(f"Simulated ({measure.unit})", 1),
        "margin": Column(f"Margin (± {margin_unit})", 1),
        "verdict": Column("Verdict"),
        "growth": Column(f"{_room(measure).capitalize()} (%)", 1),
    }


def _room(measure: Measure) -> str:
    return "room to grow" if measure.target else "room before overload"


def _figures(
    problem: Problem, findings: Findings, judged: pd.DataFrame, stranded: float
) -> tuple[Figure, ...]:
    measure, unit, (promised, simulated) = findings.measure, problem.people_unit, findings.overall
    overall = measure.label if findings.points is None else "All calls that find a vehicle in reach"
    if findings.points is None and measure.better < 0 and stranded >= 0.5:
        overall += " of those still served"
    level = Figure("level", overall, simulated, measure.unit, 1, measure.better)
    failing = judged["verdict"].isin(_SHORT)
    detail = f"{'at centres' if findings.points is None else 'in places'} that fall short"
    if stranded >= 0.5:
        detail = f"{number(stranded)} of them with no centre in reach"
    let_down = float(judged.loc[failing, "people"].sum())
    # A figure that is blank where it matters most would leave a rosier one to stand for all.
    known = not (measure.target and failing.any() and judged.loc[failing, "growth"].isna().all())
    tightest = judged.dropna(subset="growth").nsmallest(int(known), "growth")
    kind = "Centres" if findings.points is None else "Covered places"
    label = f"{kind} that fail" if measure.target else f"{kind} worse than promised"
    return (
        replace(level, detail=f"promised: {level.format(promised)}"),
        Figure("failing", label, int(failing.sum()), f"of {len(judged):,}", better=-1),
        Figure("let_down", "Let down", let_down, unit, better=-1, detail=detail),
        *(
            Figure(
                "growth", f"Least {_room(measure)}", round(growth, 1) + 0.0, "%", 1, 1, f"at {name}"
            )
            for name, growth in zip(tightest["name"], tightest["growth"], strict=True)
        ),
    )


def _conditions(problem: Problem, stress: Stress) -> str:
    sites = problem.sites
    closed = [sites.names[sites.ids.index(site)] for site in stress.closed]
    surge = f"{number(100 * abs(stress.surge - 1))}% {'higher' if stress.surge > 1 else 'lower'}"
    morning = f"the first {count(stress.peak_hours, 'hour')} of each day"
    variation = f"{100 * (stress.cv or 0):.0f}% of their mean"
    switches = {
        f"demand {surge}": stress.surge != 1,
        f"{morning} {stress.peak:g} times as busy as the average": stress.peak > 1,
        f"visit lengths that vary by {variation}": stress.cv is not None,
        f"{some(closed)} closed": bool(closed),
        "everyone going to the nearest centre": stress.nearest,
        "people choosing by trip and wait": stress.own_choice,
        "each day starting with nobody waiting": stress.fresh_days,
    }
    chosen = some([words for words, on in switches.items() if on], len(switches))
    return f"Simulated with {chosen}." if chosen else "Simulated under the plan's own assumptions."


def _summary(judged: pd.DataFrame, findings: Findings, figures: tuple[Figure, ...]) -> str:
    level, _, let_down = figures[:3]
    ascending = findings.measure.better > 0
    worst = judged.sort_values("simulated", ascending=ascending, kind="stable", na_position="first")
    failing = worst.loc[worst["verdict"].isin(_SHORT), "name"].tolist()
    at_limit = (judged["verdict"] == AT_LIMIT).sum()
    kind = "centre" if findings.points is None else "covered place"
    aim = "the standard" if findings.measure.target else "what was promised"
    text = f"No {kind} falls short of {aim}"
    if failing:
        verb = "falls" if len(failing) == 1 else "fall"
        text = f"{len(failing):,} of {count(len(judged), kind)} {verb} short of {aim}"
        text += f" ({some(failing, 3)})"
    if at_limit:
        text += f"; {at_limit:,} {'is' if at_limit == 1 else 'are'} right at the limit"
    text += f". That lets down {let_down.text}" if let_down.value else ""
    return f"{text}. {level.label}: {level.text} ({level.detail})."


def _notes(findings: Findings, centres: pd.DataFrame, stress: Stress) -> tuple[str, ...]:
    fleet, target = findings.points is not None, findings.measure.target
    notes = [
        f"{number(findings.visits)} {'calls' if fleet else 'visits'} were simulated in {RUNS} "
        f"independent runs, with seed {stress.seed}. Margins are 95% confidence intervals.",
    ]
    if centres["growth"].notna().any():
        notes.append(
            f"{_room(findings.measure).capitalize()} is how much the demand can rise, from that "
            f"of this test, before the centre "
            f"{'fails its standard' if target else 'has more work than it can do'}. Below 0, it "
            "has to fall by that much. It is an estimate from a formula for steady arrivals."
        )
    if fleet:
        notes.append(
            "A station's figure is for the covered places nearest to it, and the overall figure "
            "for all calls. Every call, covered or not, takes the nearest free vehicle, from "
            "beyond the limit if need be. A call that finds none free goes to another service."
        )
    elif not stress.fresh_days:
        notes.append("One day's line carries over into the next, as the plan's formulas assume.")
    if (centres["verdict"] == State.OVERLOADED).any():
        notes.append(
            "An overloaded centre gets more work than it can do, so its line grows without end. "
            "To see a single bad day, let each day start with nobody waiting."
        )
    rough = findings.centres.index[findings.centres["rough"]]
    if len(rough):
        notes.append(
            f"The figures for {some(centres.loc[rough, 'name'].tolist())} did not reach the "
            "precision asked for. A centre that is nearly full settles slowly, and may do worse."
        )
    return tuple(notes)
