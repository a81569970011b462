"""Every format is read back by something other than what wrote it."""

import csv
import io
import json
import re
import sqlite3
from contextlib import closing
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pypdf
import pytest
import shapely
from bs4 import BeautifulSoup
from PIL import Image

from planner.analysis.compare.cases import Case
from planner.analysis.compare.pair import compare
from planner.analysis.simulation import Stress, simulate
from planner.core.curve import Curve, CurvePoint
from planner.core.errors import InputError
from planner.core.region import ExcludedRow
from planner.planning.results import score_layout
from planner.views.claim import claim
from planner.views.exports import Bundle, formats
from planner.views.exports.folder import write_together
from tests.views.cases import AWKWARD, IDS, NAMES, SMALL, small, towns

pytestmark = pytest.mark.filterwarnings("error:Glyph")

# All but the last town, which is out of reach.
SERVED, LEFT_OUT = 14_500, 2000


def write_all(bundle, folder):
    write_together(((each.file_name, each.build(bundle)) for each in formats(bundle)), folder)


def build(bundle, name):
    return next(each for each in formats(bundle) if each.file_name == name).build(bundle)


def pages(pdf):
    return [
        " ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(pdf)).pages
    ]


def sheet_rows(workbook, name):
    header, *rows = openpyxl.load_workbook(io.BytesIO(workbook))[name].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def csv_rows(path):
    return list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))


def features(content):
    return json.loads(content)["features"]


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    folder = tmp_path_factory.mktemp("towns")
    problem, plan = towns(folder)
    excluded = (ExcludedRow("towns.csv", 13, "Atlantis", None, "no location"),)
    problem = replace(problem, region=replace(problem.region, excluded=excluded))
    before = Case(AWKWARD[3], *towns(folder, open_ids=IDS[:1]))
    points = tuple(CurvePoint(AWKWARD[2], n, {}, "optimal", 1000 * n) for n in (1, 2))
    return Bundle(
        problem,
        plan,
        before.plan,
        Curve("People against centres", "Centres", "People", points),
        compare(before, Case(AWKWARD[1], problem, plan)),
        simulate(problem, plan, Stress(surge=1.2, precision=0.03)),
        title="#set text <script> {{ 6*7 }} $",
        organisation="=2+3",
        notes="*Draft* for </iframe> the @minister",
    )


@pytest.fixture(scope="module")
def folder(bundle, tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    write_all(bundle, folder)
    return folder


def test_page_one_stands_alone(bundle, folder):
    first, *inside = pages((folder / "report.pdf").read_bytes())
    for text in (bundle.title, "=2+3", bundle.notes, f"{SERVED:,} people", "87.9% of all"):
        assert text in first
    assert f"+{SERVED - bundle.baseline.objective:,.0f} people" in " ".join(inside)


def test_pdf_and_html_have_the_same_sections_and_keep_names_as_text(folder):
    pdf = " ".join(pages((folder / "report.pdf").read_bytes())).replace("\u200b", "")
    html = BeautifulSoup((folder / "report.html").read_text("utf-8"), "html.parser")
    headings = [heading.text for heading in html.select("h2")]
    assert {"Districts", "Trade-offs", "Comparison", "Stress test", "Credits"} <= set(headings)
    assert all(heading in pdf for heading in headings)
    assert {*NAMES, "Atlantis"} <= {cell.text for cell in html.select("td")}
    assert not any("hacked" in script.text for script in html.select("script"))
    for name in (*AWKWARD, "Điện Biên", "Житомир", "Atlantis"):
        assert name.replace(" ", "") in pdf.replace(" ", "")


def test_every_script_is_printed_in_a_font_that_has_it(folder):
    reader = pypdf.PdfReader(folder / "report.pdf")
    fonts = {
        font.get_object()["/BaseFont"].split("+")[-1]
        for page in reader.pages
        for font in page["/Resources"]["/Font"].values()
    }
    assert {f"NotoSans{script}" for script in ("Arabic", "Devanagari", "Ethiopic")} <= {
        font.split("-")[0] for font in fonts
    }


def test_no_file_names_a_folder_of_this_computer(bundle, folder):
    private = str(bundle.problem.scenario.demand.file.parent)
    assert private not in "".join(pages((folder / "report.pdf").read_bytes()))
    assert not [path.name for path in folder.iterdir() if private.encode() in path.read_bytes()]


def test_workbook_totals_ids_and_text(folder):
    content = (folder / "plan.xlsx").read_bytes()
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert {"Summary", "Centres", "Allocation", "Unserved", "Curve", "Settings"} <= set(
        book.sheetnames
    )
    assert not [c for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f"]
    allocation = sheet_rows(content, "Allocation")
    assert [(row["Id"], row["Name"]) for row in allocation] == list(zip(IDS, NAMES, strict=True))
    assert sum(row["People"] for row in allocation if row["Centre id"]) == SERVED
    assert sum(row["People"] for row in sheet_rows(content, "Centres")) == SERVED
    assert [row["People left out"] for row in sheet_rows(content, "Unserved")] == [LEFT_OUT]
    assert [row["People"] for row in sheet_rows(content, "Curve")] == [1000, 2000]
    assert {"Setting": "travel.limit", "Value": "25.0"} in sheet_rows(content, "Settings")


def test_csv_opens_in_excel_with_accents_and_without_formulas(folder):
    assert (folder / "points.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    points = csv_rows(folder / "points.csv")
    assert tuple(row["Id"] for row in points) == IDS
    assert [row["Name"] for row in points] == ["'=2+3", *NAMES[1:]]
    assert sum(float(row["People"]) for row in csv_rows(folder / "centres.csv")) == SERVED
    cells = [
        cell for path in folder.glob("*.csv") for row in csv_rows(path) for cell in row.values()
    ]
    assert not [cell for cell in cells if cell.startswith(("=", "@"))]


def test_geopackage_joins_back_to_the_input(folder):
    with closing(sqlite3.connect(folder / "plan.gpkg")) as db:
        layers = dict(db.execute("SELECT table_name, srs_id FROM gpkg_contents"))
        assert layers == dict.fromkeys(["centres", "demand", "allocation", "catchments"], 4326)
        assert db.execute("SELECT id, name FROM demand").fetchall() == list(
            zip(IDS, NAMES, strict=True)
        )
        joined = "allocation JOIN centres ON centre_id = centres.id"
        assert db.execute(f"SELECT sum(allocation.people) FROM {joined}").fetchone() == (SERVED,)


@pytest.mark.parametrize("west", [38.0, 179.85])
def test_geojson_catchments_hold_their_points_even_at_the_antimeridian(tmp_path, west):
    bundle = Bundle(*towns(tmp_path, west, open_ids=[IDS[1], IDS[6]]))
    layers = {
        n: features(build(bundle, f"{n}.geojson")) for n in ("demand", "catchments", "allocation")
    }
    areas = {
        f["properties"]["id"]: shapely.geometry.shape(f["geometry"]) for f in layers["catchments"]
    }
    served = [f for f in layers["demand"] if f["properties"]["centre_id"]]
    # The two towns that are their own centres have no line.
    assert len(served) - 2 == len(layers["allocation"]) > 6
    for point in served:
        assert areas[point["properties"]["centre_id"]].covers(
            shapely.geometry.shape(point["geometry"])
        )
    for feature in layers["catchments"] + layers["allocation"]:
        shape = shapely.geometry.shape(feature["geometry"])
        assert 0 < shape.length < 2
        assert -180 <= shape.bounds[0] <= shape.bounds[2] <= 180


def test_planar_data_is_never_longitude_and_latitude(tmp_path):
    bundle = Bundle(*small("max-cover-wait"))
    assert not [each for each in formats(bundle) if each.file_name.endswith(".geojson")]
    (tmp_path / "plan.gpkg").write_bytes(build(bundle, "plan.gpkg"))
    with closing(sqlite3.connect(tmp_path / "plan.gpkg")) as db:
        query = "SELECT definition FROM gpkg_contents JOIN gpkg_spatial_ref_sys USING (srs_id)"
        systems = [definition for (definition,) in db.execute(query)]
    assert len(systems) == 4
    assert all(re.match(r'LOCAL_CS.*UNIT\["\w+",1000', system) for system in systems)


def test_pictures_open_and_the_map_has_its_parts(folder):
    assert len(list(folder.glob("*.png"))) == len(list(folder.glob("*.svg"))) == 7
    for path in folder.glob("*.png"):
        with Image.open(path) as image:
            assert image.size == (2560, 1440)
            assert len(image.getcolors(10**6)) > 20
    parts = {
        path.stem: {e.get("id") for e in ElementTree.parse(path).iter()}
        for path in folder.glob("*.svg")
    }
    assert {"legend", "scale", "served", "unserved", *(f"centre-{j}" for j in range(10))} <= parts[
        "map"
    ]


@pytest.mark.parametrize("name", SMALL)
def test_every_model_exports_its_own_figures(name):
    problem, plan = small(name)
    bundle = Bundle(problem, plan)
    first, *inside = pages(build(bundle, "report.pdf"))
    assert claim(problem, plan) in first and plan.details.summary in " ".join(inside)
    workbook = build(bundle, "plan.xlsx")
    summary = {row["Item"].split(":")[0]: row["Value"] for row in sheet_rows(workbook, "Summary")}
    assert summary["Objective"] == pytest.approx(plan.objective)
    rows = [
        (r["Id"], [*r.values()][2], r["Share of the place (%)"] / 100)
        for r in sheet_rows(workbook, "Allocation")
    ]
    assert rows == [tuple(row.values()) for row in plan.allocation]
    assert build(bundle, "plan.gpkg").startswith(b"SQLite")


def test_a_plan_that_opens_nothing_exports_and_no_plan_is_refused(tmp_path):
    problem, plan = towns(tmp_path)
    none = plan.layout.point[:0]
    nothing = replace(
        plan.layout, servers=0 * plan.layout.servers, point=none, site=none, share=1.0 * none
    )
    write_all(Bundle(problem, score_layout(problem, nothing)), tmp_path / "out")
    assert "0.0% of all" in pages((tmp_path / "out" / "report.pdf").read_bytes())[0]
    assert features((tmp_path / "out" / "centres.geojson").read_bytes()) == []
    with pytest.raises(InputError, match="no plan to export"):
        Bundle(problem, replace(plan, layout=None, details=None))
