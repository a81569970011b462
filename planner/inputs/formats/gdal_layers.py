"""Layers that GDAL reads. It sees only files that it cannot take for a link to another."""

import shutil
import warnings
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from planner.core.errors import InputError
from planner.inputs import limits
from planner.inputs.formats.features import from_wkb, table_of
from planner.inputs.table import Table
from planner.language import Message, msg, some
from planner.system.side_files import side_files


def read_with_gdal(
    path: Path,
    name: str,
    unusable: Callable[[str, object], Message],
    most: int | None = None,
    driver: str = "",
    **options: Any,
) -> Table:
    """`unusable` words a failure, given the file's name and the cause."""
    import pyogrio
    from pyogrio.errors import CRSError, DataLayerError, DataSourceError

    try:
        with warnings.catch_warnings(action="ignore"):
            about, _, blobs, fields = pyogrio.raw.read(
                f"{driver}:{path}" if driver else path,
                force_2d=True,
                max_features=most or limits.ROWS + 1,
                datetime_as_string=True,
                **options,
            )
        size = len(blobs) if blobs is not None else len(fields[0]) if len(fields) else 0
        limits.check_table(name, size, len(fields))
        columns, shapes = [f.tolist() for f in fields], None if blobs is None else from_wkb(blobs)
        table = table_of(name, about["fields"], columns, shapes, size, about["crs"])
    except InputError:
        raise
    # pyogrio fails with the last two on a file with no layer, and on a .prj that is not text.
    except (
        DataSourceError,
        DataLayerError,
        CRSError,
        ValueError,
        IndexError,
        UnboundLocalError,
    ) as error:
        folder = str(path.parent)
        cause = str(error).replace(folder, "") if folder in str(error) else error
        raise InputError(unusable(name, cause)) from None
    table.lacks_crs = table.crs is None
    return table


def _not_a_flatgeobuf(name: str, cause: object) -> Message:
    return msg(
        "{file} is not a usable FlatGeobuf file ({cause}). Export it again.", file=name, cause=cause
    )


def _not_a_shapefile(name: str, cause: object) -> Message:
    return msg(
        "{file} is not a usable shapefile ({cause}). Export it again.", file=name, cause=cause
    )


def read_flatgeobuf(path: Path, name: str, most: int | None) -> list[Table]:
    with TemporaryDirectory() as scratch:
        copy = Path(shutil.copyfile(path, Path(scratch, "layer.fgb")))
        return [read_with_gdal(copy, name, _not_a_flatgeobuf, most)]


def read_shapefile(path: Path, name: str, encoding: str | None, most: int | None) -> list[Table]:
    parts = {".shp": path} | side_files(path)
    if missing := [part for part in (".shx", ".dbf") if part not in parts]:
        raise InputError(
            msg(
                "{file} lacks the shapefile's {parts}. Put the .shp, .shx, .dbf and .prj files "
                "into one zip file.",
                file=name,
                parts=some(missing),
            )
        )
    limits.check_table(name, (parts[".shx"].stat().st_size - 100) // 8)
    with TemporaryDirectory() as scratch:
        for ending, part in parts.items():
            limits.check_file(part, limits.UNPACKED_BYTES)
            shutil.copyfile(part, Path(scratch, "layer" + ending))
        stated = encoding or (None if ".cpg" in parts else _unstated_encoding(parts[".dbf"]))
        return [
            read_with_gdal(
                Path(scratch, "layer.shp"), name, _not_a_shapefile, most, encoding=stated
            )
        ]


def _unstated_encoding(dbf: Path) -> str | None:
    """UTF-8 if the records are valid as such."""
    raw = dbf.read_bytes()
    records = raw[int.from_bytes(raw[8:10], "little") :]
    return "UTF-8" if "\ufffd" not in records.decode("utf-8", errors="replace") else None
