"""Travel over terrain, from the rasters to a plan."""

import itertools

import numpy as np
import pytest
from playwright.sync_api import expect
from rasterio.io import MemoryFile

from tests.browser.test_data import summary_says, upload
from tests.browser.test_export import download
from tests.browser.test_workshop import save_as
from tests.support import OUTSIDE_DATA, needs_outside_data, write_rows
from tests.travel.terrain import in_degrees, raster
from tests.travel.test_terrain import river


def over_terrain(tab, file):
    tab.click("4. Travel").page.get_by_text("Over terrain").click()
    upload(tab, "travel-terrain", file)


def test_land_cover_starts_with_speeds_and_a_river_in_flood_cuts_people_off(tab, tmp_path):
    villages = in_degrees(*itertools.product(range(1, 12, 2), repeat=2))
    rows = [{"lon": x, "lat": y, "population": 100} for x, y in villages]
    clinic = [{"name": "Clinic", "lon": x, "lat": y} for x, y in in_degrees((5, 5))]
    upload(tab.open("Data"), "demand", write_rows(tmp_path / "villages.csv", rows))
    summary_says(tab, "3,600 people")
    upload(tab.click("3. Sites"), "sites", write_rows(tmp_path / "clinics.csv", clinic))
    summary_says(tab, "1 existing facility")
    over_terrain(tab, raster(tmp_path / "cover.tif", np.tile([30] * 9 + [10] * 3, (12, 1))))
    tab.see("Which map is it?").click("Start from the speeds for ESA WorldCover")
    tab.see("10 at 2 km/h and 30 at 4 km/h").fill("Travel limit (minutes)", 90)
    tab.unfold("Speed on each kind of land")
    tab.see("those of ESA WorldCover").screenshot("terrain-speeds").click("Make a plan").solved()
    tab.fill("New centres", 0).solve()
    dry = tab.figure("people")
    save_as(tab, "Dry")
    tab.go("Data").unfold("Hills, roads and rivers")
    upload(tab, "travel-barriers-over", river(tmp_path, (-1, 6), (13, 6)))
    tab.see("close 12 cells").screenshot("terrain-layers").click("Make a plan").solved()
    wet = tab.figure("people")
    tab.go("Compare").page.get_by_test_id("stRadio").last.get_by_text("Dry").click()
    tab.see("no longer have a centre in reach").map(1)
    assert tab.screenshot("terrain-seasons").figure("cut_off") == dry - wet > 0
    assert not tab.errors


@pytest.mark.country
@needs_outside_data
def test_madagascar_from_its_rasters_to_a_plan_and_its_time_to_care(tab):
    folder = OUTSIDE_DATA / "madagascar"
    upload(tab.open("Data"), "demand", folder / "population.tif")
    tab.see("cells of 5 km").settle()
    upload(tab.click("3. Sites"), "sites", folder / "sites.csv")
    summary_says(tab, "1,648 existing facilities")
    over_terrain(tab, folder / "friction.tif")
    tab.see("was read as a friction surface").settle()
    # So long a limit would take minutes.
    limit = tab.page.get_by_label("Travel limit (minutes)", exact=True)
    limit.fill("900")
    limit.press("Tab")
    tab.see("Finding the ways").screenshot("terrain-progress").click("Stop").see("You stopped")
    tab.click("Undo").see("have an existing facility within it")
    tab.screenshot("terrain-data").click("Make a plan").solved()
    assert 12_000_000 < tab.figure("today") < 15_000_000
    tab.map().get_by_role("button", name="Travel").click()
    expect(tab.map().locator(".qm-legend")).to_contain_text("30 to 60 min", timeout=60_000)
    tab.screenshot("terrain-travel")
    with MemoryFile(download(tab.go("Export"), "travel-time.tif")) as file, file.open() as surface:
        assert surface.shape == (1639, 877) and surface.read(1, masked=True).min() == 0
    assert not tab.errors
