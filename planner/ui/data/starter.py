"""A first scenario for new data, sized so that its first plan is worth looking at."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from planner.analysis.switching import FIRST_ADDITIONS
from planner.core.region import Region
from planner.inputs.formats.raster import DEFAULT_CELL_KM
from planner.inputs.globe import arc_km, vectors
from planner.inputs.meaning.region import read_region
from planner.language import msg, say
from planner.queues.standards import capacity
from planner.scenario import Scenario
from planner.scenario.models import Ceiling, MaxCover
from planner.scenario.shelf import Shelf, of_question
from planner.scenario.starting import FIRST_MOVES, STARTING_POINTS, assuming, is_ours
from planner.scenario.units import KM_PER_UNIT, round_figure
from planner.scenario.words import Servers
from planner.ui.session.workspace import Workspace
from planner.views.naming import region_name

_VISITS_PER_PERSON = 0.5
_LIMIT_KM = 10
# Among the choices that are saved with a project.
_GIVEN_NAME = "given-name"
_BY_RECORDS = "staffing"
_MOST_NEW_CENTRES = 40
_MOST_CELLS = 60_000
_PAIRS_FOR_A_FIRST_PLAN = 1_000_000
_BUDGET = {"model.centres", "model.new_centres"}
_FOLLOW_THE_DATA = ("demand.cell_km", "travel.limit", "model.servers_per_centre", *_BUDGET)


def start(workspace: Workspace, file: Path) -> None:
    """Begin a project on this demand file."""
    name = file.stem.replace("_", " ")
    scenario = Scenario.from_dict(
        {
            "name": name,
            "demand": {"file": file, "per": "year", "visits_per_person": _VISITS_PER_PERSON},
            "travel": {"unit": "km", "limit": _LIMIT_KM},
            **STARTING_POINTS[0].changes,
            "model": {"kind": "max-cover", "centres": 5, "servers_per_centre": 2, "split": True},
            "solve": {"seconds": 5},
        }
    )
    scenario = assuming(scenario)
    workspace.start_project(name, scenario)
    fitted = {path: scenario.settings().get(path) for path in _FOLLOW_THE_DATA}
    workspace.edit(scenario, Shelf(fitted=fitted), undoable=False)
    workspace.choose(_GIVEN_NAME, name)


def start_from_facilities(workspace: Workspace, file: Path) -> None:
    """Begin a project that has no file of people."""
    tables = {
        "name": file.stem.replace("_", " "),
        "sites": {"file": file, "status": "keep", "candidates": "none"},
        "records": {},
        "model": {"kind": _BY_RECORDS, "moved_servers": FIRST_MOVES},
    }
    scenario = assuming(Scenario.from_dict(tables | STARTING_POINTS[0].changes))
    workspace.start_project(scenario.name, scenario)
    workspace.choose(_GIVEN_NAME, scenario.name)
    workspace.pages.data_step = "sites"


def name_for_the_region(workspace: Workspace, region: Region) -> bool:
    """In place of the name that we gave last, wherever that still stands. True if it did."""
    scenario, last = workspace.scenario, workspace.choices.get(_GIVEN_NAME)
    if not (scenario and last) or region.why_no_map:
        return False
    name = say(region_name(scenario, region) or last)
    if name == last:
        return False
    if workspace.project is not None and workspace.database.project_name(workspace.project) == last:
        workspace.database.rename_project(workspace.project, name)
    if scenario.name == last and last not in workspace.saved_scenarios():
        workspace.edit(scenario.changed({"name": name}), undoable=False)
    workspace.choose(_GIVEN_NAME, name)
    return True


def add_people(workspace: Workspace, file: Path) -> None:
    workspace.assume({"demand.file": file, "travel.limit": _LIMIT_KM, "sites.candidates": "demand"})


def use_records(workspace: Workspace, records: dict[str, Any]) -> None:
    """A project that has no plan yet turns to the question that records answer best."""
    assert workspace.scenario is not None
    before, shelf = workspace.scenario, workspace.shelf
    scenario = before.changed({"records": records})
    if is_unsolved_start(workspace):
        shelf = shelf.holding(scenario)
        first = {"model": {"kind": _BY_RECORDS, "moved_servers": FIRST_MOVES}}
        scenario = scenario.changed(
            first
            | {"sites.staff": scenario.sites.staff or scenario.model.common.servers_per_centre}
        )
        if is_ours(before, "model.servers_per_centre"):
            scenario = assuming(scenario, before.settings())
    workspace.edit(scenario, shelf)


def drop_records(workspace: Workspace) -> None:
    assert workspace.scenario is not None
    scenario, changes = workspace.scenario, dict[str, Any](records=None)
    if scenario.model.by_records_alone:
        changes["model"] = {"kind": "max-cover", "new_centres": FIRST_ADDITIONS}
        for owner in of_question(MaxCover) if workspace.shelf.has_asked(MaxCover) else ():
            changes |= {
                k: v for k, v in workspace.shelf.recall(owner).items() if k.startswith("model.")
            }
    workspace.assume(changes | _visits(scenario, read_region(scenario)))


def is_unsolved_start(workspace: Workspace) -> bool:
    return (
        workspace.saved is not None
        and bool(workspace.saved.shelf.fitted)
        and workspace.saved.result is None
        and not workspace.solving
        and not workspace.saved_scenarios()
    )


def follow_the_data(workspace: Workspace, region: Region, is_raster: bool) -> bool:
    """Complete the last edit with the settings that it calls for. True if there were any."""
    scenario, shelf = workspace.scenario, workspace.shelf
    assert scenario is not None
    # Undo and Redo come to settings that have followed their data already.
    before = workspace.undo_steps[-1].scenario if workspace.undo_steps else scenario
    before = scenario if workspace.redo_steps or workspace.pages.followed is scenario else before
    changes: dict[str, Any] = {}
    if is_unsolved_start(workspace) and isinstance(scenario.model, MaxCover):
        fitted = _fitted(scenario, region)
        fitted |= _fitted_cells(scenario, before, region) if is_raster else {}
        own_budget = scenario.model.kind_of_budget != "new_centres" or _BUDGET - shelf.fitted.keys()
        following = shelf.fitted.keys() - (_BUDGET if own_budget else set())
        changes = {path: value for path, value in fitted.items() if path in following}
        changes |= shelf.instead_of(_visits(scenario, region), scenario)
    if before.sites != scenario.sites and not scenario.model.by_records_alone:
        changes |= _budget_beside_today(workspace, scenario, region, changes)
    changes = {path: value for path, value in changes.items() if scenario.value(path) != value}
    if changes:
        untouched = {path: changes.get(path, value) for path, value in shelf.fitted.items()}
        shelf = shelf.model_copy(update={"fitted": untouched})
        followed = shelf.marking_ours(scenario.changed(changes), scenario.settings())
        workspace.edit(followed, shelf, undoable=False)
    workspace.pages.followed = workspace.scenario
    return bool(changes)


def _visits(scenario: Scenario, region: Region) -> dict[str, Any]:
    if region.points.visits is not None:
        return {"demand.visits_per_person": None}
    if scenario.demand.visits_per_person:
        return {}
    return {"demand.visits_per_person": _VISITS_PER_PERSON, "demand.per": "year"}


def _budget_beside_today(
    workspace: Workspace, scenario: Scenario, region: Region, fitted: dict[str, Any]
) -> dict[str, Any]:
    """A ceiling on the total that today's network alone passes gives way to one on additions."""
    sites, model, changes = region.sites_today, scenario.model, dict[str, Any]()
    given = model.common
    each = given.servers_per_centre or 1
    staff = int(np.where(sites.servers > 0, sites.servers, each)[sites.keep].sum())
    counted: list[tuple[Ceiling, Ceiling, int, Servers]] = [
        ("centres", "new_centres", int(sites.keep.sum()), Servers.CENTRES),
        ("servers", "extra_servers", staff, model.servers_are),
    ]
    for in_all, added, there, what in counted:
        ceiling = fitted.get(f"model.{in_all}", given.ceilings.get(in_all))
        if model.budgets and ceiling is not None and ceiling < there:
            more = fitted.get(f"model.{added}", given.ceilings.get(added))
            more = FIRST_ADDITIONS if more is None else more
            changes |= {f"model.{in_all}": None, f"model.{added}": more}
            workspace.notice = msg(
                "Today's network has {network}, which is more than your budget of {ceiling} in "
                "all. The budget is now {more} on top of today's.",
                network=what.count(there),
                ceiling=ceiling,
                more=more,
            )
    return changes


def _fitted_cells(scenario: Scenario, before: Scenario, region: Region) -> dict[str, Any]:
    """Larger cells for a whole country's raster, and the usual ones again for a new boundary."""
    demand, earlier = scenario.demand, before.demand
    if demand.cell_km:
        same = (demand.boundary, demand.boundary_names) == (
            earlier.boundary,
            earlier.boundary_names,
        )
        return {} if same else {"demand.cell_km": None}
    if len(region.points) <= _MOST_CELLS:
        return {}
    needed = DEFAULT_CELL_KM * math.sqrt(len(region.points) / _MOST_CELLS)
    return {"demand.cell_km": next((km for km in (2.0, 3.0, 5.0, 10.0) if km >= needed), 20.0)}


def _fitted(scenario: Scenario, region: Region) -> dict[str, Any]:
    points, kept = region.points, int(region.sites.keep.sum())
    visits = points.visits
    if visits is None:
        visits = np.asarray(points.population) * (scenario.demand.visits_per_person or 0)
    rate = 0.8 * float(visits.sum()) / scenario.open_hours

    def centres_needed(staff: int) -> float:
        each = capacity(scenario.standard, scenario.service, scenario.service.minutes or 15, staff)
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
        # A limit reaches about one in so many of the pairs of a place and a site.
        parts = max(centres, len(points) * len(region.sites) / _PAIRS_FOR_A_FIRST_PLAN)
        fitted["travel.limit"] = round_figure(float(span[0]) / math.sqrt(parts))
    return fitted
