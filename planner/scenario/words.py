"""Whom a service is for and who does its work, in words."""

from enum import Enum, auto

from planner.language import Labelled, Message, msg, plural


class ServiceFor(Labelled):
    """The values are part of the names on a saved shelf."""

    PATIENTS = msg("patients")
    AMBULANCES = msg("ambulances")
    MOBILE_TEAMS = msg("mobile teams")


class Servers(Enum):
    """What a layout's `servers` are."""

    STAFF = auto()
    VEHICLES = auto()
    TEAMS = auto()
    CENTRES = auto()

    def count(self, n: float) -> Message:
        """'1 staff member', '3 staff'."""
        match self:
            case Servers.STAFF:
                return plural("{n} staff member", "{n} staff", n)
            case Servers.VEHICLES:
                return plural("{n} vehicle", "{n} vehicles", n)
            case Servers.TEAMS:
                return plural("{n} team", "{n} teams", n)
            case Servers.CENTRES:
                return plural("{n} centre", "{n} centres", n)

    def count_extra(self, n: float) -> Message:
        """Only staff and vehicles can be added to a site."""
        if self is Servers.VEHICLES:
            return plural("{n} extra vehicle", "{n} extra vehicles", n)
        return plural("{n} extra staff member", "{n} extra staff", n)

    @property
    def heading(self) -> Message:
        return {
            Servers.STAFF: msg("Staff"),
            Servers.VEHICLES: msg("Vehicles"),
            Servers.TEAMS: msg("Teams"),
            Servers.CENTRES: msg("Centres"),
        }[self]

    @property
    def extra_heading(self) -> Message:
        return msg("Extra vehicles") if self is Servers.VEHICLES else msg("Extra staff")


def per(period: str) -> Message:
    """'per day', for a value of `demand.per`."""
    return {"hour": msg("per hour"), "day": msg("per day"), "year": msg("per year")}[period]
