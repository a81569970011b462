"""The settings of each model: the [model] table of a scenario."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from planner.scenario.section import Section

MOST_STAFF_AT_A_SITE = 1000

Budget = Annotated[int, Field(ge=0, le=1_000_000)]
Staff = Annotated[int, Field(ge=1, le=MOST_STAFF_AT_A_SITE)]
Share = Annotated[float, Field(ge=0, le=1)]
Probability = Annotated[float, Field(gt=0, lt=1)]
Breakpoints = tuple[tuple[float, Share], ...]


def _check_decay(points: Breakpoints) -> Breakpoints:
    if not points:
        raise ValueError("needs at least one [value, share] pair, such as [[0, 1.0], [10, 0.5]]")
    for (value, share), (next_value, next_share) in pairwise(points):
        if next_value <= value or next_share > share:
            raise ValueError(
                f"goes from [{value:g}, {share:g}] to [{next_value:g}, {next_share:g}]: "
                "values must rise and shares must not"
            )
    return points


Decay = Annotated[Breakpoints, AfterValidator(_check_decay)]


class ModelSection(Section):
    # Keys of other tables that this model has no use for, and those it cannot do without.
    ignores: ClassVar[tuple[str, ...]] = ()
    needs: ClassVar[tuple[str, ...]] = ()
    team_travels: ClassVar[bool] = False


class Covering(ModelSection):
    centres: Budget | None = None
    servers: Budget | None = None
    servers_per_centre: Staff | None = None
    max_servers_per_centre: Staff | None = None
    nearest: bool = False
    split: bool = False
    district_floor: Share = 0

    @model_validator(mode="after")
    def _check_staffing(self) -> Self:
        if self.servers_per_centre and self.max_servers_per_centre:
            raise ValueError(
                "model.servers_per_centre fixes the staff and model.max_servers_per_centre lets "
                "the model choose it: keep one of them"
            )
        return self


class MaxCover(Covering):
    kind: Literal["max-cover"] = "max-cover"

    @model_validator(mode="after")
    def _check_budget(self) -> Self:
        if self.centres is None and self.servers is None:
            raise ValueError("max-cover needs a budget: set model.centres, model.servers or both")
        return self


class FewestCentres(Covering):
    kind: Literal["fewest-centres"] = "fewest-centres"
    target: Annotated[float, Field(gt=0, le=1)] = 1
    minimise: Literal["centres", "servers"] = "centres"


class Availability(ModelSection):
    ignores = ("standard.kind", "service.cv")
    needs = ("service.minutes", "travel.limit")
    team_travels = True

    kind: Literal["availability"] = "availability"
    servers: Budget
    max_servers_per_centre: Staff | None = None
    reliability: Probability
    busy: Literal["queueing", "independent", "system-wide"] = "queueing"
    max_workload: Annotated[float, Field(gt=0, le=1)] | None = None
    min_reliability: Probability | None = None


class MobileUnit(ModelSection):
    needs = ("service.minutes",)
    team_travels = True

    kind: Literal["mobile-unit"] = "mobile-unit"
    centres: Budget
    round_trip: Annotated[float, Field(ge=0)] = 2
    as_published: bool = False
    district_floor: Share = 0


class Elastic(ModelSection):
    ignores = ("standard.kind", "service.cv")
    needs = ("service.minutes",)

    kind: Literal["elastic"] = "elastic"
    servers: Budget
    max_servers_per_centre: Staff | None = None
    waiting_room: Annotated[int, Field(ge=0, le=1000)]
    travel_decay: Decay = ((0, 1),)
    queue_decay: Decay = ((0, 1),)
    as_published: bool = False


class LeastCost(ModelSection):
    ignores = ("standard.kind", "service.minutes")

    kind: Literal["least-cost"] = "least-cost"
    levels: Path
    travel_cost: Annotated[float, Field(ge=0)]
    waiting_cost: Annotated[float, Field(ge=0)]
    travel_cost_per: Literal["visit", "point"] = "visit"
    nearest: bool = False


ModelSettings = MaxCover | FewestCentres | Availability | MobileUnit | Elastic | LeastCost

# Each model's name on screen is the planner's question.
QUESTIONS = {
    "max-cover": "Serve the most people",
    "fewest-centres": "Fewest centres for everyone",
    "availability": "Keep an ambulance free",
    "mobile-unit": "Mobile teams",
    "elastic": "Vaccination turnout",
    "least-cost": "Lowest total cost",
}
KINDS = tuple(QUESTIONS)
