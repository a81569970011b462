"""`python -m benchmarks [NAME ...]` runs the named benchmarks, or all, and prints Markdown."""

import os
import platform
import sys
import tempfile
import time
from importlib import import_module

from planner.folders import HOME_VARIABLE

NAMES = (
    "thirty_nodes",
    "sjc",
    "scale",
    "growth",
    "classic",
    "options",
    "today",
    "least_cost",
    "other_models",
    "behaviour",
    "shortest_trips",
    "papers",
    "reading",
    "roads",
    "terrain",
    "simulation",
    "report",
    "dashboard",
)


def main(names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"No benchmark is called {', '.join(unknown)}. Choose from: {', '.join(NAMES)}.")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as home:
        # No cache of an earlier run may help, and the user's own work stays untouched.
        os.environ[HOME_VARIABLE] = home
        for name in names or NAMES:
            began = time.perf_counter()
            print(f"\n## {name}\n", flush=True)
            import_module(f"benchmarks.{name}").run()
            print(f"\n({time.perf_counter() - began:.0f} s)", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
