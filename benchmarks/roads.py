"""Road times: Grande Comore beside networkx, and how the cost grows on made-up road grids."""

import itertools
import math
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx  # type: ignore[import-untyped, unused-ignore]
import numpy as np
import osmium
from pyproj import Geod

from benchmarks.harness import OUTSIDE_DATA, QUICK, has_outside_data, print_table, timed
from planner.planning.preparing import prepare
from planner.scenario import Scenario
from planner.travel.roads import tags
from planner.travel.roads.speeds import road_class, usual_speeds

_SPHERE = Geod(a=6371008.8, f=0)
_SAMPLE = 30


def run() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        _, compiling = timed(lambda: prepare(_grid(folder, 10)))
        print(f"Loading or compiling the search, once: {compiling:.1f} s\n")
        if has_outside_data():
            _comoros(folder)
        print_table(
            (
                "Road vertices",
                "Points",
                "Sites",
                "Pairs within 30 minutes",
                "Seconds from the files",
            ),
            _growth(folder),
        )


def _scenario(demand: Path, roads: Path, **travel: Any) -> Scenario:
    return Scenario.from_dict(
        {
            "demand": {"file": demand, "per": "day"},
            "travel": {"by": "roads", "file": roads, "unit": "minutes", **travel},
            "model": {"kind": "max-cover", "centres": 1},
        }
    )


def _comoros(folder: Path) -> None:
    roads = OUTSIDE_DATA / "comoros" / "roads.osm.pbf"
    scenario = _scenario(OUTSIDE_DATA / "comoros" / "grande-comore-population.csv", roads)
    problem, first = timed(lambda: prepare(scenario))
    steps: dict[str, dict[str, Any]] = {
        "A limit of 30 minutes": {"travel.limit": 30},
        "One more site": {"travel.limit": 30, "sites.added": [{"id": "N", "x": 43.3, "y": -11.6}]},
        "Every pair, on foot": {"travel.mode": "walking"},
    }
    rows = [(f"QueueMap, {len(problem.points)} × {len(problem.sites)} from the files", first)]
    rows += [(step, timed(partial(prepare, scenario.changed(c)))[1]) for step, c in steps.items()]

    (graph, places), building = timed(lambda: _networkx_graph(roads))
    island = graph.subgraph(max(nx.strongly_connected_components(graph), key=len))
    sample = np.random.default_rng(0).choice(sorted(island), _SAMPLE, replace=False).tolist()
    theirs, searching = timed(
        lambda: [nx.single_source_dijkstra_path_length(graph, n) for n in sample]
    )
    estimate = building + searching / _SAMPLE * len(problem.sites)
    rows.append((f"networkx, scaled up from {_SAMPLE} searches", estimate))
    print_table(("Grande Comore", "Seconds"), rows)

    _write_places(folder / "sample.csv", [places[node] for node in sample])
    reach = prepare(_scenario(folder / "sample.csv", roads)).reach
    expected = [theirs[i][sample[j]] for i, j in zip(reach.point, reach.site, strict=True)]
    difference = np.abs(reach.travel - expected).max()
    print(
        f"On {len(reach)} of {_SAMPLE**2} pairs of random road nodes, the largest difference from "
        f"networkx is {difference:.1e} minutes.\n"
    )


def _networkx_graph(file: Path) -> tuple[Any, dict[int, tuple[float, float]]]:
    """A node for every vertex. Only the meaning of the tags is shared with QueueMap."""
    graph, speeds = nx.MultiDiGraph(), usual_speeds("driving")
    places: dict[int, tuple[float, float]] = {}
    reader = osmium.FileProcessor(file).with_locations()
    for way in reader.with_filter(osmium.filter.KeyFilter("highway")):
        if not isinstance(way, osmium.osm.Way) or way.tags.get("area") == "yes":
            continue
        tag = dict(way.tags).get
        usual = speeds.get(road_class(way.tags["highway"]) or "", 0)
        speed, allowed = np.fmin(usual, tags.speed_limit(tag("maxspeed"))), tags.directions(tag)
        nodes = [(node.ref, node.lon, node.lat) for node in way.nodes] if speed else []
        places |= {ref: (lon, lat) for ref, lon, lat in nodes}
        for (a, x, y), (b, next_x, next_y) in itertools.pairwise(nodes):
            minutes = _SPHERE.inv(x, y, next_x, next_y)[2] / 1000 / speed * 60
            graph.add_edges_from([(a, b)] * allowed[0] + [(b, a)] * allowed[3], weight=minutes)
    return graph, places


def _write_places(path: Path, places: Any) -> None:
    path.write_text("lon,lat,population\n" + "".join(f"{x},{y},1\n" for x, y in places))


def _grid(folder: Path, side: int) -> Scenario:
    """Roads a kilometre apart with a vertex every 200 m, and a place for every ten junctions."""
    roads, step, width = folder / f"grid-{side}.osm.pbf", 0.0018, 5 * side
    with osmium.SimpleWriter(roads) as writer:
        for row, column in np.ndindex(width, width):
            if row % 5 == 0 or column % 5 == 0:
                place = (30 + column * step, row * step)
                writer.add_node(
                    osmium.osm.mutable.Node(id=1 + row * width + column, location=place)
                )
        number = np.arange(1, width**2 + 1).reshape(width, width)
        for way, line in enumerate((*number[::5], *number.T[::5]), 1):
            kind = {"highway": "primary" if way % 10 == 0 else "unclassified"}
            writer.add_way(osmium.osm.mutable.Way(id=way, nodes=line.tolist(), tags=kind))
    places = np.random.default_rng(0).uniform(0, width * step, (side**2 // 10, 2))
    _write_places(folder / f"grid-{side}.csv", places + np.array([30, 0]))
    sites = {"sites.candidates": "largest", "sites.count": math.ceil(len(places) / 5)}
    return _scenario(folder / f"grid-{side}.csv", roads, limit=30).changed(sites)


def _growth(folder: Path) -> Iterator[tuple[object, ...]]:
    for side in (100, 200) if QUICK else (100, 200, 400):
        problem, seconds = timed(partial(prepare, _grid(folder, side)))
        yield 9 * side**2, len(problem.points), len(problem.sites), len(problem.reach), seconds
