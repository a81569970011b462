"""The report's sections on what the plan rests on, and how to make it again."""

import hashlib
import math
from collections.abc import Iterator
from importlib import metadata
from itertools import zip_longest
from pathlib import Path

import pandas as pd

from planner.core.plan import Column, Plan
from planner.language import (
    Message,
    capitalised,
    length,
    minutes,
    msg,
    number,
    plural,
    remarks,
    together,
    tr,
)
from planner.models import model_of
from planner.models.problem import Problem
from planner.queues.standards import sentence, the_day
from planner.scenario import Scenario
from planner.scenario.example_words import example_text
from planner.scenario.files import data_files
from planner.scenario.sources import Travel
from planner.scenario.starting import starting_point_of
from planner.views.bundle import Bundle
from planner.views.map.backdrop import WORLD_CREDIT
from planner.views.report.blocks import Block, Bullets, Heading, Paragraph, Table
from planner.views.tables import settings_rows, table_of

_PROOFS = {
    "optimal": msg("It is proved to be the best possible under the assumptions."),
    "feasible": msg("How near it is to the best possible is not known."),
    "scored": msg("The plan was scored as it stands; no better one was looked for."),
}


def proof_sentence(plan: Plan) -> Message:
    if plan.status == "feasible" and plan.gap is not None:
        proved = msg("It is proved to be {nearness}.", nearness=plan.nearness)
        return together([proved, plan.gap_meaning])
    return _PROOFS[plan.status]


def assumptions(bundle: Bundle) -> Iterator[Block]:
    problem, model = bundle.problem, model_of(bundle.plan.model)
    scenario = problem.scenario
    places = (_data(problem), _travel(scenario.travel)) if scenario.demand.file else ()
    facts = *places, *_estimated(problem), *_service(scenario)
    yield Heading(msg("Assumptions"))
    for part in scenario.notes.split("\n\n"):
        if part.strip():
            yield Paragraph(example_text(" ".join(part.split())))
    yield Bullets((*facts, *model.assumptions, *remarks(bundle.plan.notes)))


def _data(problem: Problem) -> Message:
    points = plural("{n} demand point", "{n} demand points", len(problem.points))
    sites = plural("{n} possible site", "{n} possible sites", len(problem.sites))
    if not problem.visits.any():
        return msg("The data has {points} and {sites}.", points=points, sites=sites)
    return msg(
        "The data has {points} and {sites}, with {visits} in all.",
        points=points,
        sites=sites,
        visits=plural("{n} visit {per}", "{n} visits {per}", problem.visits.sum(), per=problem.per),
    )


def _estimated(problem: Problem) -> Iterator[Message]:
    scenario = problem.scenario
    from_population = problem.points.visits is None and problem.visits.any()
    if from_population and not scenario.model.team_travels:
        yield msg(
            "The centres' loads are estimates from population, and can be out by half or more. "
            "The visits that they record would be a surer guide."
        )


def _travel(travel: Travel) -> Message:
    if travel.limit is None:
        limit = msg("no limit")
    else:
        limit = msg("a limit of {length}", length=length(travel.limit, travel.unit))
    return {
        "straight-line": msg("Travel is measured in straight lines, with {limit}.", limit=limit),
        "matrix": msg("Travel is measured from a table of trips, with {limit}.", limit=limit),
        "roads": msg("Travel is measured along the roads, with {limit}.", limit=limit),
        "terrain": msg("Travel is measured over the terrain, with {limit}.", limit=limit),
    }[travel.by]


def _service(scenario: Scenario) -> Iterator[Message]:
    service = scenario.service
    if service.minutes:
        yield msg("Serving one visit takes {time} on average.", time=minutes(service.minutes))
    hours = plural("{n} hour", "{n} hours", service.hours_per_day)
    if scenario.demand.per == "day":
        yield msg("The service is open {hours} a day.", hours=hours)
    elif scenario.demand.per == "year":
        days = plural("{n} day", "{n} days", service.days_per_year)
        yield msg("The service is open {hours} a day, {days} a year.", hours=hours, days=days)
    if service.arrivals:
        yield msg(
            "{day!u}. Each day starts empty, the staff stay until the line is gone, and every "
            "wait is a mean over the day's visits.",
            day=the_day(service),
        )
    if starting := starting_point_of(scenario):
        yield starting.caveat
    if scenario.standard.kind != "none":
        yield msg("The standard is that {standard}.", standard=sentence(scenario.standard))


def excluded_rows(bundle: Bundle) -> Iterator[Block]:
    excluded = bundle.problem.region.excluded
    yield Heading(msg("Input rows that were excluded"))
    if not excluded:
        yield Paragraph(msg("None."))
        return
    yield Paragraph(
        plural(
            "No figure in this report counts this row.",
            "No figure in this report counts these rows.",
            len(excluded),
        )
    )
    yield Table.of(*excluded_table(bundle), 30)


def excluded_table(bundle: Bundle) -> tuple[pd.DataFrame, dict[str, Column]]:
    columns = {
        "file": Column(msg("File")),
        "row": Column(msg("Row"), 0),
        "name": Column(msg("Name")),
        "people": Column(capitalised(bundle.problem.people_unit), 0),
        "reason": Column(msg("Reason")),
    }
    rows = [(r.file, r.row, r.name, r.people, r.reason) for r in bundle.problem.region.excluded]
    return table_of(rows, columns), columns


def proof(bundle: Bundle) -> Iterator[Block]:
    plan, model = bundle.plan, model_of(bundle.plan.model)
    objective = plan.objective or 0
    value = number(objective) if math.isfinite(objective) else msg("without limit")
    sentences = [msg("{label}: {value}.", label=model.objective_label(bundle.problem), value=value)]
    if plan.status == "feasible" and (bound := plan.bound) is not None:
        sentences.append(
            msg("No plan that keeps the same rules can reach more than {bound}.", bound=bound)
            if model.maximise
            else msg("No plan that keeps the same rules can reach less than {bound}.", bound=bound)
        )
    yield Heading(msg("How good the plan is"))
    yield Paragraph(together([*sentences, proof_sentence(plan)]))
    if plan.violations:
        yield Paragraph(msg("The plan breaks these rules:"), "warning")
        yield Bullets(plan.violations)


def credits(bundle: Bundle) -> Iterator[Block]:
    yield Heading(msg("Credits"))
    if given := " ".join(bundle.problem.scenario.credits.split()):
        yield Paragraph(msg("Data: {credit}", credit=example_text(given)))
    else:
        yield Paragraph(msg("Data: the files listed below; the scenario names no source."))
    if credit := bundle.problem.reach.credit:
        terms = msg("See {address}.", address="openstreetmap.org/copyright")
        yield Paragraph(together([credit, terms]))
    if bundle.problem.region.geographic:
        yield Paragraph(msg("Maps: {credit}", credit=WORLD_CREDIT))
    yield Paragraph(msg("Model: {credit}", credit=model_of(bundle.plan.model).source))


def reproduction(bundle: Bundle) -> Iterator[Block]:
    scenario = bundle.problem.scenario
    solve = scenario.solve
    yield Heading(msg("To make this plan again"))
    yield Paragraph(
        msg(
            "Open the project file in {program}, or give these settings and files to “{command}”. "
            "The method was “{method}” with seed {seed:d} and a limit of {time}. A search that the "
            "clock cuts short may end on another plan on another computer; the project file also "
            "holds the plan itself.",
            program=program(),
            command="queuemap solve",
            method=solve.method,
            seed=solve.seed,
            time=plural("{n} second", "{n} seconds", solve.seconds),
        )
    )
    digests = {key: f" ({_digest(file)})" for key, file in data_files(scenario).items()}
    rows = [(key, value + digests.get(key, "")) for key, value in settings_rows(scenario)]
    half = (len(rows) + 1) // 2
    paired = zip_longest(rows[:half], rows[half:], fillvalue=("", ""))
    headers = (msg("Setting"), msg("Value")) * 2
    yield Table.of_text(headers, [left + right for left, right in paired])


def program() -> str:
    try:
        return f"QueueMap {metadata.version('queuemap')}"
    except metadata.PackageNotFoundError:
        return "QueueMap"


def _digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return tr("the file is no longer there")
    return tr("SHA-256 starts {digits}", digits=digest[:16])
