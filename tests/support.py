"""What tests share: the known cases, third-party data, and scenarios made on the spot."""

import csv
import os
from pathlib import Path

import pytest

from planner.planning.preparing import prepare
from planner.scenario import Scenario, load_scenario
from planner.scenario.models import KINDS, SETTINGS

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
OUTSIDE_DATA = Path(os.environ.get("QUEUEMAP_TEST_DATA", ROOT.parent / "shared" / "data"))

# A limit in moves, so that what a solve proves does not depend on how busy the computer is.
BY_MOVES = {"iterations": 200_000}

KINDS_FOR_ANY_DATA = [kind for kind in KINDS if not SETTINGS[kind].by_records_alone]

needs_outside_data = pytest.mark.skipif(
    not OUTSIDE_DATA.is_dir(),
    reason="third-party data is absent: put it in ../shared/data or set QUEUEMAP_TEST_DATA",
)


def read_rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_rows(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def small_optima(*prefixes):
    """(scenario file, optimum) for the small cases whose names start so."""
    return [
        pytest.param(CASES / "small" / row["scenario"], float(row["optimum"]), id=row["scenario"])
        for row in read_rows(CASES / "small" / "optima.csv")
        if row["scenario"].startswith(prefixes)
    ]


def hard_scenario():
    """Yucatán with every settlement a candidate, which no search proves at once."""
    model = {"kind": "max-cover", "centres": 16, "servers_per_centre": 6, "split": True}
    example = load_scenario(ROOT / "data" / "yucatan" / "max-cover.toml")
    return example.changed({"sites": None, "model": model})


def planar_problem(folder, points, sites=None, types=(), **tables):
    """A problem in km and days from rows of points and sites; `tables` add to the defaults.

    `types` are further keys of [sites].
    """
    base = {
        "demand": {
            "file": write_rows(folder / "demand.csv", points),
            "crs": "planar",
            "per": "day",
        },
        "sites": {"file": write_rows(folder / "sites.csv", sites), **dict(types)} if sites else {},
        "travel": {"unit": "km"},
        "solve": {} if "seconds" in tables.get("solve", {}) else BY_MOVES,
    }
    merged = {name: base.get(name, {}) | tables.get(name, {}) for name in base | tables}
    return prepare(Scenario.from_dict(merged))
