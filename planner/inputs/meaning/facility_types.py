"""What a facility's type says of it: its staff, its size, its upgrade and its service."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.core.region import CandidateSites
from planner.inputs.meaning.accepted import Accepted
from planner.inputs.meaning.sites import sites_from
from planner.inputs.text import fold, quoted
from planner.language import (
    Message,
    cure,
    doubt,
    msg,
    offering,
    plural,
    setting,
    some,
    some_said,
    together,
)
from planner.scenario.sources import BY_TYPE, Sites

# The heading of the column that is made from the names. Scenarios hold it, so it never changes.
FROM_NAMES = "Type (from the name)"
_GEOMETRIES = re.compile(r"(multi ?)?(point|polygon|line ?string)|feature|node|way|relation|")
_LONGEST_TYPE, _FEWEST_OF_A_TYPE, _RAREST_TYPE = 3, 3, 0.005


def are_geometries(cells: Iterable[str]) -> bool:
    """Whether a column headed "type" only says what kind of shape each row has."""
    return all(_GEOMETRIES.fullmatch(fold(cell)) for cell in set(cells))


def types_in(names: Sequence[str]) -> list[str] | None:
    """The type that ends each name ("Bo CHC") or begins it ("CSB2 Ivato"), if most have one."""
    words = [name.split() for name in names]
    last = [" ".join(reversed(each)) for each in _shared_starts([w[::-1] for w in words])]
    first = [" ".join(each) for each in _shared_starts(words)]
    types = max(last, first, key=lambda found: (len(set(found) - {""}) > 1, sum(map(bool, found))))
    several = len(set(map(fold, types)) - {""}) > 1
    return types if several and 2 * sum(map(bool, types)) > len(names) else None


def _shared_starts(names: list[list[str]]) -> list[list[str]]:
    """Each name's first words, for as long as many names share them. One word is its own."""
    keys = [[fold(word) for word in name[:-1][:_LONGEST_TYPE]] for name in names]
    count = Counter(tuple(key[:n]) for key in keys for n in range(1, len(key) + 1))
    fewest = max(_FEWEST_OF_A_TYPE, _RAREST_TYPE * len(names))

    def length(key: list[str]) -> int:
        n = 0
        while n < len(key) and re.match(r"[^\W\d]", key[n]):
            if count[tuple(key[: n + 1])] < max(fewest, count[tuple(key[:n])] / 5):
                break
            n += 1
        return n

    return [name[: length(key)] for name, key in zip(names, keys, strict=True)]


def listed_sites(listed: Accepted, source: Sites) -> tuple[CandidateSites, list[Message]]:
    """A file's sites. One with no staff is no part of today, but costs nothing to open."""
    reading = listed.reading
    sites = sites_from(reading, listed.positions, source.status)
    if "servers" not in reading.figures or source.zero_staff == "unknown":
        return sites, []
    empty = sites.keep & (reading.figures["servers"][listed.positions] == 0)
    if not (rows := np.flatnonzero(empty).tolist()):
        return sites, []
    those = plural(
        "{n} existing facility has 0 staff in {file} ({names}).",
        "{n} existing facilities have 0 staff in {file} ({names}).",
        len(rows),
        file=reading.table.file,
        names=some_said(rows, sites.name_of, 3),
    )
    if source.zero_staff is None:
        note = together([those, msg("That is taken as no figure, so the usual staff apply.")])
        none = cure(msg("take 0 as no staff"), {"sites.zero_staff": "none"})
        unknown = cure(msg("take 0 as not known"), {"sites.zero_staff": "unknown"})
        return sites, [doubt(offering(note, none, unknown))]
    note = msg("Without staff a facility serves nobody today, but it may open at no building cost.")
    sites = replace(sites, keep=sites.keep & ~empty, costs=np.where(empty, 0, sites.costs))
    return sites, [together([those, note])]


def with_types(
    sites: CandidateSites, source: Sites, types: Sequence[str]
) -> tuple[CandidateSites, list[Message]]:
    """The kept sites with what their rows leave blank filled in. `types` are all in the file."""
    for key in BY_TYPE:
        _check_known(f"sites.{key}", getattr(source, key) or (), types)
    kept = np.flatnonzero(sites.keep)
    kinds = [fold(sites.types[j]) for j in kept.tolist()]

    def by_type(table: Mapping[str, float], otherwise: float = 0) -> Floats:
        figures = np.full(len(sites), float(otherwise))
        known = {fold(name): figure for name, figure in table.items()}
        figures[kept] = [known.get(kind, otherwise) for kind in kinds]
        return figures

    own_most, holds = sites.max_servers, by_type(source.max_by_type).astype(np.int64)
    usual = by_type(source.staff_by_type, source.staff or 0).astype(np.int64) * sites.keep
    usual = np.where(own_most > 0, np.minimum(usual, own_most), usual)
    staff = np.where(sites.servers > 0, sites.servers, usual)
    upgrades = by_type(source.upgrade_cost_by_type, np.nan)
    upgrades = np.where(sites.keep & ~np.isnan(sites.upgrade_costs), sites.upgrade_costs, upgrades)
    most = np.where((own_most > 0) | (holds == 0), own_most, np.maximum(holds, staff))
    sites = replace(sites, servers=staff, max_servers=most, upgrade_costs=upgrades)
    if source.offered_by is None:
        return sites, []
    other = sites.keep & (by_type(dict.fromkeys(source.offered_by, 1)) == 0)
    upgradable = other & ~np.isnan(upgrades)
    sites = replace(
        sites,
        keep=sites.keep & ~other,
        closed=sites.closed | (other & ~upgradable),
        servers=staff * ~other,
        max_servers=most * ~other,
        costs=np.where(upgradable, upgrades, sites.costs),
    )
    return sites, _on_other_types(sites, int(other.sum()), int(upgradable.sum()))


def _on_other_types(sites: CandidateSites, others: int, upgradable: int) -> list[Message]:
    note = plural(
        "{n} existing facility is of a type that does not offer this service, so it is no part of "
        "today: {upgradable} may be upgraded to offer it, and {rest} left out.",
        "{n} existing facilities are of types that do not offer this service, so they are no part "
        "of today: {upgradable} may be upgraded to offer it, and {rest} left out.",
        others,
        upgradable=upgradable,
        rest=others - upgradable,
    )
    return [note if sites.keep.any() else doubt(note)] if others else []


def _check_known(path: str, named: Iterable[str], types: Sequence[str]) -> None:
    known = {fold(name): name for name in dict.fromkeys(types) if name}
    if unknown := [quoted(name) for name in named if name and fold(name) not in known]:
        fault = msg(
            "{setting} names {types}, which no site has.",
            setting=setting(path),
            types=some(unknown),
        )
        advice = (
            msg("Choose among {known}.", known=some(list(map(quoted, known.values())), 20))
            if known
            else msg(
                "No column of types was found: name it with {setting}.",
                setting=setting("sites.columns.type"),
            )
        )
        raise InputError(together([fault, advice]))
