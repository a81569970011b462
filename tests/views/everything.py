"""For each question, a bundle with all that can be exported, and the names in its files."""

import csv
import io
import json
import sqlite3
from contextlib import closing

from planner.analysis.compare.cases import Case
from planner.analysis.compare.pair import compare
from planner.analysis.grid import Outcome
from planner.analysis.sensitivity.cases import Margins
from planner.analysis.simulation import Stress, simulate
from planner.analysis.tradeoffs import curve_of, trade_offs
from planner.analysis.whatif import plan_as_it_stands
from planner.jobs.sensitivity import Judging
from planner.language import verbatim
from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem
from planner.scenario import load_scenario
from planner.views.exports import Bundle, formats
from tests.support import CASES, read_rows, write_rows

SMALL = CASES / "small"
# Each question's small case, and what makes its plan differ from today's two centres.
QUESTIONS = {
    "max-cover": ("today-budget", {}),
    "fewest-centres": ("fewest-centres", {}),
    "shortest-trips": ("shortest-trips", {"model.centres": 4, "model.target": 0.3}),
    "walk-in": ("walk-in", {"model.centres": 3}),
    "elastic": ("elastic", {"model.servers": 5}),
    "least-cost": ("least-cost", {}),
    "response": ("response", {}),
    "availability": ("availability-queueing", {"model.servers": 5}),
    "staffing": ("staffing", {}),
    "mobile-unit": ("mobile-unit", {"model.centres": 3}),
}


def on_the_globe(name, folder, more=()):
    """At sea, where the map has no towns, and with names that cannot be taken for English."""
    rows = read_rows(SMALL / name)
    for k, row in enumerate(rows):
        row |= {"lon": -30 + float(row.pop("x")) / 111, "lat": 1 + float(row.pop("y")) / 111}
        row |= {"name": f"Село {row['id']}" * bool(k), "district": ("Юг", "Север", "")[k % 3]}
    return write_rows(folder / name, [*rows, *(rows[0] | each for each in more)])


def full_bundle(kind, folder):
    name, changes = QUESTIONS[kind]
    files = {
        "demand.file": on_the_globe("demand.csv", folder, [{"id": "0", "lon": "", "lat": ""}]),
        "demand.crs": None,
        "demand.exclude_problems": True,
        "sites.file": on_the_globe(
            "sites-recorded.csv" if kind == "staffing" else "sites-today.csv", folder
        ),
    }
    problem = prepare(load_scenario(SMALL / f"{name}.toml").changed(files | changes))
    plan = solve_problem(problem)
    other = plan_as_it_stands(problem, dict.fromkeys("AD", "large" if problem.levels else 1))
    trade_off = next(iter(trade_offs(problem, plan.layout).values()))
    return Bundle(
        problem,
        plan,
        other,
        curve_of(trade_off, dict.fromkeys((0, 1), Outcome.of(plan, ""))),
        compare(Case(verbatim("До"), problem, other), Case(verbatim("После"), problem, plan)),
        simulate(problem, plan, Stress(surge=1.2, precision=0.1)),
        Judging(problem, plan, Margins()).result(),
    )


def names_in(bundle):
    """A line for each file, with a table's columns or a layer's fields."""
    lines = []
    for each in formats(bundle):
        name, fields = each.file_name, []
        if name.endswith(".csv"):
            fields = next(csv.reader(io.StringIO(each.build(bundle).decode("utf-8-sig"))))
        elif name.endswith(".geojson"):
            fields = json.loads(each.build(bundle))["features"][0]["properties"]
        elif name.endswith(".gpkg"):
            fields = _layers(each.build(bundle))
        lines.append(f"{name}: {' | '.join(fields)}" if fields else name)
    return lines


def _layers(content):
    with closing(sqlite3.connect(":memory:")) as db:
        db.deserialize(content)
        return [
            f"{layer}({' '.join(row[1] for row in db.execute(f'PRAGMA table_info({layer})'))})"
            for (layer,) in db.execute("SELECT table_name FROM gpkg_contents").fetchall()
        ]
