"""Clicks hit what they aim at, and the map asks nobody outside unless it is told to."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Server


def found_by(frame, text):
    frame.get_by_label("Find a place").fill(text)
    return frame.locator(".qm-search button").all_inner_texts()


def test_a_hospital_is_closed_and_not_the_candidate_under_it(tab):
    tab.open().page.locator(".st-key-example-cote-divoire-today button").click()
    # Today's network is the same on any computer, which a search cut short is not.
    tab.page.get_by_role("button", name="Today", exact=True).click()
    tab.see("Today's network, judged").settle().page.get_by_text("Score this exact plan").click()
    frame, served = tab.settle().map(), tab.figure("people")
    for typed in ("M'Batto", "San Pedro", "Bas Sassandra"):
        assert found_by(frame, typed), typed
    assert any("Place · Montagnes" in line for line in found_by(frame, "Man"))

    assert found_by(frame, "Man hospital")
    frame.get_by_label("Find a place").press("Enter")
    frame.get_by_role("button", name="Left out").click()
    # With the map's foot below the window, the page must not scroll under the pointer.
    box = frame.locator(".leaflet-container").bounding_box()
    tab.page.set_viewport_size({"width": 1366, "height": int(box["y"] + box["height"]) - 60})
    tab.settle()
    at = frame.evaluate("queuemap.map.latLngToContainerPoint(queuemap.map.queuemap.found)")
    tab.page.mouse.move(box["x"] + at["x"] + 1, box["y"] + at["y"])
    tab.page.mouse.click(box["x"] + at["x"], box["y"] + at["y"])
    expect(tab.page.locator(".st-key-what-if")).to_contain_text("Man hospital", timeout=60_000)
    tab.settle().screenshot("hospital").click("Close").see("Scored as it stands")
    assert tab.solved().figure("people") < served
    assert not tab.errors


@pytest.fixture
def tiles():
    asked = []

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.send_header("Content-Type", "image/svg+xml")
            self.end_headers()
            self.wfile.write(b'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>')

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png", asked
        server.shutdown()


def test_under_a_base_path_the_street_map_waits_to_be_asked_for(new_tab, tmp_path, tiles):
    template, asked = tiles
    with Server(
        tmp_path, QUEUEMAP_TILES=template, STREAMLIT_SERVER_BASE_URL_PATH="/health"
    ) as server:
        tab = new_tab(server.url).example()
        assert not asked
        tab.unfold("More settings").page.get_by_text("Street map (needs the internet)").click()
        tab.settle().map().locator(".qm-with-tiles").wait_for()
        assert asked

        # The layer outlives the runs of its page, and any other project remembers the choice.
        layer = tab.map().evaluate("queuemap.map.queuemap.url")
        tab.example("san-francisco-today").map().locator(".qm-with-tiles").wait_for()
        assert tab.page.request.get(f"http://127.0.0.1:{server.port}{layer}").ok

        tab.go("Home").click("Edit").page.get_by_text("Delete it, its scenarios").click()
        tab.settle().click("Delete")
        expect(tab.page.get_by_role("button", name="Continue")).to_have_count(1)
        expect(tab.page.get_by_test_id("stPopoverBody")).to_have_count(0)
