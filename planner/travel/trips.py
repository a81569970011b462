"""Trips between points and sites, before they are put in order."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.core.region import Places
from planner.language import Message, msg, count, number, some

# Called with the share of the work that is done and what is being worked on.
Progress = Callable[[float, str], None]

OSM_CREDIT = msg("Roads © OpenStreetMap contributors, under the Open Database Licence (ODbL).")


def quiet(share: float, doing: str) -> None:
    """The progress report that nobody is watching."""


def fingerprint(places: Places) -> str:
    """The same for the same coordinates in the same order."""
    return hashlib.sha256(places.x.tobytes() + places.y.tobytes()).hexdigest()


def has_own_place(sites: Places, points: Places) -> Bools:
    """The sites that lie on no demand point, so that a note on the points does not cover them."""
    return ~np.isin(sites.x + 1j * sites.y, points.x + 1j * points.y)


def places_note(
    places: Places, which: Bools, kind: str, fault: str, *, with_ids: bool = False
) -> list[str]:
    """A sentence that names these places, the most populous first; none if there are none."""
    chosen = np.flatnonzero(which)
    if not len(chosen):
        return []
    people = ""
    if (sizes := getattr(places, "population", None)) is not None:
        chosen = chosen[np.argsort(-sizes[chosen], kind="stable")]
        people = f" with {number(sizes[chosen].sum())} people"
    labels = ((places.names[k], places.ids[k]) for k in chosen)
    names = [f"{name} [{code}]" if with_ids and name != code else name for name, code in labels]
    return [f"{fault}: {count(len(chosen), kind)}{people} ({some(names, 10 if with_ids else 3)})."]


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
