"""The tables that go into the workbook and the CSV files. Their figures are not rounded."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.core.layout import SHARE_TOLERANCE
from planner.core.plan import Column, Figure
from planner.language import (
    PERCENT,
    doubts,
    msg,
    remarks,
    together,
)
from planner.models import model_of
from planner.models.tables import trips
from planner.scenario.models import QUESTIONS
from planner.views.actions import full_actions, marked, postings, swamped_today
from planner.views.bundle import Bundle
from planner.views.report.basis import excluded_table, program
from planner.views.tables import settings_rows, table_of, unserved_rows
from planner.views.years import years_table

Sheet = tuple[pd.DataFrame, dict[str, Column]]

# What people call each sheet and each GIS layer, by the stem of its file's name.
TITLES = {
    "summary": msg("Summary"),
    "actions": msg("Actions"),
    "years": msg("Years"),
    "centres": msg("Centres"),
    "points": msg("Points"),
    "allocation": msg("Allocation"),
    "unserved": msg("Unserved"),
    "districts": msg("Districts"),
    "swamped": msg("Swamped"),
    "postings": msg("Postings"),
    "shortfall": msg("Shortfall"),
    "records": msg("Records"),
    "curve": msg("Curve"),
    "comparison": msg("Comparison"),
    "stress": msg("Stress"),
    "sensitivity": msg("Other cases"),
    "excluded": msg("Excluded"),
    "settings": msg("Settings"),
    "demand": msg("Demand"),
    "catchments": msg("Catchments"),
}
_STATUSES = (msg("waiting"), msg("optimal"), msg("feasible"), msg("infeasible"), msg("no-plan"))


def names(bundle: Bundle) -> list[str]:
    """The sheets that this bundle has the content for."""
    optional = {
        "actions": bundle.plan.changes and bundle.plan.changes.actions,
        "swamped": bundle.plan.changes and bundle.plan.changes.swamped,
        "years": years_table(bundle.problem, bundle.plan),
        "districts": bundle.problem.points.districts,
        "postings": bundle.case.details.postings,
        "shortfall": bundle.case.details.shortfall is not None,
        "records": bundle.misfit,
        "curve": bundle.curve,
        "comparison": bundle.comparison,
        "stress": bundle.stress,
        "sensitivity": bundle.sensitivity,
        "excluded": bundle.problem.region.excluded,
    }
    return [name for name in _SHEETS if optional.get(name, True)]


def sheet(name: str, bundle: Bundle) -> Sheet:
    table: Sheet | None = _SHEETS[name](bundle)
    assert table is not None
    return table


def allocation(bundle: Bundle) -> Sheet:
    """A row for each share of each point, indexed by (point, site). Site -1 is no centre."""
    problem, layout = bundle.problem, bundle.case.layout
    points, sites = problem.points, problem.sites
    left = 1 - layout.served_share(len(points))
    alone = np.flatnonzero(left > SHARE_TOLERANCE)
    point = np.concatenate([layout.point, alone])
    site = np.concatenate([layout.site, np.full(len(alone), -1)])
    share = np.concatenate([layout.share, left[alone]])
    table = pd.DataFrame(
        {
            "id": np.array(points.ids, dtype=object)[point],
            "name": np.array(points.names, dtype=object)[point],
            "site": np.array([*sites.ids, ""], dtype=object)[site],
            "centre": np.array([*sites.names, ""], dtype=object)[site],
            "share": 100 * share,
            "people": problem.people[point] * share,
            "travel": np.concatenate([trips(problem, layout), np.full(len(alone), np.nan)]),
        },
        index=pd.MultiIndex.from_arrays([point, site]),
    )
    shared = bundle.case.details.columns
    columns = shared | {
        "centre": replace(shared["centre"], choices=sites.name_choices(layout.open_sites.tolist())),
        "share": Column(msg("Share of the place"), 1, PERCENT),
    }
    return table.iloc[np.argsort(point, kind="stable")], columns


def _summary(bundle: Bundle) -> Sheet:
    plan, model, details = bundle.plan, model_of(bundle.plan.model), bundle.case.details
    changes = plan.changes
    baseline = bundle.baseline.details if bundle.baseline else None
    words = [
        (msg("Title"), bundle.heading),
        (msg("Organisation"), bundle.organisation),
        (msg("Question"), QUESTIONS[plan.model]),
        (msg("Plan"), details.summary),
        (msg("Against today"), changes.summary if changes else ""),
        (msg("Without building"), changes.without_building if changes else ""),
        *((msg("Finding"), text) for text in plan.findings),
        (msg("Proof"), together(plan.proof, ", ")),
        *((msg("Broken rule"), text) for text in plan.violations),
        *((msg("Check"), text) for text in doubts(plan.notes)),
        (msg("Notes"), bundle.notes),
        *((msg("Note"), text) for text in remarks(plan.notes)),
        (msg("Data"), bundle.problem.scenario.credits),
        (msg("Made with"), program()),
    ]
    objective, of_today = model.objective_label(bundle.problem), changes.figures if changes else ()

    def before(figure: Figure) -> float | None:
        found = baseline.like(figure) if baseline else None
        return found.value if found else None

    rows = [
        *((f.released_as or f.label, f.value, before(f), f.unit) for f in details.figures),
        *((f.released_as or f.label, f.value, None, f.unit) for f in of_today),
        (msg("Objective: {objective}", objective=objective), plan.objective, None, ""),
        (msg("Bound: {objective}", objective=objective), plan.bound, None, ""),
        *((item, None, None, text) for item, text in words if text),
    ]
    columns = {
        "item": Column(msg("Item")),
        "value": Column(msg("Value"), 1),
        "baseline": Column(msg("Baseline"), 1),
        "text": Column(msg("Unit or text")),
    }
    table = table_of(rows, columns)
    return table if baseline else table.drop(columns="baseline"), columns


def _curve(bundle: Bundle) -> Sheet | None:
    if (curve := bundle.curve) is None:
        return None
    columns = {
        "line": Column(msg("Line")),
        "x": Column(curve.x_label, 0 if all(float(p.x).is_integer() for p in curve.points) else 2),
        "y": Column(curve.y_label, 1),
        "gain": Column(msg("Change for each one more"), 1),
        "status": Column(msg("Status"), choices={status: status for status in _STATUSES}),
        "gap": Column(msg("Gap to the best possible"), 2, PERCENT),
    } | {f"figure {key}": Column(label, 1) for key, label in curve.extra_figures.items()}
    rows = [
        (
            p.line,
            p.x,
            p.y,
            p.gain,
            p.status,
            p.gap and 100 * p.gap,
            *map(p.figures.get, curve.extra_figures),
        )
        for p in curve.points
    ]
    return table_of(rows, columns), columns


def _shortfall(bundle: Bundle) -> Sheet | None:
    details = bundle.case.details
    return None if details.shortfall is None else (details.shortfall, details.columns)


def _settings(bundle: Bundle) -> Sheet:
    columns = {"setting": Column(msg("Setting")), "value": Column(msg("Value"))}
    return table_of(settings_rows(bundle.problem.scenario), columns), columns


_SHEETS: dict[str, Callable[[Bundle], Sheet | None]] = {
    "summary": _summary,
    "actions": lambda b: marked(full_actions(b.problem, b.plan), b.paying),
    "years": lambda b: years_table(b.problem, b.plan),
    "centres": lambda b: (b.case.details.centres, b.case.details.columns),
    "points": lambda b: (b.case.details.points, b.case.details.columns),
    "allocation": allocation,
    "unserved": lambda b: (unserved_rows(b.case.details), b.case.details.columns),
    "districts": lambda b: b.districts,
    "swamped": lambda b: swamped_today(b.problem, b.plan),
    "postings": lambda b: postings(b.problem, b.plan),
    "shortfall": _shortfall,
    "records": lambda b: (b.misfit.table, b.misfit.columns) if b.misfit else None,
    "curve": _curve,
    "comparison": lambda b: (b.comparison.centres, b.comparison.columns) if b.comparison else None,
    "stress": lambda b: (b.stress.centres, b.stress.columns) if b.stress else None,
    "sensitivity": lambda b: b.sensitivity.table if b.sensitivity else None,
    "excluded": excluded_table,
    "settings": _settings,
}
