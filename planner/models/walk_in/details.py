"""A walk-in plan in a planner's terms."""

from dataclasses import replace

import numpy as np

from planner.core.layout import Layout
from planner.core.plan import Column, Details, Figure
from planner.language import count, number
from planner.models import tables
from planner.models.covering import own_choice
from planner.models.problem import Problem
from planner.models.tables import State, Why
from planner.queues.standards import measure_label
from planner.scenario.models import WalkIn

WAITS, STAYS_AWAY = "Wait too long", "Stay away"


def describe(problem: Problem, layout: Layout) -> Details:
    model, standard, unit = problem.settings(WalkIn), problem.scenario.standard, problem.people_unit
    layout, waits, in_time = own_choice.settled(problem, layout.servers)
    opened, size = layout.open_sites, len(problem.points)
    centres = tables.centres_table(problem, layout)
    work = layout.by_site(problem.rates) * problem.service_minutes / 60
    centres["utilisation"] = 100 * work[opened] / layout.servers[opened]
    centres["mean_wait"], centres["achieved"] = waits[opened], 100 * in_time[opened]
    holds = in_time[opened] >= standard.probability - 1e-9
    centres["state"] = np.select(
        [~holds, centres["people"] > 0], [State.MISSES, State.MEETS], State.IDLE
    )

    coming = layout.served_share(size)
    seen = np.bincount(layout.point, layout.share * in_time[layout.site], size).astype(np.float64)
    points = tables.points_table(problem, layout, seen)
    in_reach = points["why"] == Why.FULL
    points.loc[in_reach, "why"] = np.where(1 - coming > coming - seen, STAYS_AWAY, WAITS)[in_reach]
    columns = tables.shared_columns(problem) | {
        "achieved": Column(measure_label(standard), 1),
        "served": Column("Seen in time (%)", 0),
        "centre": Column("Most chosen centre"),
    }

    people, coverage = tables.coverage_figures(problem, seen)
    away, staff = float(problem.people @ ((1 - coming) * in_reach)), int(layout.servers.sum())
    holding = f"{holds.sum():,} of them {'meets' if holds.sum() == 1 else 'meet'} the standard"
    wait, utilisation = tables.queue_figures(centres)
    figures = (
        replace(people, label="Seen in time", value=float(problem.people @ seen)),
        Figure("centres", "Centres", len(opened), "open", better=-1, detail=holding),
        wait,
        tables.travel_figure(problem, layout),
        replace(coverage, label="Share seen in time"),
        Figure("servers", "Staff", staff, "staff", better=-1),
        utilisation,
        Figure("staying_away", "Stay away though in reach", away, unit, better=-1),
    )
    summary = (
        f"With {count(len(opened), 'centre')} and {staff:,} staff, {number(people.value)} of "
        f"{number(problem.people.sum())} {unit} ({coverage.value:.1f}%) are seen within "
        f"{count(standard.minutes, 'minute')} when they choose for themselves."
    )
    note = (
        f"How people choose is assumed, not measured: a spread of {count(model.spread, 'minute')} "
        f"and a patience of {count(model.patience, 'minute')}. Try others to see if the plan holds."
    )
    return Details(figures, centres, points, columns, summary, (note,))
