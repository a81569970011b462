"""What the report says, section by section."""

import datetime
from collections.abc import Iterator

import pandas as pd

from planner.core.plan import Column
from planner.language import (
    NO_UNIT,
    date,
    msg,
    plural,
    together,
    verbatim,
)
from planner.models.tables import State
from planner.scenario.models import QUESTIONS
from planner.views import actions
from planner.views.bundle import Bundle
from planner.views.claim import changes_in
from planner.views.districts import for_reading
from planner.views.report import analyses
from planner.views.report.annex import annex
from planner.views.report.blocks import (
    Block,
    Bullets,
    Heading,
    Maps,
    Paragraph,
    Report,
    Table,
)
from planner.views.report.front import front_page
from planner.views.tables import left_out_places, unserved_rows, without_idle_ids
from planner.views.years import HOW_YEARS_ARE_SET, years_table

# Longer notes would crowd the map off page one.
_FRONT_NOTES = 300
# Rows. The workbook has the rest.
_LISTED, _FEW = 30, 10


def describe_report(bundle: Bundle) -> Report:
    question = QUESTIONS[bundle.plan.model]
    byline = (bundle.organisation.strip(), question, date(datetime.datetime.now()))
    lines = bundle.notes.splitlines()
    notes: list[Block] = [Paragraph(verbatim(line)) for line in lines if line.strip()]
    brief = len(bundle.notes) <= _FRONT_NOTES and len(notes) <= 3
    return Report(
        bundle.heading,
        together((part for part in byline if part != bundle.heading), "  ·  "),
        tuple(front_page(bundle, notes if brief else [])),
        (
            *(() if brief else (Heading(msg("Notes")), *notes)),
            *_districts(bundle),
            *_actions(bundle),
            *_investment(bundle),
            *analyses.how_sure(bundle),
            *_left_out(bundle),
            *_centres(bundle),
            *_records(bundle),
            *analyses.trade_offs(bundle),
            *analyses.comparison(bundle),
            *analyses.stress_test(bundle),
            *annex(bundle),
        ),
    )


def _map(bundle: Bundle, view: str) -> Iterator[Block]:
    """Unless it is on page one, or says nothing on a map of a whole country."""
    if view in ("catchments", "travel") and bundle.scene.is_national:
        return
    if not bundle.problem.region.why_no_map and view in list(bundle.scene.views)[1:]:
        yield Maps(((NO_UNIT, bundle.scene),), view)


def _investment(bundle: Bundle) -> Iterator[Block]:
    if found := years_table(bundle.problem, bundle.plan):
        yield Heading(msg("Year by year"))
        yield Paragraph(HOW_YEARS_ARE_SET)
        yield Table.of(*found)
    if chart := bundle.charts.get("years"):
        yield chart
    if bundle.plan.findings:
        yield Heading(msg("What holds the plan back"))
        yield Bullets(bundle.plan.findings)


def _actions(bundle: Bundle) -> Iterator[Block]:
    if changes := changes_in(bundle.plan):
        yield Heading(msg("What to do, in order"))
        yield Paragraph(together([changes.summary, actions.how_to_read(bundle.plan, changes)]))
        yield Table.of(*actions.brief_actions(bundle.problem, bundle.plan, bundle.paying), _LISTED)


def _reasons(bundle: Bundle) -> pd.DataFrame:
    left_out = unserved_rows(bundle.case.details).groupby("why")["people_unserved"]
    table = left_out.agg(places="size", people_unserved="sum").reset_index()
    return table.sort_values("people_unserved", ascending=False, kind="stable")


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
    centres = without_idle_ids(centres).sort_values("people", ascending=False, kind="stable")
    centres = centres[[*(key for key in centres.columns if key != "state"), "state"]]
    facts = []
    if centres["state"].eq(State.MEETS).all():
        facts.append(msg("Every one meets the standard."))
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
    if facts:
        yield Paragraph(together(facts))
    yield from _map(bundle, "catchments")
    if changed.any():
        listed = centres[centres.index.isin(details.centres.index[changed])]
        yield Table.of(listed, details.columns, _FEW if changes else _LISTED)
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
    yield Table.of(left_out_places(bundle.case, _FEW), details.columns)


def _records(bundle: Bundle) -> Iterator[Block]:
    if misfit := bundle.misfit:
        yield Heading(msg("Does the model match the records?"))
        yield Paragraph(together([misfit.finding, misfit.unmet_need]))
        yield bundle.charts["records"]
        yield Table.of(misfit.table, misfit.columns, 10)
        yield from _map(bundle, "use")


def _districts(bundle: Bundle) -> Iterator[Block]:
    details, found = bundle.case.details, bundle.districts
    if details.shortfall is not None:
        yield Heading(msg("Staff short and spare"))
        yield Table.of(details.shortfall, details.columns, _LISTED)
    elif found and len(found[0]) > 1:
        yield Heading(msg("Districts"))
        yield from _map(bundle, "districts")
        crowding = ["mean_travel", "people_unserved"] * ("gain" in found[0])
        yield Table.of(for_reading(found[0]).drop(columns=crowding), found[1], _LISTED)
