"""Settings for how fast people are served and how long they may wait."""

import math
from numbers import Real
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from planner.language import msg, setting, some
from planner.scenario.section import Section

StandardKind = Literal[
    "none",
    "wait",
    "queue-length",
    "time-in-centre",
    "mean-wait",
    "mean-time-in-centre",
    "mean-people",
    "workload",
]

STANDARD_KEYS: dict[StandardKind, tuple[str, ...]] = {
    "none": (),
    "wait": ("minutes", "probability"),
    "queue-length": ("people", "probability"),
    "time-in-centre": ("minutes", "probability"),
    "mean-wait": ("minutes",),
    "mean-time-in-centre": ("minutes",),
    "mean-people": ("people",),
    "workload": ("visits",),
}
# These are defined for a steady queue only.
COUNTING_PEOPLE: tuple[StandardKind, ...] = ("queue-length", "mean-people")

SHAPES = {"even": (1,), "morning": (30, 25, 17, 11, 7, 5, 3, 2)}
THE_DAY = ("service.arrivals", "service.at_opening")
MOST_PARTS_OF_A_DAY = 288


def _check_arrivals(given: object) -> object:
    if isinstance(given, str) and given in SHAPES:
        return given
    if (
        isinstance(given, list | tuple)
        and len(given) <= MOST_PARTS_OF_A_DAY
        and all(type(weight) is not bool and isinstance(weight, Real) for weight in given)
        and 0 < sum(given) < math.inf
        and min(given) >= 0
    ):
        return given
    raise ValueError(
        msg(
            'is {value}: give "even", "morning", or up to {most} weights for equal parts of the '
            "day, such as [3, 2, 1]. None may be below 0, and one must be above it",
            value=repr(given),
            most=MOST_PARTS_OF_A_DAY,
        )
    )


Arrivals = Annotated[
    Literal["even", "morning"] | tuple[float, ...], BeforeValidator(_check_arrivals)
]


class Service(Section):
    minutes: float | None = Field(None, gt=0)
    cv: float = Field(1, ge=0, le=10)
    hours_per_day: float = Field(24, gt=0, le=24)
    days_per_year: float = Field(365, gt=0, le=366)
    # The day's shape. With none, visits come at one rate for ever.
    arrivals: Arrivals | None = None
    # The share of the day's visits that are at the door already.
    at_opening: float = Field(0, ge=0, le=1)

    @property
    def weights(self) -> tuple[float, ...]:
        return SHAPES[self.arrivals] if isinstance(self.arrivals, str) else self.arrivals or (1,)

    @property
    def shares(self) -> tuple[float, ...]:
        """Of the day's visits, those that come in each equal part of the opening hours."""
        total = sum(self.weights)
        return tuple((1 - self.at_opening) * (weight / total) for weight in self.weights)

    @model_validator(mode="after")
    def _check_day(self) -> Self:
        arrivals = setting("service.arrivals")
        if self.at_opening and not self.arrivals:
            raise ValueError(
                msg(
                    "{key} would be ignored without {arrivals}: set that, or remove it",
                    key=setting("service.at_opening"),
                    arrivals=arrivals,
                )
            )
        if self.arrivals and self.hours_per_day == 24:
            raise ValueError(
                msg(
                    "{arrivals} needs a day that starts and ends, and the service is open 24 "
                    "hours: set {hours} lower, or keep to a steady rate",
                    arrivals=arrivals,
                    hours=setting("service.hours_per_day"),
                )
            )
        return self


class Standard(Section):
    """The queue standard. Keys that its kind does not use stay at 0."""

    kind: StandardKind = "none"
    people: float = Field(0, ge=0)
    minutes: float = Field(0, ge=0)
    probability: float = 0
    # A day, for each member of staff.
    visits: float = Field(0, ge=0, le=1e6)

    @property
    def judges_the_queue(self) -> bool:
        return self.kind not in ("none", "workload")

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        needed = STANDARD_KEYS[self.kind]
        given = self.model_fields_set - {"kind"}
        takes = some(needed) or msg("no other key")
        if extra := sorted(given - set(needed)):
            raise ValueError(
                msg(
                    '{key} would be ignored: kind "{kind}" takes {keys}. Remove it or change '
                    "{standard}",
                    key=setting(f"standard.{extra[0]}"),
                    kind=self.kind,
                    keys=takes,
                    standard=setting("standard.kind"),
                )
            )
        if missing := [setting(f"standard.{key}") for key in needed if key not in given]:
            raise ValueError(
                msg(
                    '{key} is missing: kind "{kind}" takes {keys}',
                    key=missing[0],
                    kind=self.kind,
                    keys=takes,
                )
            )
        if "probability" in needed and not 0 < self.probability < 1:
            raise ValueError(
                msg(
                    "{key} is {value:g}, but must lie above 0 and below 1: write 0.9 for 90%. "
                    "With random arrivals no centre can promise 100%",
                    key=setting("standard.probability"),
                    value=self.probability,
                )
            )
        if self.kind == "workload" and not self.visits:
            raise ValueError(
                msg(
                    "{key} is 0: give the visits that a member of staff sees in a day, such as 30",
                    key=setting("standard.visits"),
                )
            )
        if self.kind == "queue-length" and not float(self.people).is_integer():
            raise ValueError(
                msg(
                    "{key} is {value:g}: give a whole number of people",
                    key=setting("standard.people"),
                    value=self.people,
                )
            )
        return self
