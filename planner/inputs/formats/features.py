"""A map layer's features as a table with shapes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError

from planner.inputs import limits
from planner.inputs.numbers import cell_text
from planner.inputs.table import Table, distinct_headings
from planner.language import msg


def layer(
    name: str, records: Sequence[dict[str, Any]], shapes: Sequence[Any] | None, crs: str | None
) -> Table:
    """A table from features' properties. A feature's row is its place in the file, from 1."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    limits.check_table(name, len(records), len(keys))
    columns = [[record.get(key) for record in records] for key in keys]
    return table_of(name, keys, columns, shapes, len(records), crs)


def table_of(
    name: str,
    keys: Sequence[str],
    columns: Sequence[Sequence[Any]],
    shapes: Sequence[Any] | None,
    size: int,
    crs: str | None,
) -> Table:
    cells = [[cell_text(value) for value in column] for column in columns]
    geometry = np.fromiter(shapes, dtype=object, count=size) if shapes is not None else None
    if geometry is not None and shapely.is_missing(geometry).all():
        geometry = None
    headed: dict[str, Sequence[str]] = dict(zip(distinct_headings(keys), cells, strict=True))
    return Table(name, headed, range(1, size + 1), shapes=geometry, crs=crs)


def from_wkb(blobs: Any) -> Any:
    try:
        return shapely.from_wkb(np.array(blobs, dtype=object), on_invalid="fix")
    except (NotImplementedError, ShapelyError):
        raise ValueError(msg("it holds curved shapes; convert them to straight lines")) from None
