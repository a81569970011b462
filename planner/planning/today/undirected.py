"""Today's network if everyone goes to the nearest centre, beside the most that it can do."""

from dataclasses import dataclass, replace

from planner.core.plan import Figure, Plan
from planner.language import Message, msg, number, plural, together
from planner.models import model_of
from planner.models.budgets import staff_today
from planner.models.problem import Problem
from planner.models.tables import FAILING_STATES
from planner.planning.today.question import todays_centres


@dataclass(frozen=True)
class Undirected:
    figures: tuple[Figure, ...]
    swamped: tuple[int, ...]
    text: Message


def undirected(question: Problem, today: Plan) -> Undirected:
    """What is gained by sending people elsewhere is shown here, and credited to no action."""
    model, staff = model_of(today.model), staff_today(question)
    nearest = model.as_it_stands(question, todays_centres(question, today))
    centres = model.describe(question, nearest).centres
    swamped = centres[centres["state"].isin(FAILING_STATES)]
    swamped = swamped.sort_values("people", ascending=False, kind="stable")
    value = model.evaluate(question, nearest).objective
    figures, sentences = [], []
    if len(swamped):
        crowd = together([number(swamped["people"].sum()), question.people_unit])
        left_alone = question.scenario.model.undirected
        label, used = (
            msg("Short of staff if {undirected}", undirected=left_alone),
            msg("used by {people}", people=crowd),
        )
        of_all = plural("of {n} centre", "of {n} centres", len(centres))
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
        if model.rationed:
            value = model.evaluate(question, model.rationed(question, staff)).objective
    if today.details and today.objective is not None:
        lead, best = today.details.lead, today.details.objective
        gain = (today.objective - value) * (1 if model.maximise else -1)
        redrawn = Figure(
            "redrawn", msg("Gained by redrawing catchments"), gain, best.unit, best.decimals
        )
        # Below a full target, leaving people out would pass for a gain.
        same_people = question.scenario.model.common.target in (None, 1)
        if same_people and 0 < round(gain, best.decimals) < float("inf"):
            figures.insert(0, replace(redrawn, detail=msg("nothing added; part of today's figure")))
            sentences.append(_redrawing(redrawn.text, bool(len(swamped))))
        label, rules = msg("Today: {figure!l}", figure=lead.label), msg("by the plan's own rules")
        figures.insert(0, replace(lead, key="today", label=label, detail=rules))
    return Undirected(tuple(figures), tuple(swamped.index.tolist()), together(sentences))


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
