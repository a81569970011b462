"""The planner's own matrix, matched to the points and sites by id."""

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.core.errors import InputError
from planner.core.region import Places
from planner.inputs.text import loose_id, quoted
from planner.language import Message, cure, doubt, msg, plural, setting, some, together, unit_of
from planner.scenario.sources import Travel, needs_converting
from planner.scenario.units import KM_PER_UNIT
from planner.travel.matrix_file import Entries, read_entries
from planner.travel.matrix_units import DISTANCE, MINUTES_PER_UNIT, TIME, contradicts, in_words
from planner.travel.straight import lengths, straight_trips
from planner.travel.trips import Trips, places_note

_FITTED_PAIRS = 200_000


def matrix_trips(points: Places, sites: Places, travel: Travel, team_travels: bool) -> Trips:
    """Every pair that the matrix gives. A pair that it lacks cannot be travelled."""
    assert travel.file is not None
    entries = read_entries(
        travel.file, travel, {*points.ids, *points.names, *sites.ids, *sites.names}
    )
    as_point, as_site = _positions(entries.labels, points), _positions(entries.labels, sites)
    from_sites, notes = _starts_at_sites(
        entries, as_point, as_site, points, sites, travel, team_travels
    )
    at_point, at_site = (entries.end, entries.start) if from_sites else (entries.start, entries.end)
    point, site = as_point[at_point], as_site[at_site]
    matched = (point >= 0) & (site >= 0)
    if not matched.any():
        raise InputError(
            msg(
                "No entry of {file} joins a demand point to a site. It has ids such as {ids}, "
                "while the points have {point} and the sites {site}. Use the same ids.",
                file=entries.file,
                ids=some([quoted(label) for label in entries.labels[:3]]),
                point=quoted(points.ids[0]),
                site=quoted(sites.ids[0]),
            )
        )
    notes += _unmatched(entries, as_point, as_site, points, sites, point[matched], site[matched])
    values = (
        entries.back if entries.back is not None and from_sites != team_travels else entries.travel
    )
    point, site, values = point[matched], site[matched], values[matched] * _scale(entries, travel)
    if blank := int(np.isnan(values).sum()):
        notes.append(
            plural(
                "Taken as unreachable in {file}: {n} blank or infinite cell.",
                "Taken as unreachable in {file}: {n} blank or infinite cells.",
                blank,
                file=entries.file,
            )
        )
    once = _without_repeats(entries.file, points, sites, point, site, values) & ~np.isnan(values)
    point, site, values = point[once], site[once], values[once]
    nearest = np.full(len(points), np.inf)
    np.minimum.at(nearest, point, values)
    return Trips(point, site, values, nearest, np.inf, (*entries.notes, *notes))


def _positions(labels: list[str], places: Places) -> Ints:
    """Each label's place, or -1. Names stand in for ids only if they match more labels."""
    found = []
    for keys in (places.ids, places.names):
        position = {key: i for i, key in enumerate(keys)}
        if len(position) == len(keys):
            found.append(np.array([position.get(label, -1) for label in labels], dtype=np.int64))
    return max(found, key=lambda at: int((at >= 0).sum()))


def _starts_at_sites(
    entries: Entries,
    as_point: Ints,
    as_site: Ints,
    points: Places,
    sites: Places,
    travel: Travel,
    team_travels: bool,
) -> tuple[bool, list[Message]]:
    """Whether to use the entries that run from a site to a point, and a note if that is a guess."""
    outward = (as_point[entries.start] >= 0) & (as_site[entries.end] >= 0)
    inward = (as_site[entries.start] >= 0) & (as_point[entries.end] >= 0)
    both = (as_point >= 0) & (as_site >= 0)
    i, j = as_point[both], as_site[both]
    ids_clash = bool(((points.x[i] != sites.x[j]) | (points.y[i] != sites.y[j])).any())
    runs_inward = None if travel.direction is None else travel.direction == "site-to-point"
    notes: list[Message] = []
    if entries.says_which:
        from_sites = not outward.any()
    elif ids_clash:
        # The same id means one place as a point and another as a site.
        from_sites = bool(inward.sum() > outward.sum()) if runs_inward is None else runs_inward
        if runs_inward is None and inward.sum() == outward.sum():
            change = cure(
                msg(
                    'set {setting} = "{value}"',
                    setting=setting("travel.direction"),
                    value="site-to-point",
                ),
                {"travel.direction": "site-to-point"},
            )
            note = msg(
                "Points and sites share ids, so {file} was read as running from points to sites. "
                "If it starts at the sites, {cure}.",
                file=entries.file,
                cure=change,
            )
            notes.append(doubt(note))
        runs_inward = from_sites
    else:
        wanted, other = (inward, outward) if team_travels else (outward, inward)
        only_the_other_way = (other & ~wanted).any() and not (wanted & ~other).any()
        from_sites = team_travels != only_the_other_way
        if runs_inward is None or (outward & inward).any() or (outward.any() and inward.any()):
            runs_inward = from_sites
    if runs_inward is not None and runs_inward != team_travels and entries.back is None:
        notes.append(
            msg(
                "{file} runs from sites to points; the trip the other way is taken to be equal.",
                file=entries.file,
            )
            if runs_inward
            else msg(
                "{file} runs from points to sites; the trip the other way is taken to be equal.",
                file=entries.file,
            )
        )
    return from_sites, notes


def _unmatched(
    entries: Entries,
    as_point: Ints,
    as_site: Ints,
    points: Places,
    sites: Places,
    point: Ints,
    site: Ints,
) -> list[Message]:
    """Notes that name unknown and absent ids. One that was only mangled is an error."""
    unknown = [entries.labels[k] for k in np.flatnonzero((as_point < 0) & (as_site < 0))]
    lookalikes = {loose_id(label): label for label in unknown}
    notes: list[Message] = []
    for places, seen in ((points, point), (sites, site)):
        absent = np.bincount(seen, minlength=len(places)) == 0
        for code in (places.ids[k] for k in np.flatnonzero(absent)):
            if loose_id(code) in lookalikes:
                given = quoted(lookalikes[loose_id(code)])
                about = {"file": entries.file, "given": given, "id": quoted(code)}
                fault = (
                    msg("{file} has the id {given} but not the demand point {id}.", **about)
                    if places is points
                    else msg("{file} has the id {given} but not the site {id}.", **about)
                )
                advice = msg(
                    "Ids are text and must match exactly, with their leading zeros and capitals: "
                    "correct the matrix."
                )
                raise InputError(together([fault, advice]))
        fault = msg("Absent from {file}, so unreachable", file=entries.file)
        notes += map(doubt, places_note(places, absent, fault, with_ids=True))
    if unknown:
        listed = some([quoted(label) for label in unknown], 10)
        notes.append(
            msg(
                "Ids in {file} that are neither a point nor a site: {ids}.",
                file=entries.file,
                ids=listed,
            )
        )
    return notes


def _scale(entries: Entries, travel: Travel) -> float:
    """What to multiply the file's figures by."""
    if entries.unit and contradicts(entries.unit, travel):
        raise InputError(_which_unit(entries.file, entries.unit, travel))
    given, speed = travel.file_unit or travel.unit, travel.speed or np.nan
    if given in MINUTES_PER_UNIT:
        return MINUTES_PER_UNIT[given] * (1 if travel.unit == "minutes" else speed / 60)
    if travel.unit == "minutes":
        return KM_PER_UNIT[given] * 60 / speed
    return KM_PER_UNIT[given] / KM_PER_UNIT[travel.unit]


def _which_unit(file: str, said: str, travel: Travel) -> Message:
    unit = {TIME: "minutes", DISTANCE: "km"}.get(said, said)
    example = msg('{setting} = "{value}"', setting=setting("travel.file_unit"), value=unit)
    # Only a unit that the heading names is definite, and some need a speed as well.
    if unit == said and (travel.speed or not needs_converting(unit, travel.unit)):
        example = cure(example, {"travel.file_unit": unit})
    return msg(
        'The heading in {file} says {said}, but {setting} is "{unit}". Which does the file hold? '
        "Say so, as in {example}.",
        file=file,
        said=in_words(said),
        setting=setting("travel.unit"),
        unit=unit_of(travel.unit),
        example=example,
    )


def _without_repeats(
    file: str, points: Places, sites: Places, point: Ints, site: Ints, values: Floats
) -> Bools:
    """One entry for each pair. A pair that is given twice must say the same both times."""
    key = point * len(sites) + site
    order = np.argsort(key, kind="stable")
    again = np.flatnonzero(np.diff(key[order]) == 0)
    first, second = order[again], order[again + 1]
    differs = first[~np.isclose(values[first], values[second], rtol=1e-12, equal_nan=True)]
    if len(differs):
        pairs = [f"{points.ids[point[k]]} – {sites.ids[site[k]]}" for k in differs[:1000]]
        raise InputError(
            msg(
                "{file} gives two different figures for {pairs}. Keep one for each pair, or head "
                'the columns "from" and "to" if they are the two directions.',
                file=file,
                pairs=some(pairs),
            )
        )
    once = np.ones(len(key), dtype=bool)
    once[second] = False
    return once


def estimated_trips(
    points: Places, sites: Places, added: Places, known: Trips, geographic: bool, travel: Travel
) -> Trips:
    """Trips to sites that the matrix lacks: straight lines times the matrix's typical ratio."""
    sample = slice(None, None, len(known.point) // _FITTED_PAIRS + 1)
    straight = lengths(points, sites, known.point[sample], known.site[sample], geographic)
    given = known.travel[sample]
    usable = (straight > 0) & (given > 0)
    if not usable.any():
        raise InputError(
            msg(
                "The matrix has no trips from which to estimate those to {sites}. Add these sites "
                "to the sites file and the matrix.",
                sites=some(added.names),
            )
        )
    ratio = float(np.median(given[usable] / straight[usable]))
    trips = straight_trips(points, added, geographic, ratio, np.inf)
    each = msg("{value} {unit}", value=ratio, unit=unit_of(travel.unit))
    about = {"sites": some(added.names), "travel": each}
    note = (
        msg(
            "Travel to {sites} is an estimate, as the matrix does not have it: {travel} for each "
            "km in a straight line, which is the matrix's median.",
            **about,
        )
        if geographic
        else msg(
            "Travel to {sites} is an estimate, as the matrix does not have it: {travel} for each "
            "unit in a straight line, which is the matrix's median.",
            **about,
        )
    )
    return Trips(trips.point, trips.site, trips.travel, trips.nearest, np.inf, (doubt(note),))
