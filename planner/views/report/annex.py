"""The annex: the doubts, every figure, the other ways of allocating people, and the proof."""

from collections.abc import Iterator

from planner.analysis.practice import in_practice
from planner.core.plan import Figure
from planner.language import doubts, msg
from planner.views import actions
from planner.views.bundle import Bundle
from planner.views.report import basis
from planner.views.report.blocks import Block, Bullets, Card, Cards, Heading, Paragraph, Table
from planner.views.tables import change_text, routing_sentence, without_idle_ids

_CARDS_IN_A_ROW = 4


def annex(bundle: Bundle) -> Iterator[Block]:
    yield Heading(msg("Annex"), is_part=True)
    if found := doubts(bundle.plan.notes):
        yield Heading(msg("Doubts to settle"))
        yield Bullets(tuple(found))
    yield from _figures(bundle)
    yield from _other_rules(bundle)
    for section in (basis.proof, basis.assumptions, basis.excluded_rows, basis.credits):
        yield from section(bundle)
    yield from basis.reproduction(bundle)


def _card(figure: Figure, before: Figure | None = None) -> Card:
    value, unit = figure.parts(figure.value, exact=True)
    change = change_text(before, figure) if before else ""
    return Card(figure.label, value, unit, figure.detail, change)


def _figures(bundle: Bundle) -> Iterator[Block]:
    details, earlier = bundle.case.details, bundle.baseline.details if bundle.baseline else None
    cards = [_card(figure, earlier.like(figure) if earlier else None) for figure in details.figures]
    yield Heading(msg("The plan in figures"))
    yield Paragraph(details.summary)
    for first in range(0, len(cards), _CARDS_IN_A_ROW):
        yield Cards(tuple(cards[first : first + _CARDS_IN_A_ROW]))
    if any(card.change for card in cards):
        yield Paragraph(msg("Changes are against {other}.", other=bundle.baseline_name), "small")


def _other_rules(bundle: Bundle) -> Iterator[Block]:
    problem, plan, changes = bundle.problem, bundle.plan, bundle.plan.changes
    practice = in_practice(problem, plan)
    sentences = routing_sentence(bundle.case.details), practice.sentence if practice else None
    if said := [sentence for sentence in sentences if sentence]:
        yield Heading(msg("In practice"))
        yield from map(Paragraph, said)
    if changes and (changes.figures or changes.swamped):
        yield Heading(msg("Today's network"))
        yield from [Cards(tuple(map(_card, changes.figures)))] * bool(changes.figures)
        yield Paragraph(changes.without_building)
    if changes and changes.swamped:
        yield Paragraph(msg("{heading}:", heading=actions.swamped_heading(problem)))
        table, columns = actions.swamped_today(problem, plan)
        yield Table.of(without_idle_ids(table), columns, 10)
