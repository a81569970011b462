"""Candidate sites: a file's, those made from the demand, those added by hand, and what-ifs."""

from dataclasses import fields, replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.errors import InputError
from planner.core.place_names import new_site
from planner.core.region import CandidateSites, DemandPoints, Places
from planner.inputs.globe import KM_PER_DEGREE, unwrapped, wrapped
from planner.inputs.meaning.place_records import Reading
from planner.language import msg, setting
from planner.scenario.sources import AddedSite, SiteChange


def sites_from(
    reading: Reading, positions: Ints, usual_status: str = "candidate"
) -> CandidateSites:
    def texts(role: str, usual: str = "") -> list[str]:
        cells = reading.texts.get(role)
        return [cells[i] or usual for i in positions] if cells else [usual] * len(positions)

    def figures(role: str) -> Floats:
        column = reading.figures.get(role)
        return np.zeros(len(positions)) if column is None else np.nan_to_num(column[positions])

    def costs(role: str) -> Floats:
        column = reading.figures.get(role)
        return np.full(len(positions), np.nan) if column is None else column[positions]

    status = np.array(texts("status", usual_status))
    places = places_from(reading, positions)
    return CandidateSites(
        *places,
        keep=status == "keep",
        closed=status == "closed",
        servers=figures("servers").astype(np.int64),
        max_servers=figures("max_servers").astype(np.int64),
        service_minutes=figures("service_minutes"),
        levels=tuple(texts("level")),
        types=tuple(texts("type")),
        districts=tuple(texts("district")),
        costs=costs("cost"),
        upgrade_costs=costs("upgrade_cost"),
        given_names=places[1],
        landmarks=("",) * len(positions),
        bearings=np.zeros((len(positions), 2), dtype=np.int64),
    )


def places_from(
    reading: Reading, positions: Ints
) -> tuple[tuple[str, ...], tuple[str, ...], Floats, Floats]:
    chosen = positions.tolist()
    ids, names = (tuple([cells[i] for i in chosen]) for cells in (reading.ids, reading.names))
    return ids, names, reading.x[positions], reading.y[positions]


def plain_sites(places: Places) -> CandidateSites:
    """Candidates with nothing of their own but a place."""
    size = len(places)
    no, none = np.zeros(size, dtype=bool), np.zeros(size, dtype=np.int64)
    where, blank = (places.ids, places.names, places.x, places.y), ("",) * size
    figures, unset = (none, none, np.zeros(size)), np.full(size, np.nan)
    naming = places.names, blank, np.zeros((size, 2), dtype=np.int64)
    return CandidateSites(*where, no, no, *figures, blank, blank, blank, unset, unset, *naming)


def joined(first: CandidateSites, second: CandidateSites) -> CandidateSites:
    def both(name: str) -> Any:
        one, other = getattr(first, name), getattr(second, name)
        return one + other if isinstance(one, tuple) else np.concatenate([one, other])

    return CandidateSites(**{field.name: both(field.name) for field in fields(CandidateSites)})


def beside(listed: CandidateSites, made: CandidateSites) -> CandidateSites:
    """Generated sites, then a file's. If their ids clash, the generated ones are prefixed."""
    ids = made.ids
    unnamed = [name == code for name, code in zip(made.names, ids, strict=True)]
    while not set(listed.ids).isdisjoint(ids):
        ids = tuple(f"at-{code}" for code in ids)
    names = tuple(ids[j] if unnamed[j] else name for j, name in enumerate(made.names))
    return joined(replace(made, ids=ids, names=names), listed)


def largest(points: DemandPoints, how_many: int) -> Ints:
    """The positions of the largest places, in the file's order."""
    size = points.population if points.population is not None else points.visits
    return np.sort(np.argsort(-np.asarray(size), kind="stable")[:how_many])


def grid_sites(points: DemandPoints, spacing: float, geographic: bool) -> CandidateSites:
    """The centre of every square of a grid that holds a demand point."""
    step_y = spacing / KM_PER_DEGREE if geographic else spacing
    row = np.floor(points.y / step_y)
    y = (row + 0.5) * step_y
    step_x = step_y / np.maximum(np.cos(np.radians(np.median(y))), 0.01) if geographic else step_y
    column = np.floor((unwrapped(points.x) if geographic else points.x) / step_x)
    _, first = np.unique(np.column_stack([-row, column]), axis=0, return_index=True)
    x, y = (column[first] + 0.5) * step_x, y[first]
    if geographic:
        x, y = wrapped(x), np.clip(y, -90, 90)
    ids = tuple(f"grid-{number}" for number in range(1, len(x) + 1))
    return plain_sites(Places(ids, ids, x, y))


def with_added(
    sites: CandidateSites, added: tuple[AddedSite, ...], geographic: bool
) -> CandidateSites:
    taken = set(sites.ids)
    for site in added:
        about = {"setting": setting("sites.added"), "id": repr(site.id)}
        if site.id in taken:
            raise InputError(
                msg("{setting} uses the id {id}, which is taken. Choose another.", **about)
            )
        if geographic and not (abs(site.x) <= 540 and abs(site.y) <= 90):
            raise InputError(
                msg(
                    "{setting} puts {id} at x = {x:g}, y = {y:g}. Give x as its longitude and y as "
                    "its latitude.",
                    x=site.x,
                    y=site.y,
                    **about,
                )
            )
        taken.add(site.id)
    x, y = np.array([(site.x, site.y) for site in added], dtype=np.float64).T
    ids, names = tuple(s.id for s in added), tuple(map(_name, added))
    return joined(sites, plain_sites(Places(ids, names, wrapped(x) if geographic else x, y)))


def _name(site: AddedSite) -> str:
    """A scenario holds the name that we gave in English."""
    ours = new_site(site.id.removeprefix("new-"))
    return ours if site.name == ours else site.name or site.id


def with_changes(sites: CandidateSites, changes: tuple[SiteChange, ...]) -> CandidateSites:
    position = {code: j for j, code in enumerate(sites.ids)}
    keep, closed, servers = sites.keep.copy(), sites.closed.copy(), sites.servers.copy()
    most, levels, upgrades = (
        sites.max_servers.copy(),
        list(sites.levels),
        sites.upgrade_costs.copy(),
    )
    for change in changes:
        if change.id not in position:
            nearest = get_close_matches(change.id, sites.ids[:5000], n=1)
            about = {"setting": setting("sites.changes"), "id": repr(change.id)}
            raise InputError(
                msg(
                    "{setting} names the site {id}, which is not among the sites (the nearest id "
                    "is {nearest}). Correct or remove it.",
                    nearest=repr(nearest[0]),
                    **about,
                )
                if nearest
                else msg(
                    "{setting} names the site {id}, which is not among the sites. Correct or "
                    "remove it.",
                    **about,
                )
            )
        j = position[change.id]
        if change.status is not None:
            keep[j], closed[j] = change.status == "keep", change.status == "closed"
        if change.servers is not None:
            servers[j] = most[j] = change.servers
            upgrades[j] = np.nan  # No upgrade may add to a number that the planner has fixed.
        if change.level is not None:
            levels[j] = change.level
    sites = replace(sites, keep=keep, closed=closed, levels=tuple(levels))
    return replace(sites, servers=servers, max_servers=most, upgrade_costs=upgrades)
