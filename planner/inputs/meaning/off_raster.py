"""Places that lie off the terrain's raster, as problems of their rows."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from planner.core.errors import InputError
from planner.inputs.formats.lattice import Lattice
from planner.inputs.formats.tiles import GROUND, opened_tiles
from planner.inputs.meaning.findings import Finding
from planner.inputs.meaning.place_records import Reading
from planner.inputs.memo import Memo, stamp
from planner.language import msg

_readings: Memo[Reading] = Memo(2)


def on_the_raster(reading: Reading, raster: Path) -> Reading:
    """If most are off it, or it cannot be read, the raster is at fault, which travel reports."""

    def check() -> Reading:
        with suppress(InputError), opened_tiles(raster, GROUND, reading.geographic) as files:
            lattice, usable = Lattice.covering(files, reading.geographic), reading.usable
            off = np.flatnonzero(usable & ~lattice.holds(*lattice.cells(reading.x, reading.y)))
            if 0 < 2 * len(off) <= usable.sum():
                fault = msg("lies outside {file}", file=raster.name)
                more = [Finding(i, "location", fault) for i in off.tolist()]
                return replace(reading, findings=[*reading.findings, *more])
        return reading

    return _readings.get((reading, stamp(raster)), check)
