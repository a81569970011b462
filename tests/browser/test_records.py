import re

from tests.browser.test_data import summary_says, upload
from tests.browser.test_today import first_page
from tests.support import OUTSIDE_DATA, needs_outside_data


@needs_outside_data
def test_a_district_from_its_files_to_a_report_that_names_the_centres_short_of_staff(tab):
    upload(tab.open("Data"), "demand", OUTSIDE_DATA / "ifanadiana" / "demand.csv")
    summary_says(tab, "205,425 people")
    upload(tab.click("3. Sites"), "sites", OUTSIDE_DATA / "ifanadiana" / "sites.csv")
    summary_says(tab, "21 existing facilities")
    tab.click("5. Records").page.locator(".st-key-records-listed button").click()
    tab.see("factor of two").settle().screenshot("records").click("Make a plan").solved()
    tab.fill("Length of a visit (minutes, on average)", 15).solve().screenshot("staffing")
    assert (tab.figure("moved"), tab.figure("lacking")) == (3, 0)
    page = first_page(tab)
    for short in ("Ifanadiana", "Kelilalina", "Tsaratanana"):
        assert re.search(rf"Move 1 from [^\d]+ to {short}", page)
    assert not tab.errors
