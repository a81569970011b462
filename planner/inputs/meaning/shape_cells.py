"""Shapes written in a table's cells: WKT, hexadecimal WKB and H3 ids."""

import re
from collections.abc import Sequence

import h3
import numpy as np
import shapely

from planner.core.arrays import Ints, Shapes

_WKT = re.compile(r"(?:SRID=(\d+);)?((?:MULTI)?(?:POLYGON|LINESTRING|POINT)\b.*)", re.I | re.S)
_WKB = re.compile(r"(?:\\x|0x)?(0[01][0-9a-f]{40,})", re.I)
_H3 = re.compile(r"8[0-9a-f]{14}|[56]\d{17}", re.I)


def _h3_code(cell: str) -> str:
    return "" if not _H3.fullmatch(cell) else cell.lower() if len(cell) == 15 else f"{int(cell):x}"


def _h3_cell(cell: str) -> str | None:
    """A level that names no child of the one above is taken to name the middle one."""
    if not (code := _h3_code(cell)):
        return None
    bits = int(code, 16)
    for shift in range(42, 42 - 3 * int(code[1], 16), -3):
        bits ^= (7 << shift) * (bits >> shift & 7 == 7)
    return f"{bits:x}" if h3.is_valid_cell(f"{bits:x}") else None


def is_damaged_h3(cell: str) -> bool:
    return _h3_cell(cell) not in (None, _h3_code(cell))


def h3_parents(cells: Sequence[str]) -> Ints:
    """The places of the H3 cells that hold another of them."""
    if len({_h3_code(cell)[1:2] for cell in cells} - {""}) < 2:
        return np.zeros(0, dtype=np.int64)
    codes = list(map(_h3_cell, cells))
    levels = {code: h3.get_resolution(code) for code in codes if code}
    coarser = set(levels.values())
    above = {h3.cell_to_parent(code, up) for code, n in levels.items() for up in coarser if up < n}
    return np.flatnonzero([code in above for code in codes])


def is_shape(cell: str) -> bool:
    return bool(_WKT.match(cell) or _h3_cell(cell) or (_WKB.fullmatch(cell) and _shape(cell)))


def _shape(cell: str) -> shapely.Geometry | None:
    if code := _h3_cell(cell):
        return shapely.Point(h3.cell_to_latlng(code)[::-1])
    try:
        if text := _WKT.match(cell):
            return shapely.set_srid(shapely.from_wkt(text[2], "ignore"), int(text[1] or 0))
        binary = _WKB.fullmatch(cell)
        return binary and shapely.from_wkb(binary[1], "ignore")
    except (NotImplementedError, OverflowError):
        return None


def shapes_in(cells: Sequence[str]) -> Shapes:
    return np.fromiter(map(_shape, cells), dtype=object, count=len(cells))


def system_in(cells: Sequence[str]) -> str | None:
    """The coordinate system that the cells themselves state."""
    sample = [cell for cell in cells[:100] if cell]
    code = (
        4326 if any(map(_h3_cell, sample)) else max(shapely.get_srid(shapes_in(sample)), default=0)
    )
    return f"EPSG:{code}" if code > 0 else None
