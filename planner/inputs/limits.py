"""How large an input may be. Each limit is checked before the memory is taken."""

import math
from pathlib import Path

from planner.core.errors import InputError
from planner.language import msg

MEGABYTE = 1_000_000
FILE_BYTES = 500 * MEGABYTE
# Rasters and OpenStreetMap extracts are read piece by piece.
STREAMED_FILE_BYTES = 4_000 * MEGABYTE
UNPACKED_BYTES = 1_000 * MEGABYTE
ARCHIVE_MEMBERS = 5_000
ROWS = 1_000_000
CELLS = 50_000_000
RASTER_PIXELS = 3_000_000_000
RASTER_BLOCK_PIXELS = 250_000_000
# Travel is worked out with all of them in memory, at about 45 bytes each.
TERRAIN_CELLS = 40_000_000
PAIRS = 40_000_000
# With no travel limit, for the models that can take them in half the memory.
EVERY_PAIR = 60_000_000
ROAD_NODES = 40_000_000


def check_file(path: Path, most_bytes: int | None = None) -> None:
    """Refuse what is not an ordinary, readable file of a usable size."""
    most_bytes = most_bytes or FILE_BYTES
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise InputError(
                msg("{path} is not a file. Name the file itself, or zip the folder.", path=path)
            )
        path.open("rb").close()
    except OSError as error:
        raise InputError(
            msg("Cannot open {path}: {cause}. Check the path.", path=path, cause=error.strerror)
        ) from None
    if size == 0:
        raise InputError(msg("{file} is empty. Save it again, with its rows.", file=path.name))
    check_size(path.name, size, most_bytes)


def check_size(name: str, size: int, most_bytes: int) -> None:
    if size > most_bytes:
        raise InputError(
            msg(
                "{file} is {size} MB; the limit is {most:,.0f} MB. Cut it down to the region of "
                "the study.",
                file=name,
                size=math.ceil(size / MEGABYTE),
                most=most_bytes / MEGABYTE,
            )
        )


def check_table(name: str, rows: int, columns: int = 1) -> None:
    if rows > ROWS:
        raise InputError(
            msg(
                "{file} has more than {most} rows, which is the limit. Merge small places, or "
                "split the study into regions.",
                file=name,
                most=ROWS,
            )
        )
    if rows * columns > CELLS:
        raise InputError(
            msg(
                "{file} spans more than {most} cells, which is the limit. Delete the columns and "
                "stray cells that are not needed.",
                file=name,
                most=CELLS,
            )
        )


def check_roads(name: str, vertices: int) -> None:
    if vertices > ROAD_NODES:
        raise InputError(
            msg(
                "The roads in {file} have more than {most} vertices, which is the limit. Use an "
                "extract of the study's region.",
                file=name,
                most=ROAD_NODES,
            )
        )


def check_pairs(pairs: int, most: int | None = None) -> None:
    most = most or PAIRS
    if pairs > most:
        raise InputError(
            msg(
                "More than {most} pairs of a point and a site are within reach, which is the "
                "limit. Set a shorter travel limit, or use fewer candidate sites.",
                most=most,
            )
        )
