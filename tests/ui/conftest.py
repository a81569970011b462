from contextlib import closing

import pytest
from streamlit.components.v2.component_manager import BidiComponentManager

from planner.jobs.pool import Pool
from planner.store.database import Database
from planner.store.saved import Saved
from planner.ui.session.workspace import Workspace
from tests.views.cases import small


@pytest.fixture(autouse=True)
def no_search_for_components(monkeypatch):
    """Each AppTest would read every installed package, for a kind that no page uses."""
    monkeypatch.setattr(
        BidiComponentManager, "discover_and_register_components", lambda *_, **__: 0
    )


@pytest.fixture(scope="session")
def pool():
    """Shared, as among a dashboard's tabs, since a worker takes seconds to start."""
    with closing(Pool()) as shared:
        yield shared


@pytest.fixture
def workspace(tmp_path, pool):
    database = Database(tmp_path)
    # Under any other session than AppTest's own, a page would work on a copy.
    workspace = Workspace(database, pool, session="test session id")
    problem, _ = small("max-cover-wait")
    workspace.open(database.create_project("Test"), Saved(problem.scenario))
    yield workspace
    workspace.empty()
