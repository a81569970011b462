"""One planning question, and the checks that span its tables."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError, model_validator

from planner.core.errors import InputError
from planner.language import msg, setting
from planner.scenario.messages import explain
from planner.scenario.models import SETTINGS, ModelSettings
from planner.scenario.records import Records
from planner.scenario.section import Section, set_to
from planner.scenario.service import COUNTING_PEOPLE, Service, Standard
from planner.scenario.sources import Demand, Period, Sites, Travel
from planner.scenario.years import Years

Method = Literal["auto", "fast", "exact", "paper"]


class Solve(Section):
    method: Method = "auto"
    seconds: float = Field(10, gt=0, le=1e6)
    seed: int = Field(0, ge=0, lt=2**31)
    iterations: int | None = Field(None, ge=1, le=10**12)
    # A result's JSON to start from, and to prefer on ties.
    start: Path | None = None

    @property
    def method_for_another_model(self) -> Method:
        """Not every model has a paper's method."""
        return "auto" if self.method == "paper" else self.method


class Scenario(Section):
    """A planning question: the tables of a scenario file, checked and frozen."""

    format: Literal[1] = 1
    name: str = ""
    notes: str = ""
    credits: str = ""
    demand: Demand
    sites: Sites = Sites()
    records: Records | None = None
    travel: Travel
    service: Service = Service()
    standard: Standard = Standard()
    years: Years | None = None
    model: Annotated[ModelSettings, Field(discriminator="kind")]
    solve: Solve = Solve()
    # By path, the values that QueueMap supplied. A setting that still has one is our assumption.
    assumed: dict[str, list[Any]] = {}

    @model_validator(mode="before")
    @classmethod
    def _without_people(cls, tables: Any) -> Any:
        """A question that needs no file of people needs no [demand] or [travel] either."""
        model = tables.get("model") if isinstance(tables, dict) else None
        kind = SETTINGS.get(str(model.get("kind"))) if isinstance(model, dict) else None
        if kind and kind.by_records_alone:
            return {"demand": {"per": "year"}, "travel": {"unit": "km"}} | tables
        return tables

    @classmethod
    def from_dict(cls, tables: dict[str, Any]) -> Self:
        """Build a scenario from the tables of a scenario file, or raise `InputError`."""
        try:
            return cls.model_validate(tables)
        except ValidationError as error:
            raise InputError(explain(error, cls, tables)) from None

    def to_dict(self) -> dict[str, Any]:
        """The tables of a scenario file, without the keys that were left at their defaults."""
        tables = self.model_dump(mode="json", exclude_unset=True, exclude_none=True)
        tables["model"] = {"kind": self.model.kind, **tables["model"]}
        return {"format": self.format, **tables}

    def changed(self, changes: dict[str, Any]) -> Self:
        """A copy with new values, such as `{"model.centres": 5}`. None removes a key."""
        tables = self.to_dict()
        for path, value in changes.items():
            table, _, key = path.rpartition(".")
            if value is None and table in ("records", "years") and table not in tables:
                continue
            target = tables.setdefault(table, {}) if table else tables
            if not isinstance(target, dict):
                raise InputError(
                    msg("{path} is not a setting. Name one as table.key: model.centres.", path=path)
                )
            if value is None:
                target.pop(key, None)
            else:
                target[key] = dict(value) if isinstance(value, dict) else value
        return self.from_dict(tables)

    def value(self, path: str) -> Any:
        """The setting at a path such as `"travel.limit"`, or None if there is no such setting."""
        table, _, key = path.rpartition(".")
        key = "since" if path == "records.from" else key
        return getattr(getattr(self, table, None) if table else self, key, None)

    def settings(self) -> dict[str, Any]:
        """The keys that the scenario sets, by their paths."""
        tables = [(name, keys) for name, keys in self.to_dict().items() if name != "assumed"]
        return {f"{t}.{k}": v for t, keys in tables if type(keys) is dict for k, v in keys.items()}

    def asks_the_same_as(self, other: "Scenario") -> bool:
        """Whether a plan for one is a plan for the other: names and solving effort may differ."""
        tables = ("demand", "sites", "travel", "service", "standard", "model")
        wanted = {*tables, "records", "years"}
        own, others = ((s.model_dump(include=wanted), s.model.common) for s in (self, other))
        return own == others

    @property
    def open_hours(self) -> float:
        """Hours of opening in one `demand.per`."""
        day = self.service.hours_per_day
        return {"hour": 1, "day": day, "year": day * self.service.days_per_year}[self.demand.per]

    def periods_in_a_year(self, per: Period | None = None) -> float:
        """Of `demand.per`, unless another is given. Only open days and hours count."""
        days, hours = self.service.days_per_year, self.service.hours_per_day
        return {"year": 1, "day": days, "hour": days * hours}[per or self.demand.per]

    @property
    def growth(self) -> float:
        """The people and visits that are planned for, as a multiple of those in the files."""
        return self.years.demand_in(self.years.count) if self.years else 1.0

    @property
    def can_have_a_day(self) -> bool:
        """Whether `service.arrivals` may be set."""
        closes, counts_people = (
            self.service.hours_per_day < 24,
            self.standard.kind in COUNTING_PEOPLE,
        )
        return (
            self.model.takes_a_day and closes and bool(self.service.minutes) and not counts_people
        )

    @model_validator(mode="after")
    def _check_model_keys(self) -> Self:
        kind, only = self.model.kind, self.model.standard_kind
        if self.service.arrivals and not self.model.takes_a_day:
            raise ValueError(
                msg(
                    "{key} cannot be used by the {model} model, which needs a steady rate: remove "
                    "it, or choose one of {kinds}",
                    key=setting("service.arrivals"),
                    model=kind,
                    kinds=", ".join(name for name, each in SETTINGS.items() if each.takes_a_day),
                )
            )
        if self.service.arrivals and self.standard.kind in COUNTING_PEOPLE:
            raise ValueError(
                msg(
                    "{key} cannot be used with {standard}, which counts people: choose a standard "
                    "on the wait, the time in the centre or the workload, or keep to a steady rate",
                    key=setting("service.arrivals"),
                    standard=set_to("standard.kind", self.standard.kind),
                )
            )
        for path in self.model.ignores:
            table, key = path.split(".")
            if key in self.value(table).changed_keys():
                raise ValueError(
                    msg(
                        "{key} would be ignored by the {model} model: remove it",
                        key=setting(path),
                        model=kind,
                    )
                )
        for path in self.model.needs:
            if self.value(path) is None:
                raise ValueError(
                    msg(
                        "{key} is missing: the {model} model needs it",
                        key=setting(path),
                        model=kind,
                    )
                )
        if self.standard.judges_the_queue and self.service.minutes is None:
            raise ValueError(
                msg(
                    "{key} is missing: a queue standard needs the visit length",
                    key=setting("service.minutes"),
                )
            )
        if self.service.arrivals and self.service.minutes is None:
            raise ValueError(
                msg(
                    "{key} is missing: the day's waits need the visit length",
                    key=setting("service.minutes"),
                )
            )
        if only not in (None, self.standard.kind):
            raise ValueError(
                msg(
                    "{model} needs {standard} and {minutes}",
                    model=kind,
                    standard=set_to("standard.kind", only),
                    minutes=setting("standard.minutes"),
                )
            )
        return self

    @model_validator(mode="after")
    def _check_records(self) -> Self:
        model, records = self.model, setting("records")
        for table in ("records", "years"):
            if self.value(table) and table in model.unused():
                raise ValueError(
                    msg(
                        "{key} would be ignored by the {model} model: remove it",
                        key=setting(table),
                        model=model.kind,
                    )
                )
        if self.demand.file is None and not model.by_records_alone:
            raise ValueError(
                msg("{key} is missing: add it to the scenario", key=setting("demand.file"))
            )
        if self.demand.file is None and self.records and self.records.at_least:
            raise ValueError(
                msg(
                    "{key} would be ignored without {people}: add that, or remove it",
                    key=setting("records.at_least"),
                    people=setting("demand.file"),
                )
            )
        if model.by_records_alone and self.records is None:
            raise ValueError(
                msg("{key} is missing: the {model} model needs it", key=records, model=model.kind)
            )
        if model.by_records_alone and self.standard.kind == "none":
            raise ValueError(
                msg(
                    "{key} is missing: the {model} model needs it",
                    key=setting("standard.kind"),
                    model=model.kind,
                )
            )
        return self

    @model_validator(mode="after")
    def _check_travel_keys(self) -> Self:
        travel, speed = self.travel, setting("travel.speed")
        in_minutes = travel.unit == "minutes"
        needs_speed = travel.by == "straight-line" if in_minutes else self.model.needs_speed
        if needs_speed and travel.speed is None:
            raise ValueError(
                msg("{key} is missing: it turns distances into travel times", key=speed)
            )
        if travel.speed is not None and not needs_speed and not travel.converts_by_speed:
            raise ValueError(
                msg(
                    "{key} would be ignored by the {model} model with {way} and {unit}: remove it",
                    key=speed,
                    model=self.model.kind,
                    way=set_to("travel.by", travel.by),
                    unit=set_to("travel.unit", travel.unit),
                )
            )
        if travel.cv and travel.limit is None:
            raise ValueError(
                msg(
                    "{key} would be ignored without {limit}: set the limit",
                    key=setting("travel.cv"),
                    limit=setting("travel.limit"),
                )
            )
        return self
