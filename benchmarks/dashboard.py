"""What the room waits for, measured in Chromium on the same two cores as the dashboard."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import psutil
from playwright.sync_api import expect, sync_playwright

from benchmarks.harness import OUTSIDE_DATA, census_case, print_table, timed, timed_solve
from benchmarks.today import madagascar
from planner.store.database import Database
from planner.store.saved import Saved
from tests.browser.driver import Server, Tab, chromium_path, launch
from tests.browser.test_export import download

_BROWSERS = 10
Row = tuple[str, float, float]


def _row(name: str, seconds: list[float]) -> Row:
    return name, median(seconds), max(seconds)


def _first_page(browser: Any, server: Server, marker: str) -> float:
    """From the start of the process to the page's content."""
    tab, began = Tab(browser, server.url), time.perf_counter()
    with server:
        tab.page.goto(server.url)
        tab.page.get_by_text(marker).first.wait_for()
        seconds = time.perf_counter() - began
    tab.context.close()
    return seconds


def _first_pages(browser: Any, folder: Path) -> Iterator[Row]:
    bare = Server(folder)
    (folder / "bare.py").write_text("import streamlit as st\nst.write('Hello')\n")
    flags = [f"--server.port={bare.port}", "--server.headless=true"]
    bare.command = [sys.executable, "-m", "streamlit", "run", str(folder / "bare.py"), *flags]
    yield _row(
        "Baseline: start to a one-line Streamlit page",
        [_first_page(browser, bare, "Hello") for _ in range(3)],
    )
    # An empty cache, so that the solvers compile meanwhile as they do after installing.
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "cache")
    yield _row(
        "Start to Home, while compiling",
        [_first_page(browser, Server(folder), "Examples") for _ in range(3)],
    )
    del os.environ["NUMBA_CACHE_DIR"]


def _until_drawn(tab: Tab, act: Callable[[], object], condition: str) -> float:
    frame = tab.map()
    return timed(lambda: (act(), frame.wait_for_function(condition, polling=20)))[1]


def _select(tab: Tab, number: int) -> tuple[float, str]:
    marker = tab.map().locator(".qm-centre:not(.qm-selected)").nth(number)
    site = f"[data-site='{marker.get_attribute('data-site')}']"
    seconds = _until_drawn(
        tab, lambda: marker.dispatch_event("click"), f'document.querySelector(".qm-selected{site}")'
    )
    tab.settle()
    return seconds, site


def _click(tab: Tab, number: int) -> float:
    """Near the middle of a map whose centres are too many to have badges."""
    box = tab.page.locator("iframe[title*=folium]").bounding_box()
    x, y = box["x"] + box["width"] / 2 - 25 * number, box["y"] + box["height"] / 2
    redrawn = f"queuemap.draws > {tab.map().evaluate('queuemap.draws')}"
    seconds = _until_drawn(tab, lambda: tab.page.mouse.click(x, y), redrawn)
    tab.settle()
    return seconds


def _what_ifs(tab: Tab) -> Iterator[Row]:
    tab.example()
    closing = []
    for number in range(5):
        _, site = _select(tab, number)
        close = tab.page.get_by_role("button", name="Close", exact=True).click
        closing.append(_until_drawn(tab, close, f'!document.querySelector(".qm-centre{site}")'))
        tab.solved()
    yield _row("San Francisco: Close a centre, to a new plan on the map", closing)
    tab.example("cote-divoire-max-cover")
    yield _row("Côte d'Ivoire: click to redrawn map", [_click(tab, n) for n in range(5)])
    stopping = []
    for centres in (90, 95, 105):
        tab.fill("Centres", centres).page.get_by_role("button", name="Solve", exact=True).click()
        tab.page.get_by_text("best so far").wait_for()
        tab.page.get_by_role("button", name="Stop").click()
        stopping.append(timed(tab.page.get_by_text("Best found").wait_for)[1])
        tab.settle()
    yield _row("Côte d'Ivoire: Stop, to the kept plan", stopping)


def _whole_country(tab: Tab, folder: Path) -> Iterator[Row]:
    scenario = census_case("usa").changed({"name": "USA"})
    saved = Saved(scenario, scenario, timed_solve(scenario, seconds=8)[0].to_dict())
    Database(folder).create_project("USA", [saved])
    tab.open().page.get_by_role("button", name="Continue").first.click()
    yield _row("85,395 points: open a saved plan, to its map", [timed(tab.map)[1]])
    tab.settle()
    views = [f"queuemap.show('{view}')" for view in ("left-out", "travel", "catchments")]
    yield _row(
        "85,395 points: switch view", [timed(partial(tab.map().evaluate, v))[1] for v in views]
    )
    # Or the zoom would be charged for painting the last view.
    tab.settle()
    zoom = "window.queuemap.map.setView([41.9, -87.7], 9, {animate: false}) && 0"
    yield _row("85,395 points: zoom to a city", [timed(lambda: tab.map().evaluate(zoom))[1]])
    yield _row("85,395 points: click to redrawn map", [_click(tab, n) for n in range(3)])


def _country(browser: Any, folder: Path) -> Iterator[Row]:
    """On a dashboard of its own, so that the memory is this work's alone."""
    model = {"new_centres": 200, "servers_per_centre": 2}
    scenario = madagascar(model).changed({"name": "Madagascar", "solve.seconds": 5})
    saved = Saved(scenario, scenario, timed_solve(scenario)[0].to_dict())
    Database(folder).create_project("Madagascar", [saved])
    with Server(folder) as server:
        tab = Tab(browser, server.url)
        tab.open().page.get_by_role("button", name="Continue").first.click()
        tab.solved()
        first, last, comparing = [], [], []
        link = tab.page.locator(".st-key-menu").get_by_role("link", name="Compare")
        for number in range(3):
            _, site = _select(tab.go("Plan").solved(), number)
            began, close = (
                time.perf_counter(),
                tab.page.get_by_role("button", name="Close", exact=True),
            )
            first.append(
                _until_drawn(tab, close.click, f'!document.querySelector(".qm-centre{site}")')
            )
            tab.solved()
            last.append(time.perf_counter() - began)
            comparing.append(timed(lambda: (link.click(), tab.map(1)))[1])
        yield _row("Madagascar: Close a centre, to a first new plan on the map", first)
        yield _row("Madagascar: the same, to the end of its 5 s solve", last)
        yield _row("Madagascar: open Compare", comparing)
        dashboard = psutil.Process(server.process.pid)
        used = sum(each.memory_info().rss for each in (dashboard, *dashboard.children(True)))
        yield _row("Madagascar: memory of the dashboard and its workers (GB)", [used / 1e9])
        tab.go("Export").page.get_by_test_id("stProgress").wait_for(state="detached")
        every_file = timed(partial(download, tab.settle(), "every-file.zip"))[1]
        yield _row("Madagascar: every export, with the district pages", [every_file])
        tab.context.close()


def _ten_browsers(browser: Any, server: Server) -> Iterator[Row]:
    """Each asks for another number of staff at the same moment, and must get its own answer."""
    tabs = [Tab(browser, server.url).example("thirty-nodes-max-cover") for _ in range(_BROWSERS)]
    for staff, tab in enumerate(tabs, 2):
        tab.fill("Staff at each", staff)
    began, seconds = time.perf_counter(), []
    for tab in tabs:
        tab.page.get_by_role("button", name="Solve", exact=True).click()
    for staff, tab in enumerate(tabs, 2):
        badges = tab.solved().map().locator(".qm-centre")
        expect(badges.first, "a mixed-up result").to_have_text(str(staff), timeout=60_000)
        expect(tab.page.get_by_test_id("stAlertContentError")).to_have_count(0)
        assert not tab.errors, tab.errors
        seconds.append(time.perf_counter() - began)
        tab.context.close()
    yield _row(f"{_BROWSERS} browsers solve at once: each has its own answer", seconds)


def _rows(browser: Any, folder: Path) -> Iterator[Row]:
    yield from _first_pages(browser, folder)
    subprocess.run([sys.executable, "-m", "planner.jobs.compiling"], check=True)
    with Server(folder) as server:
        tab = Tab(browser, server.url)
        yield from _what_ifs(tab)
        if OUTSIDE_DATA.is_dir():
            yield from _whole_country(tab, folder)
        tab.context.close()
        yield from _ten_browsers(browser, server)
        assert "Traceback" not in server.log.read_text(), server.log.read_text()
    if OUTSIDE_DATA.is_dir():
        yield from _country(browser, folder)


def run() -> None:
    if not chromium_path():
        print("Skipped: no Chromium on the PATH or in QUEUEMAP_CHROMIUM.")
        return
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = launch(playwright)
        print_table(("Step", "Median (s)", "Slowest (s)"), _rows(browser, Path(folder).resolve()))
