"""What came of reading a demand or sites file."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.inputs.crs import PLANAR
from planner.inputs.meaning.findings import Finding, row_list
from planner.inputs.table import Table
from planner.language import Message, some_said


@dataclass(eq=False)
class Reading:
    """Every record of the file, usable or not. x and y are NaN where there is no location."""

    table: Table
    columns: dict[str, str]
    crs: str
    ids: Sequence[str]
    names: Sequence[str]
    x: Floats
    y: Floats
    figures: dict[str, Floats] = field(default_factory=dict)
    texts: dict[str, Sequence[str]] = field(default_factory=dict)
    # The faults of the records that are not left out already.
    findings: list[Finding] = field(default_factory=list)
    # Records that the settings leave out, by position, and why.
    left_out: dict[int, Message] = field(default_factory=dict)
    notes: list[Message] = field(default_factory=list)
    areas_column: str | None = None
    # False if the file has no coordinates, and x only numbers the records.
    located: bool = True
    # Whether each record is one call or visit.
    is_log: bool = False
    # Records whose figures were added to those of an earlier one for the same place.
    added_up: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    # The time that the file's visits were counted over, if it says. The figures are then a year's.
    years: float | None = None

    @property
    def geographic(self) -> bool:
        return self.crs != PLANAR

    @property
    def amount(self) -> str:
        """The role of the figures that count most."""
        return "population" if "population" in self.figures else "visits"

    @property
    def has_amounts(self) -> bool:
        return self.amount in self.figures

    @property
    def wanted(self) -> Bools:
        """The records that are neither left out nor added to another."""
        wanted = np.ones(len(self.table), dtype=bool)
        wanted[list(self.left_out)] = wanted[self.added_up] = False
        return wanted

    @property
    def usable(self) -> Bools:
        """Those of them that no fault blocks."""
        usable = self.wanted
        usable[[fault.index for fault in self.findings if fault.blocks]] = False
        return usable

    def named(self, records: Sequence[int]) -> Message:
        """The first few by their names or ids or, in a file that has neither, by their rows."""
        if self.columns.keys() & {"name", "id"}:
            return some_said(records, lambda i: self.names[i] or row_list([self.table.rows[i]]), 3)
        return row_list([self.table.rows[i] for i in records], 3)

    def people(self, index: int) -> float | None:
        population = self.figures.get("population")
        return (
            float(population[index]) if population is not None and population[index] >= 0 else None
        )
