"""The settings of each model: the [model] table of a scenario."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self, get_args

from pydantic import AfterValidator, Field, ValidationError, WrapValidator, model_validator

from planner.language import Message, msg, one_or_another, setting
from planner.scenario.section import Section
from planner.scenario.service import THE_DAY
from planner.scenario.words import Servers, ServiceFor

MOST_STAFF_AT_A_SITE = 1000
Ceiling = Literal["centres", "servers", "new_centres", "extra_servers", "budget", "salary_budget"]
CommonKey = Literal[
    Ceiling,
    "centre_cost",
    "server_cost",
    "salary",
    "currency",
    "servers_per_centre",
    "max_servers_per_centre",
    "district_floor",
    "target",
]
# The keys that limit a plan: in all, and on top of today's network.
IN_MONEY: tuple[Ceiling, ...] = ("budget", "salary_budget")
ADDITIONS: tuple[Ceiling, ...] = ("new_centres", "extra_servers", *IN_MONEY)
CEILINGS: tuple[Ceiling, ...] = ("centres", "servers", *ADDITIONS)
COSTS: tuple[CommonKey, ...] = ("centre_cost", "server_cost", "salary")
PRICES: tuple[CommonKey, ...] = (*COSTS, "currency")
STAFFING: tuple[CommonKey, ...] = ("servers_per_centre", "max_servers_per_centre")

Budget = Annotated[int, Field(ge=0, le=1_000_000)]
Staff = Annotated[int, Field(ge=1, le=MOST_STAFF_AT_A_SITE)]
Share = Annotated[float, Field(ge=0, le=1)]
Probability = Annotated[float, Field(gt=0, lt=1)]
Money = Annotated[float, Field(ge=0, le=1e18)]
Salary = Annotated[float, Field(gt=0, le=1e18)]
Currency = Annotated[str, Field(max_length=12)]
Breakpoints = tuple[tuple[float, Share], ...]


def _check_decay(points: Breakpoints) -> Breakpoints:
    if not points:
        raise ValueError(
            msg("needs at least one [value, share] pair, such as [[0, 1.0], [10, 0.5]]")
        )
    for (value, share), (next_value, next_share) in pairwise(points):
        if next_value <= value or next_share > share:
            raise ValueError(
                msg(
                    "goes from {pair} to {next}: values must rise and shares must not",
                    pair=f"[{value:g}, {share:g}]",
                    next=f"[{next_value:g}, {next_share:g}]",
                )
            )
    return points


def _check_floor(value: object, check: Callable[[object], object]) -> object:
    try:
        return check(value)
    except ValidationError:
        raise ValueError(
            msg('is {value}: give a share from 0 to 1, or "highest"', value=repr(value))
        ) from None


Decay = Annotated[Breakpoints, AfterValidator(_check_decay)]
Floor = Annotated[Share | Literal["highest"], WrapValidator(_check_floor)]


@dataclass(frozen=True)
class Common:
    """The keys that several models have, for shared code. A model that lacks one has it unset."""

    centres: int | None = None
    servers: int | None = None
    new_centres: int | None = None
    extra_servers: int | None = None
    budget: float | None = None
    centre_cost: float | None = None
    server_cost: float | None = None
    salary: float | None = None
    salary_budget: float | None = None
    currency: str = ""
    servers_per_centre: int | None = None
    max_servers_per_centre: int | None = None
    nearest: bool = False
    split: bool = False
    # It is 0 where the highest floor is asked for, since that is no rule until it has been found.
    district_floor: float = 0
    highest_floor: bool = False
    target: float | None = None
    minimise: Literal["centres", "servers"] | None = None

    @property
    def ceilings(self) -> dict[Ceiling, float]:
        """Those that are set."""
        return {key: n for key in CEILINGS if (n := getattr(self, key)) is not None}

    @property
    def has_floor(self) -> bool:
        return bool(self.district_floor or self.highest_floor)


_COMMON = [field.name for field in fields(Common)]


class ModelSection(Section):
    # Keys of other tables that this model has no use for, and those it cannot do without.
    ignores: ClassVar[tuple[str, ...]] = ()
    needs: ClassVar[tuple[str, ...]] = ()
    team_travels: ClassVar[bool] = False
    # What a layout's `servers` are, and whether a site can have more than one.
    servers_are: ClassVar[Servers] = Servers.STAFF
    staffed: ClassVar[bool] = True
    # Whether it needs visits even with no queue standard, and a speed even for distances.
    needs_visits: ClassVar[bool] = True
    needs_speed: ClassVar[bool] = False
    # The one kind of queue standard that it can take, if it is particular.
    standard_kind: ClassVar[str | None] = None
    people_choose: ClassVar[bool] = False
    # Whether it can plan for a day with a shape, in place of a steady rate.
    takes_a_day: ClassVar[bool] = False
    # Whether it takes today's centres and their recorded visits as they are, and opens none.
    by_records_alone: ClassVar[bool] = False
    # Whether it can work on the narrow arrays that hold every pair of a large region.
    takes_every_pair: ClassVar[bool] = False
    # The changes that ask instead for the most that a budget can do.
    as_budget_question: ClassVar[dict[str, Any]] = {}
    # The changes that ask for the most people, where given centres cannot reach the target.
    without_target: ClassVar[dict[str, Any]] = {}
    # The model needs at least one of these keys.
    budgets: ClassVar[tuple[Ceiling, ...]] = ()
    # The questions about one service share a workload and standards. Those that name the same
    # spender share a budget too; the others each have their own.
    service: ClassVar[ServiceFor] = ServiceFor.PATIENTS
    spender: ClassVar[str | None] = None

    @property
    def common(self) -> Common:
        given = {key: value for key, value in self if key in _COMMON}
        if given.get("district_floor") == "highest":
            given |= {"district_floor": 0, "highest_floor": True}
        return Common(**given)

    @classmethod
    def takes(cls, key: CommonKey) -> bool:
        """Whether this model has the key at all."""
        return key in cls.model_fields

    @classmethod
    def unused(cls) -> tuple[str, ...]:
        """The paths of other tables' keys that a scenario of this model may not set."""
        tables = ("records",) * cls.team_travels + ("years",) * (not cls.takes("budget"))
        return cls.ignores + THE_DAY * (not cls.takes_a_day) + tables

    @property
    def undirected(self) -> Message:
        """What happens when nobody directs the patients, to follow "if"."""
        if self.people_choose:
            return msg("people choose for themselves")
        return msg("everyone goes to the nearest")

    @property
    def kind_of_budget(self) -> Ceiling:
        """New centres, extra staff or money. Ceilings in all count as a number of centres."""
        given = self.common.ceilings
        if "budget" in given:
            return "budget"
        return "extra_servers" if "extra_servers" in given else "new_centres"

    def without_ceilings(self) -> dict[str, Any]:
        """The changes that remove every ceiling, and the prices that go with one."""
        keys = (*CEILINGS, *PRICES) if any(map(self.takes, IN_MONEY)) else CEILINGS
        return {f"model.{key}": None for key in keys if self.takes(key)}

    @model_validator(mode="after")
    def _check_budget(self) -> Self:
        if self.budgets and self.common.ceilings.keys().isdisjoint(self.budgets):
            first, *others = (setting(f"model.{key}") for key in self.budgets)
            raise ValueError(
                msg(
                    "{key} is missing: the model needs a budget. Set it, or {others}",
                    key=first,
                    others=one_or_another(others),
                )
            )
        return self


class Priced(ModelSection):
    currency: Currency = ""

    @model_validator(mode="after")
    def _check_money(self) -> Self:
        given, in_use = self.common, {"salary"} | ({"currency"} if self.common.salary else set())
        ignored = sorted(set(PRICES) & self.changed_keys() - in_use)
        if ignored and given.budget is None:
            raise ValueError(
                msg(
                    "{key} would be ignored without {budget}: set that, or remove it",
                    key=setting(f"model.{ignored[0]}"),
                    budget=setting("model.budget" if self.takes("budget") else "model.salary"),
                )
            )
        if given.salary_budget is not None and given.salary is None:
            raise ValueError(
                msg(
                    "{key} is missing: {setting} needs it",
                    key=setting("model.salary"),
                    setting=setting("model.salary_budget"),
                )
            )
        return self


class ModelWithMoney(Priced):
    budget: Money | None = None
    centre_cost: Money | None = None


class WithSalaries(Priced):
    # For one member of staff, and for all the extra staff, in a year.
    salary: Salary | None = None
    salary_budget: Money | None = None


class Clinics(WithSalaries, ModelWithMoney):
    centres: Budget | None = None
    servers: Budget | None = None
    new_centres: Budget | None = None
    extra_servers: Budget | None = None
    server_cost: Money | None = None
    servers_per_centre: Staff | None = None
    max_servers_per_centre: Staff | None = None

    @model_validator(mode="after")
    def _check_staffing(self) -> Self:
        if self.servers_per_centre and self.max_servers_per_centre:
            raise ValueError(
                msg(
                    "{fixed} fixes the staff and {most} lets the model choose it: keep one of them",
                    fixed=setting("model.servers_per_centre"),
                    most=setting("model.max_servers_per_centre"),
                )
            )
        return self


class Covering(Clinics):
    needs_visits = False
    takes_a_day = True

    nearest: bool = False
    split: bool = False
    district_floor: Floor = 0

    @model_validator(mode="after")
    def _check_highest_floor(self) -> Self:
        if self.common.highest_floor and self.takes("target"):
            raise ValueError(
                msg(
                    '{key} cannot be "highest" in a question with a target: give a share, or ask '
                    "for the most people",
                    key=setting("model.district_floor"),
                )
            )
        return self


class MaxCover(Covering):
    budgets = CEILINGS
    spender = "clinics"

    kind: Literal["max-cover"] = "max-cover"


class FewestCentres(Covering):
    as_budget_question = {"model.kind": "max-cover", "model.target": None, "model.minimise": None}

    kind: Literal["fewest-centres"] = "fewest-centres"
    target: Annotated[float, Field(gt=0, le=1)] = 1
    minimise: Literal["centres", "servers"] = "centres"


class ShortestTrips(Covering):
    budgets = CEILINGS
    spender = "clinics"
    takes_every_pair = True
    without_target = {"model.kind": "max-cover", "model.target": None}

    kind: Literal["shortest-trips"] = "shortest-trips"
    target: Annotated[float, Field(gt=0, le=1)] = 1


class WalkIn(Clinics):
    ignores = ("service.cv",)
    needs_speed = True
    standard_kind = "wait"
    people_choose = True
    budgets = CEILINGS
    spender = "clinics"

    kind: Literal["walk-in"] = "walk-in"
    spread: Annotated[float, Field(gt=0, le=10_000)] = 10
    patience: Annotated[float, Field(ge=0, le=100_000)] = 120

    @model_validator(mode="after")
    def _check_choice(self) -> Self:
        if self.patience > 500 * self.spread:
            raise ValueError(
                msg(
                    "{patience} is over 500 times {spread}, which is too sharp a choice to work "
                    "out: raise the spread, or lower the patience",
                    patience=setting("model.patience"),
                    spread=setting("model.spread"),
                )
            )
        return self


class Staffing(WithSalaries):
    by_records_alone = True
    takes_a_day = True
    as_budget_question = {"model.moved_servers": None}

    kind: Literal["staffing"] = "staffing"
    moved_servers: Budget = 0
    extra_servers: Budget = 0
    min_servers_per_centre: Staff = 1
    max_servers_per_centre: Staff | None = None
    move_within: Literal["region", "district"] = "region"

    @property
    def common(self) -> Common:
        """Salaries alone limit the hires, unless their number is given too."""
        given = super().common
        alone = self.salary_budget is not None and "extra_servers" not in self.model_fields_set
        return replace(given, extra_servers=None) if alone else given


class Vehicles(ModelSection):
    ignores = ("standard.kind", "service.cv")
    needs = ("service.minutes", "travel.limit")
    team_travels = True
    service = ServiceFor.AMBULANCES
    spender = "ambulances"
    servers_are = Servers.VEHICLES
    budgets = ("servers", "extra_servers")

    servers: Budget | None = None
    extra_servers: Budget | None = None
    max_servers_per_centre: Staff | None = None


class Response(Vehicles):
    kind: Literal["response"] = "response"


class Availability(Vehicles):
    kind: Literal["availability"] = "availability"
    reliability: Probability
    busy: Literal["queueing", "independent", "system-wide"] = "queueing"
    max_workload: Annotated[float, Field(gt=0, le=1)] | None = None
    min_reliability: Probability | None = None


class MobileUnit(ModelWithMoney):
    needs = ("service.minutes",)
    team_travels = True
    needs_speed = True
    standard_kind = "mean-wait"
    service = ServiceFor.MOBILE_TEAMS
    servers_are = Servers.TEAMS
    staffed = False
    budgets = ("centres", "new_centres", "budget")

    kind: Literal["mobile-unit"] = "mobile-unit"
    centres: Budget | None = None
    new_centres: Budget | None = None
    round_trip: Annotated[float, Field(ge=0)] = 2
    as_published: bool = False
    district_floor: Floor = 0


class Elastic(ModelSection):
    ignores = ("standard.kind", "service.cv")
    needs = ("service.minutes",)
    budgets = ("servers", "extra_servers")

    kind: Literal["elastic"] = "elastic"
    servers: Budget | None = None
    extra_servers: Budget | None = None
    max_servers_per_centre: Staff | None = None
    waiting_room: Annotated[int, Field(ge=0, le=1000)]
    travel_decay: Decay = ((0, 1),)
    queue_decay: Decay = ((0, 1),)
    as_published: bool = False


class LeastCost(ModelSection):
    ignores = ("standard.kind", "service.minutes")
    servers_are = Servers.CENTRES
    staffed = False

    kind: Literal["least-cost"] = "least-cost"
    levels: Path
    travel_cost: Annotated[float, Field(ge=0)]
    waiting_cost: Annotated[float, Field(ge=0)]
    travel_cost_per: Literal["visit", "point"] = "visit"
    nearest: bool = False
    currency: Currency = ""


ModelSettings = (
    MaxCover
    | FewestCentres
    | ShortestTrips
    | LeastCost
    | Staffing
    | WalkIn
    | Elastic
    | Availability
    | Response
    | MobileUnit
)

SETTINGS = {model.model_fields["kind"].default: model for model in get_args(ModelSettings)}

# Each model's name on screen is the planner's question. They are grouped by who travels.
GROUPS = {
    msg("Patients"): {
        "max-cover": msg("Serve the most people"),
        "fewest-centres": msg("Fewest centres for everyone"),
        "shortest-trips": msg("Shortest trips"),
        "walk-in": msg("Walk-in clinics"),
        "elastic": msg("Vaccination turnout"),
        "least-cost": msg("Lowest total cost"),
        "staffing": msg("Staff by workload"),
    },
    msg("Teams"): {
        "response": msg("Reach calls in time"),
        "availability": msg("Keep an ambulance free"),
        "mobile-unit": msg("Mobile teams"),
    },
}
QUESTIONS = {kind: question for group in GROUPS.values() for kind, question in group.items()}
KINDS = tuple(QUESTIONS)
# The questions that are offered first, where the data allows them.
FIRST_QUESTIONS = ("max-cover", "fewest-centres", "staffing", "response")
