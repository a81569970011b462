"""What the report says, section by section."""

import datetime
from collections.abc import Iterator

import pandas as pd

from planner.analysis.compare.cases import districts_of
from planner.analysis.practice import in_practice
from planner.core.plan import Column, Figure
from planner.language import (
    NO_UNIT,
    Message,
    date,
    doubts,
    msg,
    plural,
    say,
    some,
    together,
    verbatim,
)
from planner.models.tables import State
from planner.scenario.models import QUESTIONS
from planner.views import actions
from planner.views.bundle import Bundle
from planner.views.report import analyses, basis
from planner.views.report.blocks import (
    Block,
    Bullets,
    Card,
    Cards,
    Heading,
    Maps,
    Paragraph,
    Report,
    Table,
)
from planner.views.tables import change_text, routing_sentence, unserved_rows
from planner.views.years import HOW_YEARS_ARE_SET, years_table

# Longer notes would crowd the map off page one.
_FRONT_NOTES = 400
_FRONT_ACTIONS = 5
_FRONT_DOUBTS = 4
_LISTED = 40


def describe_report(bundle: Bundle) -> Report:
    question = QUESTIONS[bundle.plan.model]
    byline = (bundle.organisation.strip(), question, date(datetime.datetime.now()))
    lines = bundle.notes.splitlines()
    notes: list[Block] = [Paragraph(verbatim(line)) for line in lines if line.strip()]
    brief = len(bundle.notes) <= _FRONT_NOTES and len(notes) <= 3
    if not brief:
        notes.insert(0, Heading(msg("Notes")))
    no_map = bundle.problem.region.why_no_map
    return Report(
        bundle.heading,
        together((part for part in byline if part != bundle.heading), "  ·  "),
        (*_recommendation(bundle), *(notes if brief else ())),
        Paragraph(no_map) if no_map else Maps(((NO_UNIT, bundle.scene),)),
        (
            *(() if brief else notes),
            *_investment(bundle),
            *_districts(bundle),
            *_actions(bundle),
            *_left_out(bundle),
            *_centres(bundle),
            *_records(bundle),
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
        yield Maps(((NO_UNIT, bundle.scene),), view)


def _recommendation(bundle: Bundle) -> Iterator[Block]:
    case, plan = bundle.case, bundle.plan
    changes = plan.changes if plan.changes and plan.changes.actions else None
    if changes:
        yield Paragraph(
            together([changes.summary, actions.first_action(bundle.problem, plan)]), "lead"
        )
    else:
        yield Paragraph(case.details.summary, "lead")
    outcome = case.details.summary if changes else _action(bundle)
    left_out = _shortfall(bundle) if case.details.shortfall is None else None
    facts = outcome, left_out, routing_sentence(case.details), basis.proof_sentence(plan)
    yield Paragraph(together(facts))
    if practice := in_practice(bundle.problem, plan):
        yield Paragraph(practice.sentence)
    faults = plan.violations
    if not faults and len(case.failing):
        names = _names(bundle, case.failing.index)
        faults = (
            plural(
                "{names} would miss the standard.",
                "{names} would miss the standard.",
                len(names),
                names=some(names),
            ),
        )
    if faults:
        yield Paragraph(msg("Take care: {faults}", faults=together(faults[:3])), "warning")
    earlier = bundle.baseline.details if bundle.baseline else None
    cards = tuple(_card(f, earlier.like(f) if earlier else None) for f in case.details.figures[:4])
    yield Cards(cards)
    if any(card.change for card in cards):
        yield Paragraph(msg("Changes are against {other}.", other=bundle.baseline_name), "small")
    found = doubts(plan.notes)
    for note in found[:_FRONT_DOUBTS]:
        yield Paragraph(msg("Check: {note}", note=note), "doubt")
    if more := len(found[_FRONT_DOUBTS:]):
        rest = plural(
            "There is more to check, under Assumptions: {n} note.",
            "There is more to check, under Assumptions: {n} notes.",
            more,
        )
        yield Paragraph(rest, "doubt")
    if changes:
        yield Table.of(
            *actions.brief_actions(bundle.problem, plan),
            _FRONT_ACTIONS,
            msg("The list goes on inside."),
        )
    if plan.changes and plan.changes.without_building:
        yield Paragraph(plan.changes.without_building, "small")


def _investment(bundle: Bundle) -> Iterator[Block]:
    if bundle.plan.findings:
        yield Heading(msg("What holds the plan back"))
        yield Bullets(bundle.plan.findings)
    if found := years_table(bundle.problem, bundle.plan):
        yield Heading(msg("Year by year"))
        yield Paragraph(HOW_YEARS_ARE_SET)
        yield Table.of(*found)
    if chart := bundle.charts.get("years"):
        yield chart


def _actions(bundle: Bundle) -> Iterator[Block]:
    changes = bundle.plan.changes
    if changes and len(changes.actions) > _FRONT_ACTIONS:
        yield Heading(msg("What to do, in order"))
        yield Paragraph(actions.how_to_read(bundle.plan, changes))
        yield Table.of(*actions.brief_actions(bundle.problem, bundle.plan), _LISTED)
    if changes and changes.figures:
        yield Heading(msg("Today's network"))
        yield Cards(tuple(_card(figure, None) for figure in changes.figures))
    if changes and changes.swamped:
        yield Paragraph(msg("{heading}:", heading=actions.swamped_heading(bundle.problem)))
        table, columns = actions.swamped_today(bundle.problem, bundle.plan)
        yield Table.of(_without_idle_ids(table), columns, 15)


def _card(figure: Figure, before: Figure | None) -> Card:
    value, unit = figure.parts(figure.value)
    change = change_text(before, figure) if before else ""
    return Card(figure.label, value, unit, figure.detail, change)


def _names(bundle: Bundle, sites: pd.Index) -> list[Message]:
    return [bundle.problem.sites.name_of(site) for site in sites.tolist()]


def _action(bundle: Bundle) -> Message | None:
    centres = bundle.case.details.centres.sort_values("people", ascending=False, kind="stable")
    if bundle.plan.status == "scored" or centres.empty:
        return None
    existing = bundle.problem.existing
    there = existing[centres.index.to_numpy()]
    names = _names(bundle, centres.index[~there])
    keeps, shuts = int(there.sum()), int(existing.sum() - there.sum())
    kept, shut = (plural("{n} existing site", "{n} existing sites", n) for n in (keeps, shuts))
    new = some(names, 6 if len(names) <= 6 else 4)
    if keeps and shuts and names:
        return msg(
            "The recommendation is to keep {kept}, and close {shut}, and open at {new}.",
            kept=kept,
            shut=shut,
            new=new,
        )
    if keeps and shuts:
        return msg("The recommendation is to keep {kept}, and close {shut}.", kept=kept, shut=shut)
    if keeps and names:
        return msg("The recommendation is to keep {kept}, and open at {new}.", kept=kept, new=new)
    if shuts:
        return msg("The recommendation is to close {shut}, and open at {new}.", shut=shut, new=new)
    if keeps:
        return msg("The recommendation is to keep {kept}.", kept=kept)
    return msg("The recommendation is to open at {new}.", new=new)


def _shortfall(bundle: Bundle) -> Message:
    reasons = _reasons(bundle)
    total = reasons["people_unserved"].sum()
    if not total:
        return msg("Nobody is left out.")
    people = bundle.problem.amount(total)
    why = bundle.case.details.columns["why"].words_for(reasons["why"].iloc[0])
    if len(reasons) == 1:
        return msg("It leaves out {people}; the reason is “{why!l}”.", people=people, why=why)
    return msg("It leaves out {people}; the main reason is “{why!l}”.", people=people, why=why)


def _reasons(bundle: Bundle) -> pd.DataFrame:
    left_out = unserved_rows(bundle.case.details).groupby("why")["people_unserved"]
    table = left_out.agg(places="size", people_unserved="sum").reset_index()
    return table.sort_values("people_unserved", ascending=False, kind="stable")


def _without_idle_ids(table: pd.DataFrame) -> pd.DataFrame:
    """A reader needs ids only to tell apart places that have one name."""
    return table.drop(columns="id") if table["name"].is_unique else table


def _fact(figure: Figure) -> Message:
    """'Staff: 12.', without a unit that would only repeat the label to this reader."""
    value, unit = figure.parts(figure.value)
    repeats = say(unit).casefold() == say(figure.label).casefold()
    return msg("{label}: {value}.", label=figure.label, value=value if repeats else figure.text)


def _centres(bundle: Bundle) -> Iterator[Block]:
    details = bundle.case.details
    yield Heading(msg("Bases") if bundle.problem.scenario.model.team_travels else msg("Centres"))
    if details.centres.empty:
        yield Paragraph(msg("The plan opens none."))
        return
    changes, centres = bundle.plan.changes, details.centres
    changed = centres.index.isin(
        [action.site for action in changes.actions] if changes else centres.index
    )
    changed |= centres.index.isin(bundle.case.failing.index)
    centres = _without_idle_ids(centres).sort_values("people", ascending=False, kind="stable")
    centres = centres[[*(key for key in centres.columns if key != "state"), "state"]]
    facts = list(map(_fact, details.figures[4:]))
    if centres["state"].eq(State.MEETS).all():
        facts.insert(0, msg("Every one meets the standard."))
    if centres["state"].eq(State.MEETS).all() or centres["state"].eq(State.OPEN).all():
        centres = centres.drop(columns="state")
    if bundle.case.layout.has_levels:
        centres = centres.drop(columns="servers", errors="ignore")
    if not changed.all():
        facts.append(
            plural(
                "The workbook lists the {n} that does not change.",
                "The workbook lists the {n} that do not change.",
                int((~changed).sum()),
            )
        )
    yield Paragraph(together(facts))
    yield from _map(bundle, "catchments")
    if changed.any():
        listed = centres[centres.index.isin(details.centres.index[changed])]
        yield Table.of(listed, details.columns, _LISTED)
    yield Heading(msg("Travel"))
    yield from _map(bundle, "travel")
    if chart := bundle.charts.get("travel"):
        yield chart


def _left_out(bundle: Bundle) -> Iterator[Block]:
    details = bundle.case.details
    if details.shortfall is not None:
        return
    rows = unserved_rows(details)
    yield Heading(msg("Who is left out, and why"))
    if rows.empty:
        yield Paragraph(msg("Every place is served in full."))
        return
    yield from _map(bundle, "left-out")
    yield Table.of(_reasons(bundle), details.columns | {"places": Column(msg("Places"), 0)})
    yield Paragraph(msg("The places with the most left out:"))
    yield Table.of(_without_idle_ids(rows), details.columns, 15)


def _records(bundle: Bundle) -> Iterator[Block]:
    if misfit := bundle.misfit:
        yield Heading(msg("Does the model match the records?"))
        yield Paragraph(together([misfit.finding, misfit.unmet_need]))
        yield bundle.charts["records"]
        yield Table.of(misfit.table, misfit.columns, 10)
        yield from _map(bundle, "use")


def _districts(bundle: Bundle) -> Iterator[Block]:
    details, found = bundle.case.details, districts_of(bundle.case)
    if details.shortfall is not None:
        yield Heading(msg("Staff short and spare"))
        yield Table.of(details.shortfall, details.columns, 40)
    elif found and len(found[0]) > 1:
        yield Heading(msg("Districts"))
        yield from _map(bundle, "districts")
        yield Table.of(*found, 40)
