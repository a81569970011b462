"""Today's network if everyone goes to the nearest centre, beside the most that it can do."""

import math
from dataclasses import dataclass, replace

import numpy as np

from planner.core.arrays import Ints
from planner.core.layout import Layout
from planner.core.plan import Figure, Plan
from planner.language import Message, msg, plural, together
from planner.models import model_of
from planner.models.budgets import staff_today
from planner.models.problem import Problem
from planner.models.rules import LOAD_TOLERANCE
from planner.models.tables import FAILING_STATES
from planner.planning.today.question import todays_centres
from planner.queues.standards import capacity


@dataclass(frozen=True)
class Undirected:
    figures: tuple[Figure, ...]
    swamped: tuple[int, ...]
    text: Message


def undirected(question: Problem, today: Plan) -> Undirected:
    """What is gained by sending people elsewhere is shown here, and credited to no action."""
    model, staff = model_of(today.model), staff_today(question)
    nearest = model.as_it_stands(question, todays_centres(question, today))
    value, figures, sentences = model.evaluate(question, nearest).objective, [], []
    by_records = question.region.recorded is not None
    if by_records:
        rows = _short_by_records(question, nearest)
    else:
        centres = model.describe(question, nearest).centres
        swamped = centres[centres["state"].isin(FAILING_STATES)]
        swamped = swamped.sort_values("people", ascending=False, kind="stable")
        rows = swamped.index.to_numpy()
    judged = question.region.recorded.workload if question.region.recorded else staff
    of_all = plural("of {n} centre", "of {n} centres", int(np.count_nonzero(judged)))
    if len(rows) and by_records:
        figures.append(Figure("swamped", msg("Short of staff by the records"), len(rows), of_all))
        sentences.append(
            msg(
                "By their records, staff are short today at {swamped} {of_all}: {sites}.",
                swamped=len(rows),
                of_all=of_all,
                sites=question.site_names(rows),
            )
        )
    elif len(rows):
        crowd = question.amount(swamped["people"].sum())
        left_alone = question.scenario.model.undirected
        label, used = (
            msg("Short of staff if {undirected}", undirected=left_alone),
            msg("used by {people}", people=crowd),
        )
        was = msg("Swamped if {undirected}", undirected=left_alone)
        figures.append(Figure("swamped", label, len(swamped), of_all, detail=used, released_as=was))
        sentences.append(
            msg(
                "If {undirected} today, staff are short at {swamped} {of_all} ({sites}); {people} "
                "go to them.",
                undirected=left_alone,
                swamped=len(swamped),
                of_all=of_all,
                sites=question.site_names(swamped.index.to_numpy(), 3),
                people=crowd,
            )
        )
    if model.rationed and (by_records or len(rows)):
        value = model.evaluate(question, model.rationed(question, staff)).objective
    if today.details and today.objective is not None and today.details.postings is None:
        lead, best = today.details.lead, today.details.objective
        gain = (today.objective - value) * (1 if model.maximise else -1)
        redrawn = Figure(
            "redrawn", msg("Gained by redrawing catchments"), gain, best.unit, best.decimals
        )
        # Below a full target, leaving people out would pass for a gain.
        same_people = question.scenario.model.common.target in (None, 1)
        if same_people and 0 < round(gain, best.decimals) < float("inf"):
            figures.insert(0, replace(redrawn, detail=msg("nothing added; part of today's figure")))
            sentences.append(_redrawing(redrawn.text, by_records or bool(len(rows))))
        label, rules = msg("Today: {figure!l}", figure=lead.label), msg("by the plan's own rules")
        figures.insert(0, replace(lead, key="today", label=label, detail=rules))
    return Undirected(tuple(figures), tuple(rows.tolist()), together(sentences))


def _short_by_records(question: Problem, centres: Layout) -> Ints:
    """The centres whose workload passes their capacity, the busiest first."""
    assert question.region.recorded is not None
    scenario, workload = question.scenario, question.region.recorded.workload
    levels_at = model_of(scenario.model.kind).levels_at

    def room(j: int) -> float:
        staff, minutes = int(centres.servers[j]), float(question.service_minutes[j])
        if levels_at:
            return levels_at(question, j).get(centres.size_of(j), math.inf)
        if scenario.standard.kind == "none":
            return staff * 60 / minutes * scenario.open_hours if minutes else math.inf
        return capacity(scenario.standard, scenario.service, minutes, staff) * scenario.open_hours

    rows = [j for j in centres.open_sites.tolist() if workload[j] > room(j) * (1 + LOAD_TOLERANCE)]
    return np.array(sorted(rows, key=lambda j: -workload[j]), dtype=np.int64)


def _redrawing(gain: Message, any_swamped: bool) -> Message:
    gains = (
        msg(
            "Redrawing catchments alone gains {gain} over going to the nearest centre even where "
            "a swamped one serves all it has room for.",
            gain=gain,
        )
        if any_swamped
        else msg(
            "Redrawing catchments alone gains {gain} over going to the nearest centre.", gain=gain
        )
    )
    return together([gains, msg("That is part of today's figure, and is credited to no action.")])
