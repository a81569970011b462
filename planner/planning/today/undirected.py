"""Today's network if everyone goes to the nearest centre, beside the most that it can do."""

from dataclasses import dataclass, replace

from planner.core.plan import Figure, Plan
from planner.language import count, number, some
from planner.models import model_of
from planner.models.budgets import staff_today
from planner.models.problem import Problem
from planner.models.tables import State


@dataclass(frozen=True)
class Undirected:
    figures: tuple[Figure, ...]
    swamped: tuple[int, ...]
    text: str


def undirected(question: Problem, today: Plan) -> Undirected:
    """What is gained by sending people elsewhere is shown here, and credited to no action."""
    model, staff = model_of(today.model), staff_today(question)
    nearest = model.as_it_stands(question, staff, today.layout.levels if today.layout else {})
    centres = model.describe(question, nearest).centres
    swamped = centres[centres["state"].isin([State.MISSES, State.OVERLOADED])]
    swamped = swamped.sort_values("people", ascending=False, kind="stable")
    value = model.evaluate(question, nearest).objective
    figures, sentences = [], []
    if len(swamped):
        crowd = f"{number(swamped['people'].sum())} {question.people_unit}"
        left_alone = question.scenario.model.undirected
        label, of_all = f"Swamped if {left_alone}", f"of {count(len(centres), 'centre')}"
        figures.append(Figure("swamped", label, len(swamped), of_all, detail=f"used by {crowd}"))
        sentences.append(
            f"If {left_alone} today, {len(swamped):,} {of_all} cannot cope "
            f"({some(swamped['name'].tolist(), 3)}); {crowd} go to them."
        )
        if model.rationed:
            value = model.evaluate(question, model.rationed(question, staff)).objective
    if today.details and today.objective is not None:
        lead, best = today.details.figures[0], today.details.objective
        gain = (today.objective - value) * (1 if model.maximise else -1)
        redrawn = Figure(
            "redrawn", "Gained by redrawing catchments", gain, best.unit, best.decimals
        )
        # Below a full target, leaving people out would pass for a gain.
        same_people = question.scenario.value("model.target") in (None, 1)
        if same_people and 0 < round(gain, best.decimals) < float("inf"):
            figures.insert(0, replace(redrawn, detail="nothing added; part of today's figure"))
            room = " even where a swamped one serves all it has room for" * bool(len(swamped))
            sentences.append(
                f"Redrawing catchments alone gains {redrawn.text} over going to the nearest "
                f"centre{room}. That is part of today's figure, and is credited to no action."
            )
        label = f"Today: {lead.label.lower()}"
        figures.insert(0, replace(lead, key="today", label=label, detail="by the plan's own rules"))
    return Undirected(tuple(figures), tuple(swamped.index.tolist()), " ".join(sentences))
