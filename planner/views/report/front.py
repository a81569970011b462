"""Page one, which stands alone: what to do, what it costs and gains, and how sure that is."""

from collections.abc import Iterator

import pandas as pd

from planner.core.layout import Layout
from planner.core.plan import Column
from planner.language import NO_UNIT, Message, doubts, msg, plural, together
from planner.planning.today.words import action_text
from planner.views import claim
from planner.views.actions import brief_actions
from planner.views.bundle import Bundle
from planner.views.report.bar import bar_of
from planner.views.report.blocks import Block, Maps, Paragraph, Table

FRONT_ACTIONS = 5
_SHOWN = ("order", "action", "year", "gain", "cost", "salaries", "pays")
# Longer doubts are left to the annex, and only counted here.
_LONGEST_DOUBT = 220


def front_page(bundle: Bundle, notes: list[Block]) -> Iterator[Block]:
    problem, plan, no_map = bundle.problem, bundle.plan, bundle.problem.region.why_no_map
    yield Paragraph(claim.claim(problem, plan), "lead")
    if steps := claim.what_to_do(problem, plan):
        yield Paragraph(steps)
    yield from _warnings(bundle)
    yield from notes
    yield Paragraph(no_map) if no_map else Maps(((NO_UNIT, bundle.scene),))
    yield bar_of(bundle.case)
    yield from _first_actions(bundle)
    yield Paragraph(together([claim.rests_on(problem), claim.sent_past(bundle.case.details)]))
    if bundle.sensitivity:
        yield Paragraph(bundle.sensitivity.sentence, label=msg("How sure are we?"))


def _warnings(bundle: Bundle) -> Iterator[Block]:
    faults, failing = bundle.plan.violations, bundle.case.failing.index.to_numpy()
    if not faults and len(failing):
        names = bundle.problem.site_names(failing, 3)
        missing = plural(
            "{names} would miss the standard.",
            "{names} would miss the standard.",
            len(failing),
            names=names,
        )
        faults = (missing,)
    if faults:
        yield Paragraph(msg("Take care: {faults}", faults=together(faults[:3])), "warning")
    found = doubts(bundle.plan.notes)
    shown: list[Message] = [note for note in found if len(note) <= _LONGEST_DOUBT][:1]
    sentences = [msg("Check: {note}", note=note) for note in shown]
    if len(found) > len(shown):
        sentences.append(
            plural(
                "The annex lists {n} doubt to settle before this is signed.",
                "The annex lists {n} doubts to settle before this is signed.",
                len(found),
            )
        )
    if found:
        yield Paragraph(together(sentences), "doubt")


def _first_actions(bundle: Bundle) -> Iterator[Block]:
    problem, plan, details = bundle.problem, bundle.plan, bundle.case.details
    if claim.changes_in(plan):
        table, columns = brief_actions(problem, plan, bundle.paying)
        table = table[[key for key in _SHOWN if key in table]]
        yield Table.of(table, columns, FRONT_ACTIONS, msg("The list goes on inside."), rough=True)
    elif plan.changes is None and len(details.centres):
        # With no today, every centre is an action.
        people, layout = details.centres["people"].sort_values(ascending=False), bundle.case.layout
        nothing = Layout.unallocated(layout.servers * 0)
        first = people.index[:FRONT_ACTIONS].tolist()
        texts = [action_text(problem, nothing, layout, j, "open") for j in first]
        table = pd.DataFrame({"action": pd.Series(texts, first, dtype=object), "people": people})
        columns = details.columns | {"action": Column(msg("Action, the largest first"))}
        rest = msg("The list goes on inside.")
        yield Table.of(table.loc[people.index], columns, FRONT_ACTIONS, rest, rough=True)
