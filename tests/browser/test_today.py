"""From a ministry's files and a sum of money to what to do first."""

import io

import pypdf
import pytest
from playwright.sync_api import expect

from planner.language import rounded
from tests.browser.test_data import summary_says, upload
from tests.browser.test_export import download
from tests.support import OUTSIDE_DATA, ROOT, needs_outside_data


def first_page(tab):
    pdf = download(tab.go("Export"), "report.pdf")
    return " ".join(pypdf.PdfReader(io.BytesIO(pdf)).pages[0].extract_text().split())


def test_types_get_their_staff_and_each_budget_is_asked_in_turn(tab):
    folder = ROOT / "data" / "cote-divoire"
    tab.open("Data")
    upload(tab, "demand", folder / "demand.csv")
    summary_says(tab, "27,921,048 people")
    upload(tab.click("3. Sites"), "sites", folder / "facilities.csv")
    summary_says(tab, "401 existing facilities")
    tab.fill("Staff at each Hospital", 20).page.get_by_text("Health post (181)").click()
    summary_says(tab, "220 existing facilities")
    tab.screenshot("today-types").click("Make a plan").solved().screenshot("today-centres")
    tab.see("3 new centres with 6 staff")
    today = tab.figure("today")
    assert tab.figure("new_centres") == 3

    tab.page.get_by_role("radio", name="Extra staff").click()
    tab.settle().fill("Extra staff", 10).solve().screenshot("today-staff")
    assert (tab.figure("extra_servers"), tab.figure("today")) == (10, today)
    assert abs(tab.figure("people") - tab.figure("gain") - today) <= 1
    assert not tab.errors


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
    page = first_page(tab)
    for words in (f"For {rounded(cost)} USD", f"{rounded(gain)} more people", "This rests on"):
        assert words in page
