"""The report's sections on what the plan rests on, and how to make it again."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import asdict
from importlib import metadata
from itertools import zip_longest
from pathlib import Path

import pandas as pd

from planner.core.plan import Column, Plan
from planner.language import count, length, number
from planner.models import model_of
from planner.queues.standards import sentence
from planner.scenario.files import data_files
from planner.views.bundle import Bundle
from planner.views.map.backdrop import WORLD_CREDIT
from planner.views.report.blocks import Block, Bullets, Heading, Paragraph, Table
from planner.views.tables import settings_rows

_PROOFS = {
    "optimal": "It is proved to be the best possible under the assumptions.",
    "feasible": "How near it is to the best possible is not known.",
    "scored": "The plan was scored as it stands; no better one was looked for.",
}
_TRAVEL = {
    "straight-line": "in straight lines",
    "matrix": "from a table of trips",
    "roads": "along the roads",
    "terrain": "over the terrain",
}


def proof_sentence(plan: Plan) -> str:
    if plan.status == "feasible" and plan.gap is not None:
        return f"It is proved to be {plan.nearness}."
    return _PROOFS[plan.status]


def assumptions(bundle: Bundle) -> Iterator[Block]:
    problem, model = bundle.problem, model_of(bundle.plan.model)
    scenario = problem.scenario
    travel, service, per = scenario.travel, scenario.service, scenario.demand.per
    demand = f"The data has {count(len(problem.points), 'demand point')}"
    demand += f" and {count(len(problem.sites), 'possible site')}"
    if problem.visits.any():
        demand += f", with {number(problem.visits.sum())} visits per {per} in all"
    limit = (
        "no limit" if travel.limit is None else f"a limit of {length(travel.limit, travel.unit)}"
    )
    facts = [f"{demand}.", f"Travel is measured {_TRAVEL[travel.by]}, with {limit}."]
    if service.minutes:
        facts.append(f"Serving one visit takes {count(service.minutes, 'minute')} on average.")
    if per != "hour":
        days = f", {count(service.days_per_year, 'day')} a year" if per == "year" else ""
        facts.append(f"The service is open {count(service.hours_per_day, 'hour')} a day{days}.")
    if scenario.standard.kind != "none":
        facts.append(f"The standard is that {sentence(scenario.standard)}.")
    yield Heading("Assumptions")
    yield from (
        Paragraph(" ".join(part.split())) for part in scenario.notes.split("\n\n") if part.strip()
    )
    yield Bullets((*facts, *model.assumptions, *bundle.plan.notes))


def excluded_rows(bundle: Bundle) -> Iterator[Block]:
    excluded = bundle.problem.region.excluded
    yield Heading("Input rows that were excluded")
    if not excluded:
        yield Paragraph("None.")
        return
    yield Paragraph(
        f"No figure in this report counts {'this row' if len(excluded) == 1 else 'these rows'}."
    )
    yield Table.of(*excluded_table(bundle), 30)


def excluded_table(bundle: Bundle) -> tuple[pd.DataFrame, dict[str, Column]]:
    table = pd.DataFrame([asdict(row) for row in bundle.problem.region.excluded])
    columns = {
        "file": Column("File"),
        "row": Column("Row", 0),
        "name": Column("Name"),
        "people": Column(bundle.problem.people_unit.capitalize(), 0),
        "reason": Column("Reason"),
    }
    return table.astype({"people": float}), columns


def proof(bundle: Bundle) -> Iterator[Block]:
    plan, model = bundle.plan, model_of(bundle.plan.model)
    objective = plan.objective or 0
    value = number(objective) if math.isfinite(objective) else "without limit"
    text = f"{model.objective_label(bundle.problem)}: {value}."
    if plan.status == "feasible" and plan.bound is not None:
        side = "more" if model.maximise else "less"
        text += f" No plan that keeps the same rules can reach {side} than {number(plan.bound)}."
    yield Heading("How good the plan is")
    yield Paragraph(f"{text} {proof_sentence(plan)}")
    if plan.violations:
        yield Paragraph("The plan breaks these rules:", "warning")
        yield Bullets(plan.violations)


def credits(bundle: Bundle) -> Iterator[Block]:
    given = " ".join(bundle.problem.scenario.credits.split())
    yield Heading("Credits")
    yield Paragraph(f"Data: {given or 'the files listed below; the scenario names no source.'}")
    if credit := bundle.problem.road_credit:
        yield Paragraph(f"{credit} See openstreetmap.org/copyright.")
    if bundle.problem.region.geographic:
        yield Paragraph(f"Maps: {WORLD_CREDIT}")
    yield Paragraph(f"Model: {model_of(bundle.plan.model).source}")


def reproduction(bundle: Bundle) -> Iterator[Block]:
    scenario = bundle.problem.scenario
    solve = scenario.solve
    yield Heading("To make this plan again")
    yield Paragraph(
        f"Open the project file in {program()}, or give these settings and files to "
        f"“queuemap solve”. The method was “{solve.method}” with seed {solve.seed} and a limit of "
        f"{count(solve.seconds, 'second')}. A search that the clock cuts short may end on another "
        "plan on another computer; the project file also holds the plan itself."
    )
    digests = {key: f" ({_digest(file)})" for key, file in data_files(scenario).items()}
    rows = [(key, value + digests.get(key, "")) for key, value in settings_rows(scenario)]
    half = (len(rows) + 1) // 2
    paired = zip_longest(rows[:half], rows[half:], fillvalue=("", ""))
    yield Table.of_text(("Setting", "Value") * 2, [left + right for left, right in paired])


def program() -> str:
    try:
        return f"QueueMap {metadata.version('queuemap')}"
    except metadata.PackageNotFoundError:
        return "QueueMap"


def _digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return f"SHA-256 starts {hashlib.file_digest(file, 'sha256').hexdigest()[:16]}"
    except OSError:
        return "the file is no longer there"
