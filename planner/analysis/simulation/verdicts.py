"""Applies the switches to a plan, simulates it, and says what held."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from planner.analysis.simulation import words
from planner.analysis.simulation.fleet import simulate_fleet
from planner.analysis.simulation.lines import simulate_lines
from planner.analysis.simulation.runs import BEYOND_DOUBT, Findings
from planner.analysis.simulation.stress import SHORT, Stress, StressResult, Verdict
from planner.core.arrays import Bools, Floats
from planner.core.errors import InputError
from planner.core.layout import Layout
from planner.core.plan import Details, Plan
from planner.language import msg, plural, some, together
from planner.models import model_of
from planner.models.model import nearest_layout
from planner.models.problem import Problem
from planner.models.stress import Lines, Measure
from planner.models.tables import State

_NO_PLACES = msg(
    "Without coordinates, which station is nearest beyond the limit is not known, so such calls "
    "go by the order of the sites' file."
)


def stress_test(problem: Problem, plan: Plan, stress: Stress) -> StressResult:
    if plan.layout is None or plan.details is None:
        reason = plan.reason or msg("Solve first.")
        raise InputError(together([msg("There is no plan to test."), reason]))
    if not len(plan.layout.open_sites):
        raise InputError(msg("The plan opens no centre, so there is nothing to test."))
    details, layout = plan.details, _stressed_layout(problem, plan.layout, stress)
    system = model_of(plan.model).simulated(problem, layout)
    if isinstance(system, Lines):
        findings = simulate_lines(problem, details, layout, system, stress)
    elif stress.nearest or stress.fresh_days:
        raise InputError(
            msg(
                "Ambulances are always sent nearest-free and keep no line, so going to the nearest "
                "centre and starting each day empty do not apply. Switch them off."
            )
        )
    else:
        findings = simulate_fleet(problem, details, layout, system, stress)
    # Those who choose to stay away still have a centre in reach.
    cut_off = np.isin(np.arange(len(problem.points)), layout.point, invert=True)
    stranded = plan.layout.by_site(problem.people * cut_off)
    centres = _centres(details, findings, layout.by_site(problem.people))
    if (points := findings.points) is None:
        # A closed centre is judged by whether those it was to serve have anywhere else to go.
        judged = centres[(centres["verdict"] != Verdict.CLOSED) | (stranded[centres.index] > 0)]
        judged = judged.assign(people=judged["people"] + stranded[judged.index])
        findings = _with_the_stranded(problem, plan.layout, findings, cut_off, stress.surge)
    else:
        # An ambulance is promised to each place that the plan covers, whatever has closed since.
        judged = points.iloc[plan.layout.point]
        judged = _with_verdicts(judged, findings.measure, _verdicts(judged, findings.measure))
        points = points.drop(columns="growth").assign(
            verdict=judged["verdict"].reindex(points.index, fill_value=Verdict.UNCOVERED)
        )
    level = words.level_figure(findings, float(stranded.sum()))
    let_down = words.let_down_figure(problem, findings, judged, float(stranded.sum()))
    places = problem.sites if points is None else problem.points
    columns = words.columns_of(problem, details, findings.measure)
    unplaced = points is not None and bool(problem.region.why_no_map)
    return StressResult(
        stress,
        words.conditions_of(problem, stress),
        words.summary_of(places, judged, findings, level, let_down),
        findings.measure,
        (
            level,
            *words.wait_figures(findings),
            words.failing_figure(findings, judged),
            let_down,
            *words.growth_figures(places, findings.measure, judged),
        ),
        centres,
        points,
        columns,
        findings.histogram,
        findings.visits,
        words.notes_on(problem, findings, centres, stress) + (_NO_PLACES,) * unplaced,
    )


def _stressed_layout(problem: Problem, layout: Layout, stress: Stress) -> Layout:
    rows = {problem.sites.ids[j]: j for j in layout.open_sites.tolist()}
    if unknown := [site for site in stress.closed if site not in rows]:
        raise InputError(
            plural(
                "{ids} is not the id of one of the plan's centres, so it cannot be closed. "
                "Choose from {centres}.",
                "{ids} are not ids of the plan's centres, so they cannot be closed. "
                "Choose from {centres}.",
                len(unknown),
                ids=some(unknown),
                centres=some(list(rows), 8),
            )
        )
    servers = layout.servers.copy()
    servers[[rows[site] for site in stress.closed]] = 0
    if not servers.any():
        raise InputError(msg("That closes every centre. Leave at least one open."))
    centres = layout.restaffed(servers)
    nearest = nearest_layout(problem, centres)
    choose = model_of(problem.scenario.model.kind).own_choice
    if stress.own_choice and (stress.nearest or choose is None):
        raise InputError(
            msg(
                "Own choice applies where patients go to clinics, and not together with going "
                "to the nearest. Switch it off."
            )
        )
    if stress.nearest:
        return nearest
    if choose and (stress.own_choice or problem.scenario.model.people_choose):
        return choose(problem, servers, stress.surge)
    fallback = np.full(len(problem.points), -1)
    fallback[nearest.point] = nearest.site
    site = np.where(servers[layout.site] > 0, layout.site, fallback[layout.point])
    placed = site >= 0
    return replace(
        centres, point=layout.point[placed], site=site[placed], share=layout.share[placed]
    )


def _verdicts(table: pd.DataFrame, measure: Measure) -> pd.Series:
    """For rows with `promised`, `simulated` and `margin`."""
    aim = table["promised"] if measure.target is None else measure.target
    lead = (table["simulated"] - aim) * measure.better
    short = lead < -BEYOND_DOUBT * table["margin"] - measure.noise - 1e-9
    if measure.target is None:
        # A rare wait may never occur in a run, and then has no margin to speak of.
        return pd.Series(
            np.where(short & (lead < -0.05), Verdict.WORSE, Verdict.HOLDS), table.index
        )
    return pd.Series(
        np.select(
            [short, lead < table["margin"]], [Verdict.FAILS, Verdict.AT_LIMIT], Verdict.HOLDS
        ),
        table.index,
    )


def _with_verdicts(table: pd.DataFrame, measure: Measure, verdicts: Any) -> pd.DataFrame:
    """Room to grow comes from a formula, and is left blank where the simulation says otherwise."""
    table = table.assign(verdict=verdicts, growth=100 * (table["growth"] - 1))
    if measure.target is None:
        return table
    short, holds = table["verdict"].isin(SHORT), table["verdict"] == Verdict.HOLDS
    belied = (short & (table["growth"] >= 0)) | (holds & (table["growth"] < 0))
    return table.assign(growth=table["growth"].mask(belied))


def _centres(details: Details, findings: Findings, people: Floats) -> pd.DataFrame:
    planned = details.centres
    found = findings.centres.reindex(planned.index).assign(promised=findings.promised)
    verdicts = np.select(
        [found["visits"].isna(), found["overloaded"].eq(True), found["simulated"].isna()],
        [
            Verdict.CLOSED,
            State.OVERLOADED,
            State.IDLE if findings.points is None else Verdict.BACKUP,
        ],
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
