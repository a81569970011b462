"""What the report says, section by section."""

import datetime
from collections.abc import Iterator

import pandas as pd

from planner.analysis.compare.cases import districts_of
from planner.analysis.practice import in_practice
from planner.core.plan import Column, Figure
from planner.language import count, doubts, number, some
from planner.models.tables import State
from planner.scenario.models import QUESTIONS
from planner.views import actions
from planner.views.bundle import Bundle
from planner.views.report import analyses, basis
from planner.views.report.blocks import Block, Card, Cards, Heading, Maps, Paragraph, Report, Table
from planner.views.tables import change_text, routing_sentence, unserved_rows

# Longer notes would crowd the map off page one.
_FRONT_NOTES = 400
_FRONT_ACTIONS = 5
_FRONT_DOUBTS = 4
_LISTED = 40


def describe_report(bundle: Bundle) -> Report:
    today = datetime.date.today()
    question = QUESTIONS[bundle.plan.model]
    byline = (bundle.organisation.strip(), question, f"{today.day} {today:%B %Y}")
    notes: list[Block] = [Paragraph(line) for line in bundle.notes.splitlines() if line.strip()]
    brief = len(bundle.notes) <= _FRONT_NOTES and len(notes) <= 3
    if not brief:
        notes.insert(0, Heading("Notes"))
    no_map = bundle.problem.region.why_no_map
    return Report(
        bundle.heading,
        "  ·  ".join(part for part in byline if part and part != bundle.heading),
        (*_recommendation(bundle), *(notes if brief else ())),
        Paragraph(no_map) if no_map else Maps((("", bundle.scene),)),
        (
            *(() if brief else notes),
            *_districts(bundle),
            *_actions(bundle),
            *_left_out(bundle),
            *_centres(bundle),
            *analyses.trade_offs(bundle),
            *analyses.comparison(bundle),
            *analyses.stress_test(bundle),
            *basis.assumptions(bundle),
            *basis.excluded_rows(bundle),
            *basis.proof(bundle),
            *basis.credits(bundle),
            *basis.reproduction(bundle),
        ),
    )


def _map(bundle: Bundle, view: str) -> Iterator[Block]:
    """Unless it is on page one."""
    if not bundle.problem.region.why_no_map and view in list(bundle.scene.views)[1:]:
        yield Maps((("", bundle.scene),), view)


def _recommendation(bundle: Bundle) -> Iterator[Block]:
    case, plan = bundle.case, bundle.plan
    changes = plan.changes if plan.changes and plan.changes.actions else None
    if changes:
        yield Paragraph(f"{changes.summary} {actions.first_action(plan)}", "lead")
    else:
        yield Paragraph(case.details.summary, "lead")
    outcome = case.details.summary if changes else _action(bundle)
    facts = outcome, _shortfall(bundle), routing_sentence(case.details), basis.proof_sentence(plan)
    yield Paragraph(" ".join(filter(None, facts)))
    if practice := in_practice(bundle.problem, plan):
        yield Paragraph(practice.sentence)
    faults = plan.violations
    if not faults and len(case.failing):
        faults = (f"{some(case.failing['name'].tolist())} would miss the standard.",)
    if faults:
        yield Paragraph(f"Take care: {' '.join(faults[:3])}", "warning")
    earlier = bundle.baseline.details.figures if bundle.baseline and bundle.baseline.details else ()
    before = {(figure.key, figure.unit): figure for figure in earlier}
    cards = tuple(_card(f, before.get((f.key, f.unit))) for f in case.details.figures[:4])
    yield Cards(cards)
    if any(card.change for card in cards):
        yield Paragraph(f"Changes are against {bundle.baseline_name}.", "small")
    found = doubts(plan.notes)
    yield from (Paragraph(f"Check: {note}", "doubt") for note in found[:_FRONT_DOUBTS])
    if more := len(found[_FRONT_DOUBTS:]):
        yield Paragraph(
            f"There is more to check, under Assumptions: {count(more, 'note')}.", "doubt"
        )
    if changes:
        yield Table.of(*actions.brief_actions(plan), _FRONT_ACTIONS, "The list goes on inside.")
    if plan.changes and plan.changes.without_building:
        yield Paragraph(plan.changes.without_building, "small")


def _actions(bundle: Bundle) -> Iterator[Block]:
    changes = bundle.plan.changes
    if changes and len(changes.actions) > _FRONT_ACTIONS:
        yield Heading("What to do, in order")
        yield Paragraph(actions.how_to_read(changes))
        yield Table.of(*actions.brief_actions(bundle.plan), _LISTED)
    if changes and changes.figures:
        yield Heading("Today's network")
        yield Cards(tuple(_card(figure, None) for figure in changes.figures))
    if changes and changes.swamped:
        undirected = bundle.problem.scenario.model.undirected
        yield Paragraph(f"The centres that are swamped today if {undirected}:")
        table, columns = actions.swamped_today(bundle.problem, bundle.plan)
        yield Table.of(_without_idle_ids(table), columns, 15)


def _card(figure: Figure, before: Figure | None) -> Card:
    value, _, unit = figure.text.partition(" ")
    change = change_text(before, figure) if before else ""
    return Card(figure.label, value, unit, figure.detail, change)


def _action(bundle: Bundle) -> str:
    centres = bundle.case.details.centres.sort_values("people", ascending=False, kind="stable")
    if bundle.plan.status == "scored" or centres.empty:
        return ""
    existing = bundle.problem.existing
    there = existing[centres.index.to_numpy()]
    new = centres.loc[~there, "name"].tolist()
    shut = int(existing.sum() - there.sum())
    steps = [f"keep {count(int(there.sum()), 'existing site')}"] if there.any() else []
    steps += [f"close {count(shut, 'existing site')}"] if shut else []
    steps += [f"open at {some(new, 6 if len(new) <= 6 else 4)}"] if new else []
    return f"The recommendation is to {', and '.join(steps)}."


def _shortfall(bundle: Bundle) -> str:
    reasons = _reasons(bundle)
    total = reasons["people_unserved"].sum()
    if not total:
        return "Nobody is left out."
    why = str(reasons["why"].iloc[0]).lower()
    how = "the" if len(reasons) == 1 else "the main"
    return f"It leaves out {number(total)} {bundle.problem.people_unit}; {how} reason is “{why}”."


def _reasons(bundle: Bundle) -> pd.DataFrame:
    left_out = unserved_rows(bundle.case.details).groupby("why")["people_unserved"]
    table = left_out.agg(places="size", people_unserved="sum").reset_index()
    return table.sort_values("people_unserved", ascending=False, kind="stable")


def _without_idle_ids(table: pd.DataFrame) -> pd.DataFrame:
    """A reader needs ids only to tell apart places that have one name."""
    return table.drop(columns="id") if table["name"].is_unique else table


def _centres(bundle: Bundle) -> Iterator[Block]:
    details = bundle.case.details
    yield Heading("Bases" if bundle.problem.scenario.model.team_travels else "Centres")
    if details.centres.empty:
        yield Paragraph("The plan opens none.")
        return
    changes, centres = bundle.plan.changes, details.centres
    changed = centres.index.isin(
        [action.site for action in changes.actions] if changes else centres.index
    )
    changed |= centres.index.isin(bundle.case.failing.index)
    centres = _without_idle_ids(centres).sort_values("people", ascending=False, kind="stable")
    centres = centres[[*(key for key in centres.columns if key != "state"), "state"]]
    facts = [
        f"{f.label}: {f.text.removesuffix(' ' + f.label.lower())}." for f in details.figures[4:]
    ]
    if centres["state"].eq(State.MEETS).all():
        facts.insert(0, "Every one meets the standard.")
    if centres["state"].eq(State.MEETS).all() or centres["state"].eq(State.OPEN).all():
        centres = centres.drop(columns="state")
    if "level" in centres:
        centres = centres.drop(columns="servers", errors="ignore")
    if not changed.all():
        facts.append(f"The workbook lists the {number(int((~changed).sum()))} that do not change.")
    yield Paragraph(" ".join(facts))
    yield from _map(bundle, "catchments")
    if changed.any():
        listed = centres[centres.index.isin(details.centres.index[changed])]
        yield Table.of(listed, details.columns, _LISTED)
    yield Heading("Travel")
    yield from _map(bundle, "travel")
    if chart := bundle.charts.get("travel"):
        yield chart


def _left_out(bundle: Bundle) -> Iterator[Block]:
    details = bundle.case.details
    rows = unserved_rows(details)
    yield Heading("Who is left out, and why")
    if rows.empty:
        yield Paragraph("Every place is served in full.")
        return
    yield from _map(bundle, "left-out")
    yield Table.of(_reasons(bundle), details.columns | {"places": Column("Places", 0)})
    yield Paragraph("The places with the most left out:")
    yield Table.of(_without_idle_ids(rows), details.columns, 15)


def _districts(bundle: Bundle) -> Iterator[Block]:
    found = districts_of(bundle.case)
    if found and len(found[0]) > 1:
        yield Heading("Districts")
        yield from _map(bundle, "districts")
        yield Table.of(*found, 40)
