"""Settings for how fast people are served and how long they may wait."""

from typing import Literal, Self

from pydantic import Field, model_validator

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
]

STANDARD_KEYS: dict[StandardKind, tuple[str, ...]] = {
    "none": (),
    "wait": ("minutes", "probability"),
    "queue-length": ("people", "probability"),
    "time-in-centre": ("minutes", "probability"),
    "mean-wait": ("minutes",),
    "mean-time-in-centre": ("minutes",),
    "mean-people": ("people",),
}


class Service(Section):
    minutes: float | None = Field(None, gt=0)
    cv: float = Field(1, ge=0, le=10)
    hours_per_day: float = Field(24, gt=0, le=24)
    days_per_year: float = Field(365, gt=0, le=366)


class Standard(Section):
    """The queue standard. Keys that its kind does not use stay at 0."""

    kind: StandardKind = "none"
    people: float = Field(0, ge=0)
    minutes: float = Field(0, ge=0)
    probability: float = 0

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
        if self.kind == "queue-length" and not float(self.people).is_integer():
            raise ValueError(
                msg(
                    "{key} is {value:g}: give a whole number of people",
                    key=setting("standard.people"),
                    value=self.people,
                )
            )
        return self
