"""Trips between points and sites, before they are put in order."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.core.region import DemandPoints, Places
from planner.language import Message, msg, plural, some_said, together

# Called with the share of the work that is done and what is being worked on.
Progress = Callable[[float, Message], None]

OSM_CREDIT = msg("Roads © OpenStreetMap contributors, under the Open Database Licence (ODbL).")


def quiet(share: float, doing: Message) -> None:
    """The progress report that nobody is watching."""


def fingerprint(places: Places) -> str:
    """The same for the same coordinates in the same order."""
    return hashlib.sha256(places.x.tobytes() + places.y.tobytes()).hexdigest()


def has_own_place(sites: Places, points: Places) -> Bools:
    """The sites that lie on no demand point, so that a note on the points does not cover them."""
    return ~np.isin(sites.x + 1j * sites.y, points.x + 1j * points.y)


def places_note(
    places: Places, which: Bools, fault: Message, *, with_ids: bool = False
) -> list[Message]:
    """The `fault` as a heading to these places, the most populous first; none if there are none."""
    chosen = np.flatnonzero(which)
    if not len(chosen):
        return []
    if isinstance(places, DemandPoints):
        those = plural("{n} demand point", "{n} demand points", len(chosen))
        if (sizes := places.population) is not None:
            chosen = chosen[np.argsort(-sizes[chosen], kind="stable")]
            people = plural("{n} person", "{n} people", sizes[chosen].sum())
            those = msg("{places} with {people}", places=those, people=people)
    else:
        those = plural("{n} site", "{n} sites", len(chosen))

    def label(k: int) -> Message:
        name, code = places.name_of(k), places.ids[k]
        return together([name, f"[{code}]"]) if with_ids and name != code else name

    names = some_said(chosen.tolist(), label, 10 if with_ids else 3)
    return [msg("{fault}: {places} ({names}).", fault=fault, places=those, names=names)]


@dataclass(frozen=True, eq=False)
class Trips:
    """Every pair whose travel is at most `longest`, and each point's shortest trip of all."""

    point: Ints
    site: Ints
    travel: Floats
    nearest: Floats
    longest: float
    notes: tuple[Message, ...] = ()
    credit: Message | None = None

    def within(self, longest: float) -> "Trips":
        if longest >= self.longest:
            return self
        near = self.travel <= longest
        pairs = self.point[near], self.site[near], self.travel[near]
        return Trips(*pairs, self.nearest, longest, self.notes, self.credit)

    def and_to(self, more: "Trips", first_site: int) -> "Trips":
        """These trips and those to more sites, which are numbered from `first_site`."""
        return replace(
            self,
            point=np.concatenate([self.point, more.point]),
            site=np.concatenate([self.site, more.site + first_site]),
            travel=np.concatenate([self.travel, more.travel]),
            nearest=np.minimum(self.nearest, more.nearest),
            notes=self.notes + more.notes,
        )
