"""A walk-in plan in a planner's terms."""

from dataclasses import replace

import numpy as np

from planner.core.layout import Layout
from planner.core.plan import Column, Details, Figure
from planner.language import PERCENT, minutes, msg, plural
from planner.models import tables
from planner.models.covering import own_choice
from planner.models.problem import Problem
from planner.models.tables import State, Why
from planner.queues.standards import measure_of
from planner.scenario.models import WalkIn
from planner.scenario.words import Servers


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
    mainly = np.where(1 - coming > coming - seen, Why.STAYS_AWAY, Why.WAITS)
    points.loc[in_reach, "why"] = mainly[in_reach]
    columns = tables.shared_columns(problem, layout)
    columns |= {
        "achieved": measure_of(standard),
        "served": Column(msg("Seen in time"), 0, PERCENT),
        "centre": replace(columns["centre"], label=msg("Most chosen centre")),
    }

    people, coverage = tables.coverage_figures(problem, seen)
    people = replace(people, label=msg("Seen in time"))
    away, staff = float(problem.people @ ((1 - coming) * in_reach)), int(layout.servers.sum())
    holding = plural("{n} of them meets the standard", "{n} of them meet the standard", holds.sum())
    wait, utilisation = tables.queue_figures(centres)
    figures = (
        people,
        Figure("centres", msg("Centres"), len(opened), msg("open"), better=-1, detail=holding),
        wait,
        tables.travel_figure(problem, layout),
        replace(coverage, label=msg("Share seen in time")),
        Figure("servers", msg("Staff"), staff, msg("staff"), better=-1),
        utilisation,
        Figure("staying_away", msg("Stay away though in reach"), away, unit, better=-1),
    )
    summary = msg(
        "With {centres} and {staff} staff, {served} are seen within {time} when they choose for "
        "themselves.",
        centres=Servers.CENTRES.count(len(opened)),
        staff=staff,
        served=tables.served_of_all(problem, people.value),
        time=minutes(standard.minutes),
    )
    note = msg(
        "How people choose is assumed, not measured: a spread of {spread} and a patience of "
        "{patience}. Try others to see if the plan holds.",
        spread=minutes(model.spread),
        patience=minutes(model.patience),
    )
    return Details(people, people, figures, centres, points, columns, summary, (note,))
