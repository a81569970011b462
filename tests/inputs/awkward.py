"""The right result for each folder of tests/cases/inputs, as its cases.csv describes it."""

import csv
from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "cases" / "inputs"
with (FOLDER / "cases.csv").open(encoding="utf-8") as listing:
    COMMANDS = {row["folder"]: row["command"].split()[1:] for row in csv.DictReader(listing)}


@dataclass
class Right:
    served: int | None = None
    at: str = ""
    people: int | None = None
    located: int | None = None
    # Words of a plain note, of the one doubt that is expected, and of the refusal.
    note: str = ""
    doubt: str = ""
    refusal: str = ""


RIGHT = {
    "roads-zip-takes-railways": Right(100, note="roads"),
    "roads-zip-sheet-refused": Right(100, note="as asked"),
    "roads-speed-zero": Right(100, doubt="speed of 0"),
    "roads-class-list": Right(100),
    "roads-own-classes": Right(doubt='"1001"'),
    "roads-car-speed-ignored": Right(1100),
    "join-same-name": Right(1000),
    "sites-operating-status": Right(500, doubt="No staff figure"),
    "matrix-zero-for-no-route": Right(1000, "S1", doubt="no route"),
    "matrix-seconds-as-minutes": Right(doubt="If they are seconds"),
    "matrix-distance-as-minutes": Right(refusal="says a distance"),
    "matrix-camelcase-hours": Right(refusal="says hours"),
    "matrix-min-max-mean": Right(refusal="which column"),
    "matrix-r-table": Right(1000, "S1"),
    "matrix-index-column": Right(1000, "1"),
    "cut-short-download": Right(doubt="incomplete"),
    "raster-undeclared-intmax": Right(people=100, doubt="no data"),
    "raster-nodata-in-sidecar": Right(people=100),
    "population-two-row-header": Right(people=1300),
    "population-in-thousands": Right(people=15_700, doubt="multiplied by 1,000"),
    "areas-layer-cannot-be-chosen": Right(people=1300, located=2, note="ADM_ADM_1"),
    "boundary-names-parent-level": Right(people=500),
    "not-sign-separator": Right(located=3),
    "kobo-export-as-sites": Right(1000),
    "longitude-cut-heading": Right(located=2),
    "centroid-cx-cy": Right(located=2),
    "population-census-grid": Right(people=130, doubt='"T" as population'),
    "population-xyz": Right(people=117, doubt='"Z" as population'),
    "workbook-wrong-sheet": Right(located=2),
    "matrix-without-coordinates": Right(1000, "S1", note="There is no map"),
    "matrix-time-m": Right(1000, "S1"),
    "matrix-no-labels": Right(refusal="down the side"),
    "matrix-router-json": Right(refusal="Save the matrix as CSV"),
    "raster-erdas-img": Right(people=100),
    "raster-zipped": Right(people=100),
    "gzipped-geopackage": Right(people=120),
    "decimal-point-lost": Right(refusal="50.71234, 3.72011"),
    "placeholder-99": Right(refusal="placeholder"),
    "utm-north-below-equator": Right(located=2),
    "hex-wkb": Right(located=2),
    "h3-only": Right(located=2, doubt="H3 ids"),
    "esri-json": Right(located=1),
    "topojson": Right(located=1),
    "gpx": Right(located=1),
    "flatgeobuf": Right(located=1),
    "parquet": Right(people=1000, located=1),
    "html-named-xls": Right(located=1),
    "osm-drawn-road": Right(1100),
    "osm-ways-first": Right(1100),
    "raster-web-mercator": Right(people=16_000),
    "raster-world-file": Right(people=1000),
    "geopackage-without-crs": Right(people=600, note="read as longitude and latitude"),
    "whole-file-swapped": Right(doubt="Atlantic. With the axes swapped they lie in Namibia"),
    "no-header-row": Right(located=3, note="Spain"),
}
