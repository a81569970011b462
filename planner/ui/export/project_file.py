"""A workspace's project as a .zip."""

from dataclasses import replace

from planner.store.archive import pack_project
from planner.ui.session.workspace import Workspace


def project_zip(workspace: Workspace) -> bytes:
    """The scenario on screen first, then the named ones. Safe to call from a download's thread."""
    database, current = workspace.database, workspace.saved
    named = filter(
        None, (database.scenario(workspace.project, n) for n in workspace.saved_scenarios())
    )
    scenarios = list(named)
    if current:
        twin = next((s for s in scenarios if s.scenario.name == current.scenario.name), None)
        if (
            twin
            and twin.result == current.result
            and twin.scenario.asks_the_same_as(current.scenario)
        ):
            scenarios.remove(twin)
        elif twin:
            renamed = current.scenario.changed({"name": f"{current.scenario.name} (latest)"})
            current = replace(current, scenario=renamed)
        scenarios.insert(0, current)
    name = database.project_name(workspace.project) or scenarios[0].scenario.name
    return pack_project(name, scenarios, database.files)
