"""A scenario with its files read and its travel worked out: all that a model needs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.core.region import CandidateSites, DemandPoints, Level, Places, Region
from planner.language import Message, msg, plural, some
from planner.scenario import Scenario
from planner.scenario.words import per
from planner.travel import Reach

Settings = TypeVar("Settings")


@dataclass(frozen=True, eq=False)
class Problem:
    """Self-contained: it can be solved on a computer that lacks the files."""

    scenario: Scenario
    region: Region
    reach: Reach
    # availability only: which points are within the limit of which; its `site` is a point.
    neighbours: Reach | None = None
    # Vehicles on a matrix only: every trip, for sending one from beyond the limit.
    unlimited: Reach | None = None
    # least-cost only: the levels at which each site can open.
    levels: tuple[tuple[Level, ...], ...] = ()
    # A side question needs no comparison with today's network.
    aside: bool = False
    # Whether its centres are given, so that a target beyond them yields to the most they can serve.
    centres_given: bool = False
    # Whether only its objective is wanted, so that no time need go on shortening trips.
    roughly: bool = False

    def settings(self, kind: type[Settings]) -> Settings:
        """The scenario's [model] table, for the model whose class this is."""
        assert isinstance(self.scenario.model, kind)
        return self.scenario.model

    @property
    def existing(self) -> Bools:
        """The sites that are there today, whatever the what-ifs say."""
        return self.region.sites_today.keep

    @property
    def points(self) -> DemandPoints:
        return self.region.points

    @property
    def sites(self) -> CandidateSites:
        return self.region.sites

    @cached_property
    def visits(self) -> Floats:
        """Each point's visits in one `demand.per`; zeros if the scenario gives none."""
        if self.points.visits is not None:
            return self.points.visits * self.scenario.growth
        return self.people * (self.scenario.demand.visits_per_person or 0.0)

    @cached_property
    def rates(self) -> Floats:
        """Each point's visits per open hour."""
        return self.visits / self.scenario.open_hours

    @cached_property
    def people(self) -> Floats:
        """What coverage counts: the population, or the visits if the file has no population."""
        population = self.points.population
        return self.visits if population is None else population * self.scenario.growth

    @property
    def people_unit(self) -> Message:
        return msg("people") if self.points.population is not None else self.visits_unit

    @property
    def per(self) -> Message:
        return per(self.scenario.demand.per)

    @property
    def visits_unit(self) -> Message:
        return msg("visits {per}", per=self.per)

    def amount(self, people: float) -> Message:
        """'1,230 people', in what coverage counts and to three significant digits."""
        if self.points.population is not None:
            return plural("{n:r} person", "{n:r} people", people)
        return plural("{n:r} visit {per}", "{n:r} visits {per}", people, per=self.per)

    def site_names(self, which: Bools | Ints, most: int = 5) -> Message:
        """'A, B and 7 more'."""
        return _names(self.sites, which, most)

    def point_names(self, which: Bools | Ints) -> Message:
        return _names(self.points, which, 5)

    @cached_property
    def point_name_choices(self) -> Mapping[str, Message]:
        return self.points.name_choices(range(len(self.points)))

    @cached_property
    def districts(self) -> tuple[list[str], Ints]:
        """The districts' names, and each point's place in that list."""
        given = self.points.districts or ("",) * len(self.points)
        names, district = np.unique(given, return_inverse=True)
        return names.tolist(), district

    @cached_property
    def service_minutes(self) -> Floats:
        """Each site's mean service time; 0 if the scenario gives none."""
        own = self.sites.service_minutes
        return np.where(own > 0, own, self.scenario.service.minutes or 0.0)

    @property
    def notes(self) -> tuple[Message, ...]:
        found = self.region.notes + self.reach.notes
        if self.neighbours is not None:
            found += self.neighbours.notes
        given = self.scenario.demand.visits_per_person and not self.scenario.records
        if self.points.visits is not None and given:
            found += (
                msg("The demand file has a visits column, so visits per person is not used."),
            )
        if (years := self.scenario.years) and years.growth:
            grown = msg(
                "People and visits are those of year {year:d}: {factor:.3f} times the files'.",
                year=years.count,
                factor=self.scenario.growth,
            )
            found += (grown,)
        return tuple(dict.fromkeys(found))


def _names(places: Places, which: Bools | Ints, most: int) -> Message:
    rows = np.arange(len(places))[which]
    return some([places.name_of(row) for row in rows[:most].tolist()], most, of=len(rows))


def asking(problem: Problem, changes: dict[str, Any]) -> Problem:
    """The problem with other settings, none of which changes its places or trips."""
    return replace(problem, scenario=problem.scenario.changed(changes))


def with_sites(problem: Problem, changes: dict[str, Any] | None = None, **columns: Any) -> Problem:
    """The problem with other settings and other site columns, which no file need hold."""
    sites, today = replace(problem.sites, **columns), problem.region.sites_today
    region = replace(problem.region, sites=sites, unchanged_sites=today)
    return replace(problem, region=region, scenario=problem.scenario.changed(changes or {}))
