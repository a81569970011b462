"""Roads from an OpenStreetMap extract or from the layer of a file that holds them."""

import re
from dataclasses import replace

import numpy as np
import shapely

from planner.core.errors import InputError
from planner.inputs.formats.any_file import Merit, Purpose, chosen_layer, reading_key
from planner.inputs.formats.kinds import kind_of
from planner.inputs.meaning.areas import dimension_of
from planner.inputs.memo import Memo
from planner.inputs.table import Table
from planner.inputs.text import fold
from planner.language import msg, setting, together
from planner.scenario.sources import Travel
from planner.travel.roads.lines import from_lines, likeness_to_roads
from planner.travel.roads.network import Roads
from planner.travel.roads.osm import from_osm
from planner.travel.trips import OSM_CREDIT, Progress

_ADVICE = msg("Choose an .osm.pbf file, or a map layer of roads.")
_OF_ROADS = re.compile(r"road|route|highway|street|\bvias?\b|vial|carretera|estrada|rodovia|edges")
_OF_OTHER_LINES = re.compile(
    r"rail|ferr[eo]|water|river|stream|hydro|power|bound|limit|coast|contour"
)
_OF_OSM = re.compile(r"\b(osm|osmid|hotosm|openstreetmap|other tags)\b")
_OSM = Table(
    "", {"highway": ["primary"]}, [1], shapes=np.array([shapely.LineString([(0, 0), (1, 1)])])
)


def _merit(table: Table, name: str) -> Merit:
    by_cells = max(map(likeness_to_roads, table.columns.values()), key=abs, default=0)
    words = name.replace("railroad", "rail")
    by_name = bool(_OF_ROADS.search(words)) - bool(_OF_OTHER_LINES.search(words))
    columns = sum(bool(table.suited_to(role)) for role in ("speed", "oneway"))
    return (
        dimension_of(table) == 1,
        np.sign(by_cells) * (abs(by_cells) > 0.2),
        by_name,
        columns,
    ), by_cells


ROADS = Purpose("roads", _merit, _ADVICE, {"osm": _OSM})
_samples: Memo[Table] = Memo(1)


def road_sample(travel: Travel) -> Table:
    """The first roads, for their headings and the file's layers. OpenStreetMap data has none."""
    file = travel.file
    assert file is not None

    def read() -> Table:
        with chosen_layer(file, travel, ROADS) as layer:
            table = next(iter(layer.read(1)))
            return layer.labelled(Table(file.name, {}, []) if table is _OSM else table)

    return _samples.get(reading_key(file, travel), read)


def read_roads(travel: Travel, progress: Progress) -> Roads:
    assert travel.file is not None
    with chosen_layer(travel.file, travel, ROADS) as layer:
        if kind_of(file := layer.member.fetch()) != "osm":
            roads = from_lines(table := next(layer.tables()), travel)
            if _OF_OSM.search(" ".join(map(fold, (*table.columns, table.sheet or "", table.file)))):
                roads = replace(roads, notes=(*roads.notes, OSM_CREDIT), from_osm=True)
        elif travel.columns:
            raise InputError(
                msg(
                    "{setting} would be ignored with OpenStreetMap data: remove it.",
                    setting=setting("travel.columns"),
                )
            )
        else:
            roads = from_osm(file, travel.file.name, progress)
            roads = replace(roads, notes=(*layer.notes, *roads.notes, OSM_CREDIT), from_osm=True)
    if not (np.diff(roads.road) == 0).any():
        raise InputError(together([msg("{file} holds no roads.", file=travel.file.name), _ADVICE]))
    return roads
