"""Exports of the Côte d'Ivoire plan, and the map layer beside folium's own markers."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import folium
import numpy as np
import pandas as pd

from benchmarks.harness import ROOT, print_titled
from planner.analysis.compare.cases import Case
from planner.analysis.compare.pair import compare
from planner.analysis.compare.workflows import without_queues
from planner.analysis.simulation import simulate
from planner.analysis.whatif import plan_as_it_stands
from planner.core.plan import Plan
from planner.language import msg
from planner.models.problem import Problem
from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem
from planner.scenario import load_scenario
from planner.views.exports import Bundle, formats
from planner.views.map.interactive import map_html

EXAMPLE = ROOT / "data" / "cote-divoire" / "max-cover.toml"
MAIN_FILES = ("report.pdf", "report.html", "map.png", "map.svg", "plan.xlsx", "plan.gpkg")


def timed(label: str, build: Callable[[], bytes | str]) -> list[str]:
    began = time.perf_counter()
    size = len(build())
    return [label, f"{time.perf_counter() - began:.2f}", f"{size / 1e6:.1f}"]


def full_bundle() -> Bundle:
    problem = prepare(load_scenario(EXAMPLE).changed({"solve.method": "fast", "solve.seconds": 2}))
    ours = Case(msg("This plan"), problem, solve_problem(problem))
    pair = without_queues(ours, lambda _, question, start: solve_problem(question, start=start))
    comparison = compare(pair.before, ours)
    return Bundle(problem, ours.plan, comparison=comparison, stress=simulate(problem, ours.plan))


def scattered(folder: Path, points: int, centres: int) -> tuple[Problem, Plan]:
    """Random places across the same country, each going to the nearest of some of them."""
    random = np.random.default_rng(0)
    lon, lat = random.uniform((-7.5, 5.3), (-3.2, 10), (points, 2)).T
    table = pd.DataFrame({"id": range(points), "lon": lon, "lat": lat})
    table.assign(population=random.lognormal(5, 1, points).round()).to_csv(
        folder / "d.csv", index=False
    )
    table.head(centres).to_csv(folder / "s.csv", index=False)
    files = {"demand.file": str(folder / "d.csv"), "sites.file": str(folder / "s.csv")}
    problem = prepare(load_scenario(EXAMPLE).changed(files))
    return problem, plan_as_it_stands(problem, dict.fromkeys(problem.sites.ids, 8))


def our_map(problem: Problem, plan: Plan) -> str:
    """Of a copy of the plan, so that the layer made for the HTML report is not reused."""
    return map_html(Bundle(problem, replace(plan)).scene, "Map")


def stock_folium(problem: Problem, plan: Plan) -> str:
    """The baseline: a marker for each point and a line for each trip."""
    assert plan.layout is not None
    chart, points, sites = folium.Map(tiles=None), problem.points, problem.sites
    for name, x, y in zip(points.names, points.x, points.y, strict=True):
        folium.CircleMarker([y, x], tooltip=name).add_to(chart)
    for i, j in zip(plan.layout.point, plan.layout.site, strict=True):
        folium.PolyLine([[points.y[i], points.x[i]], [sites.y[j], sites.x[j]]]).add_to(chart)
    return chart.get_root().render()


def run() -> None:
    bundle = full_bundle()
    builds = {each.file_name: partial(each.build, bundle) for each in formats(bundle)}
    rows = [timed(name, builds.pop(name)) for name in MAIN_FILES]
    rows.append(
        timed(f"the other {len(builds)} files", lambda: b"".join(b() for b in builds.values()))
    )
    title = "Côte d'Ivoire with a comparison and a stress test (target: the report in under 15 s)"
    print_titled(title, ["File", "Seconds", "MB"], rows)

    with tempfile.TemporaryDirectory() as folder:
        large = scattered(Path(folder), 85_000, 500)
    rows = [
        timed("5,134 points", partial(our_map, bundle.problem, bundle.plan)),
        timed("5,134 points, folium's markers", partial(stock_folium, bundle.problem, bundle.plan)),
        timed("85,000 points", partial(our_map, *large)),
    ]
    print_titled("Building the interactive map", ["Map", "Seconds", "MB"], rows)
