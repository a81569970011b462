"""What came of reading a demand or sites file."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from planner.core.arrays import Bools, Floats
from planner.inputs.crs import PLANAR
from planner.inputs.meaning.findings import Finding
from planner.inputs.table import Table
from planner.language import Message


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

    @property
    def geographic(self) -> bool:
        return self.crs != PLANAR

    @property
    def usable(self) -> Bools:
        """The records that are neither left out nor blocked by a fault."""
        usable = np.ones(len(self.table), dtype=bool)
        usable[[*self.left_out, *(fault.index for fault in self.findings if fault.blocks)]] = False
        return usable

    def people(self, index: int) -> float | None:
        population = self.figures.get("population")
        return (
            float(population[index]) if population is not None and population[index] >= 0 else None
        )
