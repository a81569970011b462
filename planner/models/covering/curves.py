"""Coverage against centres and against staff, with a line for each standard."""

from dataclasses import replace

import numpy as np

from planner.core.layout import Layout
from planner.core.plan import with_unit
from planner.language import PERCENT, Message, capitalised, msg, unit_of
from planner.models.budgets import budgets_of
from planner.models.curves import POINTS, Changes, TradeOff, around, counted, probabilities
from planner.models.first_settings import rough
from planner.models.model import StaffRange
from planner.models.problem import Problem
from planner.queues.standards import sentence
from planner.scenario import Scenario
from planner.scenario.models import Clinics, FewestCentres
from planner.scenario.words import Servers

_TITLES = {
    Servers.CENTRES: msg("Coverage against centres"),
    Servers.TEAMS: msg("Coverage against teams"),
    Servers.STAFF: msg("Coverage against staff"),
}


def coverage_curves(
    staff_range: StaffRange,
    problem: Problem,
    layout: Layout | None,
    titles: dict[Servers, Message] = _TITLES,
) -> list[TradeOff]:
    scenario, sites = problem.scenario, problem.sites
    model, (fewest, most) = scenario.model, staff_range(problem)
    usable, kept = int((~sites.closed).sum()), int(sites.keep.sum())
    typical = max(int(np.median(most)), 1)
    centres, servers = budgets_of(problem).centres, budgets_of(problem).servers
    if centres is None or isinstance(model, FewestCentres):
        centres = len(layout.open_sites) if layout else (servers or 0) // typical or POINTS
    covering = isinstance(model, Clinics)
    opened = Servers.CENTRES if covering else Servers.TEAMS
    base = model.as_budget_question | model.without_ceilings()
    if covering and (fewest < most).any() and not model.common.max_servers_per_centre:
        # The sites' own columns give the range of staff; this keeps it open with no staff budget.
        base = base | {"model.max_servers_per_centre": 1}
    by_centres = TradeOff(
        name="centres",
        title=titles[opened],
        setting="model.centres",
        x_label=counted(opened.heading),
        values=around(centres, kept, usable),
        lines=standards_around(scenario),
        y_label=with_unit(msg("Coverage"), PERCENT),
        in_percent=True,
        y_figure="coverage",
        base=base,
    )
    if not isinstance(model, Clinics):
        return [by_centres]
    free_staff: Changes = {"model.centres": None, "model.servers_per_centre": None}
    free_staff |= {
        "model.max_servers_per_centre": model.max_servers_per_centre
        or model.servers_per_centre
        or 1
    }
    by_servers = replace(
        by_centres,
        name="servers",
        title=titles[Servers.STAFF],
        setting="model.servers",
        x_label=counted(msg("Staff in all")),
        values=around(servers or centres * typical, int(fewest[sites.keep].sum()), int(most.sum())),
        base=base | free_staff,
    )
    return (
        [by_servers, by_centres] if servers and model.centres is None else [by_centres, by_servers]
    )


def standards_around(scenario: Scenario) -> dict[Message, Changes]:
    """The scenario's own standard, a stricter and an easier one."""
    standard, limit = scenario.standard, scenario.travel.limit
    if standard.kind == "none":
        if not limit:
            return {msg("No standard"): {}}
        unit, limits = unit_of(scenario.travel.unit), (limit, limit * 0.75, limit * 1.25)
        return {
            msg("Within {limit} {unit}", limit=x, unit=unit): {"travel.limit": x} for x in limits
        }
    if standard.probability:
        others = [{"standard.probability": p} for p in probabilities(standard.probability)]
    elif standard.kind == "workload":
        others = [{"standard.visits": rough(standard.visits * factor)} for factor in (0.7, 1.3)]
    else:
        key = "people" if standard.kind == "mean-people" else "minutes"
        floor = (scenario.service.minutes or 0) * (standard.kind == "mean-time-in-centre")
        spare = (standard.people if key == "people" else standard.minutes) - floor
        others = [{f"standard.{key}": floor + spare * factor} for factor in (0.5, 2) if spare > 0]
    return {capitalised(sentence(scenario.changed(each).standard)): each for each in [{}, *others]}
