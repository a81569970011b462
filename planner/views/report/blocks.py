"""The parts that a report is made of. Their words are plain text, never markup."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal

import pandas as pd

from planner.analysis.simulation.stress import Verdict
from planner.core.plan import Column
from planner.language import NO_UNIT, Message, msg, plural, together
from planner.models.tables import FAILING_STATES
from planner.views.charts.chart import Chart
from planner.views.map.scene import Scene
from planner.views.tables import cell_text, in_km

_IN_WORKBOOK = msg("The workbook has them all.")
FAILING = (*FAILING_STATES, Verdict.FAILS)


@dataclass(frozen=True)
class Heading:
    text: Message
    # Whether it begins a part of the report, on a new page.
    is_part: bool = False


@dataclass(frozen=True)
class Caption:
    """Above a table, on a page that has no room for headings."""

    text: Message


@dataclass(frozen=True)
class BarRow:
    label: Message
    # Each part's share of the width, and the figure that is written in it.
    parts: tuple[tuple[float, str], ...]


@dataclass(frozen=True)
class Bar:
    rows: tuple[BarRow, ...]
    # Each part's label, its colour and that of its figure.
    legend: tuple[tuple[Message, str, str], ...]


@dataclass(frozen=True)
class Paragraph:
    text: Message
    tone: Literal["plain", "lead", "small", "warning", "doubt"] = "plain"
    # In bold, before a plain one.
    label: Message = NO_UNIT


@dataclass(frozen=True)
class Bullets:
    items: tuple[Message, ...]


@dataclass(frozen=True)
class Card:
    label: Message
    value: Message
    unit: Message
    detail: Message
    # Said already.
    change: str = ""


@dataclass(frozen=True)
class Cards:
    cards: tuple[Card, ...]


@dataclass(frozen=True)
class Table:
    headers: tuple[Message, ...]
    # Said already.
    rows: tuple[tuple[str, ...], ...]
    numeric: tuple[bool, ...]
    # For each row, whether it is about a centre that fails.
    flagged: tuple[bool, ...]
    note: Message = NO_UNIT

    @classmethod
    def of(
        cls,
        table: pd.DataFrame,
        columns: Mapping[str, Column],
        most: int = 40,
        rest: Message = _IN_WORKBOOK,
        *,
        rough: bool = False,
    ) -> "Table":
        """The first `most` rows. `rest` says where the others are."""
        shown, columns = in_km(table.head(most), columns)
        used = [columns[key] for key in table.columns]
        judged = shown[[key for key in ("state", "state_b", "verdict") if key in shown]]
        note = plural(
            "The first {most} of {n} row.", "The first {most} of {n} rows.", len(table), most=most
        )
        return cls(
            tuple(column.heading for column in used),
            tuple(
                tuple(map(partial(cell_text, rough=rough), row, used))
                for row in shown.itertuples(index=False)
            ),
            tuple(column.decimals is not None for column in used),
            tuple(judged.isin(FAILING).any(axis=1).tolist()),
            together([note, rest]) if len(table) > most else NO_UNIT,
        )

    @classmethod
    def of_text(
        cls, headers: tuple[Message, ...], rows: list[tuple[str, ...]], numbers: bool = False
    ) -> "Table":
        numeric = (False, *[numbers] * (len(headers) - 1))
        return cls(headers, tuple(rows), numeric, (False,) * len(rows))


@dataclass(frozen=True, eq=False)
class Maps:
    """The plan's map, or several with captions side by side on one scale."""

    scenes: tuple[tuple[Message, Scene], ...]
    # The key of one view, for paper. The HTML report's first map offers them all.
    view: str | None = None


Block = Heading | Caption | Bar | Paragraph | Bullets | Cards | Table | Maps | Chart


@dataclass(frozen=True, eq=False)
class Report:
    title: Message
    byline: Message
    # The first page, which stands alone. Its map takes the room that the other blocks leave.
    front: tuple[Block, ...]
    body: tuple[Block, ...]
