"""Whether a file's figures could be its places' own, and their total so many people."""

import numpy as np
import shapely

from planner.core.arrays import Floats
from planner.inputs.formats.raster_checks import are_classes, classes_not_people
from planner.inputs.globe import KM_PER_DEGREE, unwrapped
from planner.inputs.headings import HINT, fit
from planner.inputs.meaning.land import countries_at, size_of, where
from planner.inputs.meaning.place_records import Reading
from planner.inputs.numbers import looks_numeric
from planner.inputs.table import codes_of, pick
from planner.inputs.text import quoted
from planner.language import Message, cure, doubt, msg, offering, together
from planner.scenario.sources import Demand

_MOST_IN_A_COUNTRY = 1.6e9
# The countries' populations are of about 2018, and a plan may look twenty years on.
_GROWTH = 2
# Figures in thousands come to half of this share of a country.
_LEAST_SHARE = 0.002
# Smaller figures are often the same by chance, or by a grid's making.
_LEAST_REPEATED = 200


def share_out(reading: Reading, demand: Demand) -> list[Message]:
    """Divide each figure among the rows of its group that repeat it."""
    table, records = reading.table, np.flatnonzero(reading.usable)
    if not demand.shared_within or not reading.has_amounts:
        return []
    heading = pick(demand.shared_within, tuple(table.columns), table.file)
    figures = reading.figures[reading.amount]
    group = codes_of([(table.columns[heading][i], figures[i]) for i in records.tolist()])
    figures[records] /= np.bincount(group)[group]
    note = msg(
        "In {file}, the rows with the same {heading} share their figure equally: {total} in all.",
        file=table.file,
        heading=quoted(heading),
        total=figures[records].sum(),
    )
    return [note]


def repeated_figure(reading: Reading, demand: Demand) -> list[Message]:
    """A doubt if most rows have the same large figure as several others."""
    if demand.shared_within is not None or not reading.has_amounts:
        return []
    table, records = reading.table, np.flatnonzero(reading.usable)
    figures, own = reading.figures[reading.amount][records], reading.columns[reading.amount]
    values, group, sizes = np.unique(figures, return_inverse=True, return_counts=True)
    shared = (sizes >= 2) & (values >= _LEAST_REPEATED) & (values % 1 == 0)
    # Rounded estimates repeat too, and so do counts that have few values to choose from.
    if (
        sizes[shared].sum() < max(0.7 * len(records), 2.5 * shared.sum(), 3)
        or np.mean(values[shared] % 50 == 0) > 0.5
        or np.median(np.diff(values, prepend=0)) < 5
    ):
        return []

    def agrees(heading: str) -> bool:
        cells = [table.columns[heading][i] for i in records.tolist()]
        distinct = len(set(cells))
        pairs = len(set(zip(cells, group.tolist(), strict=True)))
        return pairs == distinct <= 1.1 * len(values) and not looks_numeric(cells[0])

    heading = next(filter(agrees, table.columns), own)
    note = msg(
        "{heading} in {file} repeats down its rows ({figure} on {rows:d} of them), so it may be a "
        "larger area's figure. The rows add up to {total}; counted once, the figures make {once}.",
        heading=quoted(own),
        file=table.file,
        figure=values[sizes.argmax()],
        rows=sizes.max(),
        total=figures.sum(),
        once=values.sum(),
    )
    share = cure(msg("share each figure among its rows"), {"demand.shared_within": str(heading)})
    keep = cure(msg("take the figures as they are"), {"demand.shared_within": ""})
    return [doubt(offering(note, share, keep))]


def unlikely_total(reading: Reading) -> list[Message]:
    """A doubt if the figures are classes, or too many or too few for where they lie."""
    usable, table = reading.usable, reading.table
    if "population" not in reading.figures or not usable.any():
        return []
    figures, heading = reading.figures["population"][usable], reading.columns["population"]
    if fit(heading, "population") <= HINT + 1:
        distinct = np.unique(figures[figures > 0]).tolist()
        if are_classes(distinct, len(figures)):
            source = msg("{heading} of {file}", heading=quoted(heading), file=table.file)
            return [doubt(classes_not_people(source, distinct))]
    people, on_earth = figures.sum(), reading.geographic and reading.located
    why = _against_the_land(reading.x[usable], reading.y[usable], people) if on_earth else None
    if why is None and people > _MOST_IN_A_COUNTRY and not on_earth:
        why = msg("That is more than any country has.")
    if why is None:
        return []
    total = msg("{file} adds up to {people} people.", file=table.file, people=people)
    advice = (
        msg("Check that it holds people per pixel.")
        if table.is_raster
        else msg(
            "Check what {heading} counts, and what one row stands for.", heading=quoted(heading)
        )
    )
    return [doubt(together([total, why, advice]))]


def _against_the_land(lon: Floats, lat: Floats, people: float) -> Message | None:
    found = countries_at(lon, lat)
    sizes = [size_of(name) for name in found if name]
    living = sum(size[0] for size in sizes)
    known = all(size[0] for size in sizes) and found[""] < 0.2 * found.total()
    if people > (_GROWTH * living if known else _MOST_IN_A_COUNTRY):
        return (
            msg(
                "Only about {people} live in {countries}.", people=living, countries=where(lon, lat)
            )
            if known
            else msg("That is more than any country has.")
        )
    corners = np.column_stack([unwrapped(lon), lat])[:: len(lon) // 20_000 + 1]
    hull = shapely.convex_hull(shapely.linestrings([*corners, corners[0]]))
    km2 = hull.buffer(2 / KM_PER_DEGREE).area * KM_PER_DEGREE**2 * np.cos(np.radians(lat.mean()))
    # Above Dhaka, Manila and the largest camps, whatever the area.
    if len(lon) >= 10 and people > 200_000 * km2**0.75:
        return msg("They lie within {area:,.0f} square km, and no city is so crowded.", area=km2)
    country = found.most_common(1)[0][0]
    living, land = size_of(country) if country else (0, 0)
    if len(lon) >= 20 and hull.area > land / 2 and people < _LEAST_SHARE * living:
        return msg(
            "Its places span {country}, where about {people} live.",
            country=Message(country),
            people=living,
        )
    return None
