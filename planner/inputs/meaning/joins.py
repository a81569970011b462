"""Joining a table of area codes or names to a boundary file."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from planner.arrays import Shapes
from planner.errors import InputError
from planner.inputs.headings import ROW_NUMBERS
from planner.inputs.meaning.areas import Areas
from planner.inputs.meaning.columns import heading_list
from planner.inputs.table import Table, pick
from planner.inputs.text import fold, loose_id, quoted
from planner.wording import some


@dataclass(frozen=True, eq=False)
class Join:
    """The two columns that match, and each code's shape."""

    column: str
    areas_column: str
    areas: Areas

    def shapes_for(self, codes: Sequence[str]) -> tuple[Shapes, list[str]]:
        """Each code's area or None, and a note on the areas that no code names."""
        keys = self.areas.table.columns[self.areas_column]
        parts: dict[str, list[int]] = {}
        for index, key in enumerate(keys):
            if key and self.areas.shapes[index] is not None:
                parts.setdefault(key, []).append(index)
        alike: dict[str, list[str]] = {}
        for key in parts:
            alike.setdefault(loose_id(key), []).append(key)
        shapes, used, exact = np.full(len(codes), None, dtype=object), set(), set(codes)
        for index, code in enumerate(codes):
            near = [key for key in alike.get(loose_id(code), []) if key not in exact]
            key = code if code in parts else near[0] if len(near) == 1 else ""
            if key:
                shapes[index] = shapely.union_all(self.areas.shapes[parts[key]])
                used.add(key)
        unused = [self.areas.names[at[0]] for key, at in parts.items() if key not in used]
        note = f"Areas of {self.areas.table.file} with no row in the table: {some(unused)}."
        return shapes, [note] if unused else []


def find_join(table: Table, areas: Areas, column: str | None, areas_column: str | None) -> Join:
    """The pair of columns, one from each file, that has the most values in common."""
    theirs = areas.table
    if areas_column:
        areas_column = pick(areas_column, tuple(theirs.columns), theirs.file, "column")

    def values(source: Table, only: str | None) -> dict[str, tuple[set[str], set[str]]]:
        distinct = {h: set(source.columns[h]) - {""} for h in ([only] if only else source.columns)}
        return {h: (set(map(loose_id, cells)), cells) for h, cells in distinct.items()}

    ours, keys = values(table, column), values(theirs, areas_column)
    matches = {
        (heading, key): (len(loose & other_loose), len(cells & other_cells))
        for key, (other_loose, other_cells) in keys.items()
        # Row numbers match any other numbering, so they are joined only on request.
        if areas_column or fold(key) not in ROW_NUMBERS
        for heading, (loose, cells) in ours.items()
    }
    best = max(matches, key=matches.__getitem__, default=None)
    if best is None or not matches[best][0]:
        raise InputError(
            f"No {f'code under {quoted(column)}' if column else 'column'} of {table.file} matches "
            f"the areas in {theirs.file}, whose columns are {heading_list(theirs)}. "
            "Choose a boundary file with the same codes or names."
        )
    return Join(*best, areas)
