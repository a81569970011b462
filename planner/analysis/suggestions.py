"""Questions to ask around a plan: other plans nearly as good, and the best thing to add next."""

from dataclasses import dataclass, replace

import numpy as np

from planner.analysis.whatif import budgets, held, staff_range
from planner.core.layout import Layout
from planner.language import some
from planner.models import model_of
from planner.models.problem import Problem, with_sites
from planner.scenario.models import MOST_STAFF_AT_A_SITE

_ALTERNATIVES = 4


@dataclass(frozen=True)
class Question:
    """Of the questions that share a label, only the best answer is worth showing."""

    label: str
    problem: Problem


def near_best(problem: Problem, layout: Layout) -> list[Question]:
    """The same question without one of the plan's centres, for a spread of its centres."""
    movable = layout.open_sites[~problem.sites.keep[layout.open_sites]]
    by_size = movable[np.argsort(layout.by_site(problem.people)[movable], kind="stable")]
    picks = np.linspace(0, len(by_size) - 1, min(_ALTERNATIVES, len(by_size))).astype(int)
    rows, aside = np.arange(len(problem.sites)), replace(problem, aside=True)
    return [
        Question(
            f"Without {problem.sites.names[j]}",
            with_sites(aside, closed=problem.sites.closed | (rows == j)),
        )
        for j in by_size[picks].tolist()
    ]


def next_steps(problem: Problem, layout: Layout) -> list[Question]:
    """One more centre or staff member, with everything in the plan left where it is."""
    model, staff = problem.scenario.model, layout.servers
    if additions := model_of(model.kind).additions:
        found = additions(replace(problem, aside=True), layout)
        return [Question("One more centre", each) for each in found]
    fewest, most = staff_range(problem)
    free = (staff == 0) & ~problem.sites.closed
    centres, total = len(layout.open_sites), int(staff.sum())
    around = held(problem, staff, {}, free)
    questions = []
    if hasattr(model, "centres") and free.any():
        label = "One more team" if model.team_travels else "One more centre"
        new_staff = {
            "servers": np.where(free, most, staff),
            "max_servers": np.where(free, most, staff),
        }
        more = budgets(problem, centres + 1, total + int(most[free].max()))
        questions.append(Question(label, with_sites(around, more, **new_staff)))
    if model.staffed:
        more = budgets(problem, len(staff), total + 1) | {"model.servers": total + 1}
        ceiling = np.minimum(np.maximum(staff + 1, fewest), MOST_STAFF_AT_A_SITE)
        if hasattr(model, "servers_per_centre"):
            more |= {"model.servers_per_centre": None, "model.max_servers_per_centre": 1}
            around = with_sites(around, closed=staff == 0)
        label = f"One more {model.server_words[0]}"
        questions.append(Question(label, with_sites(around, more, max_servers=ceiling)))
    return questions


def difference(problem: Problem, before: Layout, after: Layout) -> str:
    """What has to change to get from one layout to the other."""
    names = problem.sites.names
    was, now = before.servers, after.servers
    parts = {
        "open": (was == 0) & (now > 0),
        "shut": (was > 0) & (now == 0),
        "add staff at": (was > 0) & (now > was),
        "take staff from": (now > 0) & (now < was),
    }
    said = [
        f"{verb} {some([names[j] for j in np.flatnonzero(at)], 3)}"
        for verb, at in parts.items()
        if at.any()
    ]
    text = "; ".join(said)
    return text[:1].upper() + text[1:]
