"""Every file that a plan can leave as. Each is built only when its `build` is called.

Reports, pictures and the workbook are in the reader's language. Programs read the CSV and GIS
files, so those, and the names of all files, are the same in every language.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

from planner.language import Message, msg
from planner.views.bundle import Bundle
from planner.views.exports import documents, gis, sheets, spreadsheets

__all__ = ["Bundle", "Format", "formats"]

Group = Literal["Report", "Pictures", "Tables", "GIS", "Districts"]

_WITH_CASES = ("report.pdf", "report.html", "districts.pdf", "plan.xlsx", "actions.csv")
_MIME = {
    "pdf": "application/pdf",
    "html": "text/html",
    "png": "image/png",
    "svg": "image/svg+xml",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
    "gpkg": "application/geopackage+sqlite3",
    "geojson": "application/geo+json",
    "tif": "image/tiff",
}


@dataclass(frozen=True)
class Format:
    file_name: str
    label: Message
    group: Group
    build: Callable[[Bundle], bytes]

    @property
    def shows_cases(self) -> bool:
        """Whether it has to wait until the plan is judged in its other cases."""
        return self.file_name in _WITH_CASES

    @property
    def mime(self) -> str:
        return _MIME[self.file_name.rpartition(".")[2]]


def formats(bundle: Bundle) -> list[Format]:
    """The files that this bundle has the content for."""
    found = [
        Format("report.pdf", msg("Report"), "Report", documents.pdf),
        Format("report.html", msg("Interactive report"), "Report", documents.html),
        Format("map.html", msg("Interactive map"), "Report", documents.interactive_map),
        Format("plan.xlsx", msg("Workbook"), "Tables", spreadsheets.workbook),
        Format("plan.gpkg", msg("All layers"), "GIS", gis.geopackage),
    ]
    if bundle.has_district_pages:
        pages = msg("A page for each district")
        found.append(Format("districts.pdf", pages, "Districts", documents.district_pages))
    if bundle.problem.scenario.travel.by == "terrain":
        found.append(Format("travel-time.tif", msg("Time to care"), "GIS", gis.geotiff))
    for kind in ("png", "svg"):
        found.append(
            Format(f"map.{kind}", msg("Map"), "Pictures", partial(documents.still_map, kind))
        )
        found += [
            Format(f"{name}.{kind}", chart.title, "Pictures", partial(documents.chart, name, kind))
            for name, chart in bundle.charts.items()
        ]
    found += [
        Format(f"{name}.csv", sheets.TITLES[name], "Tables", partial(spreadsheets.csv, name))
        for name in sheets.names(bundle)
    ]
    # GeoJSON is longitude and latitude by definition, so planar data cannot go into it.
    found += [
        Format(f"{name}.geojson", sheets.TITLES[name], "GIS", partial(gis.geojson, name))
        for name in gis.layers(bundle)
        if bundle.problem.region.geographic
    ]
    if bundle.problem.region.why_no_map:
        return [f for f in found if f.group != "GIS" and not f.file_name.startswith("map.")]
    return found
