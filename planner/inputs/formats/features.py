"""A map layer's features as a table with shapes."""

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError

from planner.inputs import limits
from planner.inputs.formats.curves import straightened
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
    geometry = np.fromiter(shapes, dtype=object, count=size) if shapes is not None else None
    if geometry is not None and shapely.is_missing(geometry).all():
        geometry = None
    if geometry is None:
        flat = [each for pair in zip(keys, columns, strict=True) for each in _unnested(*pair)]
        limits.check_table(name, size, len(flat))
        keys, columns = [key for key, _ in flat], [column for _, column in flat]
    cells = [[cell_text(value) for value in column] for column in columns]
    headed: dict[str, Sequence[str]] = dict(zip(distinct_headings(keys), cells, strict=True))
    return Table(name, headed, range(1, size + 1), shapes=geometry, crs=crs)


def _unnested(key: str, column: Sequence[Any], depth: int = 3) -> list[tuple[str, Sequence[Any]]]:
    """A column of records, such as location: {lat, lon}, as a column for each of their keys."""
    if not depth or not isinstance(next(filter(None, column), None), dict):
        return [(key, column)]
    records = [value if isinstance(value, dict) else {} for value in column]
    inner = list(dict.fromkeys(each for record in records for each in record))[:100]
    return [
        pair
        for each in inner
        for pair in _unnested(f"{key}.{each}", [record.get(each) for record in records], depth - 1)
    ]


def decode(table: Table, heading: str, meanings: dict[Any, Any]) -> None:
    """Put in place of a column's codes what the file says that they mean."""
    words = {cell_text(code): cell_text(meaning) for code, meaning in meanings.items()}
    codes = table.codes[heading] = table.columns[heading]
    table.columns[heading] = [words.get(code) or code for code in codes]


def from_wkb(blobs: Any) -> Any:
    try:
        try:
            return shapely.from_wkb(np.array(blobs, dtype=object), on_invalid="fix")
        except (NotImplementedError, ShapelyError):
            straight = [blob and straightened(bytes(blob)) for blob in blobs]
            return shapely.from_wkb(np.array(straight, dtype=object), on_invalid="fix")
    except (NotImplementedError, ShapelyError, struct.error, RecursionError):
        raise ValueError(msg("it holds curved shapes; convert them to straight lines")) from None
