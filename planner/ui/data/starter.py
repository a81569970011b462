"""A first scenario for new data, sized so that its first plan is worth looking at."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from planner.analysis.defaults import FIRST_ADDITIONS
from planner.inputs.formats.raster import DEFAULT_CELL_KM
from planner.inputs.globe import arc_km, vectors
from planner.queues.standards import capacity
from planner.region import Region
from planner.scenario import Scenario
from planner.travel.trips import KM_PER_UNIT
from planner.ui.session.state import Starter
from planner.ui.session.workspace import Workspace

_VISITS_PER_PERSON = 0.5
_MOST_NEW_CENTRES = 40
_MOST_CELLS = 60_000


def start(workspace: Workspace, file: Path) -> None:
    """Begin a project on this demand file. A project that never had a plan is reused."""
    name = file.stem.replace("_", " ")
    scenario = Scenario.from_dict(
        {
            "name": name,
            "demand": {"file": file, "per": "year", "visits_per_person": _VISITS_PER_PERSON},
            "travel": {"unit": "km", "limit": 10},
            "service": {"minutes": 15, "hours_per_day": 8, "days_per_year": 250},
            "standard": {"kind": "wait", "minutes": 15, "probability": 0.9},
            "model": {"kind": "max-cover", "centres": 5, "servers_per_centre": 2, "split": True},
            "solve": {"seconds": 5},
        }
    )
    if is_unsolved_start(workspace):
        workspace.edit(scenario)
        if workspace.project is not None and not workspace.guest:
            workspace.database.rename_project(workspace.project, name)
    else:
        workspace.start_project(name, scenario)
    workspace.pages.data_step = "demand"
    budget = ("model.centres", "model.new_centres", "model.servers_per_centre")
    paths = ("demand.cell_km", "travel.limit", *budget)
    workspace.pages.starter = Starter(workspace.project, {p: scenario.value(p) for p in paths})


def is_unsolved_start(workspace: Workspace) -> bool:
    return (
        workspace.pages.starter is not None
        and workspace.pages.starter.project == workspace.project
        and workspace.saved is not None
        and workspace.saved.result is None
        and not workspace.solving
        and not workspace.saved_scenarios()
    )


def refit(workspace: Workspace, region: Region, is_raster: bool) -> bool:
    """Until the first plan, fit the values that the planner has not touched. True if any moved."""
    scenario = workspace.scenario
    if scenario is None or not is_unsolved_start(workspace) or scenario.model.kind != "max-cover":
        return False
    starter = workspace.pages.starter
    assert starter is not None
    last = starter.values
    fitted = _fitted(scenario, region) | (
        _fitted_cells(scenario, region, starter) if is_raster else {}
    )
    changes = {
        path: value
        for path, value in fitted.items()
        if path in last and scenario.value(path) == last[path] != value
    }
    if region.points.visits is not None and scenario.demand.visits_per_person:
        changes["demand.visits_per_person"] = None
    if region.points.visits is None and not scenario.demand.visits_per_person:
        changes |= {"demand.visits_per_person": _VISITS_PER_PERSON, "demand.per": "year"}
    if changes:
        last |= {path: value for path, value in changes.items() if path in last}
        workspace.change(changes)
    return workspace.scenario != scenario


def _fitted_cells(scenario: Scenario, region: Region, starter: Starter) -> dict[str, Any]:
    """Larger cells for a whole country's raster, and the usual ones again for a new boundary."""
    demand = scenario.demand
    area = demand.boundary, demand.boundary_names
    if demand.cell_km and starter.area == area:
        return {}
    starter.area = area
    if demand.cell_km or len(region.points) <= _MOST_CELLS:
        return {"demand.cell_km": None}
    needed = DEFAULT_CELL_KM * math.sqrt(len(region.points) / _MOST_CELLS)
    return {"demand.cell_km": next((km for km in (2.0, 3.0, 5.0, 10.0) if km >= needed), 20.0)}


def round_figure(value: float) -> float:
    """The nearest of 1, 1.5, 2, 3, 5, 10, 15, ..."""
    power = 10.0 ** math.floor(math.log10(value))
    return float(f"{min((1, 1.5, 2, 3, 5, 10), key=lambda n: abs(n * power - value)) * power:.2g}")


def _fitted(scenario: Scenario, region: Region) -> dict[str, Any]:
    points, kept = region.points, int(region.sites.keep.sum())
    visits = points.visits
    if visits is None:
        visits = np.asarray(points.population) * (scenario.demand.visits_per_person or 0)
    rate = 0.8 * float(visits.sum()) / scenario.open_hours

    def centres_needed(staff: int) -> float:
        each = capacity(scenario.standard, scenario.service.minutes or 15, staff)
        return rate / max(each, 1e-9)

    most = max(kept, min(_MOST_NEW_CENTRES, len(points) // 8, len(region.sites)), 1)
    staff = next((n for n in (2, 3, 4, 6, 8, 12) if centres_needed(n) <= most), 20)
    wanted = max(math.ceil(min(centres_needed(staff), most)), kept + 3)
    centres = max(min(wanted, int((~region.sites.closed).sum())), 1)
    fitted: dict[str, Any] = {"model.centres": centres, "model.servers_per_centre": staff}
    fitted["model.new_centres"] = None
    if kept:
        # The staff of a new centre also stand for today's, until the planner gives those.
        fitted = {
            "model.centres": None,
            "model.new_centres": FIRST_ADDITIONS,
            "model.servers_per_centre": 2,
        }
    spots = vectors(points.x, points.y, region.geographic)
    radius = np.percentile(np.linalg.norm(spots - spots.mean(axis=0), axis=1), [90])
    if (
        scenario.travel.by == "straight-line"
        and scenario.travel.unit != "minutes"
        and radius[0] > 0
    ):
        span = arc_km(radius) / KM_PER_UNIT[scenario.travel.unit] if region.geographic else radius
        fitted["travel.limit"] = round_figure(float(span[0]) / math.sqrt(centres))
    return fitted
