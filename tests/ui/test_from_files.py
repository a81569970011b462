"""From a planner's files to a plan, through pages that need no browser."""

import itertools
import re

import numpy as np
import pytest

from tests.data_support import towns
from tests.support import OUTSIDE_DATA, ROOT, needs_outside_data, write_rows
from tests.travel.terrain import in_degrees, raster
from tests.travel.test_terrain import river
from tests.ui.pages import (
    at_rest,
    checked,
    field,
    figure,
    markup,
    press,
    shown,
    type_in,
    visit,
    words,
)
from tests.ui.test_journeys import compared_with, example
from tests.views.test_exports import build, pages


def upload(page, key, file):
    (box,) = (each for each in page.file_uploader if each.key.startswith(f"{key}-drop-"))
    return checked(box.set_value((file.name, file.read_bytes(), "application/octet-stream")))


@pytest.fixture
def page(workspace):
    """The Data page with no data yet."""
    workspace.empty()
    return visit(workspace, "Data")


def make_a_plan(page):
    workspace = page.session_state["workspace"]
    workspace.change({"solve.iterations": 2000})
    press(page, "Make a plan")
    return at_rest(visit(workspace, "Plan"))


def test_visiting_the_page_changes_no_setting_and_new_data_spares_the_project(workspace, tmp_path):
    example(workspace, "san-francisco/max-cover")
    project, before, page = workspace.project, workspace.scenario, visit(workspace, "Data")
    for step in ("2. Boundaries", "3. Sites", "4. Travel"):
        press(page, step)
    assert field(page, "Travel limit (m)").value == 3500
    assert workspace.scenario == before and not workspace.stale
    upload(press(page, "1. People"), "demand", towns(tmp_path))
    assert "in 5 places" in words(page)
    assert workspace.project != project
    assert "Around Mérida, Mexico" in markup(page)


def test_types_get_their_staff_and_each_budget_is_asked_in_turn(page):
    folder = ROOT / "data" / "cote-divoire"
    assert "27,921,048 people" in words(upload(page, "demand", folder / "demand.csv"))
    upload(press(page, "3. Sites"), "sites", folder / "facilities.csv")
    assert "401 existing facilities" in words(page)
    type_in(page, {"Staff at each Hospital": 20, "Health post :gray[(181)]": False})
    assert "220 existing facilities" in words(page)
    page = make_a_plan(page)
    today = figure(page, "today")
    assert "3 new centres with 6 staff" in words(page) and figure(page, "new_centres") == 3

    checked(page.segmented_control[0].set_value("extra_servers"))
    press(type_in(page, {"Extra staff": 10}), "Solve")
    assert (figure(page, "extra_servers"), figure(page, "today")) == (10, today)
    assert abs(figure(page, "people") - figure(page, "gain") - today) <= 1


def test_land_cover_starts_with_speeds_and_a_river_in_flood_cuts_people_off(
    page, workspace, tmp_path
):
    villages = in_degrees(*itertools.product(range(1, 12, 2), repeat=2))
    rows = [{"lon": x, "lat": y, "population": 100} for x, y in villages]
    clinic = [{"name": "Clinic", "lon": x, "lat": y} for x, y in in_degrees((5, 5))]
    upload(page, "demand", write_rows(tmp_path / "villages.csv", rows))
    upload(press(page, "3. Sites"), "sites", write_rows(tmp_path / "clinics.csv", clinic))
    assert "3,600 people" in words(page) and "1 existing facility" in words(page)
    cover = raster(tmp_path / "cover.tif", np.tile([30] * 9 + [10] * 3, (12, 1)))
    type_in(press(page, "4. Travel"), {"Travel is measured": "terrain"})
    assert "Which map is it?" in shown(upload(page, "travel-terrain", cover).error)
    press(page, "Start from the speeds for ESA WorldCover")
    said = shown(type_in(page, {"Travel limit (minutes)": 90}).caption)
    assert "10 at 2 km/h and 30 at 4 km/h" in said and "those of ESA WorldCover" in said
    dry = figure(press(type_in(make_a_plan(page), {"New centres": 0}), "Solve"), "people")
    workspace.save_as("Dry", "")

    flood = river(tmp_path, (-1, 6), (13, 6))
    page = upload(visit(workspace, "Data"), "travel-barriers-over", flood)
    assert "close 12 cells" in shown(page.caption)
    wet = figure(make_a_plan(page), "people")
    page = compared_with(workspace, "Saved: Dry")
    assert "no longer have a centre in reach" in words(page)
    assert figure(page, "cut_off") == dry - wet > 0


@needs_outside_data
def test_grande_comore_from_raster_to_a_plan_on_road_times(page):
    folder = OUTSIDE_DATA / "comoros"
    assert "869,595 people" in words(upload(page, "demand", folder / "worldpop-2020.tif"))
    upload(press(page, "2. Boundaries"), "boundary", folder / "islands.geojson")
    (island,) = (name for name in field(page, "Areas to plan for").options if "Ngazidja" in name)
    assert "437,143 people" in words(type_in(page, {"Areas to plan for": [island]}))
    upload(press(page, "3. Sites"), "sites", folder / "grande-comore-facilities.csv")
    assert "31 existing facilities" in words(page)
    type_in(press(page, "4. Travel"), {"Travel is measured": "roads"})
    upload(page, "travel-roads", folder / "roads.osm.pbf")
    assert "km from a connected road" in shown(page.caption, page.warning)
    page = make_a_plan(page)
    assert "within 30 minutes" in words(page) and 200_000 < figure(page, "people") < 437_143


@needs_outside_data
def test_a_district_from_its_files_to_a_report_that_names_the_centres_short_of_staff(
    page, workspace
):
    folder = OUTSIDE_DATA / "ifanadiana"
    assert "205,425 people" in words(upload(page, "demand", folder / "demand.csv"))
    upload(press(page, "3. Sites"), "sites", folder / "sites.csv")
    assert "21 existing facilities" in words(page)
    assert "factor of two" in words(press(press(page, "5. Records"), "records-listed"))
    page = type_in(make_a_plan(page), {"Length of a visit (minutes, on average)": 15})
    assert (figure(press(page, "Solve"), "moved"), figure(page, "lacking")) == (3, 0)
    visit(workspace, "Export")
    first_page = pages(build(workspace.pages.bundle, "report.pdf"))[0]
    for short in ("Ifanadiana", "Kelilalina", "Tsaratanana"):
        assert re.search(rf"Move 1 from [^\d]+ to {short}", first_page)
