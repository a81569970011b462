"""Settings that are out of use for now. What a planner typed is theirs, and comes back from here.

Every setting that a switch can replace has an owner: a question, a service, a kind of budget or a
way of travel. The shelf holds each owner's settings as they last were. So a starting figure is used
only where the planner has never had one.
"""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Self, get_args

from planner.scenario.core import Scenario
from planner.scenario.models import (
    CEILINGS,
    COSTS,
    SETTINGS,
    STAFFING,
    Clinics,
    Covering,
    ModelSection,
)
from planner.scenario.records import Records
from planner.scenario.section import Section, keys_of
from planner.scenario.service import Service, Standard
from planner.scenario.sources import KEYS_OF_WAY, Travel, Unit
from planner.scenario.starting import assuming
from planner.scenario.units import (
    MEASURED,
    USUAL_KMH,
    WALKING_KMH,
    measured_in,
    same_measure,
    speed_in,
)
from planner.scenario.words import ServiceFor
from planner.scenario.years import Years

Changes = dict[str, Any]
# An owner's name, and the paths of its settings.
Owner = tuple[str, tuple[str, ...]]

_FLOOR = "model.district_floor"
_RULES = ("nearest", "split", "district_floor")
_WORKLOAD = ("demand.visits_per_person", *(f"service.{key}" for key in Service.model_fields))
# The table comes first, since an empty one counts too.
_RECORDS = ("records", *(f"records.{key}" for key in keys_of(Records)))
_YEARS = ("years", *(f"years.{key}" for key in keys_of(Years)))
# Questions that need no visits leave these out, which does not unsay them.
_NEVER_BLANK = ("demand.visits_per_person", "service.minutes")
# Settings that a switch takes out of use, and that return with the figure which they last had.
_RESTING = (
    *("demand.visits_per_person", "service.at_opening", "sites.count", "sites.spacing"),
    "travel.off_road_speed",
    *(f"model.{key}" for key in ("centres", "servers", "salary", *STAFFING)),
)
_WITH_FILES: list[tuple[str, type[Section]]] = [("travel", Travel), ("records", Records)]
_FILES = {
    f"{table}.{key}"
    for table, section in (*_WITH_FILES, *(("model", each) for each in SETTINGS.values()))
    for key, field in section.model_fields.items()
    if Path in (field.annotation, *get_args(field.annotation))
}


def _own(model: type[ModelSection], keys: Iterable[str]) -> tuple[str, ...]:
    return tuple(f"model.{key}" for key in keys if key in model.model_fields)


def _kind(model: type[ModelSection]) -> str:
    return str(model.model_fields["kind"].default)


def _spending(model: type[ModelSection], staffing: Iterable[str]) -> tuple[str, ...]:
    return _own(model, (*CEILINGS, *COSTS, *staffing)) + _YEARS * model.takes("budget")


def of_question(model: type[ModelSection]) -> list[Owner]:
    """The owners of a question's [model] table, its workload and its standard of travel."""
    clinics, spender = issubclass(model, Clinics), model.spender or _kind(model)
    workload = (*_WORKLOAD, "travel.limit", "travel.cv", "travel.confidence")
    workload += _RECORDS * (not model.team_travels)
    chooses_standard = model.standard_kind is None
    shared = {
        model.service: tuple(
            path
            for path in (*workload, *["standard.kind"] * chooses_standard)
            if path not in model.unused()
        ),
        f"budget in use by {spender}": _spending(model, STAFFING * (not clinics)),
        "staff of clinics": _own(model, STAFFING * clinics),
        "rules of covering": _own(model, _RULES * issubclass(model, Covering)),
    }
    taken = {"model.kind", "model.currency", *(path for own in shared.values() for path in own)}
    rest = tuple(path for path in _own(model, model.model_fields) if path not in taken)
    return [*shared.items(), (_kind(model), rest)]


def of_standard(model: type[ModelSection], kind: str) -> Owner:
    figures = tuple(f"standard.{key}" for key in Standard.model_fields if key != "kind")
    return f"{kind} standard of {model.service}", figures


def of_budget(model: type[ModelSection], kind: str) -> Owner:
    """`kind` is a model's `kind_of_budget`."""
    return f"{kind} of {model.spender or _kind(model)}", _spending(model, STAFFING)


def of_fairness(model: type[ModelSection]) -> Owner:
    """It holds "highest" alone, which not every question takes, so a floor in figures is kept."""
    return f"fairness of {_kind(model)}", (_FLOOR,)


def of_way(by: str) -> Owner:
    return by, tuple(f"travel.{key}" for key in ("unit", *KEYS_OF_WAY[by]))


def of_mode(travel: Travel, mode: str) -> Owner:
    """Speeds go by the kinds of road in one file."""
    return f"{mode} by {travel.by} on {(travel.roads or travel.file or Path()).name}", (
        "travel.speeds",
    )


def of_boundary(file: Path, layer: str | None) -> Owner:
    return f"areas in {file.name} {layer}", ("demand.boundary_names",)


def of_method(model: type[ModelSection]) -> Owner:
    return f"method of {_kind(model)}", ("solve.method",)


CURRENCY: Owner = "money", ("model.currency",)


def uses_currency(model: type[ModelSection], settings: Changes) -> bool:
    prices = _own(model, ("budget", "salary"))
    priced = not prices or any(settings.get(path) is not None for path in prices)
    return priced and model.takes("currency")


def _owners(scenario: Scenario) -> list[Owner]:
    model, travel = type(scenario.model), scenario.travel
    owners = [
        *of_question(model),
        of_standard(model, scenario.standard.kind),
        of_budget(model, scenario.model.kind_of_budget),
        of_method(model),
        of_way(travel.by),
        of_mode(travel, travel.mode),
    ]
    if boundary := scenario.demand.boundary:
        owners.append(of_boundary(boundary, scenario.demand.boundary_layer))
    return owners + [CURRENCY] * uses_currency(model, scenario.settings())


def _resting_place(scenario: Scenario, path: str) -> str:
    owners = of_question(type(scenario.model))
    return f"last {path} of {next((name for name, own in owners if path in own), 'the project')}"


class Shelf(Section):
    # By owner and path. None stands for a key that was left out.
    settings: dict[str, Changes] = {}
    # The `MEASURED` settings by owner and path: as a time and as a distance, the later one last.
    measured: dict[str, dict[str, dict[Unit, float | list[list[float]] | None]]] = {}
    speed: tuple[float, Unit] | None = None
    # Starting figures that the planner has not touched, which may still follow the data.
    fitted: Changes = {}

    def holding(self, scenario: Scenario) -> Self:
        """The shelf with the scenario's settings, each in place of its owner's earlier one."""
        given, travel = scenario.settings(), scenario.travel
        given |= {"records": {}} if scenario.records else {}
        settings, measured = dict(self.settings), dict(self.measured)
        fairest = {_FLOOR: given[_FLOOR]} if scenario.model.common.highest_floor else {}
        settings[of_fairness(type(scenario.model))[0]] = fairest
        for name, paths in _owners(scenario):
            said = (p for p in paths if p not in fairest and (p in given or p not in _NEVER_BLANK))
            now = {p: given.get(p) for p in said}
            for path in now.keys() & set(MEASURED):
                value, known = now.pop(path), measured.get(name, {})
                other = {
                    unit: earlier
                    for unit, earlier in known.get(path, {}).items()
                    if not same_measure(unit, travel.unit) and None not in (earlier, value)
                }
                measured[name] = known | {path: other | {travel.unit: value}}
            settings[name] = settings.get(name, {}) | now
        for path in given.keys() & set(_RESTING):
            settings[_resting_place(scenario, path)] = {path: given[path]}
        return self.model_copy(
            update={
                "settings": settings,
                "measured": measured,
                "speed": (travel.speed, travel.unit) if travel.speed else self.speed,
                "fitted": {p: v for p, v in self.fitted.items() if scenario.value(p) == v},
            }
        )

    def recall(self, owner: Owner) -> Changes:
        """The changes that bring back an owner's settings, but for the `MEASURED` ones."""
        name, paths = owner
        return {path: v for path, v in self.settings.get(name, {}).items() if path in paths}

    def recall_question(self, model: type[ModelSection]) -> Changes:
        return {path: v for owner in of_question(model) for path, v in self.recall(owner).items()}

    def recall_measured(
        self, model: type[ModelSection], scenario: Scenario, unit: str, *, convert: bool = False
    ) -> Changes:
        """A question's `MEASURED` settings in this unit, for the scenario's places.

        A time and a distance are each kept. With `convert`, the later one stands for both.
        """
        walks = scenario.travel.mode == "walking"
        kmh = self.speed_in("km") or (WALKING_KMH if walks else USUAL_KMH)

        def recalled(path: str, known: dict[Unit, Any]) -> Any:
            def in_unit(wanted: str, given_in: Unit) -> Any:
                # On a plane, a unit of distance only says what x and y are in.
                if scenario.demand.crs == "planar" and same_measure(given_in, wanted):
                    return known[given_in]
                return measured_in(wanted, path, known[given_in], given_in, kmh)

            later = next(reversed(known))
            alike = next((each for each in known if same_measure(each, unit)), later)
            outdated = convert and in_unit(later, alike) != known[later]
            return in_unit(unit, later if outdated else alike)

        return {
            path: recalled(path, known)
            for name, paths in of_question(model)
            for path, known in self.measured.get(name, {}).items()
            if path in paths and known
        }

    def marking_ours(self, scenario: Scenario, *known: Changes) -> Scenario:
        """After a switch: the figures that are neither `known` nor from here are assumptions."""
        speed = {"travel.speed": self.speed_in(scenario.travel.unit)}
        return assuming(scenario, *known, *self.settings.values(), speed)

    def has_asked(self, model: type[ModelSection]) -> bool:
        return _kind(model) in self.settings

    @property
    def has_records(self) -> bool:
        return self.settings.get(ServiceFor.PATIENTS, {}).get("records") is not None

    def has_limit_in_minutes(self, model: type[ModelSection]) -> bool:
        return "minutes" in self.measured.get(model.service, {}).get("travel.limit", {})

    def speed_in(self, unit: str) -> float | None:
        return speed_in(unit, *self.speed) if self.speed else None

    def instead_of(self, starting: Changes, scenario: Scenario) -> Changes:
        """These starting figures, with the planner's last in place of any that they have had."""
        return starting | {
            path: last
            for path, value in starting.items()
            if value is not None
            for last in self.recall((_resting_place(scenario, path), (path,))).values()
        }

    def without(self, owner: Owner) -> Self:
        others = {name: own for name, own in self.settings.items() if name != owner[0]}
        return self.model_copy(update={"settings": others})

    @property
    def files(self) -> set[Path]:
        found = (own.get(path) for own in self.settings.values() for path in _FILES)
        return {Path(str(file)) for file in found if file}

    def with_paths(self, move: Callable[[Path], Path]) -> Self:
        """A copy in which `move` has been applied to every file's path."""
        settings = {
            name: own | {p: move(Path(str(own[p]))).as_posix() for p in _FILES if own.get(p)}
            for name, own in self.settings.items()
        }
        return self.model_copy(update={"settings": settings})
