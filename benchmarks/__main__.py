"""Runs the named benchmarks, or all, and prints Markdown."""

import argparse
import os
import platform
import sys
import tempfile
import time
from importlib import import_module

from benchmarks.medians import median_report
from planner.system.folders import HOME_VARIABLE

NAMES = (
    "thirty_nodes",
    "sjc",
    "scale",
    "growth",
    "classic",
    "options",
    "today",
    "day",
    "staffing",
    "least_cost",
    "other_models",
    "behaviour",
    "shortest_trips",
    "crowded",
    "gauntlet",
    "papers",
    "reading",
    "roads",
    "terrain",
    "simulation",
    "report",
    "signing",
    "dashboard",
)


def main(names: list[str], runs: int) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"No benchmark is called {', '.join(unknown)}. Choose from: {', '.join(NAMES)}.")
    if runs > 1:
        for name in names or NAMES:
            print(median_report(name, runs), flush=True)
        return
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
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    parser.add_argument("--runs", type=int, default=1, help="give the median of so many")
    main(**vars(parser.parse_args()))
