"""The Data page, driven as a planner would."""

import geopandas
import shapely
from playwright.sync_api import expect

from tests.data_support import HEADINGS, TOWNS, geojson, lines, save

MESSY = """Population par village, 2024;;;;
Code;Localité;Latitude;Longitude;Habitants
001;Lilongwe;-13,9626;33,7741;9 000
002;<b>Blantyre</b> {{ 1+1 }};-15,7861;35,0058;8 000
003;Mzuzu;34,0207;-11,4656;2 000
004;Zomba;-15,386;35,3188;inconnu
005;Kasungu;;;600
006;Mangochi;-14,4782;35,2645;500
007;Karonga;-9,9333;33,9333;400
"""


def upload(tab, key, files):
    tab.page.locator(f".st-key-upload-{key} input[type=file]").set_input_files(files)


def summary_says(tab, text):
    expect(tab.page.locator(".st-key-data-summary")).to_contain_text(text, timeout=60_000)
    tab.settle()


def test_a_messy_file_is_put_right_in_place(tab, tmp_path):
    tab.open("Data").screenshot("data-empty")
    upload(tab, "demand", save(tmp_path, "villages.csv", MESSY, "cp1252"))
    tab.see("2 rows (600 people) need attention").settle().screenshot("data-problems")
    expect(tab.page.get_by_role("button", name="Make a plan").first).to_be_disabled()

    # The table is drawn on a canvas: go to Zomba's population by the keyboard.
    grid = tab.page.get_by_test_id("stDataFrame").first
    expect(grid).to_be_in_viewport(ratio=1)
    grid.click(position={"x": 110, "y": 85})
    for key in ("End", "Enter"):
        tab.settle().page.keyboard.press(key)
    editor = tab.page.locator(".gdg-clip-region textarea")
    editor.fill("1 500")
    editor.press("Enter")
    tab.see("1 row (600 people) needs attention")
    tab.click("Correct 1 likely slip").screenshot("data-corrected")
    # Kasungu's line has kept its place, and its tick takes effect at once.
    grid.click(position={"x": 60, "y": 52})
    tab.see("Left out: 1 row (600 people)")
    summary_says(tab, "21,400 people in 6 places")
    tab.page.reload()
    tab.see("Left out: 1 row (600 people)").see("Corrected: 2 rows")
    tab.click("Make a plan").solved().see("of 21,400")
    assert not tab.errors


def test_pasted_cells_sites_by_click_and_a_matrix(tab, tmp_path):
    tab.open("Data").click("Paste cells")
    tab.fill("Copy cells from a spreadsheet, with their headings", lines([HEADINGS, *TOWNS], "\t"))
    tab.click("Use these cells")
    summary_says(tab, "1,367,795 people in 5 places · 5 possible sites")
    tab.click("3. Sites").choose("New centres may go", "At the largest places").fill("How many", 2)
    summary_says(tab, "2 possible sites")
    tab.page.get_by_text("Add sites by clicking on the map").click()
    tab.settle().map().locator(".leaflet-container").click(position={"x": 350, "y": 120})
    summary_says(tab, "3 possible sites")
    tab.click("4. Travel").page.get_by_text("My own travel table").click()
    rows = [(town[0], "01730", 10 * n) for n, town in enumerate(TOWNS)]
    upload(
        tab, "travel-matrix", save(tmp_path, "m.csv", lines([("point", "site", "minutes"), *rows]))
    )
    tab.see("Travel limit (minutes)").see("Kanasín [1730]").see("is an estimate")
    tab.screenshot("data-matrix")


def test_area_codes_are_joined_to_a_shapefile_given_in_parts(tab, tmp_path):
    wards = [shapely.box(30 + n / 10, -2, 30.1 + n / 10, -1.8) for n in range(2)]
    geopandas.GeoDataFrame({"pcode": ["W1", "W2"]}, geometry=wards, crs=4326).to_crs(32736).to_file(
        tmp_path / "wards.shp"
    )
    tab.open("Data")
    upload(tab, "demand", save(tmp_path, "census.csv", "Ward,People\nW1,500\nW2,700\n"))
    tab.see("Where are these places?").screenshot("data-join")
    upload(tab, "demand-areas", sorted(tmp_path.glob("wards.*")))
    summary_says(tab, "1,200 people in 2 places")
    tab.click("2. Boundaries")
    upload(tab, "boundary", geojson(tmp_path, "west.geojson", [({"name": "West"}, wards[0])]))
    tab.page.get_by_text("Plan only for the people inside").click()
    summary_says(tab, "500 people in 1 place")
    tab.click("3. Sites")
    upload(tab, "sites", save(tmp_path, "s.csv", "lon,lat,keep\n30.02,-1.9,yes\n30.07,-1.9,\n"))
    summary_says(tab, "1 existing facility · 2 possible sites")
