"""Parquet and GeoParquet."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from planner.core.errors import InputError
from planner.inputs import limits
from planner.inputs.formats.features import table_of
from planner.inputs.table import Table
from planner.language import msg

_ROWS_IN_A_PART = 50_000


def read_parquet(path: Path, name: str, grid: bool, most: int | None) -> Iterator[Table]:
    import pyarrow
    from pyarrow import parquet

    try:
        with path.open("rb") as stream:
            file = parquet.ParquetFile(stream)
            about = file.metadata
            size = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
            if size > limits.UNPACKED_BYTES:
                raise InputError(
                    msg(
                        "{file} unpacks to {size:,.0f} MB; the limit is {most:,.0f} MB. Keep only "
                        "what is needed.",
                        file=name,
                        size=size / limits.MEGABYTE,
                        most=limits.UNPACKED_BYTES / limits.MEGABYTE,
                    )
                )
            if grid:
                for number, part in enumerate(file.iter_batches(_ROWS_IN_A_PART)):
                    table, first = _table(name, part, None, None), number * _ROWS_IN_A_PART + 1
                    table.rows = range(first, first + len(table))
                    yield table
                return
            limits.check_table(name, about.num_rows, about.num_columns)
            yield _whole(name, file.read().slice(0, most), path)
    except InputError:
        raise
    except (pyarrow.ArrowException, ValueError, LookupError, TypeError, OSError) as error:
        raise InputError(
            msg(
                "{file} is not a usable Parquet file ({cause}). Export it again.",
                file=name,
                cause=error,
            )
        ) from None


def _whole(name: str, records: Any, path: Path) -> Table:
    geo = json.loads((records.schema.metadata or {}).get(b"geo", "{}"))
    if "primary_column" not in geo:
        return _table(name, records, None, None)
    import geopandas

    with path.open("rb") as stream:
        shapes = geopandas.read_parquet(stream, [geo["primary_column"]]).geometry[: len(records)]
    crs = shapes.crs and shapes.crs.to_wkt()
    return _table(name, records.drop_columns(list(geo["columns"])), shapes.to_numpy(), crs)


def _table(name: str, records: Any, shapes: Any, crs: str | None) -> Table:
    columns = [column.to_pylist() for column in records.columns]
    return table_of(name, records.column_names, columns, shapes, len(records), crs)
