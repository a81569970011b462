import os
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

# Tests never touch the user's own projects or caches.
os.environ["QUEUEMAP_HOME"] = tempfile.mkdtemp(prefix="queuemap-tests-")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
# Hypothesis would also draw on the numbers in whichever of our modules earlier tests have imported.
pytest.MonkeyPatch().setattr(providers, "_get_local_constants", providers.Constants)

# For `--quick`: every model against enumeration, and a little of each layer above.
QUICK = (
    *("language", "scenario", "inputs", "travel", "solvers", "store", "test_api.py"),
    *("queues/test_day.py", "models/test_staffing.py", "models/test_solved_by_enumeration.py"),
    *("models/test_papers_methods.py", "analysis/test_compare.py"),
    *("views/test_charts.py", "views/test_signing.py", "ui/test_records.py"),
)


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="a minute's worth, with no browser")


def pytest_ignore_collect(collection_path, config):
    if config.getoption("quick") and collection_path.is_file():
        here = Path(__file__).parent
        return not any(collection_path.is_relative_to(here / each) for each in QUICK) or None
    return None


@pytest.fixture
def queuemap(monkeypatch, capsys):
    """Runs the command in this process, and gives its exit status, output and errors."""
    from planner.cli import main

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["queuemap", *map(str, arguments)])
        monkeypatch.setattr("planner.solvers.highs.still_winding_down", lambda: False)
        with pytest.raises(SystemExit) as leaving:
            main()
        return leaving.value.code, *capsys.readouterr()

    return run


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Browser tests share a dashboard, so one process runs them while the other does the rest."""
    for item in items:
        if item.path.parent.name == "browser":
            item.add_marker(pytest.mark.xdist_group("browser"))
