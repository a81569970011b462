import os
import tempfile

from hypothesis import settings

# Tests never touch the user's own projects or caches.
os.environ["QUEUEMAP_HOME"] = tempfile.mkdtemp(prefix="queuemap-tests-")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
