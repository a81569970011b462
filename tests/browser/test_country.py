"""All of Madagascar, from its files to a plan and its exports."""

import pytest
from playwright.sync_api import expect
from rasterio.io import MemoryFile

from planner.language import rounded
from tests.browser.test_data import summary_says, upload
from tests.browser.test_export import download
from tests.support import OUTSIDE_DATA, needs_outside_data
from tests.views.test_exports import pages


@pytest.mark.country
@needs_outside_data
def test_madagascar_from_its_files_to_a_first_page_for_a_minister(tab):
    tab.open("Data")
    upload(tab, "demand", OUTSIDE_DATA / "madagascar" / "population.tif")
    tab.see("cells of 5 km").settle()
    upload(tab.click("3. Sites"), "sites", OUTSIDE_DATA / "madagascar" / "sites.csv")
    summary_says(tab, "1,648 existing facilities")
    tab.click("Make a plan").see("What can you add").page.get_by_role("radio", name="Money").click()
    tab.settle().fill("To spend once", 6_000_000).fill("Currency", "USD")
    tab.fill("Salaries each year", 5_000_000)
    steady = {
        "Share of patients (%)": 90,
        "Minutes": 15,
        "Length of a visit (minutes, on average)": 15,
    }
    for label, value in steady.items():
        tab.fill(label, value)
    tab.choose("When do patients come?", "At one rate, with no closing time")
    tab.fill("Travel limit (km)", 10).click("Solve")
    expect(tab.page.locator("[data-figure=spent]")).to_contain_text("USD", timeout=120_000)
    tab.solved().screenshot("today-madagascar")
    gain, cost = tab.figure("gain"), tab.figure("spent")
    assert 5_900_000 < cost <= 6_000_000
    # The cells are not quite those for which the maximum flow is known to be 18.03 million.
    assert 17_500_000 < tab.figure("today") < 18_500_000
    page = pages(download(tab.go("Export"), "report.pdf"))[0]
    for words in (f"For {rounded(cost)} USD", f"{rounded(gain)} more people", "This rests on"):
        assert words in page


@pytest.mark.country
@needs_outside_data
def test_madagascar_from_its_rasters_to_a_plan_and_its_time_to_care(tab):
    folder = OUTSIDE_DATA / "madagascar"
    upload(tab.open("Data"), "demand", folder / "population.tif")
    tab.see("cells of 5 km").settle()
    upload(tab.click("3. Sites"), "sites", folder / "sites.csv")
    summary_says(tab, "1,648 existing facilities")
    tab.click("4. Travel").page.get_by_text("Over terrain").click()
    upload(tab, "travel-terrain", folder / "friction.tif")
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
