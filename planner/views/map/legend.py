"""The legend's words that depend on what a site is, and on what its badge counts."""

from typing import NamedTuple

from planner.language import Message, msg
from planner.scenario.words import Servers


class Place(NamedTuple):
    plain: Message
    kept: Message
    # Against today.
    new: Message
    unchanged: Message
    # Against the plan beside it.
    only_here: Message
    served: Message
    arrow: Message


class Size(NamedTuple):
    badge: Message
    # Against today, and against the plan beside it.
    changed: Message
    other_here: Message


CENTRE = Place(
    msg("Centre"),
    msg("Centre that is kept"),
    msg("New centre, by rank"),
    msg("Unchanged centre"),
    msg("Centre only in this plan"),
    msg("Served, in its centre's colour"),
    msg("Trip to the centre"),
)
BASE = Place(
    msg("Base"),
    msg("Base that is kept"),
    msg("New base, by rank"),
    msg("Unchanged base"),
    msg("Base only in this plan"),
    msg("Served, in its base's colour"),
    msg("Team drives out"),
)
SIZES = {
    Servers.STAFF: Size(
        msg("Centre, with its staff"),
        msg("Staff changed, by rank"),
        msg("More or fewer staff than in the other"),
    ),
    Servers.VEHICLES: Size(
        msg("Base, with its vehicles"),
        msg("Vehicles changed, by rank"),
        msg("More or fewer vehicles than in the other"),
    ),
    Servers.TEAMS: Size(
        msg("Base, with its teams"),
        msg("Teams changed, by rank"),
        msg("Other teams in this plan"),
    ),
    Servers.CENTRES: Size(
        msg("Centre, with its level"),
        msg("Level changed, by rank"),
        msg("Other level in this plan"),
    ),
}
