"""The right result for each folder of tests/cases/inputs and meaning, as cases.csv describes it."""

import csv
from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "cases" / "inputs"
FOLDERS, COMMANDS = {}, {}
for kind in (FOLDER, FOLDER.with_name("meaning")):
    for row in csv.DictReader((kind / "cases.csv").read_text("utf-8").splitlines()):
        FOLDERS[row["folder"]] = kind / row["folder"]
        COMMANDS[row["folder"]] = row["command"].split()[1:]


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
    # How the button begins that settles the doubt or refusal. The figures are those after it.
    cure: str = ""
    # Of today's network.
    kept: int | None = None
    staff: int | None = None
    # How many rows lie far from the rest, and why a row is left out.
    far: int = 0
    left_out: str = ""


RIGHT = {
    "roads-zip-takes-railways": Right(100, note="roads"),
    "roads-zip-sheet-refused": Right(100, note="as asked"),
    "roads-speed-zero": Right(100, doubt="speed of 0"),
    "roads-class-list": Right(100),
    "roads-own-classes": Right(doubt='"1001"'),
    "roads-car-speed-ignored": Right(1100),
    "join-same-name": Right(1000),
    "sites-operating-status": Right(500),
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
    "workbook-wrong-sheet": Right(located=2, doubt="No heading"),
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
    "rows-by-year": Right(people=1650, doubt='differ in "year"', cure='Use only "2025"'),
    "site-rows-by-service": Right(doubt='differ in "Service"', cure="Keep the first", kept=2),
    "site-as-point-and-building": Right(doubt="2 rows for 1 place", cure="Keep the first", kept=2),
    "districts-among-facilities": Right(500, doubt="larger areas", cure="Leave the larger"),
    "h3-two-resolutions": Right(people=700, doubt="larger area", cure="Leave the larger"),
    "county-population-repeated": Right(people=52_317, doubt="repeats down", cure="Share each"),
    "closed-date": Right(500, doubt='By "closedDate"', cure="Close them"),
    "closed-yes-no": Right(500, doubt='By "Closed"', cure="Close them"),
    "condicion-cierre": Right(500, doubt='"Condición" as status', cure="Confirm"),
    "status-is-a-remark": Right(500, doubt='By "functional"', cure="Close them"),
    "status-is-registration": Right(500, doubt='By "Functionality"', cure="Close them"),
    "statut-is-ownership": Right(1500, note='Not used in sites.csv: "Statut"'),
    "staff-by-cadre": Right(doubt="Not used as the staff", cure="Add up", staff=14),
    "staff-effectif": Right(doubt="Not used as the staff", cure='Use "Effectif', staff=14),
    "staff-zero-is-staffed": Right(500, doubt="has 0 staff", cure="Take 0 as no staff", staff=3),
    "staff-fte": Right(doubt="6.1 in all becomes 7", staff=7),
    "visits-by-month": Right(1800, doubt="one part of a whole", cure="Add up"),
    "population-men-and-women": Right(people=1300, doubt="one part of a whole", cure="Add up"),
    "population-age-bands": Right(people=1300, doubt="one part of a whole", cure="Add up"),
    "people-two-bands": Right(people=1200, refusal="has 2 bands", cure='Read "male" and'),
    "people-zip-of-age-bands": Right(people=1200, doubt="would do as well", cure="Read"),
    "total-of-latrines": Right(doubt='"num_latrines_total" as population'),
    "class-raster-as-people": Right(doubt="look like classes"),
    "hrsl-general": Right(people=19.5),
    "opd-attendance": Right(1500),
    "patients-heading": Right(45),
    "facility-and-district-coordinates": Right(1500, doubt="other coordinates", cure='Use "gps"'),
    "join-stray-list": Right(refusal='area "St Dunga" is not in'),
    "join-to-points": Right(1800),
    "three-rows-lost-a-digit": Right(located=34, far=3),
    "id-zero-for-unknown": Right(1500, note="the row's number stands for it"),
    "call-log": Right(3, doubt="365 a year", cure="Count them without their dates"),
    "dhis2-metadata-json": Right(located=2),
    "overpass-json": Right(located=2),
    "esri-feature-collection": Right(people=1300),
    "parquet-struct-point": Right(people=1300, located=2),
    "esri-coded-status": Right(500),
    "matrix-clock-times": Right(100),
    "matrix-timedelta": Right(100),
    "latitude-in-brackets": Right(located=2, doubt="read as negative"),
    "barrier-ditches": Right(1100, note="2 streams, ditches and drains"),
    "merged-cover-roads-on-hills": Right(1100, doubt="faster than walking", cure="Take 1001"),
    "dem-zero-for-no-data": Right(1100, doubt="a height of 0"),
    "dem-in-feet": Right(1100, note="in feet"),
    "friction-hours-per-km": Right(1100, doubt="looks wrong", cure="Read it as hours per km"),
    "cover-resampled-bilinear": Right(refusal="classes were averaged"),
    "village-just-off-raster": Right(100, note="Left out", left_out="lies outside cover.tif"),
    "dem-clipped-to-district": Right(1100, note="Taken as flat"),
    "dem-two-tiles": Right(1100),
    "dem-srtm-hgt": Right(1100),
    "people-ascii-grid": Right(people=100),
    "speed-table-file": Right(1100),
    "population-cut-heading": Right(people=1300),
}
