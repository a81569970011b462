"""The cases in which a plan is judged again, and the problem that each one makes."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from pydantic import Field, ValidationError

from planner.core.errors import InputError
from planner.language import Message, msg, percentage
from planner.models.problem import Problem, asking
from planner.scenario.section import Section
from planner.travel.reach import Reach, longest_trip


class Margins(Section):
    """How far out the assumptions may be, in per cent. A case with 0 is left out."""

    fewer_visits: float = Field(33, ge=0, le=90)
    more_visits: float = Field(50, ge=0, le=900)
    slower_travel: float = Field(25, ge=0, le=90)

    @classmethod
    def of(cls, **given: float) -> Self:
        try:
            return cls.model_validate(given)
        except ValidationError:
            raise InputError(
                msg(
                    "Visits can be 0 to 90% fewer and 0 to 900% more, and travel 0 to 90% slower. "
                    "Give figures within those."
                )
            ) from None


@dataclass(frozen=True)
class Variation:
    # It completes "with".
    words: Message
    # As multiples of what the plan was made for.
    visits: float = 1
    speed: float = 1


def variations(problem: Problem, margins: Margins) -> list[Variation]:
    """Without those that this question would not feel."""
    scenario, found = problem.scenario, []
    model, fewer, more = scenario.model, margins.fewer_visits, margins.more_visits
    if model.needs_visits or scenario.standard.kind != "none":
        what = msg("calls") if model.team_travels else msg("visits")
        found += [
            Variation(
                msg("{share} fewer {visits}", share=percentage(fewer), visits=what), 1 - fewer / 100
            ),
            Variation(
                msg("{share} more {visits}", share=percentage(more), visits=what), 1 + more / 100
            ),
        ]
    if not model.by_records_alone:
        words = msg("travel {share} slower", share=percentage(margins.slower_travel))
        found.append(Variation(words, speed=1 - margins.slower_travel / 100))
    return [each for each in found if (each.visits, each.speed) != (1, 1)]


def varied(problem: Problem, variation: Variation) -> Problem:
    """The problem in that case. No file is read again, and no trip is routed again."""
    region, points, factor = problem.region, problem.points, variation.visits
    if factor != 1 and points.visits is None:
        rate = (problem.scenario.demand.visits_per_person or 0) * factor
        problem = asking(problem, {"demand.visits_per_person": rate})
    elif factor != 1 and points.visits is not None:
        recorded = region.recorded and replace(
            region.recorded, workload=region.recorded.workload * factor
        )
        points = replace(points, visits=points.visits * factor)
        problem = replace(problem, region=replace(region, points=points, recorded=recorded))
    if variation.speed == 1:
        return problem
    longest, speed = longest_trip(problem.scenario.travel), variation.speed
    near, every = problem.neighbours, problem.unlimited
    return replace(
        problem,
        reach=_slowed(problem.reach, speed, longest),
        neighbours=None if near is None else _slowed(near, speed, longest),
        unlimited=None if every is None else _slowed(every, speed, np.inf),
    )


def _slowed(reach: Reach, speed: float, longest: float) -> Reach:
    """A distance stands for the time that it takes, so it grows as a time does."""
    travel = reach.travel / speed
    kept = slice(None) if longest == np.inf else travel <= longest
    return replace(
        reach,
        point=reach.point[kept],
        site=reach.site[kept],
        travel=travel[kept],
        nearest_travel=reach.nearest_travel / speed,
    )
