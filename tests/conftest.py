import os
import tempfile

import pytest
from hypothesis import settings

# Tests never touch the user's own projects or caches.
os.environ["QUEUEMAP_HOME"] = tempfile.mkdtemp(prefix="queuemap-tests-")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The browser tests share one dashboard, so they stay in one process."""
    for item in items:
        if item.path.parent.name == "browser":
            item.add_marker(pytest.mark.xdist_group("browser"))
