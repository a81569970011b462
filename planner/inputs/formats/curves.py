"""Curved shapes in WKB, which ArcGIS writes and Shapely does not read, as straight ones."""

import struct
from io import BytesIO
from typing import Any

import numpy as np
import shapely

from planner.core.arrays import Floats

_LINE, _POLYGON, _ARCS, _COMPOUND, _CURVED_POLYGON, _CURVES, _SURFACES = 2, 3, 8, 9, 10, 11, 12


def straightened(blob: bytes) -> bytes:
    """Any other shape stays as it is."""
    kind = _header(BytesIO(blob))[1]
    return bytes(shapely.to_wkb(_shape(BytesIO(blob)))) if _ARCS <= kind <= _SURFACES else blob


def _header(stream: BytesIO) -> tuple[str, int, int]:
    """The order of the bytes, the kind of shape, and how many figures a corner has."""
    order = "<" if stream.read(1) == b"\1" else ">"
    (code,) = struct.unpack(f"{order}I", stream.read(4))
    return order, code % 1000, 2 + (code // 1000 + 1) // 2


def _shape(stream: BytesIO) -> shapely.Geometry:
    order, kind, figures = _header(stream)

    def count() -> int:
        return int(struct.unpack(f"{order}I", stream.read(4))[0])

    def corners() -> Floats:
        flat = np.frombuffer(stream.read(8 * figures * count()), f"{order}f8")
        return flat.reshape(-1, figures)[:, :2]

    if kind in (_LINE, _ARCS):
        return shapely.LineString(corners() if kind == _LINE else _along_arcs(corners()))
    parts = [corners() if kind == _POLYGON else _shape(stream) for _ in range(count())]
    if kind in (_POLYGON, _CURVED_POLYGON):
        return shapely.Polygon(parts[0], parts[1:]) if parts else shapely.Polygon()
    if kind == _COMPOUND:
        return shapely.LineString(shapely.get_coordinates(parts))
    return (shapely.MultiPolygon if kind == _SURFACES else shapely.MultiLineString)(parts)


def _along_arcs(corners: Floats) -> Floats:
    """Each arc runs from one corner through the next to a third."""
    given = corners @ [1, 1j]
    found: list[Any] = [given[:1]]
    for start, middle, end in zip(given[::2], given[1::2], given[2::2], strict=False):
        bend = (end - start) / (middle - start) if middle != start else 1
        if start == end:
            centre, sweep = (start + middle) / 2, 2 * np.pi
        elif abs(bend.imag) < 1e-9:
            found.append([middle, end])
            continue
        else:
            centre = start + (middle - start) * (bend - abs(bend) ** 2) / (2j * bend.imag)
            turn = np.sign(bend.imag)
            sweep = turn * (turn * np.angle((end - centre) / (start - centre)) % (2 * np.pi))
        turned = np.exp(1j * np.linspace(0, sweep, 65)[1:-1])
        found += [centre + (start - centre) * turned, [end]]
    every = np.concatenate(found)
    return np.column_stack([every.real, every.imag])
