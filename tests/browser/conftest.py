import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import Server, Tab, chromium_path, launch


@pytest.fixture(scope="package")
def browser():
    if not chromium_path():
        reason = "no Chromium: install it, or set QUEUEMAP_CHROMIUM to a Chrome or Edge program"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        launched = launch(playwright)
        yield launched
        launched.close()


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("home")) as running:
        yield running


@pytest.fixture
def new_tab(browser):
    """Makes tabs that share nothing. None may ask the internet for anything."""
    tabs = []

    def make(url, **options):
        tabs.append(Tab(browser, url, **options))
        return tabs[-1]

    yield make
    for each in tabs:
        each.context.close()
        assert each.outside == []


@pytest.fixture
def tab(new_tab, server):
    return new_tab(server.url)
