"""Which column holds the people, judged by its figures as well as its heading."""

import re
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from planner.core.arrays import Floats
from planner.inputs.headings import HINT, words_of
from planner.inputs.numbers import decimal_evidence, to_numbers
from planner.inputs.table import Table
from planner.inputs.text import fold

_ROWS, _COLUMNS = 2000, 25
# Headings that say nothing of what is counted, as in a raster saved as a table.
_BARE = re.compile(
    r"z|t|n|value|val|valeur|valor|band 1|sum|count|dn|grid ?code|obs value|column \d+"
)
_SCALES = {
    1e3: r"\b(thousands|000 s|milliers|milhares|en miles|miles de)\b"
    r"|\b(in|x|en|em) (1 ?000|mil)\b| 000$",
    1e6: r"\b(millions|millones|milhoes)\b",
}


def figures_of(table: Table, heading: str) -> Floats:
    cells = table.columns[heading][:_ROWS]
    # A mark that nothing settles parts thousands, in a count.
    mark = table.decimal or decimal_evidence(cells)[0] or ("," if "." in "".join(cells) else ".")
    return to_numbers(cells, mark)


def scale_of(table: Table, heading: str) -> float:
    """1000 for a column that is headed as being in thousands."""
    words = fold(f"{table.tags.get(heading, '')} {heading}")
    found = (scale for scale, said in _SCALES.items() if re.search(said, words))
    return 1 if re.search(r"\b(per|pour|por|cada)\b", words) else next(found, 1)


def population_column(table: Table, headed: Sequence[str], free: Sequence[str]) -> str | None:
    """The best of the `headed` columns or the total of which it is part; else what figures show."""
    scores = {heading: score for score, heading in table.suited_to("population")}
    if headed and scores[headed[0]] > HINT:
        return headed[0]
    figures = {
        heading: np.nan_to_num(values)
        for heading in dict.fromkeys([*headed, *free])
        if np.nansum(values := figures_of(table, heading)) > 0 and np.mean(values >= 0) >= 0.5
    }
    if headed:
        alike = [h for h in headed if scores[h] == scores[headed[0]] and h in figures]
        best = max(alike, key=lambda h: figures[h].sum(), default=headed[0])
        return _total(figures, best) or best
    bare = [heading for heading in figures if _BARE.fullmatch(words_of(heading))]
    total = _total(figures, None)
    return total if total in bare else bare[0] if len(bare) == 1 else None


def _total(figures: dict[str, Floats], part: str | None) -> str | None:
    """The column that is the sum of two others, of which `part` is one."""
    first = list(figures)[:_COLUMNS]
    return next(
        (
            whole
            for pair in combinations(first, 2)
            if part in (None, *pair)
            for whole in first
            if whole not in pair
            and np.mean(np.abs(figures[pair[0]] + figures[pair[1]] - figures[whole]) <= 1) >= 0.9
            and figures[whole].sum()
            > max(figures[each].sum() for each in pair) + 2 * len(figures[whole])
        ),
        None,
    )
