"""Small files for the tests of reading and travel, and scenarios that name them."""

import json

import osmium

from planner.inputs import read_region
from planner.scenario import Scenario
from planner.travel import reach_of

HEADINGS = ("id", "name", "lon", "lat", "population")
TOWNS = (
    ("01730", "Mérida", -89.62318, 20.967, 1201000),
    ("1730", "Kanasín", -89.55822, 20.93485, 77240),
    ("NA", "Valladolid", -88.19936, 20.68812, 48973),
    ("A7", "Tizimín", -88.15188, 21.14304, 971),
    ("A8", "Umán", -89.74798, 20.88149, 39611),
)
AMBULANCES = {"kind": "availability", "servers": 1, "reliability": 0.5}


def save(folder, name, content, encoding="utf-8"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def lines(rows, separator=",", end="\n"):
    return "".join(separator.join(map(str, row)) + end for row in rows)


def towns(folder):
    return save(folder, "towns.csv", lines([HEADINGS, *TOWNS]))


def geojson(folder, name, features):
    """`features` are pairs of properties and a shapely shape."""
    listed = [
        {"type": "Feature", "properties": properties, "geometry": shape.__geo_interface__}
        for properties, shape in features
    ]
    return save(folder, name, json.dumps({"type": "FeatureCollection", "features": listed}))


def osm(folder, nodes, ways):
    """`nodes` are (lon, lat) by id, and `ways` are pairs of node ids and tags."""
    path = folder / "roads.osm.pbf"
    with osmium.SimpleWriter(path, overwrite=True) as writer:
        for number, place in sorted(nodes.items()):
            writer.add_node(osmium.osm.mutable.Node(id=number, location=place))
        for number, (through, tags) in enumerate(ways, 1):
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=through, tags=tags))
    return path


def scenario_for(file, sites=None, travel=None, model=None, **demand):
    return Scenario.from_dict(
        {
            "demand": {"file": file, "per": "day", "visits_per_person": 0.01, **demand},
            "sites": sites or {},
            "travel": {"unit": "km", **(travel or {})},
            "service": {"minutes": 10},
            "model": model or {"kind": "max-cover", "centres": 1},
        }
    )


def region_for(file, sites=None, **demand):
    return read_region(scenario_for(file, sites, **demand))


def records(region):
    points = region.points
    columns = points.ids, points.names, points.x.round(5), points.y.round(5), points.population
    return tuple(zip(*columns, strict=True))


def trips(scenario):
    """Travel by (point id, site id), and the reach that it comes from."""
    region = read_region(scenario)
    reach = reach_of(scenario, region)
    pairs = zip(reach.point, reach.site, reach.travel, strict=True)
    return {(region.points.ids[i], region.sites.ids[j]): t for i, j, t in pairs}, reach
