"""Many questions that differ in a setting or two, and the summary kept of each answer."""

import math
import re
from dataclasses import dataclass, field
from itertools import product
from typing import Any, Literal

from planner.core.errors import InputError
from planner.core.plan import Plan, Status
from planner.language import Message, msg, unit_of
from planner.models.problem import Problem
from planner.scenario import Scenario
from planner.scenario.service import Standard

LARGEST_GRID = 10_000
_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_POINTS_SOLVED_IN_A_SECOND = 1500
# The settings that run from 0 to 1.
SHARES = (
    "standard.probability",
    "model.target",
    "model.district_floor",
    "model.reliability",
    "years.growth",
)


@dataclass(frozen=True)
class Outcome:
    """`status` is a plan's, or "invalid" if the settings were refused, or "failed"."""

    status: Status | Literal["invalid", "failed"]
    objective: float | None = None
    bound: float | None = None
    figures: dict[str, float] = field(default_factory=dict)
    reason: Message | None = None
    # Where the whole result is kept.
    key: str = ""

    @classmethod
    def of(cls, plan: Plan, key: str) -> "Outcome":
        shown = plan.details.figures if plan.details else ()
        figures = {f.key: float(f.value) for f in shown if math.isfinite(f.value)}
        return cls(plan.status, plan.objective, plan.bound, figures, plan.reason, key)


def seconds_for_each(problem: Problem) -> float:
    """Long enough for a good plan, short enough that a curve fills in while the room watches."""
    by_size = round(max(len(problem.points) / _POINTS_SOLVED_IN_A_SECOND, 0.5), 1)
    return min(problem.scenario.solve.seconds, by_size)


def grid(axes: dict[str, list[Any]]) -> list[dict[str, Any]]:
    """Every combination of the settings' values, as changes to a scenario."""
    size = math.prod(len(values) for values in axes.values())
    if not 1 <= len(axes) <= 2 or not 0 < size <= LARGEST_GRID:
        raise InputError(
            msg(
                "A sweep varies one or two settings over at most {most} combinations; "
                "this one has {settings} and {size}. Change the list of values.",
                most=LARGEST_GRID,
                settings=len(axes),
                size=size,
            )
        )
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def parse_values(text: str) -> list[Any]:
    """`1,2,5`, `2:10` or `0.8:0.95:0.05` (from, to, step); words and true or false stay so.

    Commas may group thousands where spaces or semicolons part the values: `2,000, 3,500`.
    """
    if ":" not in text:
        spaced = re.split(r",\s+|;", text.strip())
        if len(spaced) == 1 and not re.search(r",0\d\d\b", text):
            spaced = text.split(",")
        elif len(spaced) == 1 and not _GROUPED.fullmatch(spaced[0]):
            raise InputError(
                msg(
                    "{text} could be read in two ways. Put a space after each comma that parts two "
                    "values, as in 2,000, 3,500.",
                    text=repr(text),
                )
            )
        parts = [p for each in spaced for p in (each.split(",") if _is_list(each) else [each])]
        return list(dict.fromkeys(_value(part) for part in parts if part.strip()))
    ends = [_value(part) for part in text.split(":")]
    if len(ends) > 3 or not all(type(end) in (int, float) for end in ends):
        raise InputError(
            msg(
                "{text} is not a range. Write from:to or from:to:step, such as 2:10.",
                text=repr(text),
            )
        )
    first, last, step = [*ends, 1][:3]
    if step <= 0 or last < first or (last - first) / step >= LARGEST_GRID:
        raise InputError(
            msg(
                "{text} must rise in steps above 0, to at most {most} values.",
                text=repr(text),
                most=LARGEST_GRID,
            )
        )
    return [round(first + n * step, 10) for n in range(int((last - first) / step + 1e-9) + 1)]


def _is_list(text: str) -> bool:
    return not _GROUPED.fullmatch(text.strip())


def _value(text: str) -> Any:
    text = text.strip() if _is_list(text) else text.strip().replace(",", "")
    for kind in (int, float):
        try:
            return kind(text) if math.isfinite(kind(text)) else text
        except (ValueError, OverflowError):
            continue
    return {"true": True, "false": False}.get(text.lower(), text)


def check_grid(scenario: Scenario, cells: list[dict[str, Any]]) -> None:
    """Refuse a grid in which no cell is a valid scenario, such as one with a misspelt setting."""
    error = None
    for changes in cells:
        try:
            scenario.changed(changes)
        except InputError as refusal:
            error = error or refusal
        else:
            return
    if error:
        raise error


def numeric_settings(problem: Problem) -> dict[str, Message]:
    """The settings of this scenario that a planner can sweep, with their labels and units."""
    scenario = problem.scenario
    unit, currency = scenario.travel.unit, scenario.model.common.currency or msg("money")
    distance = unit_of("km" if unit == "minutes" else unit)
    one = {"minutes": msg("minute"), "miles": msg("mile")}.get(unit) or unit_of(unit)
    labels = {
        "model.centres": msg("Centres or teams (number)"),
        "model.servers": msg("Staff or vehicles in all (number)"),
        "model.new_centres": msg("New centres or teams (number)"),
        "model.extra_servers": msg("Extra staff or vehicles (number)"),
        "model.moved_servers": msg("Staff who may move (number)"),
        "records.at_least": msg("Floor on visits (per person {per})", per=problem.per),
        "model.budget": msg("Money to spend ({currency})", currency=currency),
        "model.centre_cost": msg("Cost of a centre ({currency})", currency=currency),
        "model.server_cost": msg("Cost of a member of staff ({currency})", currency=currency),
        "model.salary_budget": msg("Salaries each year ({currency})", currency=currency),
        "model.salary": msg("One salary a year ({currency})", currency=currency),
        "years.growth": msg("Growth a year (0 to 1)"),
        "model.servers_per_centre": msg("Staff at each centre (number)"),
        "model.max_servers_per_centre": msg("Most at one site (number)"),
        "travel.limit": msg("Travel limit ({unit})", unit=unit_of(unit)),
        "travel.speed": msg("Speed ({unit} per hour)", unit=distance),
        "travel.cv": msg("Variability of trips (spread ÷ mean)"),
        "standard.minutes": msg("Standard (minutes)"),
        "standard.people": msg("Standard (people)"),
        "standard.visits": msg("Standard (patients a day for each member of staff)"),
        "standard.probability": msg("Share within the standard (0 to 1)"),
        "service.minutes": msg("Length of a visit (minutes)"),
        "service.cv": msg("Variability of visits (spread ÷ mean)"),
        "service.at_opening": msg("Share at the door at opening (0 to 1)"),
        "service.hours_per_day": msg("Opening (hours a day)"),
        "demand.visits_per_person": msg("Visits (per person {per})", per=problem.per),
        "model.target": msg("Share to serve (0 to 1)"),
        "model.district_floor": msg("Floor for every district (0 to 1)"),
        "model.reliability": msg("Chance that a vehicle is free (0 to 1)"),
        "model.round_trip": msg("Drives for each call (number)"),
        "model.waiting_room": msg("Waiting room (people)"),
        "model.travel_cost": msg("Cost of travel (per {unit})", unit=one),
        "model.waiting_cost": msg("Cost of waiting (per person-hour)"),
    }
    unusable = set(scenario.model.ignores)
    unusable |= {
        f"standard.{key}"
        for key in scenario.standard.model_fields_set ^ Standard.model_fields.keys()
    }
    unusable |= set() if scenario.service.arrivals else {"service.at_opening"}
    unusable |= set() if scenario.demand.file else {"records.at_least"}
    unusable |= set() if problem.points.districts else {"model.district_floor"}
    unusable |= {"model.district_floor"} if scenario.model.common.highest_floor else set()
    unusable |= set() if problem.points.visits is None else {"demand.visits_per_person"}
    unusable |= set() if scenario.travel.limit is not None else {"travel.cv"}
    return {
        p: label
        for p, label in labels.items()
        if scenario.value(p) is not None and p not in unusable
    }
