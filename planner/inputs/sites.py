"""Candidate sites: a file's, those made from the demand, those added by hand, and what-ifs."""

from dataclasses import fields, replace
from difflib import get_close_matches
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from planner.arrays import Floats, Ints
from planner.errors import InputError
from planner.inputs.globe import KM_PER_DEGREE, unwrapped, vectors, wrapped
from planner.inputs.reading import Reading
from planner.region import CandidateSites, DemandPoints, Places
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

    status = np.array(texts("status", usual_status))
    keep, servers = status == "keep", figures("servers").astype(np.int64)
    return CandidateSites(
        *places_from(reading, positions),
        keep=keep,
        closed=status == "closed",
        servers=servers,
        max_servers=figures("max_servers").astype(np.int64),
        service_minutes=figures("service_minutes"),
        levels=tuple(texts("level")),
        existing=keep,
        existing_servers=np.where(keep, servers, 0),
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
    where = places.ids, places.names, places.x, places.y
    return CandidateSites(*where, no, no, none, none, np.zeros(size), ("",) * size, no, none)


def joined(first: CandidateSites, second: CandidateSites) -> CandidateSites:
    def both(name: str) -> Any:
        one, other = getattr(first, name), getattr(second, name)
        return one + other if isinstance(one, tuple) else np.concatenate([one, other])

    return CandidateSites(**{field.name: both(field.name) for field in fields(CandidateSites)})


def beside(listed: CandidateSites, made: CandidateSites) -> CandidateSites:
    """Generated sites, then a file's. If their ids clash, the generated ones are prefixed."""
    ids = made.ids
    while not set(listed.ids).isdisjoint(ids):
        ids = tuple(f"at-{code}" for code in ids)
    return joined(replace(made, ids=ids), listed)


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
    near = KDTree(vectors(points.x, points.y, geographic)).query(vectors(x, y, geographic))[1]
    ids = tuple(f"grid-{number}" for number in range(1, len(x) + 1))
    names = tuple(
        f"Grid {number}" + (f" near {points.names[i]}" if points.names[i] != points.ids[i] else "")
        for number, i in enumerate(near.tolist(), 1)
    )
    return plain_sites(Places(ids, names, x, y))


def with_added(
    sites: CandidateSites, added: tuple[AddedSite, ...], geographic: bool
) -> CandidateSites:
    taken = set(sites.ids)
    for site in added:
        if site.id in taken:
            raise InputError(
                f"sites.added uses the id {site.id!r}, which is taken. Choose another."
            )
        if geographic and not (abs(site.x) <= 540 and abs(site.y) <= 90):
            raise InputError(
                f"sites.added puts {site.id!r} at x = {site.x:g}, y = {site.y:g}. "
                "Give x as its longitude and y as its latitude."
            )
        taken.add(site.id)
    x, y = np.array([(site.x, site.y) for site in added], dtype=np.float64).T
    ids, names = tuple(s.id for s in added), tuple(s.name or s.id for s in added)
    return joined(sites, plain_sites(Places(ids, names, wrapped(x) if geographic else x, y)))


def with_changes(sites: CandidateSites, changes: tuple[SiteChange, ...]) -> CandidateSites:
    position = {code: j for j, code in enumerate(sites.ids)}
    keep, closed, servers = sites.keep.copy(), sites.closed.copy(), sites.servers.copy()
    most, levels = sites.max_servers.copy(), list(sites.levels)
    for change in changes:
        if change.id not in position:
            nearest = get_close_matches(change.id, sites.ids[:5000], n=1)
            raise InputError(
                f"sites.changes names the site {change.id!r}, which is not among the sites"
                f"{f' (the nearest id is {nearest[0]!r})' if nearest else ''}. "
                "Correct or remove it."
            )
        j = position[change.id]
        if change.status is not None:
            keep[j], closed[j] = change.status == "keep", change.status == "closed"
        if change.servers is not None:
            servers[j] = change.servers
            most[j] = most[j] and change.servers
        if change.level is not None:
            levels[j] = change.level
    return replace(
        sites, keep=keep, closed=closed, servers=servers, max_servers=most, levels=tuple(levels)
    )
