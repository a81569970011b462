"""Joining a table of area codes or names to a boundary file."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np
import shapely

from planner.core.arrays import Shapes
from planner.core.errors import InputError
from planner.inputs.headings import ROW_NUMBERS, fit
from planner.inputs.meaning.areas import Areas
from planner.inputs.meaning.columns import heading_list
from planner.inputs.meaning.counts import using
from planner.inputs.meaning.namesakes import parent_columns
from planner.inputs.numbers import looks_numeric
from planner.inputs.table import Table, pick
from planner.inputs.text import fold, loose_id, quoted
from planner.language import Message, doubt, msg, offering, some
from planner.scenario.sources import PlacesSource

_NEARLY = 0.7


@dataclass(eq=False)
class Joined:
    """Each row's area or None, and why a row has none."""

    shapes: Shapes
    # The row's code or name, with that of its parent area where it takes one.
    labels: list[str]
    causes: dict[int, Message] = field(default_factory=dict)
    notes: list[Message] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Join:
    """The two columns that match best, and the other pairs that match: those of parent areas."""

    column: str
    areas_column: str
    areas: Areas
    others: list[tuple[str, str]]
    # Pairs that match nearly as well as the best.
    rivals: list[tuple[str, str]]

    def of(self, table: Table) -> Joined:
        theirs, codes = self.areas.table, table.columns[self.column]
        parts, rows_with = self._parts(set(codes)), Counter(codes)
        shared = any(len(found) > 1 for found in parts.values())
        parents = parent_columns(theirs, self.areas_column) if shared else []
        joined = Joined(np.full(len(codes), None, dtype=object), list(codes))
        used, scattered = set(), []
        for i, code in enumerate(codes):
            found = parts.get(code, [])
            for ours, key in self.others if len(found) > 1 or rows_with[code] > 1 else ():
                parent = table.columns[ours][i]
                within = [k for k in found if loose_id(theirs.columns[key][k]) == loose_id(parent)]
                if within != found and (rows_with[code] > 1 or (within and key in parents)):
                    found, joined.labels[i] = within, f"{joined.labels[i]}, {parent}"
            homes = max(
                ({theirs.columns[p][k] for k in found} - {""} for p in parents),
                key=len,
                default=set(),
            )
            if not found:
                joined.causes[i] = msg(
                    "area {name} is not in {file}", name=quoted(joined.labels[i]), file=theirs.file
                )
            elif len(homes) > 1 or (
                len(found) > 1 and rows_with[code] > 1 and joined.labels[i] == code
            ):
                joined.causes[i] = _which_area(code, len(found), sorted(homes), theirs.file)
            else:
                joined.shapes[i] = shapely.union_all(self.areas.shapes[found])
                used.update(found)
                scattered += [code] * (not parents and self._lie_apart(code, found))
        if scattered:
            note = msg(
                "Areas of {file} that lie far apart were taken as one, by their name: {names}. If "
                "they are not, join by codes.",
                file=theirs.file,
                names=some(scattered),
            )
            joined.notes.append(doubt(note))
        unused = [
            n for k, n in enumerate(self.areas.names) if k not in used and self.areas.shapes[k]
        ]
        if unused:
            listed = some(list(dict.fromkeys(unused)))
            joined.notes.append(
                msg(
                    "Areas of {file} with no row in the table: {names}.",
                    file=theirs.file,
                    names=listed,
                )
            )
        return joined

    def _parts(self, codes: set[str]) -> dict[str, list[int]]:
        """Each code's features. Its spelling may differ, if that leaves no doubt."""
        parts, alike = defaultdict(list), defaultdict(list)
        for index, key in enumerate(self.areas.table.columns[self.areas_column]):
            if key and self.areas.shapes[index] is not None:
                parts[key].append(index)
        for key in parts.keys() - codes:
            alike[loose_id(key)].append(key)
        near = {code: alike[loose_id(code)] for code in codes - parts.keys()}
        return parts | {code: parts[keys[0]] for code, keys in near.items() if len(keys) == 1}

    def _lie_apart(self, code: str, found: list[int]) -> bool:
        """Whether features with one name are farther from each other than they are large."""
        if len(found) < 2 or any(map(str.isdigit, code)):
            return False
        shapes = self.areas.shapes[found]
        sizes = np.sqrt(shapely.area(shapes))
        return bool(shapely.distance(shapes, shapes[sizes.argmax()]).max() > 2 * sizes.sum())


def _which_area(code: str, areas: int, homes: list[str], file: str) -> Message:
    about = {"areas": areas, "file": file, "name": quoted(code)}
    if len(homes) > 1:
        return msg(
            "{areas:d} areas of {file} are called {name} (in {parents}); which is this? Give the "
            "table a column of parent areas, or join by codes",
            parents=some(homes),
            **about,
        )
    return msg(
        "{areas:d} areas of {file} are called {name}; which is this? Give the table a column of "
        "parent areas, or join by codes",
        **about,
    )


def find_join(table: Table, areas: Areas, column: str | None, areas_column: str | None) -> Join:
    """The pair of columns, one from each file, that has the most values in common."""
    theirs = areas.table
    if areas_column:
        areas_column = pick(areas_column, tuple(theirs.columns), theirs.file)

    def values(source: Table) -> dict[str, tuple[set[str], set[str]]]:
        distinct = {heading: set(cells) - {""} for heading, cells in source.columns.items()}
        return {h: (set(map(loose_id, cells)), cells) for h, cells in distinct.items()}

    ours = values(table)
    matches = {
        (heading, key): (len(loose & other_loose), len(cells & other_cells))
        for key, (other_loose, other_cells) in values(theirs).items()
        # Row numbers match any other numbering, so they are joined only on request.
        if key == areas_column or fold(key) not in ROW_NUMBERS
        for heading, (loose, cells) in ours.items()
    }
    allowed = [
        (h, key) for h, key in matches if column in (None, h) and areas_column in (None, key)
    ]
    most = max((matches[pair][0] for pair in allowed), default=0)
    close = [pair for pair in allowed if matches[pair][0] >= _NEARLY * most]
    # A list with no heading was left beside the table, most often to look spellings up in.
    best = max(close, key=lambda p: (not isinstance(p[0], Message), matches[p]), default=None)
    if best is None or not matches[best][0]:
        about = {"file": table.file, "areas": theirs.file, "headings": heading_list(theirs)}
        raise InputError(
            msg(
                "No code under {heading} of {file} matches the areas in {areas}, whose columns are "
                "{headings}. Choose a boundary file with the same codes or names.",
                heading=quoted(column),
                **about,
            )
            if column
            else msg(
                "No column of {file} matches the areas in {areas}, whose columns are {headings}. "
                "Choose a boundary file with the same codes or names.",
                **about,
            )
        )
    others = []
    for heading in [h for h in ours if h != best[0] and not all(map(looks_numeric, ours[h][1]))]:
        keys = [key for h, key in matches if h == heading and key != best[1]]
        key = max(keys, key=lambda key: matches[heading, key], default=None)
        if key and matches[heading, key][0] >= 0.6 * len(ours[heading][0]):
            others.append((heading, key))
    return Join(*best, areas, others, [pair for pair in close if pair[0] != best[0]])


def rival_join(source: PlacesSource, table: Table, join: Join) -> list[Message]:
    """A doubt if another column would put many rows in other areas."""
    theirs = join.areas.table.columns

    def areas_by(heading: str, key: str) -> list[set[int]]:
        found = defaultdict(set)
        for k, cell in enumerate(theirs[key]):
            found[loose_id(cell)].add(k)
        return [found[loose_id(cell)] for cell in table.columns[heading][:2000]]

    own = areas_by(join.column, join.areas_column) if join.rivals else []
    for heading, key in join.rivals[:10]:
        both = [(a, b) for a, b in zip(own, areas_by(heading, key), strict=True) if a and b]
        in_words = not all(map(looks_numeric, table.columns[heading][:50]))
        if sum(a.isdisjoint(b) for a, b in both) > 0.2 * len(both) and (
            in_words or fit(heading, "id")
        ):
            note = msg(
                "{other} in {file} matches the areas about as well as {used}, but puts the rows in "
                "other ones.",
                other=quoted(heading),
                file=table.file,
                used=quoted(join.column),
            )
            cures = [
                using(source, msg("join by {heading}", heading=quoted(each)), area=each)
                for each in (join.column, heading)
            ]
            return [doubt(offering(note, *cures))]
    return []
