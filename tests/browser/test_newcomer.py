"""The tutorial's path, and a newcomer's wrong turns."""

import io

import pandas as pd
from pypdf import PdfReader

from planner.language import rounded
from tests.browser.driver import ROOT


def test_the_tutorial_from_a_spreadsheet_to_a_pdf(tab, tmp_path):
    places = pd.read_csv(ROOT / "data" / "yucatan" / "demand.csv")
    places.columns = ["Clave", "Localidad", "Longitud", "Latitud", "Población"]
    places.loc[40, "Latitud"] = None
    places.to_excel(tmp_path / "localidades.xlsx", index=False, startrow=2)

    tab.open().click("Start from your own data")
    tab.page.locator(".st-key-upload-demand input[type=file]").set_input_files(
        tmp_path / "localidades.xlsx"
    )
    tab.see("needs attention").map()
    tab.screenshot("tutorial-data").click("Leave out 1 row with problems").click(
        "Make a plan"
    ).solved()
    served = tab.fill("Centres", 12).fill("Minutes", 20).solve().figure("people")
    tab.go("Export").fill("Title", "Clinics for Yucatán")
    with tab.page.expect_download() as download:
        tab.click("Report (PDF)")
    pages = [
        page.extract_text()
        for page in PdfReader(io.BytesIO(download.value.path().read_bytes())).pages
    ]
    assert "Clinics for Yucatán" in pages[0]
    assert rounded(served) in pages[0]
    assert places["Localidad"][40] in " ".join(pages)


def test_the_chooser_leads_to_a_question_and_a_tablet_gets_a_wide_map(new_tab, server):
    tab = new_tab(server.url, width=820, height=1100).example().click("Other questions")
    tab.unfold("Help me choose").page.get_by_text("A team goes to the patient").click()
    tab.click("Ask: Reach calls in time").page.keyboard.press("Escape")
    assert tab.solve().figure("calls") > 0
    assert tab.page.locator("iframe[title*=folium]").bounding_box()["width"] > 400
    tab.screenshot("tablet")


def test_decay_curves_and_levels_can_be_edited(tab, tmp_path):
    tab.example("san-francisco-least-cost").click("Edit sizes and building costs").screenshot(
        "levels"
    )
    (tmp_path / "levels.csv").write_text("site,level,capacity,cost\nS3,only,900000,5\n")
    tab.page.get_by_role("dialog").locator("input[type=file]").set_input_files(
        tmp_path / "levels.csv"
    )
    assert tab.see("levels.csv").settle().click("Use these sizes").solve().figure("building") == 5

    turnout = tab.example("yucatan-elastic").figure("coverage")
    tab.unfold("Edit this curve")
    grid = tab.page.get_by_test_id("stSidebar").get_by_test_id("stDataFrame").first
    grid.scroll_into_view_if_needed()
    grid.click(position={"x": 170, "y": 85})
    tab.settle().page.keyboard.press("Enter")
    editor = tab.page.locator(".gdg-clip-region input")
    editor.fill("60")
    editor.press("Enter")
    tab.settle().screenshot("decay")
    assert tab.see("Stale:").solve().figure("coverage") < turnout
