import io
import zipfile

import pytest
from playwright.sync_api import expect

from planner.analysis.compare.cases import Case
from planner.analysis.compare.pair import compare
from planner.core.curve import Curve, CurvePoint
from planner.language import rounded
from planner.views.exports import Bundle, formats
from tests.views.cases import AWKWARD, IDS, NAMES, towns
from tests.views.test_exports import pages


def download(tab, name):
    key = "every-file" if name == "every-file.zip" else f"download-{name.replace('.', '-')}"
    with tab.page.expect_download(timeout=120_000) as started:
        tab.page.locator(f".st-key-{key} button").click()
    assert started.value.suggested_filename.endswith(f"-{name}")
    return started.value.path().read_bytes()


def text_of(pdf):
    return " ".join(pages(pdf))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("html")
    problem, plan = towns(folder, west=179.85, open_ids=IDS[:6])
    points = tuple(CurvePoint(name, 1, {}, "optimal", 5) for name in ("<b>bold</b>", AWKWARD[2]))
    before = Case("Before", *towns(folder, west=179.85, open_ids=IDS[:1]))
    bundle = Bundle(
        problem,
        plan,
        curve=Curve("Trade-off", "Centres", "People", points),
        comparison=compare(before, Case("After", problem, plan)),
        title=AWKWARD[2],
    )
    for each in formats(bundle):
        if each.mime == "text/html":
            (folder / each.file_name).write_bytes(each.build(bundle))
    return folder


def test_downloads_match_the_screen_and_keep_the_plan(tab):
    tab.example("san-francisco-today").go("Stress test").see("Simulated under").go("Export")
    served = tab.figure("people")
    tab.screenshot("export").fill("Organisation", "Health Board {{ 6*7 }}")
    report = text_of(download(tab, "report.pdf"))
    for text in (rounded(served), "Health Board {{ 6*7 }}", "How sure", "Stress test"):
        assert text in report

    # Straight from typing to the button, with no pause for the page to catch up.
    tab.page.get_by_label("Title", exact=True).fill("Second thoughts")
    assert text_of(download(tab, "report.pdf")).startswith("Second thoughts")
    names = zipfile.ZipFile(io.BytesIO(download(tab, "every-file.zip"))).namelist()
    assert {"project.zip", "report.pdf", "plan.xlsx", "demand.geojson", "map.svg"} <= set(names)
    assert tab.settle().figure("people") == served
    assert tab.go("Plan").figure("people") == served


def test_the_map_file_draws_offline_and_shows_names_as_they_are(new_tab, files):
    tab = new_tab("")
    page = tab.page
    page.goto((files / "map.html").as_uri())
    page.wait_for_function("window.queuemap")
    assert page.evaluate("[queuemap.centres, queuemap.points, queuemap.arrows]") == [6, 11, 4]
    assert page.title() == AWKWARD[2]
    expect(page.locator(".qm-legend")).to_contain_text("Not served")
    for row, name in enumerate(NAMES[:6]):
        page.locator(f".qm-centre[data-site='{row}']").hover()
        assert page.locator(".qm-tooltip b").text_content() == name
    at = page.evaluate("queuemap.map.latLngToContainerPoint([9.6, 180.05])")
    page.mouse.move(at["x"], at["y"])
    expect(page.locator(".qm-tooltip")).to_contain_text(f"{NAMES[-1]}District")
    expect(page.locator(".qm-tooltip")).to_contain_text("Too far")
    tab.screenshot("map-file")
    assert (page.evaluate("window.hacked"), tab.outside, tab.errors) == (None, [], [])


def test_the_report_file_draws_its_maps_and_charts_offline(new_tab, files):
    tab = new_tab("")
    page = tab.page
    page.goto((files / "report.html").as_uri())
    drawn = []
    for iframe in page.locator("iframe").element_handles():
        frame = iframe.content_frame()
        frame.wait_for_function("window.queuemap")
        drawn.append(frame.evaluate("[queuemap.centres, window.hacked]"))
    assert drawn == [[6, None], [1, None], [6, None]]
    expect(page.locator(".chart .plot-container")).to_have_count(page.locator(".chart").count())
    assert {"<b>bold</b>", AWKWARD[2]} <= set(page.locator(".legendtext").all_text_contents())
    assert page.locator("h1").text_content() == AWKWARD[2]
    tab.screenshot("report-file")
    assert (page.evaluate("window.hacked"), tab.outside, tab.errors) == (None, [], [])
