"""Areas that share a name, told from the parts of one area by the areas that they lie in."""

import re
from collections import defaultdict
from collections.abc import Sequence

from planner.inputs.numbers import looks_numeric
from planner.inputs.table import Table


def parent_columns(table: Table, heading: str) -> list[str]:
    """Columns of text that group the heading's areas into larger ones, the smallest first."""
    names = table.columns[heading]

    def is_parent(cells: Sequence[str]) -> bool:
        parents, children = defaultdict(set), defaultdict(set)
        for name, cell in zip(names, cells, strict=True):
            parents[name].add(cell)
            children[cell].add(name)
        nested = sum(len(own) == 1 for own in parents.values()) >= len(parents) / 2
        groups = any(len(own) > 1 for cell, own in children.items() if cell)
        return nested and groups and len(children) > 1 and not all(map(looks_numeric, children))

    found = [
        other for other, cells in table.columns.items() if other != heading and is_parent(cells)
    ]
    return sorted(found, key=lambda other: -len(set(table.columns[other])))


def larger_areas(table: Table, heading: str) -> list[str]:
    """The names of the areas that the heading's areas lie in, the highest level first."""
    levels = (sorted(set(table.columns[h]) - {""}) for h in parent_columns(table, heading)[::-1])
    return [n for names in levels if not all(re.search(r"\d", n) for n in names) for n in names]


def distinct_names(table: Table, heading: str) -> list[str]:
    """The column's names, with "Akele, Westmoor" where another parent has an Akele too."""
    names = list(table.columns[heading])
    if len(set(names)) == len(names):
        return names
    parents = parent_columns(table, heading)
    # A parent's name reads better than its code.
    for parent in sorted(parents, key=lambda h: any(map(str.isdigit, table.columns[h][0]))):
        cells, seen = table.columns[parent], defaultdict(set)
        for name, cell in zip(names, cells, strict=True):
            seen[name].add(cell)
        names = [
            f"{name}, {cell}" if name and cell and len(seen[name] - {""}) > 1 else name
            for name, cell in zip(names, cells, strict=True)
        ]
    return names
